"""Reeve's escape functions: hosts and parasitoids are both clumped among a site's patches."""

import math
from functools import lru_cache

import numpy as np

from hostsim.components.attack import CLUMPING
from hostsim.components.citations import REEVE
from hostsim.kernels.maths import exp, expm1, log1p
from hostsim.kernels.primitives import Pointer, accumulate
from hostsim.keys import Number, Share
from hostsim.registry import component

CORRELATION = Share(0.5, "ρ², how closely parasitoids follow hosts among patches")
PRECISE_ATTACKS = 1e9
"""Up to this z, the rule keeps e's relative precision. Beyond it, the absolute one."""


@component("attack", "correlated", {"k": CLUMPING, "correlation": CORRELATION}, citation=REEVE)
def correlated(attacks: float, k: float, correlation: float) -> tuple[float, float]:
    """Model A: e = (1 + z/k)^(−k−1) · (1 + (1 − ρ²) z/k)."""
    # Rearranged into two terms of one sign, which can't cancel.
    following = correlation / (k / attacks + (1 - correlation))
    log_escaped = -k * log1p(attacks / k) - log1p(following)
    return exp(log_escaped), -expm1(log_escaped)


@lru_cache(maxsize=256)
def patch_rule(k: float, correlation: float, host_k: float) -> dict[str, np.ndarray | int]:
    """Nodes and weights for the mean over W, by the trapezoid rule in ln W.

    Gauss–Laguerre nodes would miss the nearly empty patches, which at large z hold all survivors.
    """
    shape = host_k + 1
    t = np.arange(-250, 50) / math.sqrt(8 + 1.3 * shape)
    log_weights = shape * (t - np.expm1(t))
    risks = (1 - correlation + correlation * shape / host_k * np.exp(t)) / k
    at_large_z = log_weights - k * np.log1p(PRECISE_ATTACKS * risks)
    first = np.argmax((at_large_z > at_large_z.max() - 28) & (log_weights > -708))
    kept = slice(int(first), np.flatnonzero(log_weights > -28)[-1] + 1)
    weights = np.exp(log_weights[kept])
    return {"risks": risks[kept], "weights": weights / weights.sum(), "nodes": len(weights)}


@component(
    "attack",
    "regression",
    {
        "k": CLUMPING,
        "correlation": CORRELATION,
        "host_k": Number(1, "m, smaller where hosts are more clumped", low=1e-6),
    },
    citation=REEVE,
    prepare=patch_rule,
)
def regression(
    attacks: float, k: float, risks: Pointer, weights: Pointer, nodes: int
) -> tuple[float, float]:
    """Model B: e = E[(1 + z(1 − ρ² + ρ²W)/k)^−k], with W ~ Gamma(shape m + 1, scale 1/m)."""
    escaped = parasitised = 0.0
    for node in range(nodes):
        log_escaped = -k * log1p(attacks * risks[node])
        escaped = accumulate(escaped, weights[node] * exp(log_escaped))
        parasitised = accumulate(parasitised, weights[node] * -expm1(log_escaped))
    return escaped / (escaped + parasitised), parasitised / (escaped + parasitised)
