"""Random choices that are the same on every machine and in every version of Python."""

import random
from collections.abc import Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


class Seeded:
    """A stream of choices.

    Python promises a stable sequence for `Random.random` alone, so everything is built on that.
    """

    def __init__(self, seed: int | str) -> None:
        self._next = random.Random(str(seed)).random

    def chance(self, probability: float) -> bool:
        return self._next() < probability

    def below(self, bound: int) -> int:
        """One of 0, …, bound - 1."""
        return int(self._next() * bound)

    def between(self, lowest: int, highest: int) -> int:
        """One of lowest, …, highest."""
        return lowest + self.below(highest - lowest + 1)

    def choice(self, items: Sequence[T]) -> T:
        return items[self.below(len(items))]

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        """`count` items from different places, in time that does not depend on `len(items)`."""
        moved: dict[int, int] = {}
        chosen = []
        for place in range(count):
            pick = self.between(place, len(items) - 1)
            chosen.append(items[moved.get(pick, pick)])
            moved[pick] = moved.get(place, place)
        return chosen

    def shuffled(self, items: Iterable[T]) -> list[T]:
        listed = list(items)
        return self.sample(listed, len(listed))
