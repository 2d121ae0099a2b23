"""Solving in a worker, under limits. This side imports neither NumPy nor a solver."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from backends.result import Result, failed, unfinished
from backends.settings import Settings
from backends.workers.worker import Limits, Stopped, Worker
from reductions.contract import Instance
from reductions.lazy import Lazy
from reductions.source import Source

_WARM_UP, _OPEN, _NEXT, _SOLVE = (
    Lazy(f"backends.jobs:{name}") for name in ("warm_up", "open_source", "solve_next", "solve")
)


def solve_instance(worker: Worker, instance: Instance, settings: Settings) -> Result:
    blank = Result(name=instance.name, problem=instance.problem)
    try:
        _make_room(worker, settings)
        worker.call(_WARM_UP, settings)
    except Stopped as stop:
        return failed(blank, stop)
    result = attempt(worker, settings, blank, _SOLVE, instance, blank, settings)
    assert result is not None
    return result


def solve_source(worker: Worker, source: Source, settings: Settings, start: int = 0) -> Iterator[Result]:
    """A result for each instance of a file from `start` on. One that is stopped does not stop those after it."""
    opened = False
    for index in count(start):
        blank = Result(file=source.path, index=index)
        _make_room(worker, settings)
        try:
            if not (opened and worker.running):
                # Each skipped instance was once read within the limit.
                limits = Limits(settings.timeout and 30 + settings.timeout * index, settings.memory)
                worker.call(_OPEN, source, settings, index, limits=limits)
                opened = True
        except Stopped as stop:
            yield failed(blank, stop)
            return
        result = attempt(worker, settings, blank, _NEXT, blank, settings)
        if result is None:
            return
        yield result
        if result.problem is None and result.cause in ("timeout", "memory", "crash"):
            return  # Stopped while reading: there is no way past this instance.


def attempt(
    worker: Worker, settings: Settings, blank: Result, job: Callable[..., Any], *arguments: Any
) -> Result | None:
    """The job's result or, if it is stopped, the last one that it sent on the way."""
    latest, started = [blank], time.perf_counter()
    try:
        result: Result | None = worker.call(job, *arguments, limits=settings.limits, listen=latest.append)
    except Stopped as stop:
        known = latest[-1]
        stage = "read" if known.problem is None else "solve" if known.size["variables"] else "encode"
        unaccounted = max(0, time.perf_counter() - started - sum(known.seconds.values()))
        seconds = known.seconds | {stage: round(known.seconds[stage] + unaccounted, 6)}
        return unfinished(replace(known, seconds=seconds), stop)
    return result


def _make_room(worker: Worker, settings: Settings) -> None:
    """Memory that earlier instances left behind must not count against the next."""
    if settings.memory is not None and worker.megabytes() > max(150, settings.memory / 2):
        worker.close()
