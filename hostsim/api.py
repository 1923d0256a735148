"""hostsim from Python. Imports wait until the call, so that the command line starts quickly."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from hostsim.errors import BadInput

if TYPE_CHECKING:
    import xarray as xr

Folder = str | os.PathLike[str]


def simulate(
    overrides: Iterable[str] | str = (), *, config_dir: Folder | None = None
) -> "xr.Dataset":
    """Run one scenario in memory, given as on the command line: `["landscape=checkerboard"]`.

    Raises BadInput for what the command line would refuse.
    """
    import shlex

    from hostsim.config.plan import make_plan
    from hostsim.engine.step import assemble
    from hostsim.run import budget
    from hostsim.run.replicates import run_replicates
    from hostsim.store.memory import MemoryResult

    arguments = shlex.split(overrides) if isinstance(overrides, str) else list(overrides)
    plan = make_plan(arguments, config_dir=config_dir)
    if plan.is_sweep:
        raise BadInput("simulate runs one scenario. Run a sweep with `hostsim -m`, and load it.")
    if plan.out is not None:
        raise BadInput(f"out={plan.out}: simulate writes nothing. Use the command line to store.")
    scenario = plan.jobs[0].scenario()
    workers = budget.workers_that_fit(scenario, plan.workers, in_memory=True)
    result = MemoryResult(scenario)
    run_replicates(scenario, assemble(scenario), result.arrays, workers)
    return result.dataset()


def load(folder: Folder) -> "xr.Dataset":
    """Open a stored run or sweep. Values are read from the disk when they are used."""
    from hostsim.store.reading import open_result

    return open_result(folder)
