"""The classic encodings of SAT as a CSP, as section 2 of Roussel 2005 surveys them."""

import numpy as np

from reductions.cnf.encodings.conflicts import conflicts
from reductions.cnf.encodings.normal_form import network, spans
from reductions.cnf.encodings.solving import Enumerable, of_local_models, of_values, procedure
from reductions.cnf.formula import Cnf, proper_clauses, used_variables
from reductions.ir import Ints, Rows
from reductions.ir.rows import bounds_of

MAX_TABULATED_LENGTH = 16
MAX_TABULATED_LITERALS = 50_000_000


def dual(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 1) A variable for each clause, whose values are the assignments that satisfy it."""
    return of_local_models(formula, *_assignments(proper_clauses(formula)[0]), consistency, exclusive=True)


def hidden(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 2) The variables of `dual`, each tied to two-valued variables instead of to the others."""
    return _through_variables(formula, *_assignments(proper_clauses(formula)[0]), consistency)


def literal(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 3) A variable for each clause, whose values are its literals."""
    clauses, _ = proper_clauses(formula)
    return of_local_models(formula, clauses.lengths, _singly(clauses.values), consistency, exclusive=False)


def extended_literal(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 4) The variables of `literal`, each tied to two-valued variables instead of to the others."""
    clauses, _ = proper_clauses(formula)
    return _through_variables(formula, clauses.lengths, _singly(clauses.values), consistency)


def non_binary(formula: Cnf, *, consistency: int | None = None) -> Enumerable[Ints]:
    """(Example 5) Two-valued variables, and for each clause the one tuple that falsifies it."""
    clauses, places = proper_clauses(formula)
    falsifying = Rows(2 * np.abs(clauses.values) - (clauses.values > 0), clauses.bounds)
    ir = network(np.full(formula.variables, 2), falsifying, places)
    return of_values(formula, ir, _truth_values(formula), used_variables(clauses) - 1, consistency)


def too_long_to_tabulate(formula: Cnf) -> str | None:
    """The objection of `dual` and `hidden`."""
    lengths = proper_clauses(formula)[0].lengths
    if (longest := int(lengths.max(initial=0))) > MAX_TABULATED_LENGTH:
        return f"a clause of {longest} literals needs 2^{longest} - 1 values, and the limit is 2^{MAX_TABULATED_LENGTH}"
    if (total := int((lengths << lengths).sum())) > MAX_TABULATED_LITERALS:
        return f"the assignments of the clauses would hold {total:,} literals (the limit is {MAX_TABULATED_LITERALS:,})"
    return None


PROCEDURES = {
    "dual": procedure(dual, too_long_to_tabulate),
    "hidden": procedure(hidden, too_long_to_tabulate),
    "literal": procedure(literal),
    "extended-literal": procedure(extended_literal),
    "non-binary": procedure(non_binary),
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
    return Rows(literals, np.arange(len(literals) + 1))


def _truth_values(formula: Cnf) -> Rows:
    """False, then true, for each variable."""
    return _singly(np.outer(np.arange(1, formula.variables + 1), [-1, 1]).astype(np.int32).ravel())


def _through_variables(formula: Cnf, sizes: Ints, values: Rows, consistency: int | None) -> Enumerable[Ints]:
    all_sizes = np.concatenate([sizes, np.full(formula.variables, 2)])
    all_values = Rows.joined([values, _truth_values(formula)])
    ir = network(all_sizes, conflicts(all_sizes, all_values, partners_from=len(values)))
    return of_values(formula, ir, all_values, len(sizes) + used_variables(values) - 1, consistency)
