"""s, the share of daughters among a site's parasitoid offspring."""

from hostsim.components.citations import (
    HAMILTON,
    NICHOLSON_BAILEY,
    REIGADA_ARAUJO_AGUIAR,
    SCHREIBER,
)
from hostsim.kernels.maths import exp
from hostsim.keys import Number, Share
from hostsim.registry import component


@component(
    "sex_ratio",
    "fixed",
    {"female_fraction": Share(1, "s, the share of daughters")},
    citation=NICHOLSON_BAILEY,
)
def fixed(female_fraction: float) -> float:
    """s is constant."""
    return female_fraction


@component(
    "sex_ratio",
    "adjusting",
    {"gamma": Number(0.9, "γ, how strongly crowded mothers turn to sons")},
    citation=REIGADA_ARAUJO_AGUIAR,
)
def adjusting(hosts: float, females: float, gamma: float) -> float:
    """s = exp(−γF/H)."""
    return exp(-gamma * females / hosts)


@component(
    "sex_ratio",
    "by-quality",
    {
        "high": Share(1, "q₁, the share of daughters on high-quality sites"),
        "low": Share(0.5, "q₂, the share of daughters on low-quality sites"),
    },
    citation=SCHREIBER,
)
def by_quality(high_quality: bool, high: float, low: float) -> float:
    """s = q₁ on high-quality sites, and q₂ on low."""
    return high if high_quality else low


@component("sex_ratio", "local-mate-competition", citation=HAMILTON)
def local_mate_competition(females: float) -> float:
    """s = 1 − (n − 1)(2n − 1) / (n(4n − 1)), for haplodiploids with n = max(1, F) foundresses."""
    each = 1 / females if females > 1 else 1.0  # n² could overflow
    return 1 - (1 - each) * (2 - each) / (4 - each)
