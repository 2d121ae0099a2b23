"""What counting sees of an IR: after unit propagation, its clauses and the pairs of literals that exclude each other.

Tables by literal have the negative ones in their upper half, where Python's indexing puts them.
"""

from functools import cached_property

import numpy as np

from reductions.cnf.encodings.normal_form import spans
from reductions.ir import IR, Flags, Ints, Rows
from reductions.ir.rows import bounds_of

MAX_ROUNDS = 24
"""Of unit propagation, each of which is a pass over the IR."""

Pigeon = tuple[int, ...]


class OutOfSteps(Exception):
    pass


class Conflicts:
    """`clauses` each need a true literal, and `groups` allow one at most. A binary clause is a group of two.

    Work in Python is paid from `steps`, each about the time to hash an integer.
    """

    def __init__(self, ir: IR) -> None:
        self._span = span = 2 * ir.booleans + 1
        self.units, self.clauses, self._groups = _propagated(*_clauses_and_groups(ir), span)
        self.size = len(self.clauses.values) + len(self._groups.values)
        self.steps = 0
        starts = self.clauses.bounds[:-1][self.clauses.lengths == 2]
        self._pairs = -self.clauses.values[starts], -self.clauses.values[starts + 1]
        self.degree = np.zeros(span, np.int64)
        """How many literals each excludes directly."""
        for side in self._pairs:
            np.add.at(self.degree, side, 1)
        np.add.at(self.degree, self._groups.values, np.repeat(self._groups.lengths - 1, self._groups.lengths))
        self.links: dict[int, set[int]] = {}
        """The literals that some other was found to imply, with what each excludes directly."""

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfSteps

    @cached_property
    def pigeons(self) -> Rows:
        """The clauses in which every literal excludes some other, or is a joint."""
        idle = (self.degree == 0) & ~self.joints
        return self.clauses.selected(self.clauses.sums(idle[self.clauses.values]) == 0)

    @cached_property
    def joints(self) -> Flags:
        """The literals that link the pieces of a long clause that was split. Each is a hole with its negation."""
        uses = np.zeros(self._span, np.int64)
        np.add.at(uses, self.clauses.selected(self.clauses.lengths > 2).values, 1)
        joints: Flags = (uses == 1) & (self.degree == 0)
        return joints & _opposite(joints)

    def relayed(self) -> Flags:
        """For each literal, whether a binary clause makes it imply one that excludes others in turn."""
        relays, relayed = _opposite(self.degree > 0), np.zeros(self._span, bool)
        for one, other in (self._pairs, self._pairs[::-1]):
            relayed[one[relays[other]]] = True
        return relayed

    def pigeons_with(self, literal: int) -> list[Pigeon]:
        rows = [tuple(self.pigeons[row].tolist()) for row in self._pigeons_of[literal % self._span].tolist()]
        self.spend(sum(10 + len(row) for row in rows))
        return rows

    def groups_with(self, literal: int) -> list[set[int]]:
        groups = [set(self._groups[row].tolist()) for row in self._groups_of[literal % self._span].tolist()]
        self.spend(sum(10 + len(group) for group in groups))
        return groups

    def excluded(self, literal: int) -> set[int]:
        """What it makes false through the binary implication graph, which sees through most at-most-one encodings."""
        found = self._neighbours(literal)
        waiting = list(found & self._relays)
        while waiting:
            if (implied := -waiting.pop()) not in self.links:
                self.links[implied] = self._neighbours(implied)
            new = self.links[implied] - found
            self.spend(8 + len(self.links[implied]))
            found |= new
            waiting += new & self._relays
        found.discard(literal)
        return found

    def longest(self, literals: set[int]) -> list[int]:
        """For each, the length of the longest pigeon that has it, or 0."""
        lengths: list[int] = self._longest[list(literals)].tolist()
        return lengths

    def _neighbours(self, literal: int) -> set[int]:
        found = set(self._partners[literal % self._span].tolist())
        self.spend(20 + len(found))
        if len(self._groups):
            found.update(*self.groups_with(literal))
        found.discard(literal)
        return found

    @cached_property
    def _relays(self) -> set[int]:
        places = np.flatnonzero(_opposite(self.degree > 0) & (self.degree > 0))
        return set(np.where(2 * places > self._span, places - self._span, places).tolist())

    @cached_property
    def _longest(self) -> Ints:
        longest, lengths = np.zeros(self._span, np.int64), self.pigeons.lengths
        np.maximum.at(longest, self.pigeons.values, np.repeat(lengths, lengths))
        return longest

    @cached_property
    def _partners(self) -> Rows:
        return self._index(np.concatenate(self._pairs), np.concatenate(self._pairs[::-1]))

    @cached_property
    def _pigeons_of(self) -> Rows:
        return self._index(self.pigeons.values, np.repeat(np.arange(len(self.pigeons)), self.pigeons.lengths))

    @cached_property
    def _groups_of(self) -> Rows:
        return self._index(self._groups.values, np.repeat(np.arange(len(self._groups)), self._groups.lengths))

    def _index(self, literals: Ints, items: Ints) -> Rows:
        """A row for each literal, with the items that stand beside it. Sorting both as one number is quickest."""
        places = np.where(literals < 0, literals + self._span, literals)
        keys = places.astype(np.int64) << 32
        keys |= items.astype(np.uint32)
        keys.sort()
        return Rows(keys.astype(np.int32), bounds_of(np.bincount(places, minlength=self._span)))


def _opposite(table: Flags) -> Flags:
    """The table in which each literal has the entry of its negation."""
    return np.concatenate([table[:1], table[:0:-1]])


def _clauses_and_groups(ir: IR) -> tuple[Rows, Rows]:
    clauses, groups = [ir.clauses], []
    if len(domains := ir.domains):
        groups.append(Rows(spans(domains.first, domains.sizes).astype(np.int32), bounds_of(domains.sizes)))
        clauses += [groups[0], Rows(-domains.forbidden.values, domains.forbidden.bounds)]
    if len(sums := ir.linears):
        counts = (sums.enforcers == 0) & (sums.integers.lengths == 0)
        counts &= sums.booleans.sums(np.abs(sums.boolean_weights) != 1) == 0
        least, most = ir.linear_ranges()
        literals = (sums.booleans.values * np.sign(sums.boolean_weights)).astype(np.int32)
        for sign, low, high in (
            (1, sums.lower - least, sums.upper - least),
            (-1, most - sums.upper, most - sums.lower),
        ):
            rows = Rows(sign * literals, sums.booleans.bounds)
            clauses.append(rows.selected(counts & (low >= 1)))
            groups.append(rows.selected(counts & (high <= 1)))
    return Rows.joined(clauses), Rows.joined(groups)


def _propagated(clauses: Rows, groups: Rows, span: int) -> tuple[Ints, Rows, Rows]:
    """The literals that unit propagation gives, and the rows less what they settle. A conflict leaves nothing."""
    true = np.zeros(span, bool)
    fresh, rounds = clauses.values[clauses.bounds[:-1][clauses.lengths == 1]], list[Ints]()
    while len(fresh) and len(rounds) < MAX_ROUNDS:
        true[fresh] = True
        if true[-fresh].any():
            return fresh[:0], Rows.of([]), Rows.of([])
        rounds.append(fresh)
        shortened, taken = _having(clauses, -fresh, span), _having(groups, fresh, span).values
        open_ = ~true[-shortened.values]
        last = shortened.values[open_ & np.repeat(shortened.sums(open_) == 1, shortened.lengths)]
        fresh = np.concatenate([last, -taken[~true[taken]]])
        fresh = fresh[~true[fresh]]
    if not rounds:
        return fresh, clauses, groups
    possible = ~_opposite(true)
    clauses = clauses.selected(clauses.sums(true[clauses.values]) == 0)
    return np.concatenate(rounds), _only(clauses, possible), _only(groups, possible)


def _having(rows: Rows, literals: Ints, span: int) -> Rows:
    wanted = np.zeros(span, bool)
    wanted[literals] = True
    places = rows.bounds.searchsorted(np.flatnonzero(wanted[rows.values]), "right") - 1
    places = places[np.diff(places, prepend=-1) != 0]
    lengths = rows.bounds[places + 1] - rows.bounds[places]
    return Rows(rows.values[spans(rows.bounds[places], lengths)], bounds_of(lengths))


def _only(rows: Rows, literals: Flags) -> Rows:
    kept = literals[rows.values]
    return Rows(rows.values[kept], bounds_of(rows.sums(kept)))
