"""The CPLEX LP format, and the solution files of MILP solvers."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from backends.formats.text import clause_bounds, rendered, sides, spellings
from backends.passes.chains import TO_INTEGER_PROGRAM
from backends.passes.lowered import Lowered, lower
from backends.passes.tidy import without_degenerate_clauses
from reductions.errors import InputError, Refusal, Undecided
from reductions.ir import IR, Assignment

MAX_EXACT = 2**53
_NUMBER = r"[-+]?[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,2})?"
_NAMED_VALUE = re.compile(rf"(?<![\w.])([bn])([0-9]{{1,10}})\s+(?:\*\s+)?({_NUMBER})")
_NUMBERED_VALUE = re.compile(rf"^j ([0-9]{{1,10}}) ({_NUMBER})", re.M)
_INFEASIBLE = re.compile(r"infeasible|INTEGER EMPTY|HAS NO (?:\w+ )?FEASIBLE|^s mip \d+ \d+ n\b", re.I | re.M)
_UNFINISHED = re.compile(r"UNDEFINED|^s mip \d+ \d+ u\b|no integer solution|no solution available", re.I | re.M)


def prepare(ir: IR) -> Lowered:
    lowered = lower(ir, *TO_INTEGER_PROGRAM, without_degenerate_clauses)
    extremes = (lowered.ir.lower, lowered.ir.upper, *lowered.ir.linear_ranges())
    if max(np.abs(values).max(initial=0) for values in extremes) > MAX_EXACT:
        raise Refusal("LP solvers count in floating point, and this IR has numbers above 2^53")
    return lowered


def write(ir: IR) -> Iterator[str]:
    booleans = [f"b{x}" for x in range(1, ir.booleans + 1)]
    integers = [f"n{x}" for x in range(ir.integers)]
    # Naming every variable in the objective fixes the column numbers, by which GLPK's raw solutions go.
    yield "Minimize\n obj:" + _wrapped(f" + 0 {name}" for name in booleans + integers) + "\nSubject To\n"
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


def read_answer(ir: IR, text: str) -> Assignment | None:
    """Read what `glpsol -o` or `-w` wrote, or any file of `name value` lines. A variable left out is 0."""
    if _UNFINISHED.search(text):
        raise Undecided("the outside solver did not decide")
    if _INFEASIBLE.search(text):
        return None
    found = [(kind, int(number), value) for kind, number, value in _NAMED_VALUE.findall(text)]
    for column, value in _NUMBERED_VALUE.findall(text):
        beyond = int(column) - ir.booleans - 1
        found.append(("b", int(column), value) if beyond < 0 else ("n", beyond, value))
    if not found and not re.match(r"\s*Optimal", text):
        raise InputError("holds neither values nor a word of infeasibility; give the solver's solution file")
    values = {"b": np.zeros(ir.booleans + 1, np.int64), "n": np.zeros(ir.integers, np.int64)}
    for kind, number, value in found:
        if number >= len(values[kind]) or abs(Decimal(value)) > MAX_EXACT:
            raise InputError(f"{kind}{number} = {value} does not belong to this export")
        values[kind][number] = round(Decimal(value))
    return Assignment(values["b"] != 0, values["n"])


def _wrapped(words: Iterable[str]) -> str:
    return "".join(word if place % 8 or not place else "\n" + word for place, word in enumerate(words))
