"""Making the folder of a run or a sweep. An existing one is never touched."""

import itertools
import os
import shutil
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from hostsim.errors import BadInput
from hostsim.run.budget import in_units

RUNS = Path("runs")
FOLDER_BYTES = 400_000
"""The disk blocks taken by a run folder's small files."""


def check_disk(folder: Path, needed: int, what: str) -> None:
    existing = next(p for p in (folder, *folder.absolute().parents) if os.path.isdir(p))  # noqa: PTH112 (never raises)
    free = shutil.disk_usage(existing).free
    if needed > free:
        raise BadInput(
            f"{what} needs up to {in_units(needed)} of disk, and {in_units(free)} is free."
        )


def new_path(out: str) -> Path:
    path = Path(os.path.expanduser(out))  # noqa: PTH111 (never raises)
    if os.path.lexists(path):
        raise BadInput(f"out={out} exists, and is never overwritten. Choose another name.")
    return path


def create_folder(out: str | None, needed: int, what: str) -> Path:
    """`needed` is the bytes that `what` will write there."""
    folder = new_path(out) if out else RUNS / f"{datetime.now():%Y-%m-%d_%H-%M-%S}"
    created = [parent for parent in folder.parents if not os.path.lexists(parent)]
    try:
        check_disk(folder, needed, what)
        folder.parent.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            candidate = folder if attempt == 1 else folder.with_name(f"{folder.name}_{attempt}")
            try:
                candidate.mkdir()
                break
            except FileExistsError:
                if out:
                    raise
    except OSError as error:
        for parent in created:
            with suppress(OSError):
                parent.rmdir()
        files = [parent for parent in folder.parents if os.path.isfile(parent)]  # noqa: PTH113 (never raises)
        cause = f"{files[0]} is a file, not a folder" if files else error.strerror
        raise BadInput(f"out={out or folder} can't be written: {cause}.") from None
    return candidate
