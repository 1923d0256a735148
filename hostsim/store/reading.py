"""Opening stored results."""

import os
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hostsim.errors import BadInput
from hostsim.store import provenance

if TYPE_CHECKING:
    import xarray as xr


def open_result(
    folder: str | os.PathLike[str], note: Callable[[str], None] | None = None
) -> "xr.Dataset":
    """An incomplete sweep is told to `note`, or else is a warning."""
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
        tell = note or partial(warnings.warn, stacklevel=3)
        tell(f"{path} is {record['status']}: missing jobs are NaN.")
    return xr.open_zarr(store, chunks=None, consolidated=True, zarr_format=3)


def open_job(sweep: Path, cell: "xr.Dataset") -> "xr.Dataset":
    """The job behind one cell of a sweep's result."""
    return open_result(sweep / str(int(cell.job.values.item()) if "job" in cell else 0))
