"""Keeping a second process out of a folder. A lock ends with its holders, however they end."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from hostsim.errors import BadInput

FILE = ".lock"
GRACE_SECONDS = 1.0
"""A killed sweep's workers need a moment to follow it."""


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Refuses a folder that is in use. Once claimed, it can still be `joined`."""
    with (folder / FILE).open("a+") as file:
        deadline = time.monotonic() + GRACE_SECONDS
        while not (_take(file, fcntl.LOCK_EX) and _take(file, fcntl.LOCK_SH)):
            if time.monotonic() > deadline:
                raise BadInput(f"{folder} is in use by another hostsim process.")
            time.sleep(0.02)
        yield


@contextmanager
def joined(folder: Path) -> Iterator[None]:
    """For a cluster's task, which keeps its sweep in use even after the submitter has gone."""
    with (folder / FILE).open("a+") as file:
        _take(file, fcntl.LOCK_SH)
        yield


def in_use(folder: Path) -> bool:
    with suppress(OSError), (folder / FILE).open() as file:
        return not _take(file, fcntl.LOCK_EX)
    return False


def retire(folder: Path) -> None:
    """A complete folder needs no lock: whoever claims it next finds nothing to do."""
    (folder / FILE).unlink(missing_ok=True)


def _take(file: IO[str], kind: int) -> bool:
    with suppress(OSError):  # some network file systems have no locks
        try:
            fcntl.flock(file, kind | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True
