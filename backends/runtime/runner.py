"""Solving under limits: the pipeline, run in a worker. The caller's side imports neither NumPy nor a solver."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from typing import Any, Self, TypeVar

from backends.files import source_at
from backends.runtime import pipeline
from backends.runtime.child import notify
from backends.runtime.result import Result, failed, unfinished
from backends.runtime.settings import Settings
from backends.runtime.worker import Limits, Stopped, Worker
from backends.solvers.registry import MAIN_BACKENDS, PORTFOLIO
from reductions import registry
from reductions.catalog import Deferred
from reductions.contract import Instance
from reductions.errors import InputError
from reductions.source import Source

T = TypeVar("T")
GRACE_SECONDS = 0.05
"""A loser of the portfolio that is about to finish is spared, as starting its process again would take longer."""


class Runner:
    """One thread's worker, and its place in the file that the worker has open. It is a context manager."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        self.worker = self._stack.enter_context(Worker.take())
        self._rivals: list[Runner] = []
        self._open: object = None
        self._index = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def run(self, job: Callable[..., T], *arguments: Any) -> T:
        """As a `scheduler.Slot`."""
        return job(self, *arguments)

    def interrupt(self) -> None:
        """From any thread: stop the work in progress, and all later work."""
        for runner in (self, *self._rivals):
            runner.worker.interrupt()

    def solve(self, instance: Instance, settings: Settings) -> Result:
        return next(self.results(instance, settings))

    def results(self, origin: Instance | Source, settings: Settings) -> Iterator[Result]:
        """A result for each instance of a file. One that is stopped does not stop those after it."""
        for index in count():
            try:
                result = self.result_at(origin, index, settings)
            except Stopped as stop:
                result = failed(_blank(origin, index), stop)
            if result is None:
                return
            yield result
            if ends_file(result.problem, result.cause):
                return

    def result_at(self, origin: Instance | Source, index: int, settings: Settings) -> Result | None:
        """None past the end of the file. Raises `Stopped` if the instance could not be reached."""
        reader = registry.reader_for(origin, settings.format) if isinstance(origin, Source) else None
        if index and (reader is None or reader.single):
            return None
        if settings.backend == PORTFOLIO:
            return self._race(origin, index, settings)
        self._prepare(origin, index, settings)
        return self._solve_prepared(origin, index, settings)

    def attempt(self, settings: Settings, blank: Result, job: Callable[..., T], *arguments: Any) -> T | Result:
        """What the job gives in the worker or, if it is stopped, the last result that it sent on the way."""
        latest, started = [blank], time.perf_counter()

        def listen(known: Result) -> None:
            latest[0] = known

        try:
            return self.worker.call(job, *arguments, limits=settings.limits, listen=listen)
        except Stopped as stop:
            known = latest[0]
            stage = "read" if known.problem is None else "solve"
            unaccounted = max(0, time.perf_counter() - started - sum(known.seconds.values()))
            seconds = known.seconds | {stage: round(known.seconds[stage] + unaccounted, 6)}
            return unfinished(replace(known, seconds=seconds), stop)

    def _prepare(self, origin: Instance | Source, index: int, settings: Settings) -> None:
        """Load the solver, and go to the instance at `index` of a file. That is no part of the instance's time."""
        worker, memory = self.worker, settings.memory
        # Memory that earlier instances left behind must not count against the next.
        if memory is not None and worker.megabytes() > max(min(150, 0.8 * memory), memory / 2):
            worker.close()
        wanted = origin, settings.format, settings.options, settings.backend
        if isinstance(origin, Instance) or not worker.running or self._open != wanted or self._index > index:
            self._open = None
            worker.call(_open, origin if isinstance(origin, Source) else None, settings)
            self._open, self._index = wanted, 0
        if self._index < index:
            # Generous, as these instances were once read within the limit.
            seconds = settings.timeout and 10 + 2 * settings.timeout * (index - self._index)
            worker.call(_skip, index - self._index, limits=Limits(seconds, memory))
            self._index = index

    def _solve_prepared(self, origin: Instance | Source, index: int, settings: Settings) -> Result | None:
        blank = _blank(origin, index)
        if isinstance(origin, Instance):
            return self.attempt(settings, blank, pipeline.solve, origin, settings, blank, notify)
        self._index += 1
        return self.attempt(settings, blank, _solve_next, blank, settings)

    def _race(self, origin: Instance | Source, index: int, settings: Settings) -> Result | None:
        """The portfolio: the main backends' first verdict or wrong answer; failing that, the result that says most."""
        from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait

        self._rivals = self._rivals or [self._stack.enter_context(Runner()) for _ in MAIN_BACKENDS[1:]]
        if self.worker.interrupted:
            self.interrupt()
        entrants = dict(zip((self, *self._rivals), (replace(settings, backend=b) for b in MAIN_BACKENDS), strict=True))

        def started(step: Callable[..., T]) -> dict[Future[Any], Runner]:
            return {threads.submit(step, one, origin, index, own): one for one, own in entrants.items()}

        with ThreadPoolExecutor(len(entrants)) as threads:
            running = started(Runner._prepare)
            try:
                for preparation in running:
                    preparation.result()
                running, losses = started(Runner._solve_prepared), list[Result]()
                for future in as_completed(running):
                    result: Result | None = future.result()
                    if result is None or result.decided or result.cause in ("wrong", "input"):
                        wait(running, GRACE_SECONDS)
                        return result
                    losses.append(result)
                return min(losses, key=lambda loss: loss.status != "unknown")
            finally:
                for future, runner in running.items():
                    while not future.done():
                        runner.worker.kill()
                        wait([future], GRACE_SECONDS)


def results_of(path: str | os.PathLike[str], settings: Settings) -> Iterator[Result]:
    """A result for each instance of a file or of standard input, from a runner of its own."""
    try:
        source = source_at(path)
    except InputError as error:
        yield failed(Result(file=os.fspath(path)), error)
        return
    with Runner() as runner:
        yield from runner.results(source, settings)


def ends_file(problem: str | None, cause: str | None) -> bool:
    """Whether a result with these fields was stopped while reading, which leaves no way to the instances after it."""
    return problem is None and cause in ("timeout", "memory", "crash")


def _blank(origin: Instance | Source, index: int) -> Result:
    if isinstance(origin, Source):
        return Result(file=origin.path, index=index)
    return Result(name=origin.name, problem=origin.problem)


# What follows runs in the worker, which keeps the file that it is reading open between calls.
_items: Iterator[Instance | InputError] = iter(())


def _open(source: Source | None, settings: Settings) -> None:
    global _items
    if (backend := settings.chosen_backend()) and isinstance(backend.adapter, Deferred):
        backend.adapter.load()
    _items = registry.read(source, settings.format, settings.options) if source else iter(())


def _skip(count: int) -> None:
    for _ in range(count):
        next(_items, None)


def _solve_next(blank: Result, settings: Settings) -> Result | None:
    clock = pipeline.Clock(blank.seconds)
    with clock.timed("read"):
        item = next(_items, None)
    if item is None:
        return None
    blank = replace(blank, seconds=clock.seconds)
    return failed(blank, item) if isinstance(item, InputError) else pipeline.solve(item, settings, blank, notify)
