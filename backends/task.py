"""A procedure's access to the backend, with the clock and the IR's size kept on the side."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

from backends.runtime.settings import Settings
from backends.solvers.registry import BACKENDS, automatic
from reductions.catalog import Encoding, keywords
from reductions.contract import Answer, Encoded, Instance, Session, Want
from reductions.errors import Refusal

if TYPE_CHECKING:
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


class Run:
    """A `Task`. `opened` is called whenever an IR is about to be loaded."""

    def __init__(self, settings: Settings, want: Want, clock: Clock, opened: Callable[[], None] = lambda: None) -> None:
        self.want = want
        self.timed = clock.timed
        self.size = {"variables": 0, "constraints": 0}
        self.backend: str | None = None
        self._settings = settings
        self._chosen = settings.chosen_backend()
        self.backend_is_named = self._chosen is not None
        self._opened = opened

    def decide(self, instance: Instance, encoding: Encoding) -> Answer[object]:
        if encoding.uses_backend and self._chosen:
            self.backend = self._chosen.name
            if self.want in ("count", "all"):
                self._chosen.require_incremental()
        if encoding.decide is None:
            return self.run(self.encode(instance, encoding))
        answer: Answer[object] = encoding.decide(instance, self, **keywords(encoding.options, self._settings.options))
        return answer

    def encode(self, instance: Instance, encoding: Encoding) -> Encoded[object]:
        assert encoding.encode is not None
        with self.timed("encode"):
            encoded: Encoded[object] = encoding.encode(instance, **keywords(encoding.options, self._settings.options))
        return encoded

    def open(self, ir: "IR", *, incremental: bool = False, prefer: str | None = None) -> Session:
        backend = self._chosen or BACKENDS[automatic(ir, prefer)]
        self.backend = backend.name
        self.size = {
            "variables": self.size["variables"] + ir.variables,
            "constraints": self.size["constraints"] + ir.constraints,
        }
        self._opened()
        with self.timed("solve"):
            return backend.open(ir, incremental=incremental, threads=self._settings.threads)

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
