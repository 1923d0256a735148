"""A stored folder's plan, ready to run again."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hostsim.config.plan import Plan, replan
from hostsim.config.plugins import load_all
from hostsim.errors import BadInput
from hostsim.store import provenance
from hostsim.store.inputs import changed_plugins
from hostsim.store.plans import read_plan


def runnable_plan(
    folder: Path, overrides: Sequence[str], keys: Sequence[str], unchanged: bool = False
) -> tuple[Plan, list[str]]:
    """Also returns how the plugins that the user has named again differ from those that made it."""
    record = provenance.read_simulation(folder)
    asked = replan(Plan([], record.get("kind") == "sweep"), overrides, [*keys, "plugins"])
    changes = changed_plugins(folder, record, asked.plugins)
    if changes and unchanged:
        raise BadInput(
            f"{'; '.join(changes)}. One result can't mix the two: name the copy instead."
        )
    load_all(asked.plugins)
    stored = read_plan(folder, runnable=True)
    return replace(asked, jobs=stored.jobs, axes=stored.axes), changes
