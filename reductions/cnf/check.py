"""Checks a model of a formula or a CSP, and a refutation by counting. Nothing here is shared with the encodings."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from reductions.cnf.csp import ANY, Csp, Value
from reductions.cnf.formula import Cnf
from reductions.errors import WrongAnswer
from reductions.ir import Ints


def check_cnf(formula: Cnf, model: Ints) -> None:
    """A variable that the model leaves open counts as false, which is how it is shown."""
    if len(model) != formula.variables + 1:
        raise WrongAnswer(f"it has {len(model) - 1} values for {formula.variables} variables")
    literals = formula.clauses.values
    satisfied = formula.clauses.sums((model[np.abs(literals)] > 0) == (literals > 0)) > 0
    if not satisfied.all():
        raise WrongAnswer(f"clause {int(satisfied.argmin()) + 1} is false")


def check_crowd(formula: Cnf, pigeons: Sequence[int], holes: Sequence[Sequence[int]]) -> None:
    """That the clauses at these places need more true literals than the holes, with one at most each, can give."""
    clauses = formula.clauses
    needed = [literal for place in pigeons for literal in set(clauses[place].tolist())]
    if len(holes) >= len(pigeons) or len(set(needed)) < len(needed) or set(needed).difference(*holes):
        raise WrongAnswer("the clauses that were counted are not more pigeons than holes")
    pairs = -clauses.selected(clauses.lengths == 2).values.reshape(-1, 2)
    forbidden = set(zip(*np.sort(pairs[np.isin(pairs, needed).all(axis=1)]).T.tolist(), strict=True))
    if not all(forbidden.issuperset(combinations(sorted(hole), 2)) for hole in holes):
        raise WrongAnswer("a hole that was counted can have two true literals")


def show_cnf(formula: Cnf, model: Ints) -> list[int]:
    variables = np.arange(1, formula.variables + 1, dtype=np.int32)
    literals: list[int] = np.negative(variables, out=variables, where=model[1:] <= 0).tolist()
    return literals


def check_csp(csp: Csp, model: Sequence[int]) -> None:
    if len(model) != len(csp.names):
        raise WrongAnswer(f"it has {len(model)} values for {len(csp.names)} variables")
    for name, domain, place in zip(csp.names, csp.domains, model, strict=True):
        if not 0 <= place < len(domain):
            raise WrongAnswer(f"{name} is outside its domain")
    for number, table in enumerate(csp.tables, 1):
        matching = (table.rows == [model[x] for x in table.scope]) | (table.rows == ANY)
        if matching.all(axis=1).any() != table.supports:
            raise WrongAnswer(f"constraint {number} is broken")


def show_csp(csp: Csp, model: Sequence[int]) -> dict[str, Value]:
    return {name: domain[place] for name, domain, place in zip(csp.names, csp.domains, model, strict=True)}
