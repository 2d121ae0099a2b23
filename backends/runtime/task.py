"""What a procedure is handed: the backend, with a clock and the size of its IRs kept on the side."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

from backends.runtime.settings import Certifier, Settings
from backends.solvers.registry import BACKENDS, automatic
from reductions.catalog import Encoding, keywords
from reductions.common.presolving import wanted
from reductions.contract import Answer, Encoded, Instance, Session, Want
from reductions.errors import Refusal
from reductions.registry import PROBLEMS

if TYPE_CHECKING:
    from backends.passes.counting.session import Counted
    from reductions.ir import IR

M = TypeVar("M")


class Clock:
    """Seconds by stage. An inner stage's time is not charged to the outer one."""

    def __init__(self, seconds: dict[str, float]) -> None:
        self._seconds = dict(seconds)
        self._stages: list[str] = []
        self._since = 0.0

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        self._charge()
        self._stages.append(stage)
        try:
            yield
        finally:
            self._charge()
            self._stages.pop()

    @property
    def seconds(self) -> dict[str, float]:
        self._charge()
        return {stage: round(seconds, 6) for stage, seconds in self._seconds.items()}

    def _charge(self) -> None:
        now = time.perf_counter()
        if self._stages:
            self._seconds[self._stages[-1]] += now - self._since
        self._since = now


class BackendTask:
    """A procedure's `Task`, which counts time and the size of its IRs. `opened` is called before each IR is loaded."""

    def __init__(
        self,
        settings: Settings,
        want: Want,
        clock: Clock,
        opened: Callable[[], None] = lambda: None,
        certifier: Certifier | None = None,
    ) -> None:
        self.want = want
        self.timed = clock.timed
        self.size = {"variables": 0, "constraints": 0}
        self.backend: str | None = None
        self._settings = settings
        self._chosen = settings.chosen_backend()
        self.backend_is_named = self._chosen is not None
        self._opened, self._certifier = opened, certifier
        self._counted: Counted | None = None

    def decide(self, instance: Instance, encoding: Encoding) -> Answer[object]:
        if encoding.uses_backend and self._chosen:
            self.backend = self._chosen.name
            if self.want in ("count", "all"):
                self._chosen.require_incremental()
        if encoding.decide is None:
            answer = self.run(self.encode(instance, encoding))
        else:
            answer = encoding.decide(instance, self, **keywords(encoding.options, self._settings.options))
        if not self._counted or answer.status != "unsat":
            return answer
        answer = self._counted.credited(answer)
        # With no conflict named, `--explain` would ask a solver for a core, and so to do the counting.
        return replace(answer, conflict=answer.conflict or range(len(PROBLEMS[instance.problem].parts(instance))))

    def encode(self, instance: Instance, encoding: Encoding) -> Encoded[object]:
        assert encoding.encode is not None
        with self.timed("encode"):
            return encoding.encode(instance, **keywords(encoding.options, self._settings.options))

    def open(self, ir: IR, *, incremental: bool = False, prefer: str | None = None) -> Session:
        if wanted(self._settings.options.get("presolve"), self):
            from backends.passes.counting.session import counted

            with self.timed("solve"):
                self._counted = counted(ir)
            if self._counted:
                return self._counted
        backend = self._chosen or BACKENDS[automatic(ir, prefer)]
        self.backend = backend.name
        self.size = {
            "variables": self.size["variables"] + ir.variables,
            "constraints": self.size["constraints"] + ir.constraints,
        }
        self._opened()
        with self.timed("solve"):
            open = partial(self._certifier.open, backend) if self._certifier else backend.open
            return open(ir, incremental=incremental, threads=self._settings.threads)

    def run(self, encoded: Encoded[M]) -> Answer[M]:
        many = self.want in ("count", "all")
        if many and encoded.distinguishing is None:
            raise Refusal("this encoding's solutions do not match the instance's one to one, so it cannot count them")
        with self.timed("solve"):
            session = self.open(encoded.ir, incremental=many, prefer=encoded.prefer)
            rest = session.solutions(encoded.distinguishing) if many and encoded.distinguishing is not None else None
            first = session.solve() if rest is None else next(rest, None)
        if first is None:
            return Answer("unsat", facts=encoded.facts)
        return Answer("sat", map(encoded.decode, chain([first], rest or ())), facts=encoded.facts)
