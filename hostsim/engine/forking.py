"""Child processes that leave Ctrl-C to their parent, and never outlive it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from typing import Any

_SIGNALS = {signal.SIGINT, signal.SIGTERM}


def fork(work: Callable[[], Any]) -> Any:
    """Only for a process that runs no other thread. Returns the started process."""

    def child() -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
        threading.Thread(target=_follow_parent_in_death, daemon=True).start()
        work()

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)  # until the child has its own handlers
    try:
        process.start()
    finally:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
    return process


def _follow_parent_in_death() -> None:
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)
