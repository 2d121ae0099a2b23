"""Z3, loaded from text, which is many times faster than building its terms from Python."""

from collections.abc import Sequence
from typing import Any

import z3

from backends.formats import dimacs, smt2
from backends.solvers.base import Solver
from reductions.errors import Undecided
from reductions.ir import IR, Assignment

MAX_DENSE = 3000
"""The most integers for which Z3 may keep a matrix of all differences."""


class Z3(Solver):
    def __init__(self, ir: IR, *, incremental: bool, threads: int) -> None:
        lowered = smt2.prepare(ir)
        self._ir, self._lift = lowered.ir, lowered.lift
        self._assumed: list[tuple[int, Any]] = []
        ir = self._ir
        self._numbered = not ir.integers and not len(ir.linears) and bool(ir.clauses.lengths.all()) and ir.booleans > 0
        if self._numbered:
            self._solver = z3.SolverFor("QF_FD")
            text = dimacs.write(ir)
        else:
            self._solver = _for_arithmetic(ir, incremental)
            text = smt2.assertions(ir, name_atoms=incremental, counting=True)
        if threads > 1:
            self._solver.set("threads", threads)
        self._solver.from_string("".join(text))

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        self._assumed = [(int(literal), self._term(literal)) for literal in assumptions]
        verdict = self._solver.check(*(term for _, term in self._assumed))
        if verdict == z3.unknown:
            raise Undecided(f"Z3 gave up: {self._solver.reason_unknown()}")
        return self._lift(smt2.read_model(self._ir, self._solver.model().sexpr())) if verdict == z3.sat else None

    def core(self) -> list[int]:
        used = {term.get_id() for term in self._solver.unsat_core()}
        return [literal for literal, term in self._assumed if term.get_id() in used]

    def add_clause(self, literals: Sequence[int]) -> None:
        terms = [self._term(literal) for literal in literals]
        array = (z3.Ast * len(terms))(*(term.as_ast() for term in terms))
        self._solver.add(z3.BoolRef(z3.Z3_mk_or(self._solver.ctx.ref(), len(terms), array), self._solver.ctx))

    def _term(self, literal: int) -> Any:
        boolean = z3.Bool(abs(int(literal)) if self._numbered else f"b{abs(literal)}")
        return boolean if literal > 0 else z3.Not(boolean)


def _for_arithmetic(ir: IR, incremental: bool) -> Any:
    """On an IR that is mostly difference atoms, Floyd-Warshall beats simplex by far, as it propagates every atom.

    Z3 picks a quick build of it by itself, but only in a single check of under 1,000 variables with over 9 atoms each.
    Elsewhere it has to be asked for.
    """
    if smt2.logic(ir) != "QF_IDL":
        return z3.SimpleSolver()
    atoms = len(ir.differences)
    variables = ir.integers + ir.booleans - atoms
    picked = not incremental and variables < 1000 and atoms > 9 * variables
    if picked or ir.integers > MAX_DENSE or 2 * atoms < ir.booleans:
        return z3.SolverFor("QF_IDL")
    solver = z3.SimpleSolver()
    solver.set("auto_config", False, "arith.solver", 3, "relevancy", 0)
    return solver
