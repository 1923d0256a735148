"""Offspring per host that escapes. `fecundity` and `capacity` arrive as the site's own."""

from math import inf

from hostsim.components.citations import BEVERTON_HOLT, RICKER
from hostsim.kernels.maths import exp, log
from hostsim.registry import component


@component("growth", "beverton-holt", citation=BEVERTON_HOLT)
def beverton_holt(hosts: float, fecundity: float, capacity: float) -> float:
    """λk / (H(λ − 1) + k); plain λ without a capacity or where λ ≤ 1."""
    if capacity == inf or fecundity <= 1:
        return fecundity
    return fecundity * capacity / (hosts * (fecundity - 1) + capacity)


@component("growth", "ricker", citation=RICKER)
def ricker(hosts: float, fecundity: float, capacity: float) -> float:
    """λ^(1 − H/k); plain λ without a capacity or where λ ≤ 1."""
    if capacity == inf or fecundity <= 1:  # below 1, crowding would raise the growth
        return fecundity
    return fecundity * exp(-log(fecundity) * hosts / capacity)
