"""XCSP3's operators on arrays, and with them the tabulation of an expression over few tuples."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np

from reductions.cnf.csp import Leaf, Term, Variable, fold
from reductions.errors import Refusal
from reductions.ir import Flags, Ints
from reductions.ir.builder import MAX_MAGNITUDE


def _quotient(a: Ints, b: Ints) -> Ints:
    quotient: Ints = (a - np.fmod(a, b)) // b
    return quotient


def _power(a: Ints, b: Ints) -> Ints:
    return np.where((b < 0) & (abs(a) != 1), 0, np.power(a, abs(b)))


_ARITHMETIC: dict[str, Callable[[Ints, Ints], Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": lambda a, b: _quotient(a, np.where(b, b, 1)),
    "mod": lambda a, b: np.fmod(a, np.where(b, b, 1)),
    "pow": _power,
    "min": np.minimum,
    "max": np.maximum,
    "dist": lambda a, b: abs(a - b),
}
_OTHERS: dict[str, Callable[..., Any]] = {
    "neg": np.negative,
    "abs": np.abs,
    "sqr": lambda a: computed("mul", a, a),
    "lt": np.less,
    "le": np.less_equal,
    "ge": np.greater_equal,
    "gt": np.greater,
    "eq": lambda first, *rest: reduce(np.logical_and, [first == other for other in rest]),
    "ne": lambda *operands: reduce(np.logical_and, [a != b for a, b in combinations(operands, 2)]),
    "not": np.logical_not,
    "and": lambda *operands: reduce(np.logical_and, operands, True),
    "or": lambda *operands: reduce(np.logical_or, operands, False),
    "xor": lambda *operands: reduce(np.logical_xor, operands, False),
    "iff": lambda *operands: _OTHERS["eq"](*(operand != 0 for operand in operands)),
    "imp": lambda a, b: (a == 0) | (b != 0),
    "if": np.where,
}


def computed(operator: str, a: Ints, b: Ints) -> Ints:
    """An arithmetic operator's result, which means nothing where it is `undefined`. Division rounds toward zero."""
    with np.errstate(all="ignore"):
        exact = operator not in ("mul", "pow")
        result: Ints = _ARITHMETIC[operator](a, b)
        size = result if exact else _ARITHMETIC[operator](np.asarray(a, float), np.asarray(b, float))
    if np.abs(size).max() > MAX_MAGNITUDE:
        raise Refusal(f"{operator} can give a number above 2^60, which solvers cannot be trusted with")
    return result


def undefined(operator: str, a: Ints, b: Ints) -> Flags:
    divides_by_zero: Flags = (a == 0) & (b < 0) if operator == "pow" else (b == 0) & (operator in ("div", "mod"))
    return divides_by_zero


def tabulated(term: Term, domains: Mapping[int, Ints], number: Callable[[Leaf], int]) -> Flags | None:
    """The truth of a term, with an axis for each variable in `domains`. None if an operator can be undefined."""
    axes = dict(zip(domains, np.ix_(*domains.values()), strict=True))

    def leaf(token: Leaf) -> Any:
        if isinstance(token, Variable):
            return axes[token.place]
        return token if isinstance(token, range) else np.int64(number(token))

    try:
        truth = fold(term, leaf, _applied)
    except ZeroDivisionError:
        return None
    return np.broadcast_to(truth != 0, list(map(len, domains.values())))


def _applied(operator: str, operands: Sequence[Any]) -> Any:
    if operator == "set":
        return operands
    if operator in ("in", "notin"):
        x, values = operands
        found = [(values.start <= x) & (x < values.stop)] if isinstance(values, range) else [x == v for v in values]
        return np.asarray(_OTHERS["or"](*found) == (operator == "in"), np.int64)
    if operator in _OTHERS:
        return np.asarray(_OTHERS[operator](*operands), np.int64)
    if np.any(undefined(operator, operands[0], operands[-1])):
        raise ZeroDivisionError
    return reduce(lambda a, b: computed(operator, a, b), operands)
