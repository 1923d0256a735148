"""`hostsim resume`: do what is missing in a folder."""

from collections.abc import Sequence

from hostsim.cli import execute
from hostsim.cli.arguments import folder_and_overrides
from hostsim.config.plan import replan
from hostsim.store import provenance
from hostsim.store.plans import read_plan


def command(arguments: Sequence[str]) -> int:
    folder, overrides = folder_and_overrides("resume", arguments)
    if provenance.read(folder).get("kind") == "reproduction":
        from hostsim.cli import reproduce  # it loads matplotlib

        return reproduce.resume(folder, overrides)
    plan = replan(read_plan(folder), overrides, ["workers"])
    return execute.conclude(folder, plan, execute.resume(folder, plan))
