"""z, the attacks per host."""

from hostsim.components.citations import NICHOLSON_BAILEY, REIGADA_ARAUJO_AGUIAR
from hostsim.keys import Number
from hostsim.registry import component


@component("interference", "none", citation=NICHOLSON_BAILEY)
def independent_search(females: float, attack_rate: float) -> float:
    """z = aF."""
    return attack_rate * females


@component(
    "interference",
    "quadratic",
    {"beta": Number(0.05, "β, how much females hinder each other")},
    citation=REIGADA_ARAUJO_AGUIAR,
)
def quadratic(hosts: float, females: float, attack_rate: float, beta: float) -> float:
    """z = 32aF / (H + βF²)."""
    return 32 * attack_rate * females / (hosts + beta * females * females)
