"""The SAT solvers that PySAT bundles."""

import gc
from collections.abc import Sequence

import numpy as np
from pysat.solvers import Solver as Library

from backends.passes.chains import TO_CLAUSES
from backends.passes.lowered import lower
from backends.solvers.base import Solver
from reductions.errors import Undecided
from reductions.ir import IR, Assignment


class PySat(Solver):
    def __init__(self, ir: IR, *, incremental: bool, threads: int, name: str) -> None:
        lowered = lower(ir, *TO_CLAUSES)
        self._lift, self._booleans = lowered.lift, lowered.ir.booleans
        self._solver = Library(name=name)
        self._core: list[int] = []
        clauses = lowered.ir.clauses
        # Several solvers crash on an empty clause, on no clause at all, or on assuming a variable that they never saw.
        self._refuted = not clauses.lengths.all()
        self._solver.add_clause([self._booleans + 1])
        collecting = gc.isenabled()
        gc.disable()  # The collector would scan each chunk's lists many times over.
        try:
            add = self._solver.solver.add_clause
            for clause in () if self._refuted else clauses:
                add(clause)
        finally:
            if collecting:
                gc.enable()

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        self._core = []
        if self._refuted:
            return None
        assumed = list(dict.fromkeys(map(int, assumptions)))
        verdict = self._solver.solve(assumed)
        if verdict is None:
            raise Undecided("the SAT solver was interrupted")
        if not verdict:
            self._core = list(self._solver.get_core() or ()) if assumed else []
            self._refuted = not assumed
            return None
        model = np.array(self._solver.get_model(), np.int64)
        booleans = np.zeros(self._booleans + 1, bool)
        booleans[model[(model > 0) & (model <= self._booleans)]] = True
        return self._lift(Assignment(booleans))

    def core(self) -> list[int]:
        return self._core

    def add_clause(self, literals: Sequence[int]) -> None:
        self._refuted |= not len(literals)
        if not self._refuted:
            self._solver.add_clause(list(map(int, literals)))


def refutation(ir: IR, name: str) -> list[str] | None:
    """The lines of a DRAT proof for an IR of clauses alone, or None if it is satisfiable."""
    if not ir.clauses.lengths.all():
        return ["0"]
    with Library(name=name, with_proof=True, bootstrap_with=ir.clauses) as solver:
        if solver.solve():
            return None
        steps: list[str] = solver.get_proof()
    return steps if "0" in steps else [*steps, "0"]
