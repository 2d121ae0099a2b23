"""Checks a model of a formula or a CSP. Nothing here is shared with the encodings."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import repeat
from math import prod
from typing import Any

import numpy as np

from reductions.cnf.csp import ANY, Constraint, Csp, Table, Term, Value, Variable, fold, tested
from reductions.cnf.formula import Cnf
from reductions.errors import WrongAnswer
from reductions.ir import Ints

_CONNECTIVES: dict[str, Any] = {
    "not": operator.not_,
    "and": lambda *operands: all(operands),
    "or": lambda *operands: any(operands),
    "xor": lambda *operands: sum(map(bool, operands)) % 2,
    "iff": lambda *operands: len(set(map(bool, operands))) == 1,
    "imp": lambda a, b: bool(a) <= bool(b),
    "if": lambda condition, a, b: a if condition else b,
    "set": lambda *operands: operands,
}
_COMPARISONS: dict[str, Callable[..., bool]] = {
    "lt": operator.lt,
    "le": operator.le,
    "ge": operator.ge,
    "gt": operator.gt,
    "eq": lambda *operands: len(set(operands)) == 1,
    "ne": lambda *operands: len(set(operands)) == len(operands),
    "in": lambda a, values: a in values,
    "notin": lambda a, values: a not in values,
}
_ARITHMETIC: dict[str, Callable[..., int]] = {
    "neg": operator.neg,
    "abs": abs,
    "sqr": lambda a: a * a,
    "add": lambda *operands: sum(operands),
    "sub": operator.sub,
    "mul": lambda *operands: prod(operands),
    "div": lambda a, b: int(Fraction(a, b)),
    "mod": lambda a, b: a - b * int(Fraction(a, b)),
    "pow": lambda a, b: int(Fraction(a) ** b),
    "min": lambda *operands: min(operands),
    "max": lambda *operands: max(operands),
    "dist": lambda a, b: abs(a - b),
}


def check_cnf(formula: Cnf, model: Ints) -> None:
    """A variable that the model leaves open counts as false, which is how it is shown."""
    if len(model) != formula.variables + 1:
        raise WrongAnswer(f"it has {len(model) - 1} values for {formula.variables} variables")
    literals = formula.clauses.values
    satisfied = formula.clauses.sums((model[np.abs(literals)] > 0) == (literals > 0)) > 0
    if not satisfied.all():
        raise WrongAnswer(f"clause {int(satisfied.argmin()) + 1} is false")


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
    values = [domain[place] for domain, place in zip(csp.domains, model, strict=True)]

    def value(term: Term) -> Any:
        return fold(term, lambda leaf: values[leaf.place] if isinstance(leaf, Variable) else leaf, _applied)

    for number, constraint in enumerate(csp.constraints, 1):
        if isinstance(constraint, Table):
            matching = (constraint.rows == [model[x] for x in constraint.scope]) | (constraint.rows == ANY)
            holds = matching.all(axis=1).any() == constraint.supports
        else:
            holds = _holds(constraint, value)
        if not holds:
            raise WrongAnswer(f"constraint {number} is broken")


def _holds(constraint: Constraint, value: Callable[[Term], Any]) -> Any:
    def row(slot: str) -> list[Any]:
        return list(map(value, constraint.terms(slot)))

    def rows(slot: str) -> list[tuple[Any, ...]]:
        return [tuple(map(value, terms)) for terms in constraint.slots.get(slot, ())]

    def fits(candidate: Any) -> Any:
        return value(tested((candidate,), constraint.terms("condition")[0]))

    listed, matrix = row("list"), rows("matrix")
    match constraint.tag:
        case "intension":
            return row("function")[0]
        case "sum":
            factors = row("coeffs") or [1] * len(listed)
            return None not in listed + factors and fits(sum(map(operator.mul, factors, listed)))
        case "ordered":
            ends = (_applied("add", list(pair)) for pair in zip(listed, row("lengths") or repeat(0), strict=False))
            return all(_applied(row("operator")[0], list(pair)) for pair in zip(ends, listed[1:], strict=False))
        case "element":
            found: list[tuple[int, ...]] = [(place,) for place, entry in enumerate(listed) if fits(entry)]
            found += [(i, j) for i, entries in enumerate(matrix) for j, entry in enumerate(entries) if fits(entry)]
            found = {"first": found[:1], "last": found[-1:]}.get(str(constraint.attributes.get("rank")), found)
            index = tuple(_applied("sub", list(pair)) for pair in zip(row("index"), constraint.starts, strict=False))
            return index in found if index else found
    lists = rows("list")
    groups, exceptions = ([lists], rows("except")) if len(lists) > 1 else (lists, row("except"))
    kept = ([x for x in group if x not in exceptions] for group in (*groups, *matrix, *zip(*matrix, strict=True)))
    return None not in listed and all(len(set(group)) == len(group) for group in kept)


def _applied(name: str, operands: list[Any]) -> Any:
    """None is undefined. It spreads through arithmetic, makes a comparison false, and is false to a connective."""
    if name in _CONNECTIVES:
        return _CONNECTIVES[name](*operands)
    if None in operands or (isinstance(operands[-1], tuple) and None in operands[-1]):
        return False if name in _COMPARISONS else None
    try:
        return (_COMPARISONS.get(name) or _ARITHMETIC[name])(*operands)
    except ZeroDivisionError:
        return None


def show_csp(csp: Csp, model: Sequence[int]) -> dict[str, Value]:
    return {name: domain[place] for name, domain, place in zip(csp.names, csp.domains, model, strict=True)}
