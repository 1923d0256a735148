"""The built-in components. Importing a module registers what it defines."""

from hostsim.components import attack, growth, init, interference, landscape, sex_ratio
from hostsim.components.dispersal import local, nearest, rings

__all__ = [
    "attack",
    "growth",
    "init",
    "interference",
    "landscape",
    "local",
    "nearest",
    "rings",
    "sex_ratio",
]
