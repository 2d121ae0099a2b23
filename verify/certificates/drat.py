"""Certificates with no compiled module: CaDiCaL's DRAT proof of the IR as clauses, checked by dratify."""

from collections.abc import Sequence
from importlib.util import find_spec

from backends.formats import dimacs
from backends.passes.chains import TO_CLAUSES
from backends.passes.lowered import lower
from backends.solvers.base import Solver
from backends.solvers.pysat import refutation
from backends.solvers.registry import BACKENDS
from reductions.errors import Refusal
from reductions.ir import IR, Assignment, Builder
from verify.certificates.certifier import Audit
from verify.proof import dratify_accepts


class CheckedCadical(Solver):
    """A proof cannot span several calls, so each refutation is made again from scratch."""

    def __init__(self, ir: IR, audit: Audit) -> None:
        if find_spec("dratify") is None:
            raise Refusal("tamis was installed without a compiler, so its checker needs the extra [proof]")
        self._lowered, self._audit = lower(ir, *TO_CLAUSES), audit
        self._session = BACKENDS["pysat"].open(self._lowered.ir, incremental=True)
        self._added: list[list[int]] = []

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        assignment = self._session.solve(assumptions)
        self._audit.refuted = assignment is None
        if assignment is not None:
            return self._lowered.lift(assignment)
        builder = Builder(self._lowered.ir)
        for clause in (*self._added, *([literal] for literal in self.core())):
            builder.clause(clause)
        steps = refutation(clauses := builder.build(), BACKENDS["pysat"].arguments["name"])
        if steps is None or not dratify_accepts("".join(dimacs.write(clauses)), "\n".join(steps)):
            self._audit.complaint = "its steps do not lead to the empty clause"
        return None

    def core(self) -> list[int]:
        return self._session.core()

    def add_clause(self, literals: Sequence[int]) -> None:
        self._added.append(list(literals))
        self._session.add_clause(literals)
