"""Estimates from replicates, with their uncertainty."""

import numpy as np
import xarray as xr

from hostsim.run import intervals


def mean_and_error(values: xr.DataArray) -> xr.Dataset:
    """`mean` and its standard `error` over the replicates in which the value is defined."""
    mean, error = xr.apply_ufunc(
        intervals.mean_and_error,
        values,
        input_core_dims=[["replicate"]],
        output_core_dims=[[], []],
        vectorize=True,
    )
    return xr.Dataset({"mean": mean, "error": error})


def coexistence(result: xr.Dataset, confidence: float = 0.95) -> xr.Dataset:
    """The `probability` that both species last, and its Wilson interval from `low` to `high`.

    A sweep keeps its dimensions. A job that has not run is NaN.
    """
    outcome = result.outcome.astype(object)
    runs = outcome.isin(["coexist", "hosts-only", "extinct", "unbounded"]).sum("replicate")
    count = (outcome == "coexist").sum("replicate")
    interval = np.vectorize(intervals.wilson_interval)
    low, high = xr.apply_ufunc(
        interval, count, runs.clip(min=1), confidence, output_core_dims=[[], []]
    )
    estimates = xr.Dataset({"probability": count / runs.clip(min=1), "low": low, "high": high})
    return estimates.where(runs > 0).assign(replicates=runs)
