"""OR-Tools CP-SAT, loaded through its protocol buffer's text format.

The module `cp_model` is passed over: it imports pandas, which takes longer than most solving.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model_helper as library

from backends.formats.text import rendered
from backends.solvers.base import Optimiser, typed
from reductions.errors import Undecided, UsageError, quoted
from reductions.ir import IR, Assignment, Rows

_NO_BOUND = 2**62


class CpSat(Optimiser):
    """Boolean `b` is CP-SAT's variable `b - 1`, so a negative literal keeps its number. The integers follow."""

    max_cost = 2**50

    def __init__(self, ir: IR, *, incremental: bool, threads: int, parameters: Mapping[str, str] | None = None) -> None:
        self._booleans = ir.booleans
        self._model = library.CpModelProto()
        if not all(map(self._model.merge_text_format, texts(ir))):
            raise Undecided("CP-SAT could not load the model")
        self._parameters = options(threads, parameters or {})
        self._assumptions: list[int] = []
        self._used: set[int] = set()

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        self._assumptions = list(map(int, assumptions))
        self._model.assumptions.clear()
        self._model.assumptions.extend([_reference(literal) for literal in self._assumptions])
        solver: Any = library.SolveWrapper()
        solver.set_parameters(self._parameters)
        response = solver.solve(self._model)
        if response.status == library.CpSolverStatus.INFEASIBLE:
            self._used = set(response.sufficient_assumptions_for_infeasibility)
            return None
        if response.status == library.CpSolverStatus.MODEL_INVALID and not library.CpSatHelper.validate_model(
            self._model
        ):
            raise UsageError(f"CP-SAT refuses its parameters: {response.solution_info[:200]}")
        if response.status not in (library.CpSolverStatus.OPTIMAL, library.CpSolverStatus.FEASIBLE):
            raise Undecided(f"CP-SAT gave up: {response.solution_info[:200] or response.status.name}")
        self._proved = response.status == library.CpSolverStatus.OPTIMAL
        values = np.array([0, *response.solution], np.int64)
        return Assignment(values[: self._booleans + 1] != 0, values[self._booleans + 1 :])

    def optimum(self, costs: Mapping[int, int]) -> Assignment:
        self._model.merge_text_format(f"objective{{vars:{list(map(_reference, costs))} coeffs:{list(costs.values())}}}")
        if (assignment := self.solve()) is None or not self._proved:
            raise Undecided("CP-SAT proved no optimum")
        return assignment

    def core(self) -> list[int]:
        """CP-SAT can name the wrong literals when its presolve finds the conflict, so its core is tested."""
        assumed = self._assumptions
        claimed = [literal for literal in assumed if _reference(literal) in self._used]
        return claimed if claimed == assumed or self.solve(claimed) is None else assumed

    def add_clause(self, literals: Sequence[int]) -> None:
        references = [_reference(int(literal)) for literal in literals]
        self._model.merge_text_format(f"constraints{{bool_or{{literals:{references}}}}}")


def options(threads: int, parameters: Mapping[str, str]) -> library.SatParameters:
    found = library.SatParameters()
    found.catch_sigint_signal = False
    if "num_search_workers" not in parameters:  # The older name, which may not stand beside the newer.
        found.num_workers = threads
    for key, value in parameters.items():
        plain = value.lower() if isinstance(typed(value), bool) else value
        if not any(found.merge_text_format(f"{key}:{text}") for text in (plain, json.dumps(value))):
            raise UsageError(f"CP-SAT has no parameter {quoted(key)} that takes {quoted(value)}")
    return found


def _reference(literal: int) -> int:
    return literal - 1 if literal > 0 else literal


def texts(ir: IR) -> Iterator[str]:
    """The `CpModelProto`, in pieces."""
    yield "variables{domain:[0,1]}" * ir.booleans
    yield "".join(map("variables{{domain:[{},{}]}}".format, ir.lower.tolist(), ir.upper.tolist()))
    table = np.array(["", *map("literals:{} ".format, [*range(ir.booleans), *range(-ir.booleans, 0)])], object)
    domains = ir.domains
    for clauses in (ir.clauses, Rows(-domains.forbidden.values, domains.forbidden.bounds)):
        yield from rendered(clauses, table, "constraints{bool_or{", "}}")
    yield "".join(
        f"constraints{{exactly_one{{literals:{list(range(first - 1, first - 1 + size))}}}}}"
        for first, size in zip(domains.first.tolist(), domains.sizes.tolist(), strict=True)
    )
    yield "".join(
        _linear(
            row.enforcer,
            [x - 1 for _, x in row.booleans] + [ir.booleans + x for _, x in row.integers],
            [weight for weight, _ in row.booleans + row.integers],
            row.lower,
            row.upper,
        )
        for row in ir.linear_rows()
    )
    atoms = ir.differences
    columns = (
        column.tolist() for column in (atoms.booleans, atoms.x + ir.booleans, atoms.y + ir.booleans, atoms.bounds)
    )
    yield "".join(
        _linear(boolean, [x, y], [1, -1], -_NO_BOUND, bound) + _linear(-boolean, [x, y], [1, -1], bound + 1, _NO_BOUND)
        for boolean, x, y, bound in zip(*columns, strict=True)
    )


def _linear(enforcer: int, variables: list[int], weights: list[int], lower: int, upper: int) -> str:
    condition = f"enforcement_literal:{_reference(enforcer)} " if enforcer else ""
    return f"constraints{{{condition}linear{{vars:{variables} coeffs:{weights} domain:[{lower},{upper}]}}}}"
