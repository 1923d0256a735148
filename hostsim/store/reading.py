"""Opening stored results."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from hostsim.errors import BadInput
from hostsim.store import provenance

if TYPE_CHECKING:
    import xarray as xr


def open_result(folder: str | os.PathLike[str]) -> "xr.Dataset":
    import xarray as xr

    path = Path(folder).expanduser()
    record = provenance.read_simulation(path)
    store = path / ("sweep.zarr" if record.get("kind") == "sweep" else "result.zarr")
    if not (store / "zarr.json").is_file():
        raise BadInput(
            f"{path} holds no result: its status is {record['status']}. "
            "`hostsim resume` finishes a folder."
        )
    if record["status"] != provenance.COMPLETE:
        warnings.warn(f"{path} is {record['status']}: missing jobs are NaN.", stacklevel=3)
    return xr.open_zarr(store, chunks=None, consolidated=True, zarr_format=3)
