"""`hostsim export`: series as tidy CSV."""

from collections.abc import Sequence
from pathlib import Path

from hostsim.cli import terminal
from hostsim.cli.arguments import folder_and_overrides, settings
from hostsim.keys import PathName
from hostsim.store.export import SERIES, export_series
from hostsim.store.folders import new_path
from hostsim.store.plans import read_plan

KEYS = {"out": PathName(None, "a new .csv file or a new folder; null for FOLDER itself")}


def command(arguments: Sequence[str]) -> int:
    folder, overrides = folder_and_overrides("export", arguments)
    out, plan = settings(overrides, KEYS)["out"], read_plan(folder)
    target = new_path(out) if out else folder
    path = target if target.suffix.lower() == ".csv" and out else Path(target, SERIES)
    export_series(folder, plan, path)
    terminal.say(f"Wrote {path}")
    return 0
