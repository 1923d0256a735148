"""The shares of hosts that escape and that are parasitised, from z attacks per host.

Both are returned because either can be too small to survive a subtraction from 1.
"""

from hostsim.components.citations import MAY, NICHOLSON_BAILEY, REIGADA_ARAUJO_AGUIAR
from hostsim.kernels.maths import exp, expm1, log1p
from hostsim.keys import Number
from hostsim.registry import component

CLUMPING = Number(0.5, "k, smaller where attacks are more clumped", low=1e-6)


@component("attack", "random", citation=NICHOLSON_BAILEY)
def random(attacks: float) -> tuple[float, float]:
    """e = exp(−z)."""
    return exp(-attacks), -expm1(-attacks)


@component("attack", "even", citation=REIGADA_ARAUJO_AGUIAR)
def even(attacks: float) -> tuple[float, float]:
    """e = max(0, 1 − z): no host is attacked twice."""
    parasitised = 1.0 if attacks > 1 else attacks
    return 1 - parasitised, parasitised


@component("attack", "negative-binomial", {"k": CLUMPING}, citation=MAY)
def negative_binomial(attacks: float, k: float) -> tuple[float, float]:
    """e = (1 + z/k)^−k."""
    log_escaped = -k * log1p(attacks / k)
    return exp(log_escaped), -expm1(log_escaped)
