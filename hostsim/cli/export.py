"""`hostsim export`: series as tidy CSV, and mean maps for a GIS."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hostsim.cli import terminal
from hostsim.cli.arguments import folder_and_overrides, settings
from hostsim.config.plan import Plan
from hostsim.errors import BadInput
from hostsim.inputs.keys import Content
from hostsim.inputs.raster import Raster
from hostsim.keys import PathName
from hostsim.store import provenance
from hostsim.store.atomic import adding
from hostsim.store.export import SERIES, export_series
from hostsim.store.folders import new_path
from hostsim.store.map_export import map_files
from hostsim.store.plans import read_plan
from hostsim.store.sweep_folder import complete_jobs, job_folder

KEYS = {"out": PathName(None, "a new .csv file or a new folder; null for FOLDER itself")}


def command(arguments: Sequence[str]) -> int:
    folder, overrides = folder_and_overrides("export", arguments)
    out, plan = settings(overrides, KEYS)["out"], read_plan(folder)
    if not out and not provenance.is_complete(folder):
        raise BadInput(
            f"{folder} is not complete. Finish it with `hostsim resume`, "
            "or name another file for the complete jobs with out=."
        )
    target = new_path(out) if out else folder
    only_series = out and target.suffix.lower() == ".csv"
    with adding(path := target if only_series else target / SERIES) as temporary:
        jobs = export_series(folder, plan, temporary)
    part = f", with {jobs:,} of {len(plan.jobs):,} jobs" if jobs < len(plan.jobs) else ""
    terminal.say(f"Wrote {path}{part}")
    for name, content in () if only_series else _maps(folder, plan):
        with adding(target / name) as temporary:
            temporary.write_bytes(content)
        terminal.say(f"Wrote {target / name}")
    return 0


def _maps(folder: Path, plan: Plan) -> Iterator[tuple[str, bytes]]:
    """Of the jobs whose landscape is a map."""
    for number in complete_jobs(folder, plan) if plan.is_sweep else [0]:
        job = plan.jobs[number]
        for value in {**job.base.values, **job.changes}.values():
            if isinstance(value, Content) and isinstance(value.data, Raster):
                run, prefix = (
                    (job_folder(folder, number), f"{number}-") if plan.is_sweep else (folder, "")
                )
                yield from (
                    (prefix + name, content) for name, content in map_files(run, value.data)
                )
