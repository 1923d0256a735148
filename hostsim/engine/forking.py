"""Child processes that leave Ctrl-C to their parent, and never outlive it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from hostsim.errors import RunFailed

_SIGNALS = {signal.SIGINT, signal.SIGTERM}
_WORTH_A_FORK = 100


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


def forked_map(work: Callable[[int], Any], count: int, workers: int) -> Iterator[Any]:
    """work(0), work(1), ..., in order. Children inherit `work`, so it needn't be picklable."""
    workers = min(workers, count // _WORTH_A_FORK)
    if workers < 2:
        yield from map(work, range(count))
        return
    pipes, children = [], []
    try:
        for first in range(workers):
            reading, writing = multiprocessing.Pipe(duplex=False)
            children.append(fork(partial(_serve, work, range(first, count, workers), writing)))
            writing.close()
            pipes.append(reading)
        for number in range(count):
            answer = pipes[number % workers].recv()
            if isinstance(answer, Exception):
                raise answer
            yield answer
    except EOFError:
        raise RunFailed("a worker process died.") from None
    finally:
        for child in children:
            child.kill()
            child.join()


def _serve(work: Callable[[int], Any], numbers: range, pipe: Any) -> None:
    try:
        for number in numbers:
            pipe.send(work(number))
    except Exception as error:
        pipe.send(error)


def _follow_parent_in_death() -> None:
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)
