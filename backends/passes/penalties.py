"""Soft literals to an objective with no constant term, so that a solver's objective value is the cost itself."""

from collections import Counter
from dataclasses import replace

from backends.passes.lowered import Lowered
from reductions.ir import IR, Builder, Soft


def soft_to_penalties(ir: IR) -> Lowered:
    """Leave only negative soft literals, each once. The cost is then a weighted sum of Booleans."""
    if not len(ir.soft):
        return Lowered(ir)
    weights: Counter[int] = Counter()
    for literal, weight in zip(ir.soft.literals.tolist(), ir.soft.weights.tolist(), strict=True):
        weights[literal] += weight
    out = Builder(replace(ir, soft=Soft()))
    for literal, weight in weights.items():
        penalty = -literal if literal < 0 else out.boolean()
        if literal > 0:
            out.clause([literal, penalty])
            out.clause([-literal, -penalty])
        out.soft(-penalty, weight)
    return Lowered(out.build())
