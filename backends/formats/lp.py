"""The CPLEX LP format, for MILP solvers."""

from collections.abc import Iterable, Iterator

import numpy as np

from backends.formats.text import clause_bounds, rendered, sides, spellings
from backends.passes.chains import TO_INTEGER_PROGRAM
from backends.passes.lowered import Lowered, lower
from backends.passes.penalties import soft_to_penalties
from backends.passes.tidy import without_degenerate_clauses
from reductions.errors import Refusal
from reductions.ir import IR

MAX_EXACT = 2**53


def prepare(ir: IR) -> Lowered:
    lowered = lower(ir, *TO_INTEGER_PROGRAM, soft_to_penalties, without_degenerate_clauses)
    extremes = (lowered.ir.lower, lowered.ir.upper, lowered.ir.soft.weights.sum(), *lowered.ir.linear_ranges())
    if max(np.abs(values).max(initial=0) for values in extremes) > MAX_EXACT:
        raise Refusal("LP solvers count in floating point, and this IR has numbers above 2^53")
    return lowered


def write(ir: IR) -> Iterator[str]:
    booleans = [f"b{x}" for x in range(1, ir.booleans + 1)]
    integers = [f"n{x}" for x in range(ir.integers)]
    # Naming every variable in the objective fixes the column numbers, by which GLPK's raw solutions go.
    costs = {f"b{-x}": weight for x, weight in zip(ir.soft.literals.tolist(), ir.soft.weights.tolist(), strict=True)}
    objective = _wrapped(f" + {costs.get(name, 0)} {name}" for name in booleans + integers)
    yield f"Minimize\n obj:{objective}\nSubject To\n"
    long = ir.clauses.lengths > 16  # Some readers limit the length of a line.
    for clauses, end in ((ir.clauses.selected(~long), ""), (ir.clauses.selected(long), "\n")):
        if len(clauses):
            table = spellings(ir.booleans, " + b{}" + end, " - b{}" + end)
            yield from rendered(clauses, table, "", clause_bounds(clauses, " >= {}\n"))
    for row in ir.linear_rows():
        terms = [(weight, f"b{x}") for weight, x in row.booleans] + [(weight, f"n{x}") for weight, x in row.integers]
        total = _wrapped(f" {'+' if weight > 0 else '-'} {abs(weight)} {name}" for weight, name in terms)
        yield "".join(f"{total} {relation} {bound}\n" for relation, bound in sides(row))
    if integers:
        yield "Bounds\n"
        yield "".join(map(" {} <= {} <= {}\n".format, ir.lower.tolist(), integers, ir.upper.tolist()))
        yield "General\n" + _wrapped(f" {name}" for name in integers) + "\n"
    yield "Binary\n" + _wrapped(f" {name}" for name in booleans) + "\nEnd\n"


def _wrapped(words: Iterable[str]) -> str:
    return "".join(word if place % 8 or not place else "\n" + word for place, word in enumerate(words))
