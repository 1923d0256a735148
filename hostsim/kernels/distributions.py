"""Random numbers of other distributions, from uniform ones."""

import math

from hostsim.kernels.jit import kernel
from hostsim.kernels.lattice import Lattice
from hostsim.kernels.maths import exp, log
from hostsim.kernels.philox import uniform_block
from hostsim.kernels.primitives import polynomial

_SINE_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(11))
NEARLY_NORMAL = 1e9
"""A Poisson mean above which the rejection test would round worse than the normal limit errs."""


@kernel
def normal(u: float, v: float) -> float:
    """By Box and Muller's transform, with a sine that vectorises."""
    angle = math.pi * (v - 0.5)
    return math.sqrt(-2 * log(1 - u)) * angle * polynomial(angle * angle, _SINE_SERIES)


@kernel
def poisson(mean: float, lattice: Lattice, site: int, purpose: int) -> float:
    """By inversion, and from a mean of 10 by Hörmann's transformed rejection (PTRS, 1993)."""
    if not mean > 0:
        return mean
    u, v = uniform_block(lattice, site, purpose, 0)
    if mean < 10:
        count, term = 0.0, exp(-mean)
        while u >= term > 0 and count < 100:
            u, count = u - term, count + 1
            term *= mean / count
        return count
    if mean > NEARLY_NORMAL:
        drawn = mean + math.sqrt(mean) * normal(u, v)
        return float(int(drawn + 0.5)) if drawn < 2.0**53 else drawn
    b = 0.931 + 2.53 * math.sqrt(mean)
    a, block = 0.02483 * b - 0.059, 0
    while True:
        edge = 0.5 - abs(u - 0.5)
        drawn = (2 * a / edge + b) * (u - 0.5) + mean + 0.43
        if 0 <= drawn < 2.0**53:
            count = float(int(drawn))
            if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
                return count
            hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
            if log(v * hat) <= count * log(mean) - mean - math.lgamma(count + 1):
                return count
        block += 1
        u, v = uniform_block(lattice, site, purpose, block)
