"""Enforced linear constraints to plain ones, for formats that have no implication."""

from dataclasses import replace

from backends.passes.lowered import Lowered
from reductions.ir import IR, Builder, Linears


def enforcers_to_slack(ir: IR) -> Lowered:
    """Big-M: a false enforcer adds just enough for any sum to pass."""
    if not ir.linears.enforcers.any():
        return Lowered(ir)
    out = Builder(replace(ir, linears=Linears()))
    for row in ir.linear_rows():
        with out.labelled(row.label):
            if not row.enforcer:
                out.linear(literals=row.booleans, integers=row.integers, at_least=row.lower, at_most=row.upper)
                continue
            if row.lower > row.least:
                slack = (row.lower - row.least, -row.enforcer)
                out.linear(literals=[*row.booleans, slack], integers=row.integers, at_least=row.lower)
            if row.upper < row.most:
                slack = (row.upper - row.most, -row.enforcer)
                out.linear(literals=[*row.booleans, slack], integers=row.integers, at_most=row.upper)
    return Lowered(out.build())
