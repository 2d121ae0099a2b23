"""HiGHS and SCIP, the MILP solvers that ortools bundles, through its MathOpt interface.

They work in floating point. So the tolerance is set low enough that no constraint can be missed by a whole unit, an IR
that would need a lower one than they support is refused, and each rounded solution is checked in integers.
"""

import ctypes
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2, result_pb2, solution_pb2
from ortools.math_opt.core.python import solver as library
from pybind11_abseil.status import StatusNotOk

from backends.passes.chains import TO_INTEGER_PROGRAM
from backends.passes.lowered import Lowered, lower
from backends.passes.tidy import without_degenerate_clauses
from backends.runtime.worker import Stopped
from backends.solvers.base import Optimiser, typed
from reductions.errors import Refusal, Undecided, UsageError, WrongAnswer, quoted
from reductions.ir import IR, Assignment
from reductions.ir.evaluate import require_satisfied

MAX_MAGNITUDE = 10**8
"""Of a bound, and of the terms of one constraint taken together."""
_KINDS = {"highs": parameters_pb2.SOLVER_TYPE_HIGHS, "scip": parameters_pb2.SOLVER_TYPE_GSCIP}
_TITLES = {"highs": "HiGHS", "scip": "SCIP"}
_INFEASIBLE = (result_pb2.TERMINATION_REASON_INFEASIBLE, result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED)


class Milp(Optimiser):
    """Boolean `b` is column `b - 1`, and the integers follow. An assumption fixes a column's bounds."""

    max_cost = MAX_MAGNITUDE // 100
    has_cores = False

    def __init__(
        self, ir: IR, *, incremental: bool, threads: int, name: str, parameters: Mapping[str, str] | None = None
    ) -> None:
        lowered = prepare(ir)
        self._ir, self._lift, self._name = lowered.ir, lowered.lift, name
        self._magnitude = magnitude(lowered.ir)
        if self._magnitude > MAX_MAGNITUDE:
            raise Refusal(
                f"{_TITLES[name]} works in floating point, which is safe up to {MAX_MAGNITUDE:,}, "
                f"and this IR needs numbers up to {self._magnitude:,}; choose cpsat or z3"
            )
        self._model = model(lowered.ir)
        self._options = options(name, lowered.ir, threads, parameters or {})
        self._added: list[list[int]] = []
        self._assumed: list[int] = []

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        self._assumed = list(dict.fromkeys(map(int, assumptions)))
        return self._solved(self._assumed)

    def optimum(self, costs: Mapping[int, int]) -> Assignment:
        objective = self._model.objective.linear_coefficients
        objective.ids.extend(boolean - 1 for boolean in sorted(costs))
        objective.values.extend(costs[boolean] for boolean in sorted(costs))
        self._options.relative_gap_tolerance = 0
        if (assignment := self.solve()) is None or not self._proved:
            raise Undecided(f"{_TITLES[self._name]} proved no optimum")
        return assignment

    def core(self) -> list[int]:
        """A MILP solver gives none, so runs of assumptions are left out while the conflict stays, halving each time."""
        core, size = self._assumed, len(self._assumed)
        while size:
            start = 0
            while start < len(core):
                rest = core[:start] + core[start + size :]
                core, start = (rest, start) if self._solved(rest) is None else (core, start + size)
            size = min(size, len(core)) // 2 or int(size > 1)
        return core

    def add_clause(self, literals: Sequence[int]) -> None:
        distinct = set(map(int, literals))
        if any(-literal in distinct for literal in distinct):
            return
        clause, rows, matrix = (
            sorted(distinct, key=abs),
            self._model.linear_constraints,
            self._model.linear_constraint_matrix,
        )
        self._added.append(clause)
        matrix.row_ids.extend([len(rows.ids)] * len(clause))
        matrix.column_ids.extend(abs(literal) - 1 for literal in clause)
        matrix.coefficients.extend(1 if literal > 0 else -1 for literal in clause)
        rows.ids.append(len(rows.ids))
        rows.lower_bounds.append(1 - sum(literal < 0 for literal in clause))
        rows.upper_bounds.append(np.inf)

    def _solved(self, assumed: list[int]) -> Assignment | None:
        if [] in self._added or len(set(map(abs, assumed))) < len(assumed):
            return None
        columns = self._model.variables
        for literal in assumed:
            columns.lower_bounds[abs(literal) - 1] = columns.upper_bounds[abs(literal) - 1] = literal > 0
        try:
            result = run(self._name, self._model, self._options)
        except RuntimeError as error:
            raise Stopped("crash", f"{_TITLES[self._name]} failed: {error}") from None
        finally:
            for literal in assumed:
                columns.lower_bounds[abs(literal) - 1], columns.upper_bounds[abs(literal) - 1] = 0, 1
        if result.termination.reason in _INFEASIBLE:
            return None
        self._proved = result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL
        for solution in result.solutions:
            if solution.primal_solution.feasibility_status == solution_pb2.SOLUTION_STATUS_FEASIBLE:
                return self._lift(self._rounded(np.array(solution.primal_solution.variable_values.values), assumed))
        reason = result.termination.detail or result_pb2.TerminationReasonProto.Name(result.termination.reason)
        raise Undecided(f"{_TITLES[self._name]} gave up: {reason}")

    def _rounded(self, values: Any, assumed: list[int]) -> Assignment:
        whole, count = np.concatenate([[0], values.round()]).astype(np.int64), self._ir.booleans
        assignment = Assignment(whole[: count + 1] != 0, whole[count + 1 :])
        try:
            require_satisfied(self._ir, assignment)
            if not all(any(map(assignment.holds, clause)) for clause in (*self._added, *([one] for one in assumed))):
                raise WrongAnswer("the values break an assumption or an added clause")
        except WrongAnswer:
            if np.abs(values - whole[1:]).max() * self._magnitude < 0.5:
                raise  # Rounding is not to blame.
            raise Undecided(f"the solution of {_TITLES[self._name]} does not survive rounding") from None
        return assignment


def prepare(ir: IR) -> Lowered:
    return lower(ir, *TO_INTEGER_PROGRAM, without_degenerate_clauses)


def magnitude(ir: IR) -> int:
    rows, reach = ir.linears, np.maximum(np.maximum(-ir.lower, ir.upper), 1)
    sums = rows.booleans.sums(abs(rows.boolean_weights))
    sums += rows.integers.sums(abs(rows.integer_weights) * reach[rows.integers.values])
    return int(max(reach.max(initial=1), sums.max(initial=1), ir.clauses.lengths.max(initial=1)))


def model(ir: IR) -> Any:
    """The `ModelProto` of a prepared IR: its clauses, then its linear constraints."""
    clauses, sums, proto = ir.clauses, ir.linears, model_pb2.ModelProto()
    proto.variables.ids.extend(range(ir.booleans + ir.integers))
    proto.variables.lower_bounds.extend([0] * ir.booleans + ir.lower.tolist())
    proto.variables.upper_bounds.extend([1] * ir.booleans + ir.upper.tolist())
    proto.variables.integers.extend([True] * (ir.booleans + ir.integers))
    least, most = ir.linear_ranges()
    bounds = proto.linear_constraints
    bounds.ids.extend(range(len(clauses) + len(sums)))
    bounds.lower_bounds.extend((1 - clauses.sums(clauses.values < 0)).tolist())
    bounds.lower_bounds.extend(np.where(sums.lower > least, sums.lower, -np.inf).tolist())
    bounds.upper_bounds.extend([np.inf] * len(clauses) + np.where(sums.upper < most, sums.upper, np.inf).tolist())
    blocks = (clauses, 0), (sums.booleans, len(clauses)), (sums.integers, len(clauses))
    rows = np.concatenate([np.repeat(np.arange(len(block)) + first, block.lengths) for block, first in blocks])
    columns = np.concatenate([abs(clauses.values) - 1, sums.booleans.values - 1, sums.integers.values + ir.booleans])
    weights = np.concatenate([np.sign(clauses.values), sums.boolean_weights, sums.integer_weights])
    order, matrix = np.lexsort((columns, rows)), proto.linear_constraint_matrix
    matrix.row_ids.extend(rows[order].tolist())
    matrix.column_ids.extend(columns[order].tolist())
    matrix.coefficients.extend(weights[order].tolist())
    return proto


def options(name: str, ir: IR, threads: int, parameters: Mapping[str, str]) -> Any:
    """The `SolveParametersProto` for a prepared IR. SCIP runs on one thread."""
    proto, tolerance = parameters_pb2.SolveParametersProto(), min(1e-6, 0.1 / magnitude(ir))
    own = (
        {"mip_feasibility_tolerance": tolerance, "threads": threads}
        if name == "highs"
        else {"numerics/feastol": tolerance}
    )
    for key, value in own.items():
        if key not in parameters:
            _table(proto, name, "int" if key == "threads" else "double" if name == "highs" else "real")[key] = value
    for key, text in parameters.items():
        kind, given = _setting(name, key, text)
        _table(proto, name, kind)[key] = given
    return proto


def _table(proto: Any, name: str, kind: str) -> Any:
    return getattr(proto.highs, f"{kind}_options") if name == "highs" else getattr(proto.gscip, f"{kind}_params")


@cache
def _setting(name: str, key: str, text: str) -> tuple[str, Any]:
    """The type of a parameter, and its value. The interface tells it only by refusing the other types."""
    value, numbers = typed(text), ("int", "double") if name == "highs" else ("int", "long", "real")
    kinds: list[tuple[str, Any]] = [("bool", value)] if isinstance(value, bool) else []
    kinds += [] if isinstance(value, bool | str) else [(kind, value) for kind in numbers]
    for kind, given in (*kinds, ("string", text), *[("char", text)] * (name == "scip" and len(text) == 1)):
        with suppress(RuntimeError, TypeError, ValueError):
            proto = parameters_pb2.SolveParametersProto()
            _table(proto, name, kind)[key] = given
            run(name, model(prepare(IR()).ir), proto)
            return kind, given
    raise UsageError(f"{_TITLES[name]} has no parameter {quoted(key)} that takes {quoted(text)}")


def run(name: str, problem: Any, parameters: Any) -> Any:
    if name == "highs":  # HiGHS keeps one pool of threads for the process, and fails if asked for another size.
        _shared_library().Highs_resetGlobalScheduler(1)
    defaults = model_parameters_pb2.ModelSolveParametersProto(), None, callback_pb2.CallbackRegistrationProto()
    try:
        return library.solve(
            problem, _KINDS[name], parameters_pb2.SolverInitializerProto(), parameters, *defaults, None, None
        )
    except StatusNotOk as error:
        raise RuntimeError(error.message) from None


@cache
def _shared_library() -> ctypes.CDLL:
    return ctypes.CDLL(library.__file__)
