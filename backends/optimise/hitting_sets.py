"""Hitting sets of least cost, by CP-SAT with its linear relaxation. Weights of any size are exact."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import ceil
from typing import Any, NamedTuple

from reductions.errors import Undecided

Core = frozenset[int]
FIRST_EFFORT = 0.05
"""In CP-SAT's deterministic seconds. While new cores turn up, a good hitting set serves as well as the best."""
_EXACT_BITS, _DIGIT_BITS = 48, 20


class _Hit(NamedTuple):
    items: set[int]
    bound: int
    optimal: bool


class HittingSets:
    def __init__(self, weights: Sequence[int]) -> None:
        self._weights = weights
        self._cores: set[Core] = set()
        self._effort = FIRST_EFFORT
        self._solved: dict[frozenset[Core], _Hit] = {}

    def cheapest(self, more: Sequence[Core]) -> tuple[set[int], int]:
        """A hitting set of all cores so far, and a lower bound on any. With no more cores, it tries harder."""
        self._cores.update(more)
        self._effort *= 1 if more else 4
        before, self._solved = self._solved, {}
        for group in _components(self._cores):
            known = before.get(group)
            self._solved[group] = known if known and (known.optimal or more) else self._hit(group)
        hits = self._solved.values()
        return {item for hit in hits for item in hit.items}, sum(hit.bound for hit in hits)

    def _hit(self, cores: frozenset[Core]) -> _Hit:
        items = sorted({item for core in cores for item in core})
        cheapest = min(items, key=self._weights.__getitem__)
        if all(cheapest in core for core in cores):
            return _Hit({cheapest}, self._weights[cheapest], True)
        number = {item: place for place, item in enumerate(items)}
        rows = sorted(sorted(number[item] for item in core) for core in cores)
        hit = _by_digits(rows, [self._weights[item] for item in items], self._effort)
        return hit._replace(items={items[place] for place in hit.items})


def _components(cores: Iterable[Core]) -> list[frozenset[Core]]:
    """Groups of cores that share no item with another group."""
    having: dict[int, list[Core]] = defaultdict(list)
    for core in cores:
        for item in core:
            having[item].append(core)
    groups = []
    while having:
        waiting, group = [next(iter(having))], set()
        for item in waiting:
            for core in having.pop(item, ()):
                if core not in group:
                    group.add(core)
                    waiting += core
        groups.append(frozenset(group))
    return groups


def _by_digits(rows: list[list[int]], weights: list[int], effort: float) -> _Hit:
    """Weights that are too long for the solver are minimised by their leading bits first, and then by more and more.

    On the leading bits, the true optimum costs less than one more for each item than the cheapest set. That excess is a
    new variable, which stands in the next objective for all of the last one.
    """
    from ortools.sat.python import cp_model_helper as cp  # Unlike `cp_model`, it does not load pandas.

    count, model = len(weights), cp.CpModelProto()
    model.merge_text_format("variables{domain:[0,1]}" * count)
    model.merge_text_format("".join(f"constraints{{bool_or{{literals:{row}}}}}" for row in rows))
    shift = max(0, sum(weights).bit_length() - _EXACT_BITS)
    variables, costs, offset = list(range(count)), [weight >> shift for weight in weights], 0
    parameters = cp.SatParameters()
    parameters.merge_text_format(
        "num_workers:1 linearization_level:2 cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0 "
        f"catch_sigint_signal:false max_deterministic_time:{effort}"
    )
    chosen = {min(row, key=weights.__getitem__) for row in rows}
    while True:
        model.clear_objective()
        model.merge_text_format(f"objective{{vars:{variables} coeffs:{costs}}}")
        solver: Any = cp.SolveWrapper()
        solver.set_parameters(parameters)
        response = solver.solve(model)
        if response.status in (cp.CpSolverStatus.INFEASIBLE, cp.CpSolverStatus.MODEL_INVALID):
            raise Undecided(f"CP-SAT found no hitting set: {response.status.name}")
        chosen = {item for item, value in zip(range(count), response.solution, strict=False) if value} or chosen
        bound, optimal = max(0, ceil(response.best_objective_bound - 0.5)), response.status == cp.CpSolverStatus.OPTIMAL
        if not optimal or not shift:
            return _Hit(chosen, offset + bound << shift, optimal)
        excess, step = len(model.variables), min(shift, _DIGIT_BITS)
        model.merge_text_format(
            f"variables{{domain:[0,{count}]}}"
            f"constraints{{linear{{vars:{[*variables, excess]} coeffs:{[*costs, -1]} domain:[{bound},{bound}]}}}}"
        )
        shift, offset = shift - step, offset + bound << step
        variables = [*range(count), excess]
        costs = [*((weight >> shift) % (1 << step) for weight in weights), 1 << step]
