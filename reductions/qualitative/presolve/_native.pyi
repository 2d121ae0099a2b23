from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reductions.ir import Flags, Ints
from reductions.qualitative.model import Constraint

_Conflict: TypeAlias = list[int]
"""The places of constraints that cannot all hold."""

class Engine:
    """To give conflicts, its table must obey the cycle law. Its other methods ignore a node's links to itself."""

    def __init__(
        self, table: Flags, converses: Sequence[int], identity: int, preferred: Sequence[int], above: list[int], /
    ) -> None:
        """`preferred` and `above` say which labels are tractable, as `Splitting` in branching.hpp describes."""

    def close(self, nodes: int, constraints: Iterable[Constraint], /) -> tuple[Ints, NDArray[np.uint8]] | None:
        """For the pairs that the closure constrains: their two nodes, and the bytes of their labels."""

    def irredundant(self, nodes: int, constraints: Iterable[Constraint], /) -> list[int]:
        """The places that are left when each constraint that closure gets from the others is dropped, last first."""

    def refute_locally(self, nodes: int, constraints: Iterable[Constraint], /) -> _Conflict | None:
        """A conflict that shows on the triangles of the constrained pairs."""

    def scenario(self, nodes: int, constraints: Iterable[Constraint], /) -> Ints | _Conflict:
        """A closed matrix of base relations, but for its diagonal."""

    def regions(
        self, nodes: int, constraints: Iterable[Constraint], facts: Sequence[int], /
    ) -> tuple[Ints, Ints] | _Conflict:
        """The values and bounds of the rows of `topology.Regions`. `facts` has the bits of each relation."""

def local_search(start: Ints, constraints: Ints, /) -> Ints | None:
    """Each node has a row with its start and end. Each constraint has one with two nodes and a label of Allen's."""
