"""Lazy SMT for sizes too large for the solvers: a backend sets the Booleans, and the Omega test refutes the sums."""

from collections.abc import Iterator

from reductions.contract import Task
from reductions.ir import Assignment, Builder
from reductions.ir.builder import Terms
from reductions.sets.omega import Inequality, conflict

NO_BOUND = 10**100
MAX_LEMMAS = 1000


class Unbounded(Builder):
    """Keeps integer variables and their sums out of the IR. In an inequality, they are numbered below the Booleans."""

    def __init__(self) -> None:
        super().__init__()
        self._unknowns = 0
        self._sums: list[Inequality] = []

    def integer(self, lower: int, upper: int) -> int:
        self._unknowns += 1
        at_least, at_most = (bound if abs(bound) < NO_BOUND else None for bound in (lower, upper))
        self.linear(integers=[(1, -self._unknowns)], at_least=at_least, at_most=at_most)
        return -self._unknowns

    def linear(
        self,
        *,
        literals: Terms = (),
        integers: Terms = (),
        at_least: int | None = None,
        at_most: int | None = None,
        when: int = 0,
    ) -> None:
        if not (integers := list(integers)):
            super().linear(literals=literals, at_least=at_least, at_most=at_most, when=when)
            return
        weights, offset = dict[int, int](), 0
        for weight, literal in literals:
            integers.append((weight if literal > 0 else -weight, abs(literal)))
            offset += weight * (literal < 0)
        for weight, x in integers:
            weights[x] = weights.get(x, 0) + weight
        for sign, bound in ((1, at_least), (-1, at_most)):
            if bound is not None:
                signed = {x: sign * weight for x, weight in weights.items() if weight}
                self._sums.append(Inequality(signed, sign * (offset - bound), frozenset([when] if when else [])))

    def is_refuted(self, task: Task) -> bool:
        """False says nothing."""
        session = task.open(self.build(), incremental=True, prefer="pysat")
        for _ in range(MAX_LEMMAS):
            if (assignment := session.solve()) is None:
                return True
            reasons = conflict(self._enforced(assignment, fixed=False))
            if reasons is None and (reasons := conflict(self._enforced(assignment, fixed=True))) is None:
                return False
            session.add_clause([-literal for literal in reasons])
        return False

    def _enforced(self, assignment: Assignment, *, fixed: bool) -> Iterator[Inequality]:
        """A conflict that does not need the Booleans in the sums to be `fixed` rules out far more."""
        sums = [row for row in self._sums if all(map(assignment.holds, row.reasons))]
        yield from sums
        for x in {x for row in sums for x in row.weights if x > 0}:
            yield from (Inequality({x: 1}, 0, frozenset()), Inequality({x: -1}, 1, frozenset()))
            if fixed:
                true = assignment.holds(x)
                yield Inequality({x: 1}, -1, frozenset([x])) if true else Inequality({x: -1}, 0, frozenset([-x]))
