"""Constraints in arrays, which the C++ and the check take without a Python object for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reductions.ir import Ints
from reductions.qualitative.calculi.calculus import Calculus
from reductions.qualitative.model import Constraint


@dataclass(frozen=True, eq=False)
class Packed(Sequence[Constraint]):
    """Rows of two nodes, rows of the bytes of a label, and lines. A file or a closure may have millions."""

    ends: Ints
    labels: NDArray[np.uint8]
    lines: Ints | None = None

    @staticmethod
    def of(constraints: Sequence[Constraint], calculus: Calculus) -> "Packed":
        """It may leave out the lines."""
        if isinstance(constraints, Packed):
            return constraints
        return Packed(ends_of(constraints), calculus.packed(link.label for link in constraints))

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return Packed(self.ends[place], self.labels[place], None if self.lines is None else self.lines[place])
        return self._listed[place]

    def __iter__(self) -> Iterator[Constraint]:
        labels: Any = self.labels[:, 0]
        for byte in range(1, self.labels.shape[1]):
            labels = labels | self.labels[:, byte].astype(int if byte < 7 else object) << 8 * byte
        lines = repeat(None) if self.lines is None else self.lines.tolist()
        return map(partial(tuple.__new__, Constraint), zip(*self.ends.T.tolist(), labels.tolist(), lines, repeat(None)))

    @cached_property
    def _listed(self) -> list[Constraint]:
        return list(self)


def ends_of(pairs: Sequence[tuple[Any, ...]]) -> Ints:
    """A row with the first two items of each."""
    return np.stack([np.fromiter(map(itemgetter(end), pairs), np.int32, len(pairs)) for end in (0, 1)], axis=1)
