"""Host–parasitoid lattice models, composed in YAML and compiled with numba."""

from hostsim.api import load, simulate
from hostsim.errors import BadInput, RunFailed

__version__ = "0.1.0"

__all__ = ["BadInput", "RunFailed", "__version__", "load", "simulate"]
