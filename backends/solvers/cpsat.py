"""OR-Tools CP-SAT, loaded through its protocol buffer's text format."""

from collections.abc import Iterator, Sequence

import numpy as np
from ortools.sat.python import cp_model

from backends.formats.text import rendered
from backends.solvers.base import Solver
from reductions.errors import Undecided
from reductions.ir import IR, Assignment, Rows

_NO_BOUND = 2**62


class CpSat(Solver):
    """Boolean `b` is CP-SAT's variable `b - 1`, so a negative literal keeps its number. The integers follow."""

    def __init__(self, ir: IR, *, incremental: bool, threads: int) -> None:
        self._booleans = ir.booleans
        self._model = cp_model.CpModel()
        for text in _texts(ir):
            if not self._model.proto.merge_text_format(text):
                raise Undecided("CP-SAT could not load the model")
        self._solver = cp_model.CpSolver()
        self._solver.parameters.num_workers = threads
        self._solver.parameters.catch_sigint_signal = False
        self._assumptions: list[int] = []

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        self._assumptions = list(map(int, assumptions))
        self._model.clear_assumptions()
        self._model.proto.assumptions.extend([_reference(literal) for literal in self._assumptions])
        status = self._solver.solve(self._model)
        if status == cp_model.INFEASIBLE:
            return None
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise Undecided(f"CP-SAT gave up: {self._model.validate()[:200] or status.name}")
        values = np.array([0, *self._solver.response_proto.solution], np.int64)
        return Assignment(values[: self._booleans + 1] != 0, values[self._booleans + 1 :])

    def core(self) -> list[int]:
        """CP-SAT can name the wrong literals when its presolve finds the conflict, so its core is tested."""
        assumed, used = self._assumptions, set(self._solver.sufficient_assumptions_for_infeasibility())
        claimed = [literal for literal in assumed if _reference(literal) in used]
        return claimed if claimed == assumed or self.solve(claimed) is None else assumed

    def add_clause(self, literals: Sequence[int]) -> None:
        references = [_reference(int(literal)) for literal in literals]
        self._model.proto.merge_text_format(f"constraints{{bool_or{{literals:{references}}}}}")


def _reference(literal: int) -> int:
    return literal - 1 if literal > 0 else literal


def _texts(ir: IR) -> Iterator[str]:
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
