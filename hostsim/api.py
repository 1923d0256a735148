"""hostsim from Python. Imports wait until the call, so that the command line starts quickly."""

import os
import shlex
from collections.abc import Iterable
from typing import TYPE_CHECKING

from hostsim.errors import BadInput

if TYPE_CHECKING:
    import xarray as xr

    from hostsim.config.plan import Plan

Folder = str | os.PathLike[str]
Overrides = Iterable[str] | str


def simulate(overrides: Overrides = (), *, config_dir: Folder | None = None) -> "xr.Dataset":
    """Run one scenario in memory, given as on the command line: `["landscape=checkerboard"]`.

    Raises BadInput for what the command line would refuse.
    """
    from hostsim.engine.step import assemble
    from hostsim.run import budget
    from hostsim.run.replicates import run_replicates
    from hostsim.store.memory import MemoryResult

    plan = one_scenario("simulate", overrides, config_dir)
    scenario = plan.jobs[0].scenario()
    workers = budget.workers_that_fit(scenario, plan.workers, in_memory=True)
    result = MemoryResult(scenario)
    run_replicates(scenario, assemble(scenario), result.arrays, workers)
    return result.dataset()


def load(folder: Folder) -> "xr.Dataset":
    """Open a stored run or sweep. Values are read from the disk when they are used."""
    from hostsim.store.reading import open_result

    return open_result(folder)


def arguments(overrides: Overrides) -> list[str]:
    return shlex.split(overrides) if isinstance(overrides, str) else list(overrides)


def one_scenario(caller: str, overrides: Overrides, config_dir: Folder | None) -> "Plan":
    from hostsim.config.plan import make_plan

    plan = make_plan(arguments(overrides), config_dir=config_dir)
    if plan.is_sweep:
        raise BadInput(f"{caller} takes one scenario. Sweep on the command line, with -m.")
    if plan.out is not None:
        raise BadInput(f"out={plan.out}: {caller} writes nothing. Use the command line to store.")
    return plan
