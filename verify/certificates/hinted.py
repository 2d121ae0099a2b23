"""The backend `order`, with each step of its proof checked as the search goes."""

from collections.abc import Sequence

import numpy as np

from backends.solvers.order.adapter import Order, suits
from reductions.ir import IR, Assignment, Ints
from verify.certificates._native import Checker, Rejected
from verify.certificates.certifier import Audit


def checker_for(ir: IR, clausal: IR) -> Checker:
    """Its premises are the IR's own atoms and clauses. Only where the IR has more are they the lowered clauses."""
    premises, atoms = ir if suits(ir) and not len(ir.domains) else clausal, ir.differences
    checker = Checker(premises.booleans, np.stack([atoms.booleans, atoms.x, atoms.y, atoms.bounds], axis=1))
    checker.add_premises(premises.clauses.values, premises.clauses.lengths)
    return checker


class CheckedOrder(Order):
    def __init__(self, ir: IR, audit: Audit) -> None:
        def check(steps: Ints) -> None:  # A method would tie the solver to itself, and so keep it in memory.
            try:
                checker.check(steps)
            except Rejected as complaint:
                audit.complaint = audit.complaint or str(complaint)

        super().__init__(ir, incremental=True, threads=1, proof=check)
        self._checker = checker = checker_for(ir, self.clausal)
        self._audit = audit

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        assignment = super().solve(assumptions)
        self._audit.refuted = assignment is None
        if assignment is None and not self._checker.refutes(assumptions):
            self._audit.complaint = self._audit.complaint or "it does not end in a conflict"
        return assignment

    def add_clause(self, literals: Sequence[int]) -> None:
        self._checker.add_premises(literals, [len(literals)])
        super().add_clause(literals)
