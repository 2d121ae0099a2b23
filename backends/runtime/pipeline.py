"""From an instance to a checked result, in this process and with no limit."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

from backends.runtime.mus import conflict
from backends.runtime.result import Result, failed, unfinished
from backends.runtime.settings import Settings
from backends.task import Clock, Run
from reductions.catalog import Problem
from reductions.contract import Answer, Instance
from reductions.errors import TamisError
from reductions.registry import PROBLEMS

_FIELDS = ("valid", "solved_form", "note")


def solve(
    instance: Instance,
    settings: Settings,
    result: Result | None = None,
    progress: Callable[[Result], None] = lambda result: None,
) -> Result:
    """Fill in `result`. `progress` hears what is known so far, for the case that this process is killed."""
    known = described(instance, result or Result())
    problem, clock = PROBLEMS[instance.problem], Clock(known.seconds)

    def so_far() -> Result:
        return replace(known, backend=run.backend, size=run.size, seconds=clock.seconds)

    run = Run(settings, settings.want, clock, lambda: progress(so_far()))
    try:
        encoding = settings.chosen_encoding(instance)
        known = replace(known, encoding=encoding.name)
        progress(so_far())
        with clock.timed("solve"):
            answer = run.decide(instance, encoding)
            known, model = concluded(known, instance, answer, settings, clock)
    except TamisError as error:
        return failed(so_far(), error)

    try:
        if settings.explain and known.status == "unsat":
            progress(so_far())
            backend = settings.chosen_backend()
            # With no IR so far, something cheaper than a solver found the conflict, and will find it again.
            use_labels = run.size["constraints"] > 0 and (backend is None or backend.incremental)
            with clock.timed("solve"):
                checker = Run(settings, "verdict", clock)
                places = conflict(instance, problem, encoding, checker, use_labels=use_labels)
            known = replace(known, core=_core(problem, instance, places))
        for step in settings.afterwards:
            progress(so_far())
            known = step(instance, model, so_far(), settings)
    except TamisError as error:
        return unfinished(so_far(), error)
    return so_far()


def described(instance: Instance, result: Result) -> Result:
    return replace(result, name=instance.name, problem=instance.problem, expected=instance.expected)


def concluded(
    result: Result, instance: Instance, answer: Answer[Any], settings: Settings, clock: Clock
) -> tuple[Result, Any]:
    """The result once every model in the answer has passed its check, and the first model."""
    problem, want = PROBLEMS[instance.problem], settings.want
    every = want == "all" or (want == "count" and answer.count is None)
    first, shown, seen = None, [], 0
    for seen, model in enumerate(islice(answer.models, None if every else 1), 1):
        with clock.timed("check"):
            problem.check(instance, model)
            if seen == 1 or want == "all":
                shown.append(problem.show(instance, model))
        first = model if seen == 1 else first
    details = {name: value for name, value in answer.facts.items() if name not in _FIELDS}
    result = replace(
        result,
        status=answer.status,
        model=shown[0] if shown else None,
        checked=bool(shown),
        models=shown if want == "all" else None,
        count=seen if every and answer.count is None else answer.count,
        details=details or None,
        valid=answer.facts.get("valid"),
        solved_form=answer.facts.get("solved_form"),
        note=answer.facts.get("note"),
    )
    return result, first


def _core(problem: Problem, instance: Instance, places: list[int]) -> list[dict[str, Any]]:
    parts = problem.parts(instance)
    return [{"line": parts[place].line, "text": parts[place].text} for place in places]
