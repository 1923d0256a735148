"""Summaries as tables for the terminal."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hostsim.cli import terminal
from hostsim.cli.sparklines import print_sparklines
from hostsim.config.plan import Plan
from hostsim.keys import spell
from hostsim.run.intervals import mean_and_error, wilson_interval
from hostsim.run.variables import SUMMARIES
from hostsim.store import provenance
from hostsim.store.run_folder import read_summaries
from hostsim.store.sweep_folder import complete_jobs, job_folder

Summaries = Mapping[str, np.ndarray]

MEASURES = [name for name, variable in SUMMARIES.items() if variable.dtype is float]
CLOSING_ROWS = 50
"""Of a sweep that has just run."""


def print_folder(folder: Path, plan: Plan, most_rows: int | None = None) -> None:
    if not plan.is_sweep:
        if provenance.is_complete(folder):
            print_run(read_summaries(folder))
            print_sparklines(folder)
        return
    complete = complete_jobs(folder, plan)
    shown = complete[:most_rows]
    jobs = ((n, plan.jobs[n].labels, read_summaries(job_folder(folder, n))) for n in shown)
    replicated = any(job["replicates"] > 1 for job in plan.jobs)
    damage = any(job["output.damage_threshold"] is not None for job in plan.jobs)
    print_sweep(list(plan.axes), jobs, replicated, damage)
    if len(plan.jobs) == len(complete) == 1:
        print_sparklines(job_folder(folder, 0))
    if len(shown) < len(complete):
        terminal.say(f"... and {len(complete) - len(shown):,} more, which `hostsim show` prints.")
    if len(complete) < len(plan.jobs):
        terminal.say(f"{len(complete):,} of {len(plan.jobs):,} jobs are complete.")


def print_run(summaries: Summaries) -> None:
    outcomes = summaries["outcome"]
    rows = [(name, _estimate(summaries[name])) for name in MEASURES if name in summaries]
    if len(outcomes) == 1:
        reached = f"{outcomes[0]} at generation {summaries['outcome_generation'][0]}"
        terminal.table(("summary", "value"), [*rows, ("outcome", reached)])
        return
    rows += [("outcome", _outcomes(outcomes)), ("coexist (95% interval)", _coexistence(outcomes))]
    terminal.table((f"{len(outcomes)} replicates", "mean ± standard error"), rows)


def print_sweep(
    keys: Sequence[str],
    jobs: Iterable[tuple[int, Mapping[str, Any], Summaries]],
    replicated: bool,
    damage: bool,
) -> None:
    rows = [
        (
            str(number),
            *(spell(labels[key]) if key in labels else "" for key in keys),
            _estimate(summaries["host_mean"]),
            _estimate(summaries["parasitoid_mean"]),
            *([_estimate(summaries.get("damage_share", np.empty(0)))] if damage else []),
            _coexistence(summaries["outcome"], "–") if replicated else summaries["outcome"][0],
        )
        for number, labels, summaries in jobs
    ]
    means = "host_mean", "parasitoid_mean", *["damage_share"] * damage
    terminal.table(("job", *keys, *means, "coexist (95%)" if replicated else "outcome"), rows)


def _estimate(values: np.ndarray) -> str:
    mean, error = mean_and_error(values)
    if math.isnan(mean):
        return "undefined"
    return f"{mean:.4g}" + ("" if math.isnan(error) else f" ± {error:.2g}")


def _outcomes(outcomes: np.ndarray) -> str:
    counts = Counter(outcomes).most_common()
    return ", ".join(f"{count} {name}" if len(outcomes) > 1 else name for name, count in counts)


def _coexistence(outcomes: np.ndarray, to: str = " to ") -> str:
    count = int(np.sum(outcomes == "coexist"))
    low, high = wilson_interval(count, len(outcomes))
    return f"{count / len(outcomes):.2f} ({low:.2f}{to}{high:.2f})"
