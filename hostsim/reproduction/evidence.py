"""From runs to a verdict. The runs support, refute or leave open each part of a claim."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hostsim.run.intervals import mean_and_error, wilson_interval

FEWEST = 3
"""Runs, for an estimate of their spread."""
NEARLY_ALL = 0.8
"""No number of runs proves "always". It is supported once the interval lies above this."""


@dataclass(frozen=True)
class Finding:
    text: str
    supported: bool | None
    """None if the runs are too few to tell."""

    def __str__(self) -> str:
        return f"{self.text}, {({True: 'yes', False: 'no', None: 'open'})[self.supported]}"


def verdict(findings: Sequence[Finding]) -> str:
    seen = {finding.supported for finding in findings}
    if False in seen:
        return "partly" if True in seen else "fails"
    return "holds" if seen == {True} else "undecided"


def exact(what: str, value: float, above: float = -math.inf, below: float = math.inf) -> Finding:
    """For what involves no chance."""
    return Finding(f"{what}: {value:.5g} ({_wanted(above, below)})", bool(above < value < below))


def mean_is(
    what: str, values: ArrayLike, above: float = -math.inf, below: float = math.inf
) -> Finding:
    """By the 95% t interval over replicates. Undefined values are left out."""
    mean, error, count = _estimate(values)
    return _within(what, mean, error, count - 1, above, below)


def exceeds(what: str, larger: ArrayLike, smaller: ArrayLike) -> Finding:
    """For two groups of runs that are not paired. The smaller one sets the degrees of freedom."""
    (a, a_error, m), (b, b_error, n) = _estimate(larger), _estimate(smaller)
    return _within(what, a - b, math.hypot(a_error, b_error), min(m, n) - 1, 0, math.inf)


def usually(what: str, happened: ArrayLike) -> Finding:
    """In more than half the runs, by the 95% Wilson interval."""
    count, runs, (low, high) = _share(happened)
    supported = True if low > 0.5 else False if high < 0.5 else None
    return Finding(f"{what} in {count} of {runs} runs (needs most)", supported)


def always(what: str, happened: ArrayLike) -> Finding:
    count, runs, (low, _) = _share(happened)
    supported = False if count < runs else True if low > NEARLY_ALL else None
    return Finding(f"{what} in {count} of {runs} runs (needs all)", supported)


def sometimes(what: str, happened: ArrayLike) -> Finding:
    count, runs, (_, high) = _share(happened)
    supported = True if count else False if high < 1 - NEARLY_ALL else None
    return Finding(f"{what} in {count} of {runs} runs (needs some)", supported)


def _estimate(values: ArrayLike) -> tuple[float, float, int]:
    flat = np.ravel(values).astype(float)
    return *mean_and_error(flat), int(np.isfinite(flat).sum())


def _share(happened: ArrayLike) -> tuple[int, int, tuple[float, float]]:
    count, runs = int(np.count_nonzero(happened)), int(np.size(happened))
    return count, runs, wilson_interval(count, runs) if runs else (0, 1)


def _within(
    what: str, mean: float, error: float, freedom: int, above: float, below: float
) -> Finding:
    if freedom + 1 < FEWEST:
        return Finding(f"{what}: too few runs ({freedom + 1})", None)
    half = special.stdtrit(freedom, 0.975) * error
    low, high = mean - half, mean + half
    outside = high <= above or low >= below
    supported = True if above < low and high < below else False if outside else None
    return Finding(f"{what}: {mean:.4g} ± {half:.2g} ({_wanted(above, below)})", supported)


def _wanted(above: float, below: float) -> str:
    if math.isfinite(above) and math.isfinite(below):
        return f"needs {above:.7g} to {below:.7g}"
    return f"needs > {above:.7g}" if math.isfinite(above) else f"needs < {below:.7g}"
