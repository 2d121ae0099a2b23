"""A backend whose solutions are checked against the IR. That tells a solver's fault from an encoding's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from backends.solvers.registry import Backend
from reductions.contract import Session
from reductions.errors import Undecided, WrongAnswer

if TYPE_CHECKING:
    from reductions.ir import IR, Assignment

BREAKS_THE_IR = "of the encoding"
"""How the reason ends when an assignment fails on the IR itself."""


def audited(backend: Backend, most: float = inf) -> Backend:
    """It gives up once it has found more than `most` solutions of one IR."""
    adapter = _Adapter(backend, most)
    return Backend(backend.name, backend.summary, backend.distribution, adapter, incremental=backend.incremental)


@dataclass(frozen=True)
class _Adapter:
    backend: Backend
    most: float

    def __call__(self, ir: "IR", *, incremental: bool, threads: int) -> Session:
        return _Audit(self.backend.open(ir, incremental=incremental, threads=threads), ir, self.most)


class _Audit:
    def __init__(self, session: Session, ir: "IR", most: float) -> None:
        self._session, self._ir, self._left = session, ir, most
        self._added: list[Sequence[int]] = []

    def solve(self, assumptions: Sequence[int] = ()) -> "Assignment | None":
        assignment = self._session.solve(assumptions)
        return assignment and self._passed(assignment, assumptions)

    def solutions(self, booleans: Sequence[int]) -> Iterator["Assignment"]:
        return map(self._passed, self._session.solutions(booleans))

    def core(self) -> list[int]:
        return self._session.core()

    def add_clause(self, literals: Sequence[int]) -> None:
        self._added.append(literals)
        self._session.add_clause(literals)

    def _passed(self, assignment: "Assignment", assumptions: Sequence[int] = ()) -> "Assignment":
        from reductions.ir.evaluate import require_satisfied

        self._left -= 1
        if self._left < 0:
            raise Undecided("there are too many solutions")
        if self._left == inf:  # A ration is for counting, where each model is checked anyway.
            require_satisfied(self._ir, assignment)
            if not all(any(map(assignment.holds, row)) for row in (*self._added, *([one] for one in assumptions))):
                raise WrongAnswer(f"the values break an assumption or a later clause {BREAKS_THE_IR}")
        return assignment
