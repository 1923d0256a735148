"""`hostsim rerun`: run a stored folder again, and compare."""

import shlex
from collections.abc import Sequence

from hostsim.cli import execute, terminal
from hostsim.cli.arguments import folder_and_overrides
from hostsim.cli.stored import runnable_plan
from hostsim.errors import BadInput
from hostsim.store import provenance
from hostsim.store.compare import differences

LISTED = 10


def command(arguments: Sequence[str]) -> int:
    original, overrides = folder_and_overrides("rerun", arguments)
    plan, edited = runnable_plan(original, overrides, ["out", "workers"])
    record = provenance.read(original)
    if record["status"] != provenance.COMPLETE:
        raise BadInput(f"{original} is {record['status']}: finish it with `hostsim resume` first.")
    terminal.note(*(f"Note: {change}." for change in edited))
    folder, complete = execute.start(plan, shlex.join(["hostsim", "rerun", *arguments]))
    if execute.conclude(folder, plan, complete):
        return 1
    differing = list(differences(original, folder, plan))
    if not differing:
        terminal.say(f"The rerun is identical to {original}, bit for bit.")
        return 0
    more = f", and {len(differing) - LISTED:,} more" if len(differing) > LISTED else ""
    terminal.say(f"The rerun differs from {original} in {', '.join(differing[:LISTED])}{more}.")
    if changes := provenance.changes(record) + edited:
        terminal.say("Versions that differ:", *(f"  {change}" for change in changes))
    else:
        terminal.say("The versions and the processor are the same. Was the folder edited?")
    return 1
