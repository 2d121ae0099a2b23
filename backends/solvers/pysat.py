"""The SAT solvers that PySAT bundles."""

import ctypes
import gc
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pysat.solvers import Solver as Library
from pysat.solvers import pysolvers

from backends.passes.chains import TO_CLAUSES
from backends.passes.lowered import lower
from backends.solvers.base import Solver, typed
from reductions.errors import Undecided, UsageError, quoted
from reductions.ir import IR, Assignment

_GLUCOSE = {"rnd-seed": (1, 2**31 - 1)} | dict.fromkeys(
    ("rnd-freq", "rnd-init-act", "rnd-pol", "rnd-first-descent"), (0, 1)
)


class PySat(Solver):
    def __init__(
        self, ir: IR, *, incremental: bool, threads: int, name: str, parameters: Mapping[str, str] | None = None
    ) -> None:
        lowered = lower(ir, *TO_CLAUSES)
        self._lift, self._booleans = lowered.lift, lowered.ir.booleans
        self._solver = Library(name=name)
        for key, value in options(name, parameters or {}).items():
            try:
                self._solver.configure({key: value})  # One at a time, as Glucose reads only one.
            except (pysolvers.error, TypeError, ValueError, OverflowError) as error:
                raise UsageError(f"{key}={value}: {error}") from None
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


def options(name: str, parameters: Mapping[str, str]) -> dict[str, Any]:
    """What `configure` takes. CaDiCaL and Glucose pass over a bad parameter in silence, so theirs are checked here."""
    found: dict[str, Any] = {key: typed(text) for key, text in parameters.items()}
    for key, value in found.items() if name != "ergo" else ():
        limits = _GLUCOSE.get(key) if name == "glucose42" else _cadical_range(name, key)
        if limits is None:
            raise UsageError(f"the solver {name} has no parameter {quoted(key)}")
        if isinstance(value, str) or not limits[0] <= value <= limits[1] or (key != "rnd-freq" and value % 1):
            raise UsageError(f"{key} takes a number from {limits[0]} to {limits[1]}, not {quoted(parameters[key])}")
        found[key] = value if key == "rnd-freq" else int(value)
    return found


class _CadicalOption(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), *((field, ctypes.c_int) for field in ("default", "least", "most")))


def _cadical_range(name: str, key: str) -> tuple[int, int] | None:
    """From CaDiCaL's own table, through `Options::has`, for which PySAT has no binding."""
    lookup = getattr(ctypes.CDLL(pysolvers.__file__), f"_ZN10CaDiCaL{name[-3:]}7Options3hasEPKc", None)
    if lookup is None:
        raise UsageError("this build of PySAT hides CaDiCaL's list of parameters, so none can be checked")
    lookup.restype = ctypes.POINTER(_CadicalOption)
    option = lookup(key.encode())
    return (option.contents.least, option.contents.most) if option else None


def refutation(ir: IR, name: str) -> list[str] | None:
    """The lines of a DRAT proof for an IR of clauses alone, or None if it is satisfiable."""
    if not ir.clauses.lengths.all():
        return ["0"]
    with Library(name=name, with_proof=True, bootstrap_with=ir.clauses) as solver:
        if solver.solve():
            return None
        steps: list[str] = solver.get_proof()
    return steps if "0" in steps else [*steps, "0"]
