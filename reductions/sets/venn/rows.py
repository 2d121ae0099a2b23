"""One group's membership bits, and the constraints on them."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from reductions.ir import Builder, Flags, Ints
from reductions.sets.analysis import NEGATIVE, POSITIVE
from reductions.sets.language.model import OPERATIONS, Formula
from reductions.sets.logic import Amount
from reductions.sets.vectors import Vectors
from reductions.sets.venn.fresh_elements import Spares
from reductions.sets.venn.groups import Group, Groups, Pair

Claim = tuple[Pair, int, int]
"""Two terms, the literal of a relation between them, and its polarity."""


class MembershipRows:
    """A term's row has a literal for each element of the group, then for each spare column."""

    def __init__(self, ir: Builder, formula: Formula, group: Group, spares: Spares, largest: int) -> None:
        self._ir, self._formula, self.group, self.spares = ir, formula, group, spares
        self._largest = largest
        self.elements = list(group.elements)
        self.named = len(self.elements)
        self._empty = [-ir.true] * (self.named + spares.columns)
        self._occupied = [ir.true if spares.only_counted else ir.boolean() for _ in range(spares.regions)]
        self._rows: dict[int, list[int]] = {}
        self._first: list[int] = []
        self.sizes: dict[int, int] = {}
        """The integer variable of each spare column that can hold several atoms."""
        self.is_set = {variable: ir.boolean() for variable in group.variables if variable not in formula.sets}
        self._twins: list[tuple[int, int, int]] = []

    def __getitem__(self, term: int) -> list[int]:
        return self._rows.get(term, self._empty)

    def fill(self, equal: Callable[[int, int], int], groups: Groups) -> None:
        """Make every term's row, given the literals of equalities between elements."""
        ir, nodes, elements = self._ir, self._formula.nodes, self.group.elements
        false = -ir.true
        for one, other in self.group.twins:
            if (literal := equal(one, other)) != false:
                self._twins.append((literal, elements[one], elements[other]))
        twins_of: dict[int, list[tuple[int, int]]] = {}
        for literal, one, other in self._twins:
            twins_of.setdefault(one, []).append((literal, other))
            twins_of.setdefault(other, []).append((literal, one))
        for place in self.group.places:
            node = nodes[place]
            if node.kind == "variable":
                needed = groups.may_hold(self.group, place) + [True] * (self.spares.witnesses + self.spares.bulk)
                free = [ir.boolean() if bit else false for bit in needed]
                self._rows[place] = free + self._regions(place)
            elif node.kind == "braces":
                self._rows[place] = self._listed([elements[operand] for operand in node.operands], twins_of)
            elif node.kind in OPERATIONS and place not in groups.nested:
                rows = [self[term][: len(self._empty) - self.spares.regions] for term in groups.operands(place)]
                if node.kind == "minus":
                    rows[1] = [-bit for bit in rows[1]]
                gate = ir.any_of if node.kind == "union" else ir.all_of
                self._rows[place] = [*map(gate, zip(*rows, strict=True)), *self._regions(place)]

    def size(self, term: int) -> Amount:
        """(S5) Equal elements count once, and a spare column as often as it has atoms."""
        ir, row = self._ir, self[term]
        if self.named and not self._first:
            earlier: list[list[int]] = [[] for _ in range(self.named)]
            for literal, one, other in self._twins:
                earlier[max(one, other)].append(literal)
            self._first = [-ir.any_of(literals) for literals in earlier]
        amount = Amount([ir.all_of(both) for both in zip(row, self._first, strict=False)], [])
        for column in range(self.named, len(row)):
            if row[column] == -ir.true:
                continue
            if self.spares.regions:
                amount.integers.append(self._region_size(column))
            elif self.spares.weighted and column >= self.named + self.spares.witnesses:
                amount.integers.append(self._share(column, row[column]))
            else:
                amount.literals.append(row[column])
        return amount

    def equal_elements_share_sets(self, vectors: Vectors) -> None:
        """(S2a)"""
        if self._twins and self.group.variables:
            vectors.reserve(2 * len(self._twins) * len(self.group.variables))
            literals, one, other = np.array(self._twins).T
            columns = np.array([self[variable] for variable in self.group.variables], np.int32).T
            vectors.agree(literals, columns[one], columns[other])

    def atoms_have_no_elements(self, named: Mapping[int, Mapping[int, int]]) -> None:
        """Nor has `{}`, the one constant that a set can be."""
        ir = self._ir
        for variable, constants in named.items():
            filled = self.is_set.get(variable, ir.true)
            if self._empty and self.group.plain and constants:
                filled = ir.boolean()
            if filled != ir.true:
                for bit in set(self[variable]) - {-ir.true}:
                    ir.clause([-bit, filled])
                for literal in constants.values():
                    ir.clause([-literal, -filled])

    def relations_follow_members(self, vectors: Vectors, equalities: list[Claim], inclusions: list[Claim]) -> None:
        """(S2b), (S3), (T2) and (T8). Each failed relation is shown by an element or by a spare column."""
        if self.group.plain and not self._empty:
            return
        true = self._ir.true
        demands = [[claim for claim in claims if claim[2] & NEGATIVE] for claims in (equalities, inclusions)]
        usable = self._usable(sum(map(len, demands))) if any(demands) and not self.group.plain else None
        for claims, failing in zip((equalities, inclusions), demands, strict=True):
            if holding := [claim for claim in claims if claim[2] & POSITIVE and claim[1] != -true]:
                enforce = vectors.agree if claims is equalities else vectors.included
                enforce(*self._sides(vectors, holding))
            if failing and usable is not None:
                literals, left, right = self._sides(vectors, failing)
                mine, usable = usable[: len(failing)], usable[len(failing) :]
                shown = vectors.differ if claims is equalities else vectors.escapes
                witnesses = shown(left[:, :-1], np.where(mine, right[:, :-1], left[:, :-1]))
                vectors.lines(np.column_stack([literals, -left[:, -1], -right[:, -1], witnesses]))

    def bulk_is_sorted(self) -> None:
        """Lex-leader symmetry breaking: the columns of the bulk are interchangeable, so they are put in order."""
        ir = self._ir
        for column, following in pairwise(range(len(self._empty) - self.spares.bulk, len(self._empty))):
            tied = ir.true
            for variable in self.group.variables:
                high, low, still = self[variable][column], self[variable][following], ir.boolean()
                for clause in ([-tied, high, -low], [-tied, high, still], [-tied, -low, still]):
                    ir.clause(clause)
                tied = still

    def _usable(self, demands: int) -> Flags:
        """Which columns may show each failed relation. This breaks the symmetry of the witnesses.

        Each relation has its own if there are enough and copying an atom changes no size. Otherwise they are numbered
        in the order of their first use.
        """
        spares = self.spares
        usable = np.ones((demands, len(self._empty)), bool)
        if not spares.regions:
            shape = np.eye if demands <= spares.witnesses and not self.group.cards else np.tri
            usable[:, self.named : self.named + spares.witnesses] = shape(demands, spares.witnesses, dtype=bool)
        return usable

    def _sides(self, vectors: Vectors, claims: Sequence[Claim]) -> tuple[Ints, Ints, Ints]:
        """The literals and the rows of both sides, each row ending with whether its term is a set."""
        vectors.reserve(2 * len(claims) * (len(self._empty) + 1))
        index: dict[int, int] = {}
        one, other = np.array([[index.setdefault(term, len(index)) for term in key] for key, _, _ in claims]).T
        flags = {} if self.group.plain else self.is_set
        table = np.array([[*self[term], flags.get(term, self._ir.true)] for term in index], np.int32)
        return np.array([literal for _, literal, _ in claims], np.int32), table[one], table[other]

    def _regions(self, term: int) -> list[int]:
        if not self._occupied:
            return []
        bits: list[int] = np.where(self.spares.inside[term], self._occupied, -self._ir.true).tolist()
        return bits

    def _listed(self, columns: list[int], twins_of: Mapping[int, list[tuple[int, int]]]) -> list[int]:
        """(T4) An element is in the braces if it equals one that they list."""
        ways = {column: [self._ir.true] for column in columns}
        for column in columns:
            for literal, twin in twins_of.get(column, ()):
                ways.setdefault(twin, []).append(literal)
        row = list(self._empty)
        for column, literals in ways.items():
            row[column] = self._ir.any_of(literals)
        return row

    def _region_size(self, column: int) -> int:
        if column not in self.sizes:
            ir, occupied = self._ir, self._occupied[column - self.named]
            self.sizes[column] = size = ir.integer(0, self._largest)
            if not self.spares.only_counted:
                ir.linear(integers=[(1, size)], at_least=1, when=occupied)
                ir.linear(integers=[(1, size)], at_most=0, when=-occupied)
        return self.sizes[column]

    def _share(self, column: int, bit: int) -> int:
        """The column's size if the bit holds, else 0."""
        ir = self._ir
        if column not in self.sizes:
            self.sizes[column] = ir.integer(1, self._largest)
        share = ir.integer(0, self._largest)
        ir.linear(integers=[(1, share), (-1, self.sizes[column])], at_least=0, at_most=0, when=bit)
        ir.linear(integers=[(1, share)], at_most=0, when=-bit)
        return share
