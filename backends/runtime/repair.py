"""`--repair`: the cheapest parts of an instance to drop, with a checked model of the rest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import TYPE_CHECKING, Any, NamedTuple

from backends.optimise import implicit
from backends.optimise.hitting_sets import Core
from backends.optimise.implicit import Incumbent, Solution
from backends.runtime.mus import Subsets
from backends.runtime.result import Result, failed
from backends.solvers.registry import BACKENDS, automatic
from reductions.contract import Answer, Encoded, Instance
from reductions.errors import Refusal, Undecided, WrongAnswer
from reductions.registry import PROBLEMS

if TYPE_CHECKING:
    from reductions.ir import IR, Assignment


class Repaired(NamedTuple):
    """What a step after the verdict gets as the model of a repaired instance."""

    rest: Instance
    model: Any
    dropped: list[int]


class Repair:
    """The soft parts are the items of an optimisation, with whole weights in the same order as the true ones."""

    def __init__(self, subsets: Subsets, changed: Callable[[], None] = lambda: None) -> None:
        self._subsets, self._changed = subsets, changed
        self.encoding = subsets.encoding.name
        self._record: dict[str, Any] | None = None
        self._doubt: str | None = None
        self._problem = PROBLEMS[subsets.instance.problem]
        self._parts = list(self._problem.parts(subsets.instance))
        marked = subsets.settings.hard
        hard = {
            place
            for place, part in enumerate(self._parts)
            if part.weight is None or (part.line and any(part.line in lines for lines in marked))
        }
        self._hard = sorted(hard)
        self._soft = [place for place in range(len(self._parts)) if place not in hard]
        self._true_weights = weights = [self._parts[place].weight or 0 for place in self._soft]
        # A part that weighs nothing gets a share of less than one unit, so that it is not dropped without need.
        self._unit, self._shares = lcm(*{weight.denominator for weight in weights}), weights.count(0) + 1
        whole = [int(weight * self._unit) * self._shares or 1 for weight in weights]
        self._incumbent: Incumbent[Any] = Incumbent(whole, self._improved)
        self._shown: Solution[Any] | None = None
        self.repaired: Repaired | None = None

    def noted(self, result: Result) -> Result:
        """The result with the best repair so far."""
        return replace(result, repair=self._record).warned(*filter(None, [self._doubt]))

    def begin(self) -> None:
        """Have some repair in hand, for a limit that strikes before the instance itself is decided."""
        heaviest = sorted(range(len(self._soft)), key=lambda item: -self._incumbent.weights[item])
        for share in (0, 1 / 2, 3 / 4):
            try:
                answer = self._decide(kept := heaviest[: int(share * len(heaviest))])
            except (Undecided, Refusal):
                return
            if answer.status == "unsat":
                return
            self._incumbent.offer(self._solution(kept, answer))

    def not_needed(self, model: Any) -> None:
        self._incumbent.offer(Solution(frozenset(), model))

    def find(self, answer: Answer[Any], *, presolved: bool) -> None:
        """For an instance whose answer was unsat."""
        if not self._by_selectors(presolved and answer.conflict is not None):
            implicit.minimise(self._oracle, self._incumbent)
        if self._incumbent.best is None:
            self._infeasible()
            places = self._subsets.mus(self._hard, self._decide([]).conflict, use_labels=True)
            self._infeasible(places)
        elif self._incumbent.cost(self._incumbent.best) != self._incumbent.bound:
            raise WrongAnswer("the cost of the repair is not the bound that the solver proved")

    def relaxed(self) -> Encoded[Solution[Any]]:
        """An IR with a soft literal for each soft part, for an outside optimiser."""
        encoding = self._subsets.encoding
        if not encoding.modular:
            raise Refusal(f"the encoding {encoding.name} mixes the constraints, so it cannot export a repair")
        encoded = self._subsets.task("one").encode(self._subsets.instance, encoding)

        def decode(assignment: Assignment) -> Solution[Any]:
            return Solution(frozenset(self._broken(encoded.ir, assignment)), encoded.decode(assignment))

        return Encoded(self._with_soft(encoded.ir, self._incumbent.weights), decode)

    def concluded(self, result: Result, answer: Answer[Solution[Any]]) -> Result:
        """From an outside optimiser's answer to `relaxed`. That a cost is optimal is its word."""
        if answer.status == "unsat":
            self._infeasible()
            return self.noted(replace(result, status="unsat"))
        (solution,) = answer.models
        self._incumbent.bound = self._incumbent.cost(solution) if answer.facts.get("optimal") else 0
        self._incumbent.offer(solution)
        if not solution.dropped and self._record:
            result = replace(result, status="sat", model=self._record["model"], checked=self._record["checked"])
        elif self._incumbent.optimal:
            result = replace(result, status="unsat")
        else:
            result = failed(result, Undecided("the solver gave a repair, but did not prove that one is needed"))
        return self.noted(result)

    def _infeasible(self, conflict: Sequence[int] = ()) -> None:
        parts = [self._parts[place].stated() for place in conflict]
        self._record = {"dropped": [], "cost": None, "optimal": False, "model": None, "hard_conflict": parts}
        self._changed()

    def _by_selectors(self, explained: bool) -> bool:
        """Solve one IR under assumptions, where that can be. Only `order` beats a presolve that names conflicts."""
        subsets, task = self._subsets, self._subsets.task("one")
        backend = subsets.settings.chosen_backend()
        if not subsets.encoding.modular or (backend and not backend.incremental):
            return False
        if explained and not subsets.encoding.compares:
            return False
        from backends.optimise.assumptions import minimise

        encoded = task.encode(subsets.instance, subsets.encoding)
        ir = self._with_soft(encoded.ir, [1] * len(self._soft))
        if backend is None:
            backend = BACKENDS[automatic(ir)]
            if explained and backend.name != "order":
                return False

        def passed_on(inner: Incumbent[Assignment]) -> None:
            self._incumbent.raise_bound(inner.bound)
            if inner.best and not (self._incumbent.best and inner.best.dropped == self._incumbent.best.dropped):
                self._incumbent.offer(Solution(inner.best.dropped, encoded.decode(inner.best.model)))

        session = backend.open(ir, incremental=True, threads=subsets.settings.threads)
        inner = Incumbent(self._incumbent.weights, passed_on)
        minimise(ir, backend, session, inner, lambda assignment: self._broken(encoded.ir, assignment))
        return True

    def _with_soft(self, ir: IR, weights: Sequence[int]) -> IR:
        from backends.passes.selectors import with_selectors
        from reductions.ir import Builder

        guarded, labels = with_selectors(ir, self._soft)
        out = Builder(guarded)
        for selector, weight in zip(labels, weights, strict=True):
            out.soft(selector, weight)
        return out.build()

    def _broken(self, ir: IR, assignment: Assignment) -> Iterable[int]:
        from backends.passes.selectors import broken_labels

        broken = broken_labels(ir, assignment)
        return (item for item, place in enumerate(self._soft) if place in broken)

    def _oracle(self, kept: Sequence[int]) -> Solution[Any] | Core:
        """Decide the restricted instance afresh, which every encoding and backend can do."""
        answer = self._decide(kept)
        if answer.status == "sat":
            return self._solution(kept, answer)
        used = set(self._subsets.mus(self._places(kept), answer.conflict, use_labels=True))
        return frozenset(item for item in kept if self._soft[item] in used)

    def _places(self, kept: Iterable[int]) -> list[int]:
        return [*self._hard, *(self._soft[item] for item in kept)]

    def _decide(self, kept: Sequence[int]) -> Answer[object]:
        return self._subsets.decide(self._places(kept), "one")

    def _solution(self, kept: Sequence[int], answer: Answer[object]) -> Solution[Any]:
        return Solution(frozenset(range(len(self._soft))).difference(kept), next(iter(answer.models)))

    def _improved(self, incumbent: Incumbent[Any]) -> None:
        if incumbent.best is None:
            return
        if self._shown is not incumbent.best:
            with self._subsets.clock.timed("check"):
                self._shown, self._record = incumbent.best, self._checked(incumbent.best)
        bound = _number(Fraction(incumbent.bound // self._shares, self._unit))
        self._record = {**(self._record or {}), "optimal": incumbent.optimal, "lower_bound": bound}
        self._changed()

    def _checked(self, solution: Solution[Any]) -> dict[str, Any]:
        problem, items = self._problem, sorted(solution.dropped)
        rest = self._subsets.restricted(self._places(set(range(len(self._soft))) - solution.dropped))
        doubt = problem.check(rest, solution.model)
        self.repaired = Repaired(rest, solution.model, [self._soft[item] for item in items])
        dropped = [self._parts[self._soft[i]].stated() | {"weight": _number(self._true_weights[i])} for i in items]
        if problem.observe:
            seen = problem.observe(self._subsets.instance, solution.model, self.repaired.dropped)
            dropped = [entry | {"relation": relation} for entry, relation in zip(dropped, seen, strict=True)]
        cost = _number(sum(self._true_weights[item] for item in items))
        self._doubt = doubt if isinstance(doubt, str) else None
        return {
            "dropped": dropped,
            "cost": cost,
            "model": problem.show(rest, solution.model),
            "checked": not self._doubt,
        }


def _number(value: Fraction | int) -> int | float:
    return int(value) if value.denominator == 1 else float(value)
