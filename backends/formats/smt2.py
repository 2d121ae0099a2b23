"""The IR as SMT-LIB 2, for outside solvers and for the backend z3."""

import re
from collections.abc import Iterator

import numpy as np

from backends.formats.answers import optimum, smt_model
from backends.formats.text import Spellings, rendered, spellings
from backends.passes.domains import domains_to_clauses
from backends.passes.lowered import Lowered, lower
from backends.passes.orders import into_range, only_ordered
from reductions.errors import InputError
from reductions.ir import IR, Assignment
from reductions.ir.model import LinearRow

_VALUE = re.compile(
    r"(?<![\w!])(b|n|k!)([0-9]{1,10})\s+(?:\(\)\s+\w+\s+)?(true|false|\(\s*-\s*[0-9]{1,18}|-?[0-9]{1,19})"
)
_OBJECTIVE = re.compile(r"\(objectives\s*\(\s*([0-9]{1,30})\s*\)\s*\)")


def prepare(ir: IR) -> Lowered:
    return lower(ir, domains_to_clauses)


def logic(ir: IR) -> str:
    return "QF_LIA" if len(ir.linears) else "QF_IDL" if ir.integers else "QF_UF"


def write(ir: IR) -> Iterator[str]:
    yield f"(set-option :produce-models true)\n(set-logic {logic(ir)})\n"
    yield from assertions(ir, soft=True)
    yield "(check-sat)\n" + "(get-objectives)\n" * bool(len(ir.soft)) + "(get-model)\n"


def assertions(ir: IR, *, name_atoms: bool = False, counting: bool = False, soft: bool = False) -> Iterator[str]:
    """Declarations and constraints; with `soft`, also the soft ones, as Z3's `assert-soft`.

    Difference atoms stand in place of their Booleans unless `name_atoms`. With `counting`, sums of Booleans use Z3's
    pseudo-Boolean operators. Variables of which only the order matters get no bounds, which slow a solver.
    """
    table = spellings(ir.booleans, " b{}", " (not b{})")
    atoms = ir.differences
    comparisons = map(
        "(<= (- n{} n{}) {})".format, atoms.x.tolist(), atoms.y.tolist(), map(_number, atoms.bounds.tolist())
    )
    declared = np.ones(ir.booleans + 1, bool)
    declared[atoms.booleans] = name_atoms
    yield "".join(map("(declare-const b{} Bool)\n".format, (np.flatnonzero(declared[1:]) + 1).tolist()))
    yield "".join(map("(declare-const n{} Int)\n".format, range(ir.integers)))
    if name_atoms:
        yield "".join(map("(assert (= b{} {}))\n".format, atoms.booleans.tolist(), comparisons))
    else:
        table[atoms.booleans] = " " + np.array(list(comparisons), object)
        table[-atoms.booleans] = " (not" + table[atoms.booleans] + ")"
    for x in np.flatnonzero(~only_ordered(ir)).tolist():
        yield f"(assert (and (>= n{x} {_number(ir.lower[x])}) (<= n{x} {_number(ir.upper[x])})))\n"
    lengths = ir.clauses.lengths
    if not lengths.all():
        yield "(assert false)\n"
    yield from rendered(ir.clauses.selected(lengths == 1), table, "(assert", ")\n")
    yield from rendered(ir.clauses.selected(lengths > 1), table, "(assert (or", "))\n")
    for row in ir.linear_rows():
        native = counting and not row.integers and row.most - row.least < 2**30
        for side in (_pseudo_boolean if native else _summed)(row, table):
            yield f"(assert (=>{table[row.enforcer]} {side}))\n" if row.enforcer else f"(assert {side})\n"
    if soft:
        yield "".join(map("(assert-soft{} :weight {})\n".format, table[ir.soft.literals], ir.soft.weights.tolist()))


def read_answer(ir: IR, text: str) -> Assignment | None:
    model = smt_model(text)
    if model is None:
        return None
    assignment = read_model(ir, model)
    least = _OBJECTIVE.search(model) if len(ir.soft) else None
    return optimum(ir, assignment, int(least[1])) if least else assignment


def read_model(ir: IR, text: str) -> Assignment:
    """The values in a `get-model` or `get-value` answer. A variable that is left out is free."""
    booleans = np.zeros(ir.booleans + 1, bool)
    integers = np.clip(0, ir.lower, ir.upper)
    for kind, number, value in _VALUE.findall(text):
        try:
            if kind == "n":
                integers[int(number)] = -int(value.rpartition("-")[2]) if "-" in value else int(value)
            else:
                booleans[int(number)] = value == "true"
        except (IndexError, OverflowError, ValueError):
            raise InputError(f"the value of {kind}{number} does not belong to this export") from None
    atoms = ir.differences
    booleans[atoms.booleans] = integers[atoms.x] - integers[atoms.y] <= atoms.bounds
    return Assignment(booleans, into_range(ir, integers))


def _pseudo_boolean(row: LinearRow, table: Spellings) -> Iterator[str]:
    weights = " ".join(str(abs(weight)) for weight, _ in row.booleans)
    literals = "".join(table[x if weight > 0 else -x] for weight, x in row.booleans)
    if row.lower > row.least:
        yield f"((_ pbge {row.lower - row.least} {weights}){literals})"
    if row.upper < row.most:
        yield f"((_ pble {row.upper - row.least} {weights}){literals})"


def _summed(row: LinearRow, table: Spellings) -> Iterator[str]:
    terms = [f"(ite{table[x]} {_number(weight)} 0)" for weight, x in row.booleans]
    terms += [f"n{x}" if weight == 1 else f"(* {_number(weight)} n{x})" for weight, x in row.integers]
    total = terms[0] if len(terms) == 1 else f"(+ {' '.join(terms)})"
    if row.lower > row.least:
        yield f"(>= {total} {_number(row.lower)})"
    if row.upper < row.most:
        yield f"(<= {total} {_number(row.upper)})"


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"
