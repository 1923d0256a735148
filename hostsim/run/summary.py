"""A replicate's summaries, from its series."""

import math
from typing import Any

import numpy as np

from hostsim.kernels.lattice import FEMALE_SITES, FEMALES, HOST_SITES, HOSTS, OUTBREAKS


def summarise(series: np.ndarray, window: range, ended: int | None) -> dict[str, Any]:
    host_mean, host_cv = _mean_and_cv(series[window.start :, HOSTS])
    parasitoid_mean, parasitoid_cv = _mean_and_cv(series[window.start :, FEMALES])
    outcome, generation = _outcome(series, ended)
    return {
        "host_mean": host_mean,
        "parasitoid_mean": parasitoid_mean,
        "host_cv": host_cv,
        "parasitoid_cv": parasitoid_cv,
        "parasitoids_per_host": parasitoid_mean / host_mean if host_mean else math.nan,
        "damage_share": series[window.start :, OUTBREAKS].mean(),
        "outcome": outcome,
        "outcome_generation": generation,
    }


def _mean_and_cv(density: np.ndarray) -> tuple[float, float]:
    """Scaled, since squares of densities can overflow or underflow."""
    peak = float(density.max())
    if peak == 0:
        return 0.0, math.nan
    scale = 2.0 ** (math.frexp(peak)[1] - 1)
    scaled = density / scale
    mean = float(scaled.sum()) / len(scaled)
    return mean * scale, math.sqrt(np.square(scaled - mean).sum() / len(scaled)) / mean


def _outcome(series: np.ndarray, ended: int | None) -> tuple[str, int]:
    last = len(series) - 1
    hosts, females = series[last, HOST_SITES] > 0, series[last, FEMALE_SITES] > 0
    if ended is not None:
        return "unbounded" if hosts or females else "extinct", ended
    if not hosts:  # the females that remain can't breed
        return "extinct", last
    if females:
        return "coexist", last
    present = np.flatnonzero(series[:, FEMALE_SITES])
    return "hosts-only", int(present[-1]) + 1 if len(present) else 0
