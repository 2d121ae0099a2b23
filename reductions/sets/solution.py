"""Values for a formula's unknowns. Sets share their members, so a deep one is as flat as a shallow one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from reductions.sets.language.model import Sort

MAX_LISTED = 100
"""More unnamed atoms than this, in exactly the same sets, are kept and printed as a count."""


class Unnamed(NamedTuple):
    """`number` atoms that occur in no other object, each inside `depth` pairs of braces.

    A single bare atom may be any value. Anything else is a crowd: it stands only among the members of sets.
    """

    number: int = 1
    depth: int = 0


Object: TypeAlias = str | Unnamed | frozenset[int]
"""An atom of the formula, by its name; unnamed atoms; or a set, as the places of its members, which stand before it."""


@dataclass(eq=False)
class Solution:
    """`values` gives each variable's place among the `objects`."""

    objects: list[Object] = field(default_factory=list)
    values: dict[str, int] = field(default_factory=dict)
    booleans: dict[str, bool] = field(default_factory=dict)
    integers: dict[str, int] = field(default_factory=dict)
    _places: dict[Object, int] = field(default_factory=dict, repr=False)

    def place(self, item: Object) -> int:
        """The place of an object. Unnamed atoms are new each time."""
        if isinstance(item, Unnamed) or item not in self._places:
            self._places[item] = len(self.objects)
            self.objects.append(item)
        return self._places[item]

    def fresh(self, number: int, within: Sort | None) -> list[int]:
        """New members, `number` in all, for sets of the sort `within`."""
        depth = within.depth - 1 if within else 0
        if number > MAX_LISTED:
            return [self.place(Unnamed(number, depth))]
        members = [self.place(Unnamed()) for _ in range(number)]
        for _ in range(depth):
            members = [self.place(frozenset([member])) for member in members]
        return members


def joined(solutions: Iterable[Solution]) -> Solution:
    """One solution from those of parts that share no unknown."""
    whole = Solution()
    for part in solutions:
        moved: list[int] = []
        for item in part.objects:
            moved.append(whole.place(frozenset(moved[at] for at in item) if isinstance(item, frozenset) else item))
        whole.values.update((name, moved[place]) for name, place in part.values.items())
        whole.booleans.update(part.booleans)
        whole.integers.update(part.integers)
    return whole
