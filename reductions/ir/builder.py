"""Building an IR, one constraint at a time or by whole arrays."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from reductions.errors import Refusal
from reductions.ir.model import IR, NO_LABEL, Differences, Domains, Guesser, Linears, Soft
from reductions.ir.rows import Ints, Rows

MAX_BOOLEANS = 2**30
MAX_MAGNITUDE = 2**60
"""No bound or sum may pass this, so that neither our arrays nor a solver can wrap at 64 bits."""

Terms = Iterable[tuple[int, int]]


class Builder:
    """Gathers variables and constraints.

    >>> ir = Builder()
    >>> x, y = ir.integer(0, 9), ir.integer(0, 9)
    >>> ir.clause([ir.less(x, y), ir.less(y, x)])
    >>> ir.linear(integers=[(1, x), (2, y)], at_least=20)
    >>> ir.build().constraints
    4
    """

    def __init__(self, base: IR | None = None) -> None:
        """Start from nothing, or from all that `base` holds."""
        self._base = base = base or IR()
        self._booleans = base.booleans
        self._lower: list[int] = base.lower.tolist()
        self._upper: list[int] = base.upper.tolist()
        self._label = NO_LABEL
        self._true = 0
        self._clauses = _Gathered(base.clauses, base.clause_labels)
        self._forbidden = _Gathered(base.domains.forbidden, base.domains.labels)
        self._domains: list[tuple[int, int]] = []
        self._linears: list[_Linear] = []
        self._atoms: dict[tuple[int, int, int], int] = {}
        self._atom_blocks: list[Ints] = []
        self._soft: list[tuple[int, int]] = []

    def boolean(self) -> int:
        self._booleans += 1
        return self._booleans

    def booleans(self, *shape: int) -> Ints:
        """A block of new Booleans: `member = ir.booleans(n, m)`, then `member[i, j]`."""
        first = self._reserve(int(np.prod(shape, dtype=object)))
        return np.arange(first, self._booleans + 1, dtype=np.int32).reshape(shape)

    def integer(self, lower: int, upper: int) -> int:
        return int(self.integers(1, lower, upper)[0])

    def integers(self, count: int, lower: int, upper: int) -> Ints:
        """A block of new integer variables that range from `lower` to `upper`."""
        if lower > upper:
            raise ValueError(f"an integer cannot range from {lower} to {upper}")
        _refuse_if_huge(max(-lower, upper))
        self._lower += [int(lower)] * count
        self._upper += [int(upper)] * count
        return np.arange(len(self._lower) - count, len(self._lower), dtype=np.int32)

    def domain(self, size: int) -> Ints:
        """A new finite-domain variable, as the Booleans of its values."""
        self._domains.append((self._booleans + 1, size))
        return self.booleans(size)

    @property
    def true(self) -> int:
        """A literal that always holds."""
        if not self._true:
            self._true = self.boolean()
            self._clauses.add([self._true], NO_LABEL)
        return self._true

    @contextmanager
    def labelled(self, label: int) -> Iterator[None]:
        """Give this label to the constraints that are added in the block."""
        outer, self._label = self._label, label
        try:
            yield
        finally:
            self._label = outer

    def clause(self, literals: Iterable[int]) -> None:
        self._clauses.add(list(literals), self._label)

    def clauses(self, rows: Ints | Rows, labels: Ints | None = None) -> None:
        """Many clauses. In a matrix, 0 pads the shorter ones."""
        self._clauses.add_block(rows, self._label if labels is None else labels)

    def forbid(self, rows: Ints | Rows, labels: Ints | None = None) -> None:
        """Forbidden tuples, each a row of Booleans that `domain` gave for different variables."""
        self._forbidden.add_block(rows, self._label if labels is None else labels)

    def all_of(self, literals: Iterable[int]) -> int:
        """A literal that is equivalent to a conjunction. Its definition has no label."""
        needed = [literal for literal in dict.fromkeys(literals) if literal != self._true]
        if -self._true in needed:
            return -self._true
        if len(needed) < 2:
            return needed[0] if needed else self.true
        gate = self.boolean()
        for literal in needed:
            self._clauses.add([-gate, literal], NO_LABEL)
        self._clauses.add([gate, *(-literal for literal in needed)], NO_LABEL)
        return gate

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def same(self, left: int, right: int) -> int:
        """A literal that is equivalent to `left ↔ right`. Its definition has no label."""
        if abs(left) == abs(right):
            return self.true if left == right else -self.true
        for constant, other in ((left, right), (right, left)):
            if abs(constant) == self._true:
                return other if constant > 0 else -other
        gate = self.boolean()
        for clause in ([-gate, -left, right], [-gate, left, -right], [gate, left, right], [gate, -left, -right]):
            self._clauses.add(clause, NO_LABEL)
        return gate

    def difference(self, x: int, y: int, bound: int) -> int:
        """A literal that is equivalent to `x - y ≤ bound`; the same one each time."""
        if x == y:
            return self.true if bound >= 0 else -self.true
        if x > y:
            return -self.difference(y, x, -bound - 1)
        if (x, y, bound) not in self._atoms:
            _refuse_if_huge(abs(bound))
            self._atoms[x, y, bound] = self.boolean()
        return self._atoms[x, y, bound]

    def less(self, x: int, y: int) -> int:
        return self.difference(x, y, -1)

    def differences(self, x: Ints, y: Ints, bounds: Ints | int) -> Ints:
        """New Booleans for `x - y ≤ bounds`, element by element. No `x` may be its own `y`."""
        block = np.empty((4, len(x)), np.int64)
        block[0] = booleans = self.booleans(len(x))
        block[1], block[2], block[3] = x, y, bounds
        if (x == y).any():
            raise ValueError("a difference needs two variables")
        _refuse_if_huge(int(np.abs(block[3]).max(initial=0)))
        self._atom_blocks.append(block)
        return booleans

    def linear(
        self,
        *,
        literals: Terms = (),
        integers: Terms = (),
        at_least: int | None = None,
        at_most: int | None = None,
        when: int = 0,
    ) -> None:
        """Bound a sum of `(weight, literal)` and `(weight, integer variable)` terms, if the literal `when` holds."""
        offset = 0
        by_boolean: dict[int, int] = {}
        for weight, literal in literals:
            weight, literal = int(weight), int(literal)
            offset += weight if literal < 0 else 0
            by_boolean[abs(literal)] = by_boolean.get(abs(literal), 0) + (weight if literal > 0 else -weight)
        offset += by_boolean.pop(self._true, 0)
        by_integer: dict[int, int] = {}
        for weight, variable in integers:
            by_integer[int(variable)] = by_integer.get(int(variable), 0) + int(weight)
        by_boolean = {boolean: weight for boolean, weight in by_boolean.items() if weight}
        by_integer = {variable: weight for variable, weight in by_integer.items() if weight}

        ends = [(0, weight) for weight in by_boolean.values()]
        ends += [(weight * self._lower[x], weight * self._upper[x]) for x, weight in by_integer.items()]
        least, most = sum(map(min, ends)), sum(map(max, ends))
        lower = least if at_least is None else max(least, int(at_least) - offset)
        upper = most if at_most is None else min(most, int(at_most) - offset)
        if lower > upper:
            self.clause([-when] if when else [])
        elif (lower, upper) != (least, most):
            _refuse_if_huge(sum(max(map(abs, pair)) for pair in ends) + max(map(abs, by_integer.values()), default=0))
            self._linears.append(_Linear(by_boolean, by_integer, lower, upper, when, self._label))

    def count(
        self, literals: Iterable[int], *, at_least: int | None = None, at_most: int | None = None, when: int = 0
    ) -> None:
        """Bound how many of the literals hold."""
        self.linear(literals=((1, literal) for literal in literals), at_least=at_least, at_most=at_most, when=when)

    def soft(self, literal: int, weight: int) -> None:
        """An assignment in which the literal is false costs this positive weight."""
        if weight <= 0:
            raise ValueError(f"a soft constraint cannot weigh {weight}")
        self._soft.append((int(literal), int(weight)))

    def build(self, guess: Guesser | None = None) -> IR:
        self._reserve(0)
        old = self._base.domains
        domains = Domains(
            _appended(old.first, [first for first, _ in self._domains]),
            _appended(old.sizes, [size for _, size in self._domains]),
            *self._forbidden.joined(),
        )
        lower, upper = np.array(self._lower, np.int64), np.array(self._upper, np.int64)
        clauses, labels = self._clauses.joined()
        linears, atoms = self._all_linears(), self._all_atoms()
        return IR(self._booleans, lower, upper, clauses, labels, linears, atoms, domains, self._all_soft(), guess)

    def _all_soft(self) -> Soft:
        old, weights = self._base.soft, [weight for _, weight in self._soft]
        _refuse_if_huge(int(old.weights.sum()) + sum(weights))
        return Soft(_appended(old.literals, [literal for literal, _ in self._soft]), _appended(old.weights, weights))

    def _reserve(self, count: int) -> int:
        if self._booleans + count > MAX_BOOLEANS:
            raise Refusal(f"the encoding needs more than {MAX_BOOLEANS:,} Booleans")
        self._booleans += count
        return self._booleans - count + 1

    def _all_atoms(self) -> Differences:
        old = self._base.differences
        if not self._atoms and not self._atom_blocks:
            return old
        single = np.array([(boolean, *atom) for atom, boolean in self._atoms.items()], np.int64).reshape(-1, 4)
        blocks = [np.array([old.booleans, old.x, old.y, old.bounds]), single.T, *self._atom_blocks]
        return Differences(*np.concatenate(blocks, axis=1))

    def _all_linears(self) -> Linears:
        old, new = self._base.linears, self._linears
        if not new:
            return old
        return Linears(
            Rows.joined([old.booleans, Rows.of([list(row.booleans) for row in new])]),
            _appended(old.boolean_weights, [weight for row in new for weight in row.booleans.values()]),
            Rows.joined([old.integers, Rows.of([list(row.integers) for row in new])]),
            _appended(old.integer_weights, [weight for row in new for weight in row.integers.values()]),
            _appended(old.lower, [row.lower for row in new]),
            _appended(old.upper, [row.upper for row in new]),
            _appended(old.enforcers, [row.enforcer for row in new]),
            _appended(old.labels, [row.label for row in new]),
        )


class _Linear(NamedTuple):
    booleans: dict[int, int]
    integers: dict[int, int]
    lower: int
    upper: int
    enforcer: int
    label: int


class _Gathered:
    """Labelled rows in the order they came. Single rows are packed into arrays as they pile up."""

    def __init__(self, rows: Rows, labels: Ints) -> None:
        self._blocks = [(rows, labels)]
        self._rows: list[list[int]] = []
        self._labels: list[int] = []

    def add(self, row: list[int], label: int) -> None:
        self._rows.append(row)
        self._labels.append(label)
        if len(self._rows) >= 1 << 14:
            self._pack()

    def add_block(self, rows: Ints | Rows, labels: Ints | int) -> None:
        self._pack()
        block = rows if isinstance(rows, Rows) else Rows.from_matrix(rows)
        self._blocks.append((block, np.broadcast_to(np.asarray(labels, np.int32), len(block))))

    def joined(self) -> tuple[Rows, Ints]:
        self._pack()
        labels = [labels for _, labels in self._blocks if len(labels)] or [self._blocks[0][1]]
        return Rows.joined(rows for rows, _ in self._blocks), labels[0] if len(labels) == 1 else np.concatenate(labels)

    def _pack(self) -> None:
        if self._rows:
            self._blocks.append((Rows.of(self._rows), np.array(self._labels, np.int32)))
            self._rows, self._labels = [], []


def _appended(old: Ints, new: Sequence[int]) -> Ints:
    return np.concatenate([old, np.array(new, np.int64)]) if new else old


def _refuse_if_huge(magnitude: int) -> None:
    if magnitude > MAX_MAGNITUDE:
        raise Refusal("the encoding needs numbers above 2^60, which solvers cannot be trusted to add")
