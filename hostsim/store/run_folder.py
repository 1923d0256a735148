"""Running one scenario into its folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hostsim.config.scenario import Scenario
from hostsim.engine.step import Step
from hostsim.run.replicates import run_replicates
from hostsim.run.variables import SUMMARIES, coordinates, variables
from hostsim.store import provenance
from hostsim.store.atomic import write_atomically
from hostsim.store.memory import attributes
from hostsim.store.tables import write_table
from hostsim.store.zarr_arrays import ZarrGroup, read_arrays

Summaries = dict[str, np.ndarray]


def config_text(config: dict[str, Any]) -> str:
    return yaml.dump(config, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper), sort_keys=False)


def begin_run(folder: Path, scenario: Scenario, command: str) -> None:
    write_atomically(folder / "config.yaml", config_text(scenario.as_config()).encode())
    provenance.begin(folder, "run", command)


def complete_run(
    folder: Path,
    scenario: Scenario,
    step: Step,
    workers: int,
    on_progress: Callable[[float], None] = lambda share: None,
) -> None:
    """The status is written last, so a folder marked complete is whole."""
    group, axes = ZarrGroup(folder / "result.zarr"), coordinates(scenario)
    for name, variable in variables(scenario).items():
        shape = [len(axes[dimension]) for dimension in variable.dimensions]
        group.create(name, shape, variable.dimensions, variable.dtype, variable.meaning)

    run_replicates(scenario, step, group.arrays, workers, on_progress)

    for dimension, labels in axes.items():
        group.label(dimension, labels)
    group.close(attributes(scenario.as_config()))
    summaries = read_summaries(folder)
    rows = zip(axes["replicate"], *summaries.values(), strict=True)
    write_table(folder / "summary.csv", ["replicate", *summaries], rows)
    provenance.mark(folder, provenance.COMPLETE)


def read_summaries(folder: Path) -> Summaries:
    return read_arrays(folder / "result.zarr", SUMMARIES)
