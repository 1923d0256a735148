"""z, the attacks per host."""

from hostsim.components.citations import (
    BEDDINGTON,
    GETZ_MILLS,
    HASSELL_VARLEY,
    NICHOLSON_BAILEY,
    REIGADA_ARAUJO_AGUIAR,
)
from hostsim.kernels.maths import power
from hostsim.keys import Number, Share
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


@component(
    "interference",
    "hassell-varley",
    {"m": Share(0.5, "m, how fast a female's efficiency falls with crowding")},
    citation=HASSELL_VARLEY,
)
def hassell_varley(females: float, attack_rate: float, m: float) -> float:
    """z = aF^(1−m)."""
    return attack_rate * power(females, 1 - m) if females > 0 else 0.0


@component(
    "interference",
    "beddington",
    {
        "handling": Number(0.01, "searching time lost for each host in the site"),
        "wasted": Number(0.1, "searching time lost for each female in the site"),
    },
    citation=BEDDINGTON,
)
def beddington(
    hosts: float, females: float, attack_rate: float, handling: float, wasted: float
) -> float:
    """z = aF / (1 + handling·H + wasted·F)."""
    return attack_rate * females / (1 + handling * hosts + wasted * females)


@component(
    "interference",
    "egg-limited",
    {"eggs": Number(20, "the eggs that a female can lay", low=1e-15)},
    citation=GETZ_MILLS,
)
def egg_limited(hosts: float, females: float, attack_rate: float, eggs: float) -> float:
    """z = eggs·aF / (eggs + aH)."""
    return attack_rate * females * (eggs / (eggs + attack_rate * hosts))
