"""Threads that each drive their own workers, and all stop when one fails or the user interrupts."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Protocol, TypeVar

from reductions.catalog import Option

JOBS = Option("jobs", int, None, "instances at a time (default: one for each core)", least=1, most=4096)


class Interruptible(Protocol):
    def interrupt(self) -> None: ...


S = TypeVar("S", bound=Interruptible)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def work_on(stations: Sequence[S], work: Callable[[S], None], stop: Callable[[], None]) -> None:
    """Run `work` at each station. On a failure, `stop` is called before the stations are interrupted."""
    with ThreadPoolExecutor(len(stations)) as threads:
        try:
            for future in wait([threads.submit(work, one) for one in stations], return_when=FIRST_EXCEPTION).done:
                future.result()
        except BaseException:
            stop()
            for station in stations:
                station.interrupt()
            raise
