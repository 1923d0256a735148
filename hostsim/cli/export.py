"""`hostsim export`: series as tidy CSV."""

import os
from collections.abc import Sequence
from pathlib import Path

from hostsim.cli import terminal
from hostsim.cli.arguments import folder_and_overrides, settings
from hostsim.errors import BadInput
from hostsim.keys import PathName
from hostsim.store import provenance
from hostsim.store.export import SERIES, export_series
from hostsim.store.folders import new_path
from hostsim.store.plans import read_plan

KEYS = {"out": PathName(None, "a new .csv file or a new folder; null for FOLDER itself")}


def command(arguments: Sequence[str]) -> int:
    folder, overrides = folder_and_overrides("export", arguments)
    out, plan = settings(overrides, KEYS)["out"], read_plan(folder)
    target = new_path(out) if out else folder
    path = target if target.suffix.lower() == ".csv" and out else Path(target, SERIES)
    if not out and not provenance.is_complete(folder):
        raise BadInput(
            f"{folder} is not complete. Finish it with `hostsim resume`, "
            "or name another file for the complete jobs with out=."
        )
    if os.path.lexists(path):
        raise BadInput(f"{path} exists, and is never overwritten. Name another file with out=.")
    jobs = export_series(folder, plan, path)
    part = f", with {jobs:,} of {len(plan.jobs):,} jobs" if jobs < len(plan.jobs) else ""
    terminal.say(f"Wrote {path}{part}")
    return 0
