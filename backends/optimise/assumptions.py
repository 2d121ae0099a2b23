"""The least cost of an IR's soft literals: by a library's optimiser, or by the hitting set loop over assumptions."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from backends.optimise import implicit
from backends.optimise.hitting_sets import Core
from backends.optimise.implicit import Incumbent, Solution
from backends.optimise.quickxplain import minimal
from backends.solvers.base import Optimiser
from backends.solvers.registry import Backend
from reductions.contract import Session
from reductions.ir import IR, Assignment

_WITHOUT_RC2 = ("cadical103", "lingeling")
"""RC2 needs a solver that can propagate alone, and keep to a budget."""
Broken = Callable[[Assignment], Iterable[int]]
"""The places of the soft literals that an assignment has to pay for."""


def minimise(ir: IR, backend: Backend, session: Session, incumbent: Incumbent[Assignment], broken: Broken) -> None:
    """`session` is the backend's, and incremental. The soft literals are distinct, and weighed by the incumbent."""
    literals: list[int] = ir.soft.literals.tolist()
    items = {literal: item for item, literal in enumerate(literals)}

    def oracle(kept: Sequence[int]) -> Solution[Assignment] | Core:
        if (assignment := session.solve([literals[item] for item in kept])) is not None:
            return Solution(frozenset(broken(assignment)), assignment)
        core = sorted({items[literal] for literal in session.core()}, key=lambda item: -incumbent.weights[item])
        if backend.name != "order":  # Its cores follow one cycle, and are seldom worth another call.
            core = minimal(core, lambda fewer: session.solve([literals[item] for item in fewer]) is None)
        return frozenset(core)

    def proved(assignment: Assignment) -> None:
        solution = Solution(frozenset(broken(assignment)), assignment)
        incumbent.offer(solution)
        incumbent.raise_bound(incumbent.cost(solution))

    # A library's optimiser gives no solution until its last, so a first one stands in for it at a limit.
    if isinstance(session, Optimiser) and sum(incumbent.weights) <= session.max_cost:
        spared = set() if session.has_cores else set(range(len(literals)))
        if implicit.extend(oracle, incumbent, spared) is not None and not incumbent.optimal:
            costs: Counter[int] = Counter()
            for literal, weight in zip(literals, incumbent.weights, strict=True):
                costs[abs(literal)] += -weight if literal > 0 else weight
            proved(session.optimum(costs))
    elif backend.distribution != "python-sat" or len(ir.differences) or backend.arguments["name"] in _WITHOUT_RC2:
        implicit.minimise(oracle, incumbent)
    elif implicit.extend(oracle, incumbent, set()) is not None and not incumbent.optimal:
        from backends.optimise.rc2 import optimum

        proved(optimum(ir, backend.arguments["name"], incumbent.weights, incumbent.raise_bound))
