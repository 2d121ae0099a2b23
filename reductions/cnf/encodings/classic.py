"""A formula as the CSP of its pigeon-hole normal form, and in the five encodings of section 2."""

from functools import partial
from itertools import chain

import numpy as np

from reductions.catalog import Procedure
from reductions.cnf.encodings.conflicts import conflicts
from reductions.cnf.encodings.cover import Model
from reductions.cnf.encodings.normal_form import network, spans
from reductions.cnf.encodings.packets import packets, shortened
from reductions.cnf.encodings.solving import Enumerable, decide, from_network
from reductions.cnf.formula import Cnf, model_of, proper_clauses, used_variables
from reductions.ir import IR, Ints, Rows
from reductions.ir.rows import NO_ROWS, bounds_of

MAX_TABULATED_LENGTH = 16
MAX_TABULATED_LITERALS = 50_000_000


def phnf(
    formula: Cnf, *, max_domain: int = 20, models: str = "minimal", score: bool = True, consistency: int | None = None
) -> Enumerable[Ints]:
    """(Sections 4 to 7) A variable for each packet of clauses, whose values are the packet's local models."""
    exclusive = models == "exclusive"
    clauses = list(shortened(proper_clauses(formula)[0], formula.variables, max_domain, exclusive=exclusive))
    covers: list[list[Model]] = []
    for cover in packets(clauses, max_domain, exclusive=exclusive, score=score):
        if not cover.models:
            covers = [[]]
            break
        covers.append(cover.models)
    sizes, values = np.array(list(map(len, covers)), np.int64), Rows.of(list(chain.from_iterable(covers)))
    return _among_themselves(formula, sizes, values, consistency, exclusive=exclusive)


def dual(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 1) A variable for each clause, whose values are the assignments that satisfy it."""
    return _among_themselves(formula, *_assignments(proper_clauses(formula)[0]), consistency, exclusive=True)


def hidden(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 2) The variables of `dual`, each tied to two-valued variables instead of to the others."""
    return _through_variables(formula, *_assignments(proper_clauses(formula)[0]), consistency)


def literal(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 3) A variable for each clause, whose values are its literals."""
    clauses, _ = proper_clauses(formula)
    return _among_themselves(formula, clauses.lengths, _singly(clauses.values), consistency, exclusive=False)


def extended_literal(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 4) The variables of `literal`, each tied to two-valued variables instead of to the others."""
    clauses, _ = proper_clauses(formula)
    return _through_variables(formula, clauses.lengths, _singly(clauses.values), consistency)


def non_binary(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 5) Two-valued variables, and for each clause the one tuple that falsifies it."""
    clauses, places = proper_clauses(formula)
    falsifying = Rows(2 * np.abs(clauses.values) - (clauses.values > 0), clauses.bounds)
    ir = network(np.full(formula.variables, 2), falsifying, places)
    return _encoded(formula, ir, _truth_values(formula), used_variables(clauses) - 1, consistency)


def too_long_to_tabulate(formula: Cnf) -> str | None:
    """The objection of `dual` and `hidden`."""
    lengths = proper_clauses(formula)[0].lengths
    if (longest := int(lengths.max(initial=0))) > MAX_TABULATED_LENGTH:
        return f"a clause of {longest} literals needs 2^{longest} - 1 values, and the limit is 2^{MAX_TABULATED_LENGTH}"
    if (total := int((lengths << lengths).sum())) > MAX_TABULATED_LITERALS:
        return f"the assignments of the clauses would hold {total:,} literals (the limit is {MAX_TABULATED_LITERALS:,})"
    return None


PROCEDURES = {
    "phnf": Procedure(partial(decide, phnf), phnf),
    "dual": Procedure(partial(decide, dual), dual, too_long_to_tabulate),
    "hidden": Procedure(partial(decide, hidden), hidden, too_long_to_tabulate),
    "literal": Procedure(partial(decide, literal), literal),
    "extended-literal": Procedure(partial(decide, extended_literal), extended_literal),
    "non-binary": Procedure(partial(decide, non_binary), non_binary),
}


def _assignments(clauses: Rows) -> tuple[Ints, Rows]:
    """The assignments that satisfy each clause. Bit i of a value's number makes literal i false."""
    sizes = (1 << clauses.lengths) - 1
    lengths = np.repeat(clauses.lengths, sizes)
    numbers = np.repeat(spans(np.zeros_like(sizes), sizes), lengths)
    literals = clauses.values[spans(np.repeat(clauses.bounds[:-1], sizes), lengths)]
    falsified = numbers >> spans(np.zeros_like(lengths), lengths) & 1
    return sizes, Rows(np.where(falsified, -literals, literals), bounds_of(lengths))


def _singly(literals: Ints) -> Rows:
    return Rows(literals, np.arange(len(literals) + 1)) if len(literals) else NO_ROWS


def _truth_values(formula: Cnf) -> Rows:
    """False, then true, for each variable."""
    return _singly(np.outer(np.arange(1, formula.variables + 1), [-1, 1]).astype(np.int32).ravel())


def _among_themselves(
    formula: Cnf, sizes: Ints, values: Rows, consistency: int | None, *, exclusive: bool
) -> Enumerable[Ints]:
    telling = np.arange(len(sizes)) if exclusive else None
    return _encoded(formula, network(sizes, conflicts(sizes, values)), values, telling, consistency)


def _through_variables(formula: Cnf, sizes: Ints, values: Rows, consistency: int | None) -> Enumerable[Ints]:
    all_sizes = np.concatenate([sizes, np.full(formula.variables, 2)])
    all_values = Rows.joined([values, _truth_values(formula)])
    ir = network(all_sizes, conflicts(all_sizes, all_values, partners_from=len(values)))
    return _encoded(formula, ir, all_values, len(sizes) + used_variables(values) - 1, consistency)


def _encoded(formula: Cnf, ir: IR, values: Rows, telling: Ints | None, consistency: int | None) -> Enumerable[Ints]:
    """Each value stands for its row of literals. The model is read from the `telling` variables, or else from all."""

    def decode(chosen: Ints) -> Ints:
        rows = (chosen if telling is None else chosen[telling]) - 1
        starts = values.bounds[rows]
        return model_of(formula, values.values[spans(starts, values.bounds[rows + 1] - starts)])

    return from_network(ir, decode, telling, consistency)
