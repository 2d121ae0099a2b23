"""PySAT's core-guided optimiser RC2 (Ignatiev, Morgado and Marques-Silva 2019).

It counts with totalisers, where a hitting set loop on clauses may have to list exponentially many cores.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF

from backends.passes.chains import TO_CLAUSES
from backends.passes.lowered import lower
from reductions.errors import Undecided
from reductions.ir import IR, Assignment


def optimum(ir: IR, solver: str, weights: Sequence[int], bounded: Callable[[int], None]) -> Assignment:
    """The cheapest assignment of a satisfiable IR. `bounded` hears each lower bound."""
    lowered, formula = lower(ir, *TO_CLAUSES), WCNF()
    formula.hard, formula.nv = list(lowered.ir.clauses), lowered.ir.booleans
    merged: Counter[int] = Counter()
    for literal, weight in zip(ir.soft.literals.tolist(), weights, strict=True):
        merged[literal] += weight
    for literal, weight in merged.items():
        formula.append([literal], weight=weight)
    kind = RC2Stratified if len(set(merged.values())) > 1 else RC2
    with kind(formula, solver=solver, adapt=True, exhaust=True, minz=True) as optimiser:
        process_core = optimiser.process_core

        def processed() -> None:
            process_core()
            bounded(optimiser.cost)

        optimiser.process_core = processed
        model = optimiser.compute()
        if model is None:
            raise Undecided("RC2 found no solution, although there is one")
    booleans = np.zeros(lowered.ir.booleans + 1, bool)
    booleans[[literal for literal in model if 0 < literal < len(booleans)]] = True
    return lowered.lift(Assignment(booleans))
