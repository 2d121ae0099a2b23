"""The IR itself: flat arrays, never changed once built.

Booleans are numbered from 1, and a literal is that number or its negative. Integer variables are numbered from 0.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, overload

import numpy as np

from reductions.ir.rows import NO_ROWS, Flags, Ints, Rows

NO_LABEL = -1


def _nothing() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Linears:
    """Row by row: `enforcer → lower ≤ Σ weight·boolean + Σ weight·integer ≤ upper`.

    Each variable stands once in a row, and a Boolean counts as 0 or 1. An enforcer of 0 means always.
    A side with no bound holds the sum's own extreme.
    """

    booleans: Rows = NO_ROWS
    boolean_weights: Ints = field(default_factory=_nothing)
    integers: Rows = NO_ROWS
    integer_weights: Ints = field(default_factory=_nothing)
    lower: Ints = field(default_factory=_nothing)
    upper: Ints = field(default_factory=_nothing)
    enforcers: Ints = field(default_factory=_nothing)
    labels: Ints = field(default_factory=_nothing)

    def __len__(self) -> int:
        return len(self.lower)


class LinearRow(NamedTuple):
    """One linear constraint, with `(weight, variable)` terms and the extremes of its sum."""

    booleans: list[tuple[int, int]]
    integers: list[tuple[int, int]]
    lower: int
    upper: int
    least: int
    most: int
    enforcer: int
    label: int


@dataclass(frozen=True, eq=False)
class Differences:
    """Row by row: `boolean ↔ x - y ≤ bound`. Each row has a Boolean of its own."""

    booleans: Ints = field(default_factory=_nothing)
    x: Ints = field(default_factory=_nothing)
    y: Ints = field(default_factory=_nothing)
    bounds: Ints = field(default_factory=_nothing)

    def __len__(self) -> int:
        return len(self.booleans)


@dataclass(frozen=True, eq=False)
class Domains:
    """Finite-domain variables. Variable `v` takes value `a` when Boolean `first[v] + a` holds, and takes one value.

    A forbidden tuple is a row of such Booleans, from different variables, that may not all hold.
    """

    first: Ints = field(default_factory=_nothing)
    sizes: Ints = field(default_factory=_nothing)
    forbidden: Rows = NO_ROWS
    labels: Ints = field(default_factory=_nothing)

    def __len__(self) -> int:
        return len(self.first)


@dataclass(frozen=True, eq=False)
class Soft:
    """Literals that should hold. An assignment's cost is the sum of the weights, all positive, of the false ones."""

    literals: Ints = field(default_factory=_nothing)
    weights: Ints = field(default_factory=_nothing)

    def __len__(self) -> int:
        return len(self.literals)

    def cost(self, assignment: "Assignment") -> int:
        return int(self.weights[~assignment.holds(self.literals)].sum())


class Guess(NamedTuple):
    """Values for all the integers that are close to a solution, if there is one."""

    integers: Ints
    broken: int
    """How many parts of the input they break."""


Guesser = Callable[[int], Guess | None]
"""Gives another guess for each seed, or None if it has no good one. Threads may call it at the same time."""


@dataclass(frozen=True, eq=False)
class IR:
    """A conjunction of constraints. A label is the place of the input's part that a constraint comes from."""

    booleans: int = 0
    lower: Ints = field(default_factory=_nothing)
    upper: Ints = field(default_factory=_nothing)
    clauses: Rows = NO_ROWS
    clause_labels: Ints = field(default_factory=_nothing)
    linears: Linears = field(default_factory=Linears)
    differences: Differences = field(default_factory=Differences)
    domains: Domains = field(default_factory=Domains)
    soft: Soft = field(default_factory=Soft)
    guess: Guesser | None = None
    """No constraint: a backend may ask it where to search first."""

    @property
    def integers(self) -> int:
        return len(self.lower)

    @property
    def variables(self) -> int:
        """How many there are, with a finite-domain variable counted once."""
        return self.booleans + self.integers + len(self.domains) - int(self.domains.sizes.sum())

    @property
    def constraints(self) -> int:
        return len(self.clauses) + len(self.linears) + len(self.differences) + len(self.domains.forbidden)

    def linear_ranges(self) -> tuple[Ints, Ints]:
        """For each linear constraint, bounds on its sum that follow from the variables' own."""
        rows = self.linears
        at_lower = rows.integer_weights * self.lower[rows.integers.values]
        at_upper = rows.integer_weights * self.upper[rows.integers.values]
        least = rows.booleans.sums(np.minimum(rows.boolean_weights, 0))
        most = rows.booleans.sums(np.maximum(rows.boolean_weights, 0))
        least += rows.integers.sums(np.minimum(at_lower, at_upper))
        most += rows.integers.sums(np.maximum(at_lower, at_upper))
        return least, most

    def linear_rows(self) -> Iterator[LinearRow]:
        rows = self.linears
        least, most = self.linear_ranges()
        boolean_weights = Rows(rows.boolean_weights, rows.booleans.bounds)
        integer_weights = Rows(rows.integer_weights, rows.integers.bounds)
        scalars = [array.tolist() for array in (rows.lower, rows.upper, least, most, rows.enforcers, rows.labels)]
        for row in zip(rows.booleans, boolean_weights, rows.integers, integer_weights, *scalars, strict=True):
            yield LinearRow(list(zip(row[1], row[0], strict=True)), list(zip(row[3], row[2], strict=True)), *row[4:])


@dataclass(frozen=True, eq=False)
class Assignment:
    """A value for every variable. `booleans[0]` is not used."""

    booleans: Flags
    integers: Ints = field(default_factory=_nothing)

    @overload
    def holds(self, literals: int) -> bool: ...
    @overload
    def holds(self, literals: Ints) -> Flags: ...
    def holds(self, literals: int | Ints) -> bool | Flags:
        """The truth of a literal, or of each in an array."""
        if isinstance(literals, np.ndarray):
            truths: Flags = self.booleans[np.abs(literals)] == (literals > 0)
            return truths
        return bool(self.booleans[abs(literals)] == (literals > 0))
