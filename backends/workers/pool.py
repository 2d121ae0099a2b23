"""Idle workers, kept for the next call."""

import atexit
import os
from collections.abc import Iterator
from contextlib import contextmanager

from backends.runtime.worker import Worker

_idle: list[Worker] = []


def take() -> Worker:
    try:
        return _idle.pop()
    except IndexError:
        return Worker()


def give_back(worker: Worker) -> None:
    if worker.running and not worker.interrupted:
        _idle.append(worker)
    else:
        worker.close()


def start_one() -> None:
    """Have a worker ready sooner than the first call would."""
    with borrowed() as worker:
        if not worker.running:
            worker.start()


@contextmanager
def borrowed() -> Iterator[Worker]:
    """A worker for this thread alone."""
    worker = take()
    try:
        yield worker
    finally:
        give_back(worker)


@atexit.register
def close_idle() -> None:
    while _idle:
        _idle.pop().close()


def _disown_idle() -> None:
    while _idle:
        _idle.pop().disown()


os.register_at_fork(after_in_child=_disown_idle)
