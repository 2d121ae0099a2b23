"""From an instance to a checked result, in this process and with no limit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any

from backends.runtime.result import Result, failed, unfinished
from backends.runtime.settings import Certifier, Settings
from backends.runtime.task import BackendTask, Clock
from reductions.contract import Answer, Instance
from reductions.errors import TamisError
from reductions.registry import PROBLEMS

if TYPE_CHECKING:
    from backends.runtime.external import External
    from backends.runtime.mus import Subsets
    from backends.runtime.repair import Repair

_FIELDS = ("valid", "solved_form", "note", "trace", "warnings")


def solve(
    instance: Instance,
    settings: Settings,
    result: Result | None = None,
    progress: Callable[[Result], None] = lambda result: None,
) -> Result:
    """Fill in `result`. `progress` hears what is known so far, for the case that this process is killed."""
    run = _Run(instance, settings, described(instance, result or Result()), progress)
    try:
        if settings.external:
            run.hand_over(settings.external)
        else:
            run.decide()
    except TamisError as error:
        return failed(run.result, error)
    try:
        if run.certifier and run.known.status == "unsat":
            run.certify(run.certifier)
        if not settings.external:
            run.follow_up()
    except TamisError as error:
        return unfinished(run.result, error)
    return run.result


class _Run:
    """The stages of one instance, and what is known after each."""

    def __init__(
        self, instance: Instance, settings: Settings, known: Result, progress: Callable[[Result], None]
    ) -> None:
        self._instance, self._settings, self._progress = instance, settings, progress
        self.known, self._clock = known, Clock(known.seconds)
        self.certifier = settings.certifier() if settings.certifier else None
        self._task = BackendTask(settings, settings.want, self._clock, self._report, self.certifier)
        self._answer: Answer[Any] = Answer("unsat")
        self._model: Any = None
        self._repair: Repair | None = None

    @property
    def result(self) -> Result:
        result = self.known.but(backend=self._task.backend, size=self._task.size, seconds=self._clock.seconds)
        return self._repair.noted(result) if self._repair else result

    def decide(self) -> None:
        settings = self._settings
        self._encoding = encoding = settings.chosen_encoding(self._instance)
        unused = [option.flag for option in settings.selecting if option not in encoding.options]
        self.known = self.known.but(encoding=encoding.name)
        self.known = self.known.warned(*(f"{flag} does nothing under the encoding {encoding.name}" for flag in unused))
        self._report()
        with self._clock.timed("solve"):
            if settings.repair:
                from backends.runtime.repair import Repair

                self._repair = Repair(self._subsets(), self._report)
                if settings.timeout:
                    self._repair.begin()
            self._answer = self._task.decide(self._instance, encoding)
            self.known, self._model = concluded(self.known, self._instance, self._answer, settings, self._clock)

    def hand_over(self, program: External) -> None:
        self.known = said = program.solve(self._instance, self._settings, self.known, self._progress)
        self._task.backend, self._task.size, self._clock = said.backend, said.size, Clock(said.seconds)

    def certify(self, certifier: Certifier) -> None:
        self._progress(
            replace(self.result, certified=False).warned("not certified: the run ended before its proof did")
        )
        with self._clock.timed("check"):
            self.known = certifier.conclude(self._instance, self._answer.conflict, self.result, self._settings)
        if self._settings.external and self.known.certified:
            self.known = self.known.but(note=None)  # The unsat is no longer just the program's word.

    def follow_up(self) -> None:
        """Explain, repair, and take the settings' further steps."""
        unsat = self.known.status == "unsat"
        # Something cheaper than a solver may have found the conflict, and will then find it again.
        searched = self._task.size["constraints"] > 0 and not self._answer.facts.get("presolved")
        with self._clock.timed("solve"):
            if self._settings.explain and unsat:
                self._report()
                parts = PROBLEMS[self._instance.problem].parts(self._instance)
                places = self._subsets().mus(
                    range(len(parts)), self._answer.conflict, use_labels=searched or bool(self._encoding.for_cores)
                )
                self.known = self.known.but(core=[parts[place].stated() for place in places])
            if self._repair and unsat:
                self._report()
                self._repair.find(self._answer, presolved=not searched)
                self._model = self._repair.repaired
            elif self._repair and self.known.status == "sat":
                self._repair.not_needed(self._model)
        for step in self._settings.afterwards:
            self._report()
            self.known = step(self._instance, self._model, self.result, self._settings)

    def _report(self) -> None:
        self._progress(self.result)

    def _subsets(self) -> Subsets:
        from backends.runtime.mus import Subsets

        return Subsets(self._instance, self._encoding, self._settings, self._clock)


def described(instance: Instance, result: Result) -> Result:
    result = result.but(name=instance.name, problem=instance.problem, expected=instance.expected)
    return result.warned(*instance.warnings)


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
    result = result.but(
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
