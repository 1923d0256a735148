"""The built-in components. Importing a module registers what it defines."""

from hostsim.components import aggregation, attack, growth, init, interference, landscape, sex_ratio
from hostsim.components.dispersal import local, nearest, pooled, rings

__all__ = [
    "aggregation",
    "attack",
    "growth",
    "init",
    "interference",
    "landscape",
    "local",
    "nearest",
    "pooled",
    "rings",
    "sex_ratio",
]
