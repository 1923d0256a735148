"""A sweep's own files."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from hostsim.config.plan import Plan
from hostsim.run.variables import SUMMARIES
from hostsim.store.run_folder import read_summaries
from hostsim.store.tables import write_table


def job_folder(sweep: Path, number: int) -> Path:
    return sweep / str(number)


def write_summary(folder: Path, plan: Plan, complete: Sequence[int]) -> None:
    def rows() -> Iterator[list[Any]]:
        for number in complete:
            labels = [plan.jobs[number].labels.get(key, "") for key in plan.axes]
            summaries = read_summaries(job_folder(folder, number))
            for replicate, row in enumerate(zip(*summaries.values(), strict=True)):
                yield [number, *labels, replicate, *row]

    write_table(folder / "summary.csv", ["job", *plan.axes, "replicate", *SUMMARIES], rows())
