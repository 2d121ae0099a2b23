"""The big-M reformulation of half-reified linear constraints, for formats that have no implication."""

from dataclasses import replace

from backends.passes.lowered import Lowered
from reductions.ir import IR, Builder, Linears


def enforcers_to_slack(ir: IR) -> Lowered:
    """A false enforcer adds just enough for any sum to pass."""
    if not ir.linears.enforcers.any():
        return Lowered(ir)
    out = Builder(replace(ir, linears=Linears()))
    for row in ir.linear_rows():
        with out.labelled(row.label):
            if row.enforcer:
                raising, lowering = (row.lower - row.least, -row.enforcer), (row.upper - row.most, -row.enforcer)
                out.linear(literals=[*row.booleans, raising], integers=row.integers, at_least=row.lower)
                out.linear(literals=[*row.booleans, lowering], integers=row.integers, at_most=row.upper)
            else:
                out.linear(literals=row.booleans, integers=row.integers, at_least=row.lower, at_most=row.upper)
    return Lowered(out.build())
