"""Spreading work over runners, on this machine or on a cluster. One thread drives each."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from backends.runtime import cluster
from backends.runtime.runner import Runner
from reductions.catalog import Option

T = TypeVar("T")
JOBS = Option("jobs", int, None, "instances at a time (default: one for each core)", least=1, most=4096)


class Slot(Protocol):
    """A `Runner`, here or on a cluster."""

    def run(self, job: Callable[..., T], *arguments: Any) -> T:
        """`job(runner, *arguments)`, called where the runner is."""

    def interrupt(self) -> None: ...


@dataclass(frozen=True)
class Scheduler:
    jobs: int | None = None
    address: str | None = None
    """Of a Dask scheduler."""
    load: int = 1
    """The cores that one job keeps busy."""

    def __post_init__(self) -> None:
        JOBS.checked(self.jobs)

    def spread(self, work: Callable[[Slot], None], stop: Callable[[], None]) -> None:
        """Run `work` once for each slot. If one fails or the user interrupts, call `stop` and interrupt them all."""
        with ExitStack() as stack:
            slots: Sequence[Slot]
            if self.address is None:
                slots = [stack.enter_context(Runner()) for _ in range(self.jobs or max(1, cores() // self.load))]
            else:
                slots = stack.enter_context(cluster.connected(self.address, self.jobs))
            threads = stack.enter_context(ThreadPoolExecutor(len(slots)))
            try:
                for future in wait([threads.submit(work, slot) for slot in slots], return_when=FIRST_EXCEPTION).done:
                    future.result()
            except BaseException:
                stop()
                for slot in slots:
                    slot.interrupt()
                raise


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
