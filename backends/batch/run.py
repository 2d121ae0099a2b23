"""Solves each file under each configuration, and appends the runs that the results file lacks."""

import os
import re
import shutil
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Protocol

from backends.batch import results
from backends.batch.inputs import Listed
from backends.batch.ledger import Ledger, Outcome, Summary
from backends.batch.queue import Queue, Unit
from backends.runtime.result import Result, failed
from backends.runtime.runner import Runner, problems_of
from backends.runtime.scheduler import Scheduler, Slot
from backends.runtime.settings import Settings
from backends.runtime.worker import Stopped
from backends.solvers.registry import versions
from reductions import registry
from reductions.errors import InputError, UsageError, quoted
from reductions.source import Source


class Watcher(Protocol):
    def warn(self, message: str) -> None: ...

    def advance(self, summary: Summary, finished_units: int) -> None: ...


def choices_for(path: str, choices: Sequence[Settings]) -> Sequence[Settings]:
    """In a mixed batch, a file gets the encodings of its own problem, if any of them was asked for."""
    reader = registry.reader_for(Source(path), choices[0].format)
    own = {encoding.name for problem in problems_of(reader) for encoding in problem.encodings}
    if any(settings.encoding in own for settings in choices):
        return [settings for settings in choices if settings.encoding in own or is_native(settings)]
    return choices


def is_native(settings: Settings) -> bool:
    """Whether an outside solver gets the problem itself, so that no encoding applies."""
    return settings.external is not None and settings.external.format.native


def asked(settings: Settings, label: str | None = None) -> results.Record:
    """The settings as a record's `run` has them. Those that 0.2.0 lacked are left out unless they are used."""
    external = settings.external
    added = {"external": external and external.text, "label": label, "certify": settings.certifier is not None}
    return {
        "encoding": "native" if is_native(settings) else getattr(settings.encoding, "name", settings.encoding),
        "backend": external.name if external else getattr(settings.backend, "name", settings.backend),
        **{name: getattr(settings, name) for name in ("format", "options", "threads", "timeout", "memory")},
        **{name: value for name, value in added.items() if value},
    }


class Batch:
    def __init__(
        self, files: Sequence[Listed], choices: Sequence[Settings], output: str, watcher: Watcher, label: str | None
    ) -> None:
        self._choices, self._output, self._watcher, self._label = choices, output, watcher, label
        self._warned: set[str] = set()
        self._queue = Queue(self._units(files, choices))
        self._ledger = Ledger()
        self._lock = threading.Lock()
        self._stopped = threading.Event()

    def run(self, scheduler: Scheduler) -> Summary:
        with closing(results.Appender(self._output)) as appender:
            for record in results.records(self._output, self._watcher.warn) if appender.regular else ():
                self._ledger.remember(record)
            appender.mend()
            scheduler.spread(lambda slot: self._work(slot, appender.append), self._stopped.set)
        return self._ledger.summary

    def _units(self, files: Sequence[Listed], choices: Sequence[Settings]) -> Iterator[Unit]:
        home = os.path.dirname(os.path.abspath(self._output))
        for listed in files:
            input = listed.opened(self._watcher.warn)
            verdicts: dict[int, set[str]] = defaultdict(set)
            for choice in choices_for(listed.path, choices):
                settings = replace(choice, options={**choice.options, **input.options})
                run = {"path": os.path.relpath(listed.path, home), **asked(settings, self._label)}
                yield Unit(input, settings, run, verdicts)

    def _work(self, slot: Slot, append: Callable[[results.Record], None]) -> None:
        unit = None
        slot.run(_require_programs, self._choices)
        while claimed := self._claim(unit):
            unit, index = claimed
            try:
                result, libraries = slot.run(_solve, unit.input.source, index, unit.settings)
            except (Stopped, InputError) as stop:
                with self._lock:
                    if unit.threads > 1:
                        unit.give_back(index)
                        self._queue.leave(unit)
                        unit = None
                        continue
                result, libraries = failed(Result(file=unit.input.source.path, index=index), stop), versions()
                result = None if index and isinstance(stop, InputError) else result
            with self._lock:
                if result is None:
                    unit.end = min(unit.end, index)
                elif not self._stopped.is_set() and index < unit.end:
                    record = _record(unit, result, libraries)
                    append(record)
                    if result.status == "error" and result.reason:
                        place = "" if result.cause == "input" else f"{result.file}[{index}]: "
                        self._watcher.warn(place + result.reason)
                    for warning in (one for one in result.warnings or () if one not in self._warned):
                        self._warned.add(warning)
                        self._watcher.warn(f"{result.file}[{index}]: warning: {warning}")
                    self._count(unit, index, Outcome.of(record))

    def _claim(self, unit: Unit | None) -> tuple[Unit, int] | None:
        """The next run that the results file lacks, from the same unit if it has one."""
        with self._lock:
            while not self._stopped.is_set() and (unit := unit or self._queue.join()):
                index = unit.claim()
                if index is None:
                    self._watcher.advance(self._ledger.summary, self._queue.leave(unit))
                    unit = None
                elif stored := self._ledger.stored(unit.run, unit.input.sha256, index):
                    self._ledger.summary.resumed += 1
                    self._count(unit, index, stored)
                else:
                    return unit, index
        return None

    def _count(self, unit: Unit, index: int, outcome: Outcome) -> None:
        self._ledger.count(outcome)
        where = f"{unit.input.source.path}[{index}]"
        if outcome.ends_file:
            unit.end = min(unit.end, index + 1)
        if outcome.wrong:
            self._watcher.warn(f"{where}: wrong answer from {results.method(unit.run)}")
        if outcome.status in ("sat", "unsat") and outcome.status not in unit.verdicts[index]:
            unit.verdicts[index].add(outcome.status)
            if len(unit.verdicts[index]) > 1:
                self._ledger.summary.disagreements += 1
                self._watcher.warn(f"{where}: one run says sat and another unsat")
        self._watcher.advance(self._ledger.summary, 0)


def _require_programs(runner: Runner, choices: Sequence[Settings]) -> None:
    """On a cluster, this is the first look at the machine that needs them."""
    for settings in choices:
        if settings.external and shutil.which(program := settings.external.words[0]) is None:
            raise UsageError(f"--external: there is no program {quoted(program)} on {os.uname().nodename}")


def _solve(runner: Runner, source: Source, index: int, settings: Settings) -> tuple[Result | None, dict[str, str]]:
    _require_programs(runner, [settings])
    library = "external" if settings.external else re.split(r"[:\[]", asked(settings)["backend"])[0]
    return runner.dedicated(library).result_at(source, index, settings), versions()


def _record(unit: Unit, result: Result, libraries: dict[str, str]) -> results.Record:
    input = unit.input
    result = replace(
        result,
        expected=input.expected or result.expected,
        cpu=result.cpu or 0.0,
        peak_mb=result.peak_mb or 0.0,
        parameters=input.origin.parameters,
        label=unit.run.get("label"),
    )
    if result.details and result.decided and not (result.wrong or result.warnings):  # A solver's log is long.
        result = replace(result, details={name: value for name, value in result.details.items() if name != "output"})
    more = {"wrong": result.wrong, "sha256": input.sha256, "run": unit.run, "versions": libraries}
    return result.to_dict() | {"family": input.origin.family} | more
