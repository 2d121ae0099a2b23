"""Solving generated instances without writing them, to keep some of them or to calibrate their family."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from backends.batch.generation import Generated
from backends.batch.ledger import Summary
from backends.batch.run import Watcher
from backends.runtime.result import Result
from backends.runtime.runner import Runner
from backends.runtime.scheduler import Scheduler, Slot
from backends.runtime.settings import Settings
from backends.solvers.registry import versions
from reductions.catalog import Option
from reductions.errors import Refusal, Undecided, UsageError, WrongAnswer
from reductions.source import Source

KEEP = Option("keep", str, None, "write only the instances that the solver finds so", ("sat", "unsat"))
_AT_ONCE = 128
"""So many instances are solved before those that are kept are written."""


class Trial:
    def __init__(self, settings: Settings, scheduler: Scheduler, watcher: Watcher) -> None:
        self._settings, self._scheduler, self._watcher = settings, scheduler, watcher
        self._summary = Summary()
        self._lock = threading.Lock()

    def results(self, instances: Sequence[Generated], wanted: str | None = None) -> list[Result]:
        """In order. An instance that was built to have the answer that is not `wanted` is not solved."""
        found, waiting = [Result()] * len(instances), deque(enumerate(instances))

        def work(slot: Slot) -> None:
            while True:
                try:
                    place, generated = waiting.popleft()
                except IndexError:
                    return
                found[place] = result = slot.run(_solve, generated, self._settings, wanted)
                with self._lock:
                    self._summary.count(result.status)
                    self._watcher.advance(self._summary, 1)

        self._scheduler.spread(work, waiting.clear)
        return found

    def kept(self, instances: Iterator[Generated], wanted: str) -> Iterator[Generated]:
        """Those with the wanted answer, each with how that is known."""
        while some := list(islice(instances, _AT_ONCE)):
            for generated, result in zip(some, self.results(some, wanted), strict=True):
                if result.status == wanted:
                    self._summary.unchecked += wanted == "sat" and not result.checked
                    yield replace(generated, known=self._known(result))
        total = self._summary
        if not getattr(total, wanted):
            counts = f"{total.sat} are sat, {total.unsat} unsat and {total.unknown} undecided"
            raise (Undecided if total.unknown else UsageError)(f"no instance is found {wanted}: {counts}")
        if total.unchecked:
            self._watcher.warn(f"instances that are kept as sat with no checked model: {total.unchecked}")
        if total.unknown:
            self._watcher.warn(f"instances that are left out because the solver did not decide them: {total.unknown}")

    def _known(self, result: Result) -> dict[str, Any]:
        how = "checked model" if result.checked else "checked proof" if result.certified else "solver's word"
        solver = {"external": self._settings.external.text} if self._settings.external else {"versions": versions()}
        return {"answer": result.status, "how": how, "encoding": result.encoding, "backend": result.backend, **solver}


def _solve(runner: Runner, generated: Generated, settings: Settings, wanted: str | None) -> Result:
    written = generated.written()
    if wanted and written.expected not in (None, wanted):
        return Result(status=written.expected or "unknown")
    source = Source(generated.stem + written.suffix, written.text.encode())
    result = next(runner.results(source, replace(settings, options={**settings.options, **written.options})))
    if replace(result, expected=written.expected or result.expected).wrong:
        raise WrongAnswer(f"{source.path}: {result.reason or f'the solver says {result.status}, which is wrong'}")
    if result.status == "error":
        raise Refusal(f"{source.path}: {result.reason}")
    return replace(result, model=None)
