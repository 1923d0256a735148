"""Taking from a result what an analysis needs, or saying what it lacks."""

import numpy as np
import xarray as xr

from hostsim.errors import BadInput, unknown

SPECIES = ("hosts", "parasitoids")


def inside(result: xr.Dataset) -> xr.DataArray:
    """The sites of the study area."""
    if "x" not in result.dims:
        raise BadInput("this needs a run's maps. A sweep keeps them in its jobs' folders.")
    if "fecundity" not in result:
        return xr.DataArray(np.ones((result.sizes["y"], result.sizes["x"]), bool), dims=("y", "x"))
    return result.fecundity.notnull()


def frames_of(result: xr.Dataset, species: str, least: int = 1) -> xr.DataArray:
    inside(result)
    if species not in SPECIES:
        raise unknown("species", species, SPECIES)
    if (kept := result[species].sizes.get("frame", 0)) < least:
        raise BadInput(f"this needs {least} or more frames, and has {kept}: raise output.frames.")
    return result[species]


def frame_step(frames: xr.DataArray) -> float:
    steps = np.unique(np.diff(frames.frame))
    if len(steps) > 1:
        raise BadInput("this needs frames that are evenly spaced in time.")
    return float(steps[0]) if len(steps) else 1.0
