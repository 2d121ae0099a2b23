"""The least cost of an IR's soft literals: by the hitting set loop over a backend's assumptions, or by PySAT's RC2."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from backends.optimise import implicit
from backends.optimise.hitting_sets import Core
from backends.optimise.implicit import Incumbent, Solution
from backends.optimise.quickxplain import minimal
from backends.solvers.registry import Backend
from reductions.contract import Session
from reductions.ir import IR, Assignment

Broken = Callable[[Assignment], Iterable[int]]
"""The places of the soft literals that an assignment has to pay for."""


def minimise(
    ir: IR, backend: Backend, session: Session, incumbent: Incumbent[Assignment], broken: Broken | None = None
) -> None:
    """`session` is the backend's, on this IR, and incremental. The incumbent has a weight for each soft literal."""
    literals: list[int] = ir.soft.literals.tolist()
    paid = broken or (lambda assignment: np.flatnonzero(~assignment.holds(ir.soft.literals)).tolist())

    def oracle(kept: Sequence[int]) -> Solution[Assignment] | Core:
        if (assignment := session.solve([literals[item] for item in kept])) is not None:
            return Solution(frozenset(paid(assignment)), assignment)
        used = set(session.core())
        core = list({literals[item]: item for item in kept if literals[item] in used}.values())
        if backend.name != "order":  # Its cores follow one cycle, and are seldom worth another call.
            core = minimal(core, lambda fewer: session.solve([literals[item] for item in fewer]) is None)
        return frozenset(core)

    if backend.distribution != "python-sat" or len(ir.differences):
        implicit.minimise(oracle, incumbent)
    elif implicit.extend(oracle, incumbent, set()) is not None and not incumbent.optimal:
        # RC2 has no solution until its last, so the greedy one stands in for it at a limit.
        from backends.optimise.rc2 import optimum

        assignment = optimum(ir, backend.arguments["name"], incumbent.weights, incumbent.raise_bound)
        incumbent.offer(Solution(frozenset(paid(assignment)), assignment))
