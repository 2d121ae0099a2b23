"""Idle workers, kept for the next call."""

import atexit
import os
from collections.abc import Iterator
from contextlib import contextmanager

from backends.workers.worker import Worker

_idle: list[Worker] = []


@contextmanager
def borrowed() -> Iterator[Worker]:
    """A worker for this thread alone. It is kept for reuse if it is still running afterwards."""
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    try:
        yield worker
    finally:
        if worker.running and not worker.interrupted:
            _idle.append(worker)
        else:
            worker.close()


@atexit.register
def close_idle() -> None:
    while _idle:
        _idle.pop().close()


def _disown_idle() -> None:
    while _idle:
        _idle.pop().disown()


os.register_at_fork(after_in_child=_disown_idle)
