"""`hostsim resume`: do what is missing in a folder."""

from collections.abc import Sequence

from hostsim.cli import execute
from hostsim.cli.arguments import folder_and_overrides
from hostsim.cli.stored import runnable_plan
from hostsim.store import provenance


def command(arguments: Sequence[str]) -> int:
    folder, overrides = folder_and_overrides("resume", arguments)
    if provenance.read(folder).get("kind") == "reproduction":
        from hostsim.cli import reproduce  # it loads matplotlib

        return reproduce.resume(folder, overrides)
    plan, _ = runnable_plan(folder, overrides, ["workers"], unchanged=True)
    return execute.conclude(folder, plan, execute.resume(folder, plan))
