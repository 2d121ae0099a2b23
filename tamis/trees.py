"""Formulas over trees, built from Python. `~`, `&` and `|` are the connectives of the same names.

>>> X, Y = variable("X"), variable("Y")
>>> exists(Y, equal(X, symbol("s", Y))) | ~finite(X)
(exists Y: X = s(Y)) | ~finite(X)
"""

from reductions.trees.language.definitions import define
from reductions.trees.language.formulas import (
    FALSE,
    TRUE,
    K,
    all_of,
    any_of,
    at_most_one,
    call,
    equal,
    exactly_one,
    exists,
    finite,
    forall,
    iff,
    implies,
    symbol,
    variable,
)
from reductions.trees.language.query import query

__all__ = [
    "FALSE",
    "TRUE",
    "K",
    "all_of",
    "any_of",
    "at_most_one",
    "call",
    "define",
    "equal",
    "exactly_one",
    "exists",
    "finite",
    "forall",
    "iff",
    "implies",
    "query",
    "symbol",
    "variable",
]
