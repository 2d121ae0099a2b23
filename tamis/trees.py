"""Formulas over trees, built from Python. `~`, `&` and `|` are the connectives of the same names.

>>> X, Y = variable("X"), variable("Y")
>>> exists(Y, equal(X, symbol("s", Y))) | ~finite(X)
(exists Y: X = s(Y)) | ~finite(X)
"""

from collections.abc import Iterable

from reductions.source import normal
from reductions.trees.language import definitions, formulas
from reductions.trees.language.formulas import (
    FALSE,
    TRUE,
    Formula,
    Index,
    K,
    Term,
    all_of,
    any_of,
    at_most_one,
    equal,
    exactly_one,
    exists,
    finite,
    forall,
    iff,
    implies,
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


def variable(name: str, sort: str | None = None) -> Term:
    """Variables whose names look alike are the same variable: as in a file, each name is put in Unicode's form NFC."""
    return formulas.variable(normal(name), sort)


def symbol(name: str, *arguments: Term, sort: str | None = None) -> Term:
    """A constant, or a symbol applied to terms."""
    return formulas.symbol(normal(name), *arguments, sort=sort)


def call(name: str, *arguments: Term, index: int | Index | None = None) -> Formula:
    """A use of an abbreviation."""
    return formulas.call(normal(name), *arguments, index=index)


def define(
    name: str, parameters: Iterable[Term], body: Formula, *, index: int | Index | None = None
) -> definitions.Definition:
    """`name(parameters) := body`. The index of a family is a number, `K`, or `K + 1` and the like."""
    return definitions.define(normal(name), parameters, body, index=index)
