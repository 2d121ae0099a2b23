"""The negation of a solved form (rule 16), as choices for a search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from reductions.trees.solver.agenda import Among, Choice, Item
from reductions.trees.solver.exclusions import exclude
from reductions.trees.solver.patterns import Case, Cases, Frame, Step, impose
from reductions.trees.solver.store import Node, Store


class Guarded(NamedTuple):
    """A case with exceptions, and the `longer` ones whose patterns begin with its own. Theirs hold only the rest."""

    shape: Cases
    exceptions: Cases
    longer: list[Guarded]


class Solved(Cases):
    """A solved form, ready for use in either polarity."""

    @cached_property
    def _negation(self) -> tuple[Cases, list[Guarded]]:
        return Cases(case for case in self.listed if not case.exceptions), _nested(self.listed)

    def denied(self, store: Store, frame: Frame) -> Iterator[list[Item]]:
        """The one branch that its negation starts with, unless that fails at once."""
        plain, guarded = self._negation
        if exclude(store, plain, frame):
            yield [Outside(one, frame) for one in guarded]


@dataclass(slots=True, eq=False)
class Outside(Choice):
    """The negation of a case with exceptions: its pattern fails, or holds with one of the exceptions.

    Only in the second branch can a longer case hold, so only there is it negated.
    """

    case: Guarded
    frame: Frame

    def branches(self, store: Store) -> Iterator[list[Item]]:
        shape, exceptions, longer = self.case
        mark, frame, pattern = len(store.trail), dict(self.frame), shape.listed[0].pattern
        if not (impose(store, pattern, frame) and store.settle(mark)):
            store.undo(mark)
            yield []
            return
        if len(store.trail) > mark:
            store.undo(mark)
            if exclude(store, shape, self.frame):
                yield []
            store.undo(mark)
            impose(store, pattern, frame)
            store.settle(mark)
        shaped, excepted = len(store.trail), Among(exceptions, frame)
        if next(excepted.branches(store), None) is not None:
            store.undo(shaped)
            yield [excepted, *(Outside(one, frame) for one in longer)]
        store.undo(mark)

    def reads(self) -> Iterable[Node]:
        stack = [self.case]
        while stack:
            shape, exceptions, longer = stack.pop()
            stack += longer
            for place in Cases([Case(shape.listed[0].pattern, exceptions)]).inputs:
                if isinstance(node := self.frame.get(place, place), Node):
                    yield node


def _nested(cases: list[Case]) -> list[Guarded]:
    """The cases that have exceptions, shortest first, each under the longest one that its pattern begins with."""
    outermost: list[Guarded] = []
    prefixes: dict[tuple[int, Step], int] = {}
    under = {-1: outermost}
    for pattern, exceptions in sorted(cases, key=lambda case: len(case.pattern)):
        if exceptions:
            siblings, shared, prefix = outermost, 0, -1
            for length, step in enumerate(pattern, 1):
                prefix = prefixes.setdefault((prefix, step), len(prefixes))
                if prefix in under:
                    siblings, shared = under[prefix], length
            siblings.append(Guarded(Cases([Case(pattern[shared:])]), exceptions, []))
            under.setdefault(prefix, siblings[-1].longer)
    return outermost
