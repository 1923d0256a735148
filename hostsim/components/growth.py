"""Offspring per host that escapes. `fecundity` and `capacity` arrive as the site's own."""

from math import inf

from hostsim.components.citations import BEVERTON_HOLT
from hostsim.keys import Number
from hostsim.registry import component

GROWTH_KEYS = {
    "fecundity": Number(2, "λ, offspring per host, as a mean over sites", high=1e25),
    "capacity": Number(None, "k, hosts that a site supports; null for no limit", low=1e-15),
}


@component("growth", "beverton-holt", GROWTH_KEYS, citation=BEVERTON_HOLT)
def beverton_holt(hosts: float, fecundity: float, capacity: float) -> float:
    """λk / (H(λ − 1) + k); plain λ without a capacity or where λ ≤ 1."""
    if capacity == inf or fecundity <= 1:
        return fecundity
    return fecundity * capacity / (hosts * (fecundity - 1) + capacity)
