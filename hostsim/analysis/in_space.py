"""Analyses of where the populations are."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from hostsim.analysis.inputs import frames_of, inside
from hostsim.errors import BadInput

_MEAN_MAPS = {"hosts": "host_mean_map", "parasitoids": "parasitoid_mean_map"}


def additive_landscape(
    high: xr.Dataset, low: xr.Dataset, high_quality: xr.DataArray | ArrayLike
) -> xr.Dataset:
    """Riolo's control: a landscape whose two qualities never meet.

    It has the sites of the uniform run `high` where `high_quality` is true, and those of `low`
    elsewhere. Means cover the window, and the coefficients of variation the kept frames.
    """
    mask = high_quality
    if not isinstance(mask, xr.DataArray):
        mask = xr.DataArray(np.asarray(mask, bool), dims=("y", "x"))
    sizes = [{d: each.sizes.get(d) for d in ("y", "x")} for each in (high, low, mask)]
    same = all(np.array_equal(high.get(d, ()), low.get(d, ())) for d in ("frame", "replicate"))
    if not (same and sizes[0] == sizes[1] == sizes[2]):
        raise BadInput("an additive landscape needs runs of one grid, frames and replicates.")
    names = [n for n in (*_MEAN_MAPS, *_MEAN_MAPS.values(), "fecundity") if n in high]
    joined = xr.Dataset({name: high[name].where(mask, low[name]) for name in names})
    for frames, mean_map in _MEAN_MAPS.items():
        species = frames.removesuffix("s")
        joined[f"{species}_mean"] = joined[mean_map].mean(("y", "x"))
        if joined.sizes.get("frame"):
            series = joined[frames].mean(("y", "x"), skipna=False, dtype=float)
            joined[f"{species}_cv"] = series.std("frame") / series.mean("frame")
    ratio = joined.parasitoid_mean / joined.host_mean
    return joined.assign(parasitoids_per_host=ratio, high_quality=mask)


def means_by_quality(result: xr.Dataset) -> xr.Dataset:
    """`hosts` and `parasitoids` per site over the window, by `quality`: high or low."""
    area, high = inside(result), result.high_quality.astype(bool)
    sites = xr.concat([area & high, area & ~high], "quality").assign_coords(quality=["high", "low"])
    count = sites.sum(("y", "x"))
    sums = {name: (result[maps] * sites).sum(("y", "x")) for name, maps in _MEAN_MAPS.items()}
    return xr.Dataset(sums) / count.where(count > 0)


def transect(result: xr.Dataset, y: int | None = None) -> xr.Dataset:
    """`hosts` and `parasitoids` over the window along x: in row y, or averaged over all rows."""
    area = inside(result)
    maps = xr.Dataset({name: result[maps].where(area) for name, maps in _MEAN_MAPS.items()})
    if y is not None and not 0 <= y < result.sizes["y"]:
        raise BadInput(f"y={y} is outside the grid: it must be from 0 to {result.sizes['y'] - 1}.")
    return maps.mean("y") if y is None else maps.isel(y=y)


def occupancy(result: xr.Dataset, threshold: float = 0) -> xr.Dataset:
    """By frame, the shares of sites with `both`, `hosts_only`, `parasitoids_only`, and neither.

    The last are `vacant` habitat or have `no_habitat`. Present means above `threshold`.
    """
    hosts, parasitoids = (frames_of(result, species) > threshold for species in _MEAN_MAPS)
    area, empty = inside(result), ~hosts & ~parasitoids
    habitat = result.habitat.astype(bool) if "habitat" in result else area
    states = {
        "both": hosts & parasitoids,
        "hosts_only": hosts & ~parasitoids,
        "parasitoids_only": ~hosts & parasitoids,
        "vacant": empty & habitat,
        "no_habitat": empty & ~habitat,
    }
    return (xr.Dataset(states) & area).sum(("y", "x")) / area.sum(("y", "x"))
