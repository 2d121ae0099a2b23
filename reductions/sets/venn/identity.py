"""Equality where members do not settle it: between atoms or the sets of a plain group, and among distinct terms."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from reductions.common import equivalence
from reductions.common.union_find import Partition
from reductions.ir import Assignment, Builder, Ints
from reductions.sets.language.model import Formula
from reductions.sets.vectors import Vectors
from reductions.sets.venn.groups import Group, Groups, Pair

MAX_TRIANGLES = 200_000
"""Past this, giving each variable a binary code takes far fewer clauses."""


class Identity:
    """`named[v][c]` says that variable `v` is the constant `c`."""

    def __init__(self, ir: Builder, formula: Formula, groups: Groups, group: Group, equal: Mapping[Pair, int]) -> None:
        self._ir = ir
        variables = [variable for variable in group.variables if group.plain or variable not in formula.sets]
        constants = [constant for constant in group.constants if group.plain or constant not in formula.sets]

        def naming(variable: int, constant: int) -> int:
            unlike = variable in formula.sets and constant not in formula.sets
            return -ir.true if unlike or groups.kin(group, variable) != groups.kin(group, constant) else ir.boolean()

        self.named = {variable: {at: naming(variable, at) for at in constants} for variable in variables}
        self._edges = {key: equal[key] for key in group.pairs if key[0] in self.named and key[1] in self.named}
        self._constants = len(constants)
        self._apart = {key for key in group.pairs if equal[key] == -ir.true}
        self._open = {key: equal[key] for key in group.pairs if equal[key] != -ir.true}

    def constrain(self, vectors: Vectors) -> None:
        for literals in self.named.values() if self._constants > 1 else ():
            self._ir.count(literals.values(), at_most=1)
        if self._edges:
            index = {variable: number for number, variable in enumerate(self.named)}
            one, other = np.array([(index[left], index[right]) for left, right in self._edges]).T
            same = np.array(list(self._edges.values()))
            self._constants_go_with_equality(vectors, one, other, same)
            self._equality_is_transitive(vectors, one, other, same)
        self._different_terms_have_different_equals()

    def classes(self, assignment: Assignment) -> Partition:
        classes = Partition()
        for (one, other), literal in self._edges.items():
            if assignment.holds(literal):
                classes.join(one, other)
        return classes

    def _constants_go_with_equality(self, vectors: Vectors, one: Ints, other: Ints, same: Ints) -> None:
        if self._constants:
            vectors.reserve(3 * len(same) * self._constants)
            named = np.array([list(literals.values()) for literals in self.named.values()], np.int32)
            vectors.agree(same, named[one], named[other])
            vectors.clauses(same[:, None], -named[one], -named[other])

    def _equality_is_transitive(self, vectors: Vectors, one: Ints, other: Ints, same: Ints) -> None:
        size = len(self.named)
        if len(same) < 3 or (same == -self._ir.true).all():
            return
        blocks = equivalence.transitivity(self._ir, size, one, other, same, MAX_TRIANGLES)
        if blocks is None:
            codes = self._ir.booleans(size, size.bit_length())
            vectors.agree(same, codes[one], codes[other])
            vectors.lines(np.column_stack([same, vectors.differ(codes[one], codes[other])]))
            return
        for block in blocks:
            vectors.clauses(*block.T)
        self._open = {key: literal for key, literal in self._open.items() if key not in self._edges}

    def _different_terms_have_different_equals(self) -> None:
        """A term equals at most one of a clique of disequalities. Unless triangles say so, only a search would tell."""
        apart: dict[int, set[int]] = defaultdict(set)
        for one, other in self._apart if self._open else ():
            apart[one].add(other)
            apart[other].add(one)
        clique_of: dict[int, int] = {}
        for first in sorted(apart, key=lambda term: -len(apart[term])):
            room = set() if first in clique_of else {first, *apart[first]}
            for term in [first, *sorted(room, key=lambda term: -len(apart[term]))]:
                if term in room and term not in clique_of:
                    clique_of[term] = first
                    room &= apart[term]
        equals: dict[Pair, list[int]] = defaultdict(list)
        for key, literal in self._open.items():
            for term, other in (key, key[::-1]):
                if other in clique_of:
                    equals[term, clique_of[other]].append(literal)
        for literals in equals.values():
            if len(literals) > 2:
                self._ir.count(literals, at_most=1)
