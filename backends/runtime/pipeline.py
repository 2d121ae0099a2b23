"""From an instance to a checked result, in this process and with no limit."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

from backends.runtime.result import Result, failed, unfinished
from backends.runtime.settings import Certifier, Settings
from backends.solvers.registry import BACKENDS, automatic
from reductions.catalog import Encoding, keywords
from reductions.common.presolving import wanted
from reductions.contract import Answer, Encoded, Instance, Session, Want
from reductions.errors import Refusal, TamisError
from reductions.registry import PROBLEMS

if TYPE_CHECKING:
    from backends.passes.counting.session import Counted
    from backends.runtime.mus import Subsets
    from backends.runtime.repair import Repair
    from reductions.ir import IR

M = TypeVar("M")
_FIELDS = ("valid", "solved_form", "note", "trace", "warnings")


def solve(
    instance: Instance,
    settings: Settings,
    result: Result | None = None,
    progress: Callable[[Result], None] = lambda result: None,
) -> Result:
    """Fill in `result`. `progress` hears what is known so far, for the case that this process is killed."""
    if settings.external:
        said = settings.external.solve(instance, settings, result, progress)
        return _certified(instance, said, settings, progress)
    known = described(instance, result or Result())
    progress(known)
    clock = Clock(known.seconds)

    def so_far() -> Result:
        result = replace(known, backend=task.backend, size=task.size, seconds=clock.seconds)
        return repair.noted(result) if repair else result

    def subsets() -> Subsets:
        from backends.runtime.mus import Subsets

        return Subsets(instance, encoding, settings, clock)

    repair: Repair | None = None
    certifier = settings.certifier() if settings.certifier else None
    task = BackendTask(settings, settings.want, clock, lambda: progress(so_far()), certifier)
    try:
        encoding = settings.chosen_encoding(instance)
        unused = [option.flag for option in settings.selecting if option not in encoding.options]
        known = replace(known, encoding=encoding.name)
        known = known.warned(*(f"{flag} does nothing under the encoding {encoding.name}" for flag in unused))
        progress(so_far())
        with clock.timed("solve"):
            if settings.repair:
                from backends.runtime import repair as repairing

                repair = repairing.Repair(subsets(), lambda: progress(so_far()))
                if settings.timeout:
                    repair.begin()
            answer = task.decide(instance, encoding)
            known, model = concluded(known, instance, answer, settings, clock)
    except TamisError as error:
        return failed(so_far(), error)

    try:
        if certifier and known.status == "unsat":
            progress(replace(so_far(), certified=False).warned("not certified: the run ended before its proof did"))
            with clock.timed("check"):
                known = certifier.conclude(instance, answer.conflict, so_far(), settings)
        if settings.explain and known.status == "unsat":
            progress(so_far())
            parts = PROBLEMS[instance.problem].parts(instance)
            with clock.timed("solve"):
                # Something cheaper than a solver may have found the conflict, and will then find it again.
                searched = task.size["constraints"] > 0 and not answer.facts.get("presolved")
                places = subsets().mus(
                    range(len(parts)), answer.conflict, use_labels=searched or bool(encoding.for_cores)
                )
            known = replace(known, core=[parts[place].stated() for place in places])
        if repair and known.status == "sat":
            repair.not_needed(model)
        elif repair:
            progress(so_far())
            with clock.timed("solve"):
                repair.find(answer, presolved=task.size["constraints"] == 0)
            model = repair.repaired
        for step in settings.afterwards:
            progress(so_far())
            known = step(instance, model, so_far(), settings)
    except TamisError as error:
        return unfinished(so_far(), error)
    return so_far()


def _certified(instance: Instance, said: Result, settings: Settings, progress: Callable[[Result], None]) -> Result:
    """An outside solver's unsat is proved by a run of our own, whose time goes to `check`."""
    if settings.certifier is None or said.status != "unsat":
        return said
    progress(replace(said, certified=False).warned("not certified: the run ended before its proof did"))
    clock = Clock(said.seconds)
    with clock.timed("check"):
        known = settings.certifier().conclude(instance, None, said, settings)
    return replace(known, seconds=clock.seconds, note=None if known.certified else known.note)


def described(instance: Instance, result: Result) -> Result:
    return replace(result, name=instance.name, problem=instance.problem, expected=instance.expected).warned(
        *instance.warnings
    )


def concluded(
    result: Result, instance: Instance, answer: Answer[Any], settings: Settings, clock: Clock
) -> tuple[Result, Any]:
    """The result once every model in the answer has passed its check, and the first model."""
    problem, want = PROBLEMS[instance.problem], settings.want
    every = want == "all" or (want == "count" and answer.count is None)
    first, shown, seen, doubts = None, [], 0, set()
    for seen, model in enumerate(islice(answer.models, None if every else 1), 1):
        with clock.timed("check"):
            if isinstance(doubt := problem.check(instance, model), str):
                doubts.add(doubt)
            if seen == 1 or want == "all":
                shown.append(problem.show(instance, model))
        first = model if seen == 1 else first
    details = {name: value for name, value in answer.facts.items() if name not in _FIELDS}
    result = replace(
        result,
        status=answer.status,
        model=shown[0] if shown else None,
        checked=bool(shown) and not doubts,
        models=shown if want == "all" else None,
        count=seen if every and answer.count is None else answer.count,
        details=details or None,
        valid=answer.facts.get("valid"),
        solved_form=answer.facts.get("solved_form"),
        note=answer.facts.get("note"),
        trace=answer.facts.get("trace"),
    )
    return result.warned(*answer.facts.get("warnings", ()), *sorted(doubts)), first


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
