"""Solving in a worker, under limits. This side imports neither NumPy nor a solver."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from backends.formats.registry import Format
from backends.runtime.result import Result, unfinished
from backends.runtime.settings import Settings
from backends.runtime.worker import Limits, Stopped, Worker
from reductions.contract import Instance
from reductions.lazy import Lazy
from reductions.source import Source

_WARM_UP, _OPEN, _SKIP, _NEXT, _SOLVE = (
    Lazy(f"backends.jobs:{name}") for name in ("warm_up", "open_source", "skip", "solve_next", "solve")
)


class Lane:
    """A worker, and its place in the file that it has open. Preparing for an instance is no part of its time."""

    def __init__(self, worker: Worker) -> None:
        self.worker = worker
        self._open: object = None
        self._index = 0

    def prepare(self, origin: Instance | Source, index: int, settings: Settings) -> None:
        """Load the solver, and go to the instance at `index` of a file. Raises `Stopped`."""
        worker = self.worker
        # Memory that earlier instances left behind must not count against the next.
        if settings.memory is not None and worker.megabytes() > max(
            min(150, 0.8 * settings.memory), settings.memory / 2
        ):
            worker.close()
        if not worker.running:
            self._open = None
        if isinstance(origin, Instance):
            worker.call(_WARM_UP, settings)
            return
        wanted = origin, settings.format, settings.options, settings.backend
        if self._open != wanted or self._index > index:
            worker.call(_OPEN, origin, settings)
            self._open, self._index = wanted, 0
        if self._index < index:
            # Generous, as these instances were once read within the limit.
            seconds = settings.timeout and 10 + 2 * settings.timeout * (index - self._index)
            worker.call(_SKIP, index - self._index, limits=Limits(seconds, settings.memory))
            self._index = index

    def solve(self, origin: Instance | Source, index: int, settings: Settings) -> Result | None:
        """After `prepare`: the result, or None if the file has no such instance."""
        blank = blank_for(origin, index)
        if isinstance(origin, Instance):
            return attempt(self.worker, settings, blank, _SOLVE, origin, blank, settings)
        self._index += 1
        return attempt(self.worker, settings, blank, _NEXT, blank, settings)


def export(
    worker: Worker,
    origin: Instance | Source,
    index: int | None,
    settings: Settings,
    format: Format,
    write: Callable[[bytes], object],
) -> None:
    """Hand an instance's export to `write`, piece by piece."""
    job = Lazy("backends.runtime.exchange:export"), origin, index, settings, format
    worker.call(*job, limits=settings.limits, listen=lambda piece: write(piece.encode()))


def ends_file(problem: str | None, cause: str | None) -> bool:
    """Whether a result with these fields was stopped while reading, which leaves no way to the instances after it."""
    return problem is None and cause in ("timeout", "memory", "crash")


def blank_for(origin: Instance | Source, index: int) -> Result:
    if isinstance(origin, Source):
        return Result(file=origin.path, index=index)
    return Result(name=origin.name, problem=origin.problem)


def attempt(
    worker: Worker, settings: Settings, blank: Result, job: Callable[..., Any], *arguments: Any
) -> Result | None:
    """The job's result or, if it is stopped, the last one that it sent on the way."""
    latest, started = [blank], time.perf_counter()

    def listen(known: Result) -> None:
        latest[0] = known

    try:
        result: Result | None = worker.call(job, *arguments, limits=settings.limits, listen=listen)
    except Stopped as stop:
        known = latest[0]
        stage = "read" if known.problem is None else "solve"
        unaccounted = max(0, time.perf_counter() - started - sum(known.seconds.values()))
        seconds = known.seconds | {stage: round(known.seconds[stage] + unaccounted, 6)}
        return unfinished(replace(known, seconds=seconds), stop)
    return result
