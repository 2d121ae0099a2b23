"""The encoding `rules`: the algorithm of Dao's sections 4.3.1, 5.1.4 and 5.2, with a trace of its steps."""

import re
from collections.abc import Callable, Sequence
from itertools import count
from math import inf
from typing import Any, Literal

from reductions.contract import Answer, Task
from reductions.trees.language.query import Query, Witness
from reductions.trees.rules.derivation import PLAIN_STEPS, Derivation, Observer
from reductions.trees.rules.normalisation import normalised
from reductions.trees.rules.redundancy import pruned
from reductions.trees.rules.solved_form import open_variables, solution, solved_form
from reductions.trees.rules.systems import size_for, system
from reductions.trees.rules.working import Working, text

TRACED_CHARACTERS = 1_000_000


def objection(query: Query) -> str | None:
    return None if query.signature is None else "the rules need infinitely many symbols, and no sorts"


def decide(query: Query, task: Task, rules: int | None, trace: bool, max_steps: int | None) -> Answer[Witness]:
    size, tracer = size_for(query, rules), Trace(list(query.variables))
    cases, derivation = derived(query, size, tracer.add if trace else None, max_steps or inf)
    form = solved_form(query, cases)
    valid = len(cases) == 1 and not (cases[0].equations or cases[0].finite or cases[0].parts)
    facts: dict[str, Any] = {"valid": valid, "solved_form": repr(form), "rules": size, "steps": dict(derivation.used)}
    if trace:
        facts["trace"] = tracer.steps
        if tracer.cut:
            facts["warnings"] = [f"the trace is cut after {len(tracer.steps):,} of {derivation.steps:,} steps"]
    if not cases:
        return Answer("unsat", count=0, facts=facts)
    endless = any(open_variables(query, case) for case in cases)
    asked: Literal["infinite"] | None = "infinite" if task.want in ("count", "all") else None
    if endless and task.want == "all":
        facts["note"] = "there are infinitely many solutions; the solved form describes them all"
    shown = cases[:1] if endless else cases
    witnesses = (Witness(solution(query, case), solved_form(query, [case])) for case in shown)
    return Answer("sat", witnesses, asked if endless else len(cases), facts)


def derived(
    query: Query, size: int, observer: Observer | None = None, most: float = inf
) -> tuple[list[Working], Derivation]:
    """The cases of the query's solved form under a system, smallest first, and the derivation that led there."""
    simulated = query.finite and size == 16  # Section 5.2.2: every variable is said to be finite.
    free, fresh = range(len(query.variables)), count(len(query.variables))
    formula, rules = normalised(query, fresh, all_finite=simulated), system(size, fresh)
    derivation = Derivation(rules, observer, most)
    initial = Working(parts=(Working(max(rules), finite=tuple(free) if simulated else (), parts=(formula,)),))
    cases = sorted(map(pruned, pruned(derivation.final(initial)).parts), key=lambda case: len(case.equations))
    if simulated:
        cases = [case._replace(finite=(), parts=tuple(one._replace(finite=()) for one in case.parts)) for case in cases]
    return cases, derivation


class Trace:
    """The first steps of a derivation, as the record has them. `names` are those of the free variables."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._prefix = "U"
        while any(re.fullmatch(self._prefix + r"\d+", name) for name in names):
            self._prefix += "U"
        self._room = TRACED_CHARACTERS
        self.steps: list[dict[str, str]] = []
        self.cut = False

    def add(self, rule: str, whole: Callable[[], Working]) -> None:
        self.cut = len(self.steps) == PLAIN_STEPS or self._room <= 0
        if not self.cut:
            self.steps.append({"rule": rule, "formula": text(whole(), self._names, self._prefix)})
            self._room -= len(self.steps[-1]["formula"])
