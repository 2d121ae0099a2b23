"""Integers to Booleans: the order encoding (Tamura et al. 2009) for small ranges, the log encoding for large."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from backends.passes.lowered import Lowered
from reductions.ir import IR, Assignment, Builder
from reductions.ir.model import LinearRow

MAX_UNARY = 32


def integers_to_booleans(ir: IR) -> Lowered:
    """Needs an IR with no difference atom."""
    if not ir.integers:
        return Lowered(ir)
    out = Builder(IR(ir.booleans, clauses=ir.clauses, clause_labels=ir.clause_labels, soft=ir.soft))
    lowest: list[int] = ir.lower.tolist()
    spans: list[int] = (ir.upper - ir.lower).tolist()
    digits = [_digits(out, span) for span in spans]
    for row in ir.linear_rows():
        offset = sum(weight * lowest[one] for weight, one in row.integers)
        lower, upper = row.lower - offset, row.upper - offset
        with out.labelled(row.label):
            if _is_unary_difference(row, spans):
                y, x = ([digit for _, digit in digits[one]] for _, one in sorted(row.integers))
                _exceeds_by_at_most(out, x, y, upper, row.enforcer)
                _exceeds_by_at_most(out, y, x, -lower, row.enforcer)
            else:
                terms = [(weight * place, digit) for weight, one in row.integers for place, digit in digits[one]]
                out.linear(literals=row.booleans + terms, at_least=lower, at_most=upper, when=row.enforcer)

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


def _is_unary_difference(row: LinearRow, spans: list[int]) -> bool:
    weights = sorted(weight for weight, _ in row.integers)
    return not row.booleans and weights == [-1, 1] and all(spans[x] <= MAX_UNARY for _, x in row.integers)


def _exceeds_by_at_most(out: Builder, x: list[int], y: list[int], bound: int, enforcer: int) -> None:
    """Over unary digits: if `x` is at least `k`, then `y` is at least `k - bound`."""
    unless = [-enforcer] if enforcer else []
    for k in range(max(0, bound + 1), len(x) + 1):
        out.clause([*unless, *([-x[k - 1]] if k else []), *y[k - bound - 1 : k - bound]])
