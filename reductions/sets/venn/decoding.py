"""An assignment back to sets."""

from collections.abc import Mapping

from reductions.ir import Assignment
from reductions.recursion import Recursive, unwind
from reductions.sets.solution import Solution, Unnamed
from reductions.sets.venn.groups import Group, Groups
from reductions.sets.venn.identity import Identity
from reductions.sets.venn.rows import MembershipRows


class Decoder:
    """With `always_mark`, every set that is free to take a new atom does, to show that it can."""

    def __init__(
        self,
        groups: Groups,
        rows: Mapping[Group, MembershipRows],
        identities: Mapping[Group, Identity],
        assignment: Assignment,
        always_mark: bool,
    ) -> None:
        self._formula = formula = groups.formula
        self._groups, self._rows, self._identities = groups, rows, identities
        self._assignment, self._always_mark = assignment, always_mark
        self._truth: list[bool] = assignment.booleans.tolist()
        self._solution = Solution()
        self._classes = {group: identity.classes(assignment) for group, identity in identities.items()}
        variables = [variable for variable in formula.places("variable") if variable in formula.sets]
        self._set_classes = {self._classes[groups.of[variable]].root(variable) for variable in variables}
        self._empty_is_named = any(not formula.nodes[place].operands for place in formula.places("braces"))
        self._values: dict[int, int] = {}
        self._atoms: dict[int, int] = {}
        self._spares: dict[tuple[Group, int], list[int]] = {}
        self._taken: set[tuple[Group, frozenset[int]]] = set()

    def solution(self) -> Solution:
        for variable in self._formula.places("variable"):
            self._solution.values[self._formula.nodes[variable].name] = unwind(self._value(variable))
        return self._solution

    def _holds(self, literal: int) -> bool:
        return self._truth[abs(literal)] == (literal > 0)

    def _value(self, term: int) -> Recursive[int]:
        group = self._groups.of.get(term)
        if group is None:
            node = self._formula.nodes[term]
            return self._solution.place(node.name if node.kind == "atom" else frozenset())
        if group.plain:
            term = self._classes[group].root(term)
        if term not in self._values:
            self._values[term] = yield from self._built(group, term)
        return self._values[term]

    def _built(self, group: Group, term: int) -> Recursive[int]:
        rows = self._rows[group]
        for constant, literal in self._identities[group].named.get(term, {}).items():
            if self._holds(literal):
                return (yield from self._value(constant))
        columns = [column for column, bit in enumerate(rows[term]) if self._holds(bit)]
        if group.plain:
            is_atom = not columns and term not in self._set_classes
        else:
            is_atom = term in rows.is_set and not self._holds(rows.is_set[term])
        if is_atom:
            root = self._classes[group].root(term)
            if root not in self._atoms:
                self._atoms[root] = self._solution.place(Unnamed())
            return self._atoms[root]
        members: list[int] = []
        for column in columns:
            members += (
                [(yield self._value(rows.elements[column]))] if column < rows.named else self._spare(rows, column)
            )
        if group.plain:
            members += self._mark(group, frozenset(members))
        return self._solution.place(frozenset(members))

    def _spare(self, rows: MembershipRows, column: int) -> list[int]:
        if (rows.group, column) not in self._spares:
            number = int(self._assignment.integers[rows.sizes[column]]) if column in rows.sizes else 1
            self._spares[rows.group, column] = self._solution.fresh(number, rows.group.sort)
        return self._spares[rows.group, column]

    def _mark(self, group: Group, members: frozenset[int]) -> list[int]:
        """A new atom for a set of a plain group, if it would otherwise equal another."""
        clash = (group, members) in self._taken or (not members and self._empty_is_named)
        self._taken.add((group, members))
        return self._solution.fresh(1, group.sort) if clash or self._always_mark else []
