"""What every calculus has. A label is a set of its base relations, held as the bits of an integer."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reductions.common.bits import members
from reductions.ir import Flags

MAX_TABULATED = 512
"""The most base relations for which a composition table is built."""


def label_from(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class Calculus(ABC):
    """`name` is what `--calculus` takes to give this calculus."""

    warnings: tuple[str, ...] = ()
    """What looks mistaken in its tables."""
    proper = True
    """False where an interval may be a point. The identity is then two relations, which tables do not show."""

    def __init__(self, name: str, relations: Sequence[str], converses: Sequence[int], identity: int) -> None:
        self.name = name
        self.relations = tuple(relations)
        self.converses = tuple(converses)
        self.identity = identity
        self.size = len(relations)
        self.anything = (1 << self.size) - 1

    @abstractmethod
    def label(self, spelling: str) -> int | None:
        """The label that one word stands for, or None if the word means nothing here."""

    @abstractmethod
    def derive_composition(self) -> Flags: ...

    def is_hard(self, label: int) -> bool:
        """Whether Nebel's model H may draw the label. With no tractable class to stay out of, any disjunction does."""
        return label.bit_count() > 1

    @cached_property
    def composition(self) -> Flags:
        """`[a, b, c]`: whether `x c z` is possible when `x a y` and `y b z`."""
        return self.derive_composition()

    @cached_property
    def both_ways(self) -> Flags:
        """The composition table, less what it denies when `x`, `y` and `z` are read backwards."""
        table, converse = self.composition, list(self.converses)
        return table & table[converse][:, converse][:, :, converse].transpose(1, 0, 2)

    @cached_property
    def triangles(self) -> Flags:
        """The same for all six orders of the nodes. A relation algebra loses nothing, but a user's table may."""
        table, converse = self.both_ways, list(self.converses)
        return table & table[converse].transpose(0, 2, 1) & table[:, converse].transpose(2, 1, 0)

    @cached_property
    def copies(self) -> bool:
        """Whether a node can be a copy of another, as the identity law has it. A free node then changes no verdict."""
        return bool(self.triangles[:, self.identity].diagonal().all())

    @cached_property
    def places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.relations)}

    def names(self, label: int) -> list[str]:
        return list(_names(self, label))

    def converse(self, label: int) -> int:
        return sum(1 << self.converses[place] for place in members(label))

    @property
    def label_bytes(self) -> int:
        return (self.size + 7) // 8

    def packed(self, labels: Iterable[int]) -> NDArray[np.uint8]:
        """A row of bytes for each label, the lowest first."""
        width = self.label_bytes
        joined = b"".join([label.to_bytes(width, "little") for label in labels])
        return np.frombuffer(joined, np.uint8).reshape(-1, width)

    def flags(self, labels: Sequence[int]) -> Flags:
        """A row of Booleans for each label."""
        return np.unpackbits(self.packed(labels), axis=1, count=self.size, bitorder="little").astype(bool)


@lru_cache(1 << 13)
def _names(calculus: Calculus, label: int) -> tuple[str, ...]:
    return tuple(calculus.relations[place] for place in members(label))


class BuiltIn(Calculus):
    """A calculus whose meaning is known. Closure on a chordal graph proves a network of base relations consistent."""

    def __init__(self, name: str, spellings: Mapping[str, str], converses: Sequence[int], identity: int) -> None:
        """`spellings` has the other names of each base relation."""
        super().__init__(name, list(spellings), converses, identity)
        self._spellings = spellings

    def label(self, spelling: str) -> int | None:
        return self._labels.get(spelling.lower().replace("-", "").replace("_", ""))

    @cached_property
    def _labels(self) -> dict[str, int]:
        labels: dict[str, int] = {}
        for place, (relation, others) in enumerate(self._spellings.items()):
            for word in (relation.lower(), *others.split()):
                labels[word] = labels.get(word, 0) | 1 << place
        return labels

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker uses its own copy, with all that it has already worked out."""
        from reductions.qualitative.calculi import named

        return named, (self.name,)
