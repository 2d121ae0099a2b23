"""The workers that one thread solves with: one, or one for each backend of the portfolio."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from types import TracebackType

from backends.files import source_at
from backends.runtime.result import Result, failed
from backends.runtime.runner import Lane, blank_for, ends_file
from backends.runtime.settings import Settings
from backends.solvers.registry import MAIN_BACKENDS, PORTFOLIO, versions
from backends.workers import pool
from backends.runtime.worker import Stopped, Worker
from reductions.contract import Instance
from reductions.errors import InputError
from reductions.lazy import Lazy
from reductions.registry import reader_for
from reductions.source import Source

_RACE = Lazy("backends.portfolio:race")


class Station:
    """A context manager: its workers come from the pool, and go back to it."""

    def __init__(self) -> None:
        self._lanes: list[Lane] = []
        self._interrupted = False

    def __enter__(self) -> "Station":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        while self._lanes:
            pool.give_back(self._lanes.pop().worker)

    @property
    def worker(self) -> Worker:
        return self._first(1)[0].worker

    @property
    def versions(self) -> dict[str, str]:
        return versions()

    def interrupt(self) -> None:
        """From any thread: stop the work in progress, and all later work."""
        self._interrupted = True
        for lane in list(self._lanes):
            lane.worker.interrupt()

    def result_at(self, origin: Instance | Source, index: int, settings: Settings) -> Result | None:
        """None past the end of the file. Raises `Stopped` if the instance could not be reached."""
        reader = reader_for(origin, settings.format) if isinstance(origin, Source) else None
        if index and (reader is None or reader.single):
            return None
        if settings.backend == PORTFOLIO:
            entrants = [replace(settings, backend=name) for name in MAIN_BACKENDS]
            result: Result | None = _RACE(self._first(len(entrants)), entrants, origin, index)
            return result
        (lane,) = self._first(1)
        lane.prepare(origin, index, settings)
        return lane.solve(origin, index, settings)

    def solve(self, instance: Instance, settings: Settings) -> Result:
        return next(self.results(instance, settings))

    def results(self, origin: Instance | Source, settings: Settings) -> Iterator[Result]:
        """A result for each instance of a file. One that is stopped does not stop those after it."""
        for index in count():
            try:
                result = self.result_at(origin, index, settings)
            except Stopped as stop:
                result = failed(blank_for(origin, index), stop)
            if result is None:
                return
            yield result
            if ends_file(result.problem, result.cause):
                return

    def _first(self, count: int) -> list[Lane]:
        while len(self._lanes) < count:
            self._lanes.append(Lane(pool.take()))
        if self._interrupted:
            self.interrupt()
        return self._lanes[:count]


def results_of(path: str | os.PathLike[str], settings: Settings) -> Iterator[Result]:
    """A result for each instance of a file or of standard input, from a station of its own."""
    try:
        source = source_at(path)
    except InputError as error:
        yield failed(Result(file=os.fspath(path)), error)
        return
    with Station() as station:
        yield from station.results(source, settings)
