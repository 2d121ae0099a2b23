"""Solving under limits: the pipeline, run in a worker. The caller's side imports neither NumPy nor a solver."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from typing import Any, Self, TypeVar

from backends.files import digest, source_at
from backends.origin import origin_of
from backends.runtime import pipeline
from backends.runtime.child import notify, release_memory
from backends.runtime.result import Result, failed, unfinished
from backends.runtime.settings import Settings
from backends.runtime.task import Clock
from backends.runtime.usage import Usage
from backends.runtime.worker import Limits, Stopped, Worker
from backends.solvers.registry import AUTO, MAIN_BACKENDS, PORTFOLIO
from reductions import registry
from reductions.catalog import Deferred, Problem, Reader
from reductions.contract import Instance
from reductions.errors import InputError
from reductions.source import Source

T = TypeVar("T")
GRACE_SECONDS = 0.05
"""A loser of the portfolio that is about to finish is spared, as starting its process again would take longer."""
SLACK_MB = 16
"""What a worker may keep of earlier instances before it is asked to release it."""
LIBRARIES_MB = 150
"""What a worker takes with every solver loaded."""


class Runner:
    """One thread's worker, and its place in the file that the worker has open. It is a context manager."""

    def __init__(self, purpose: str = "") -> None:
        self._stack = ExitStack()
        self.worker = self._stack.enter_context(Worker.take(purpose))
        self._dedicated: dict[str, Runner] = {}
        self._open: object = None
        self._loaded: list[object] = []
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
        self.worker.interrupt()
        for runner in list(self._dedicated.values()):
            runner.interrupt()

    def dedicated(self, library: str) -> "Runner":
        """A runner whose worker loads no other solver library, whose memory would count in its results."""
        if library not in self._dedicated:
            self._dedicated[library] = self._stack.enter_context(Runner(library))
        if self.worker.interrupted:
            self.interrupt()
        return self._dedicated[library]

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
        latest = [blank]

        def listen(known: Result) -> None:
            latest[0] = known

        try:
            value = self.worker.call(job, *arguments, limits=settings.limits, listen=listen)
        except Stopped as stop:
            known = latest[0]
            exporting = settings.external and known.encoding is None
            stage = "read" if known.problem is None else "encode" if exporting else "solve"
            unaccounted = max(0, self.worker.usage.wall - sum(known.seconds.values()))
            seconds = known.seconds | {stage: round(known.seconds[stage] + unaccounted, 6)}
            return _charged(unfinished(replace(known, seconds=seconds), stop), self.worker.usage)
        return _charged(value, self.worker.usage) if isinstance(value, Result) else value

    def _prepare(self, origin: Instance | Source, index: int, settings: Settings) -> None:
        """Load the solver, and go to the instance at `index` of a file. That is no part of the instance's time."""
        worker, source = self.worker, origin if isinstance(origin, Source) else None
        wanted = source, settings.format, settings.options, settings.backend
        stays = source is not None and self._open == wanted and self._index <= index
        self._shed(settings, keep_file=stays)
        if not worker.running:
            stays, self._loaded = False, []
        if not stays and (source or settings.backend not in self._loaded):
            self._open = None
            worker.call(_open, source, settings, bool(worker.purpose))
            self._open, self._index = wanted, 0
            self._loaded += [] if source else [settings.backend]
        if self._index < index:
            # Generous, as these instances were once read within the limit.
            seconds = settings.timeout and 10 + 2 * settings.timeout * (index - self._index)
            worker.call(_skip, index - self._index, limits=Limits(seconds, settings.memory))
            self._index = index

    def _shed(self, settings: Settings, *, keep_file: bool) -> None:
        """Memory that earlier instances left behind must neither count against the next nor show in its peak."""
        worker, allowed = self.worker, math.inf
        if not worker.running:
            return
        if worker.usage.left_mb > worker.settled_mb + SLACK_MB:
            self._open = self._open if keep_file else None
            worker.call(_release, keep_file)
            worker.settled_mb = worker.usage.left_mb
        if worker.purpose and not keep_file:
            allowed = worker.fresh_mb + (LIBRARIES_MB if settings.backend == AUTO else 3 * SLACK_MB)
        if settings.memory is not None:
            allowed = min(allowed, max(min(LIBRARIES_MB, 0.8 * settings.memory), settings.memory / 2))
        if worker.usage.left_mb > allowed:
            worker.close()

    def _solve_prepared(self, origin: Instance | Source, index: int, settings: Settings) -> Result | None:
        blank = _blank(origin, index)
        if isinstance(origin, Instance):
            return self.attempt(settings, blank, pipeline.solve, origin, settings, blank, notify)
        self._index += 1
        return self.attempt(settings, blank, _solve_next, blank, settings)

    def _race(self, origin: Instance | Source, index: int, settings: Settings) -> Result | None:
        """The portfolio: the main backends' first verdict or wrong answer; failing that, the result that says most."""
        from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait

        runners = self, *map(self.dedicated, MAIN_BACKENDS[1:])
        entrants = dict(zip(runners, (replace(settings, backend=b) for b in MAIN_BACKENDS), strict=True))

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
                        break
                    losses.append(result)
                else:
                    result = min(losses, key=lambda loss: loss.status != "unknown")
            finally:
                for future in [future for future in running if not future.done()]:
                    while not future.done():
                        running[future].worker.kill()
                        wait([future], GRACE_SECONDS)
                    running[future].worker.close()
        return result and _charged(result, *(runner.worker.usage for runner in runners))


def results_of(path: str | os.PathLike[str], settings: Settings) -> Iterator[Result]:
    """A result for each instance of a file or of standard input, from a runner of its own."""
    try:
        source = source_at(path)
    except InputError as error:
        yield failed(Result(file=os.fspath(path)), error)
        return
    with Runner() as runner:
        sha256 = digest(source)
        parameters = (origin_of(source).parameters or None) if sha256 else None
        for result in runner.results(source, settings):
            yield result.but(sha256=sha256, options=dict(settings.options) or None, parameters=parameters)


def ends_file(problem: str | None, cause: str | None) -> bool:
    """Whether a result with these fields was stopped while reading, which leaves no way to the instances after it."""
    return problem is None and cause in ("timeout", "memory", "crash")


def problems_of(reader: Reader | None) -> list[Problem]:
    """Those that its instances can be of."""
    return [problem for catalog in registry.CATALOGS if reader in catalog.readers for problem in catalog.problems]


def _charged(result: Result, *usages: Usage) -> Result:
    cpu, peak = sum(usage.cpu for usage in usages), sum(usage.peak_mb for usage in usages)
    return result.but(cpu=round(cpu, 6), peak_mb=round(peak, 1))


def _blank(origin: Instance | Source, index: int) -> Result:
    if isinstance(origin, Source):
        return Result(file=origin.path, index=index)
    return Result(name=origin.name, problem=origin.problem)


# What follows runs in the worker, which keeps the file that it is reading open between calls.
_items: Iterator[Instance | InputError] = iter(())


def _open(source: Source | None, settings: Settings, thoroughly: bool) -> None:
    """Import what the run will need, which it would be charged for. `thoroughly` adds what it may need."""
    global _items
    reader = registry.reader_for(source, settings.format) if source else None
    backend = settings.chosen_backend()
    functions: list[object] = [backend and backend.adapter, reader and reader.read]
    for problem in problems_of(reader) if thoroughly else ():
        fitting = [encoding.decide for encoding in problem.encodings if settings.encoding in (None, encoding.name)]
        functions += [problem.check, *fitting[:1]]
    if settings.external and not settings.external.format.native:
        functions.append(settings.external.format.write)
    for function in functions:
        if isinstance(function, Deferred):
            function.load()
    _items = registry.read(source, settings.format, settings.options) if source else iter(())


def _release(keep_file: bool) -> None:
    global _items
    _items = _items if keep_file else iter(())
    release_memory()


def _skip(count: int) -> None:
    for _ in range(count):
        next(_items, None)


def _solve_next(blank: Result, settings: Settings) -> Result | None:
    clock = Clock(blank.seconds)
    with clock.timed("read"):
        item = next(_items, None)
    if item is None:
        return None
    blank = blank.but(seconds=clock.seconds)
    if isinstance(item, InputError):
        return failed(blank, item)
    notify(pipeline.described(item, blank))  # From here on, a limit does not end the file.
    return pipeline.solve(item, settings, blank, notify)
