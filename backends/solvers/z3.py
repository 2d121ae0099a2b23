"""Z3, loaded from text, which is many times faster than building its terms from Python."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import z3

from backends.formats import dimacs, smt2
from backends.solvers.base import Solver, typed
from reductions.errors import Undecided, UsageError, quoted
from reductions.ir import IR, Assignment

MAX_DENSE = 3000
"""The most integers for which Z3 may keep a matrix of all differences."""


class Z3(Solver):
    def __init__(self, ir: IR, *, incremental: bool, threads: int, parameters: Mapping[str, str] | None = None) -> None:
        lowered = smt2.prepare(ir)
        self._ir, self._lift = lowered.ir, lowered.lift
        self._terms: dict[int, Any] = {}
        self._assumed: list[tuple[int, Any]] = []
        self._options = options(parameters or {})
        ir = self._ir
        self._numbered = not ir.integers and not len(ir.linears) and bool(ir.clauses.lengths.all()) and ir.booleans > 0
        text = dimacs.write(ir) if self._numbered else smt2.assertions(ir, name_atoms=incremental, counting=True)
        logic, own = ("QF_FD", {}) if self._numbered else _for_arithmetic(ir, incremental)
        with _globally(self._options):
            context = z3.Context() if parameters else None  # A context reads the limits when it is made.
            self._solver = z3.SolverFor(logic, context) if logic else z3.SimpleSolver(context)
            for key, value in (own | ({"threads": threads} if threads > 1 else {})).items():
                if not self._options.keys() & {key, f"smt.{key}", f"sat.{key}"}:
                    self._solver.set(key, value)
            self._solver.from_string("".join(text))

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        self._assumed = [(int(literal), self._term(literal)) for literal in assumptions]
        with _globally(self._options):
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
        """Kept, as Z3's binding is slow to make one, and an enumeration names the same literals each time."""
        if literal not in self._terms:
            boolean = z3.Bool(abs(int(literal)) if self._numbered else f"b{abs(literal)}", self._solver.ctx)
            self._terms[literal] = boolean if literal > 0 else z3.Not(boolean)
        return self._terms[literal]


def options(parameters: Mapping[str, str]) -> dict[str, str]:
    """Z3's global parameters, as on its command line. A name with no module stands for those in `sat` and `smt`."""
    found = {}
    for key, text in parameters.items():
        value = text.lower() if isinstance(typed(text), bool) else text
        names = [name for name in (f"sat.{key}", f"smt.{key}") if _current(name) is not None] or [key]
        if _current(names[0]) is None:
            raise UsageError(f"Z3 has no parameter {quoted(key)}")
        for name in names:
            with _globally({name: value}):  # Z3 only warns of a bad value, and keeps the old one.
                if typed(str(_current(name))) == typed(value):
                    found[name] = value
        if not found.keys() & names:
            raise UsageError(f"Z3's parameter {key} does not take {quoted(text)}")
    return found


def _current(name: str) -> str | None:
    with suppress(z3.Z3Exception):
        return str(z3.get_param(name))
    return None


@contextmanager
def _globally(values: Mapping[str, str]) -> Iterator[None]:
    z3.main_ctx()  # Made under these values, it would keep them for every later solver.
    for name, value in values.items():
        z3.set_param(name, value)
    try:
        yield
    except z3.Z3Exception as error:
        if not values:
            raise
        raise UsageError(f"Z3 refuses its parameters: {str(error).removeprefix('b')[:200]}") from None
    finally:
        if values:
            z3.reset_params()


def _for_arithmetic(ir: IR, incremental: bool) -> tuple[str | None, dict[str, Any]]:
    """The logic to ask for, and the solver's parameters.

    On an IR that is mostly difference atoms, Floyd-Warshall beats simplex by far, as it propagates every atom.
    Z3 picks a quick build of it by itself, but only in a single check of under 1,000 variables with over 9 atoms each.
    Elsewhere it has to be asked for.
    """
    if smt2.logic(ir) != "QF_IDL":
        return None, {}
    atoms = len(ir.differences)
    variables = ir.integers + ir.booleans - atoms
    picked = not incremental and variables < 1000 and atoms > 9 * variables
    if picked or ir.integers > MAX_DENSE or 2 * atoms < ir.booleans:
        return "QF_IDL", {}
    return None, {"auto_config": False, "arith.solver": 3, "relevancy": 0}
