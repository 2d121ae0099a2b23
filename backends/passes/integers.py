"""Integer variables to Booleans: unary for a small range, binary for a large one."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from backends.passes.lowered import Lowered
from reductions.ir import IR, Assignment, Builder

MAX_UNARY = 16


def integers_to_booleans(ir: IR) -> Lowered:
    """Needs an IR with no difference atom."""
    if not ir.integers:
        return Lowered(ir)
    out = Builder(IR(ir.booleans, clauses=ir.clauses, clause_labels=ir.clause_labels))
    lowest: list[int] = ir.lower.tolist()
    digits = [_digits(out, span) for span in (ir.upper - ir.lower).tolist()]
    for row in ir.linear_rows():
        offset = sum(weight * lowest[x] for weight, x in row.integers)
        terms = row.booleans + [(weight * place, digit) for weight, x in row.integers for place, digit in digits[x]]
        with out.labelled(row.label):
            out.linear(literals=terms, at_least=row.lower - offset, at_most=row.upper - offset, when=row.enforcer)

    def lift(assignment: Assignment) -> Assignment:
        truth = assignment.booleans.tolist()
        excess = [sum(place for place, digit in own if truth[digit]) for own in digits]
        return Assignment(assignment.booleans, ir.lower + np.array(excess, np.int64))

    return Lowered(replace(out.build(), domains=ir.domains), lift)


def _digits(out: Builder, span: int) -> list[tuple[int, int]]:
    """Weighted Booleans whose sums are exactly the numbers from 0 to `span`."""
    if span <= MAX_UNARY:
        steps = [out.boolean() for _ in range(span)]
        for step, following in pairwise(steps):
            out.clause([step, -following])
        return [(1, step) for step in steps]
    # The top digit is worth only what is left, so the upper bound needs no constraint.
    places = [1 << power for power in range(span.bit_length() - 1)]
    return [(place, out.boolean()) for place in [*places, span - sum(places)]]
