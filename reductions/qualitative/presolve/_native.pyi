from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reductions.ir import Flags, Ints

Arrays: TypeAlias = tuple[int, Ints, NDArray[np.uint8]]
"""The number of nodes. For each constraint a row of two nodes, and a row with the bytes of its label."""
_Conflict: TypeAlias = list[int]
"""The places of constraints that cannot all hold."""

class Engine:
    """To give conflicts, its table must obey the cycle law. Its other methods ignore a node's links to itself."""

    def __init__(
        self, table: Flags, converses: Sequence[int], identity: int, preferred: Sequence[int], above: list[int], /
    ) -> None:
        """`preferred` and `above` say which labels are tractable, as `Splitting` in branching.hpp describes."""

    def close(self, network: Arrays, /) -> tuple[Ints, NDArray[np.uint8]] | None:
        """For the pairs that the closure constrains: their two nodes, and the bytes of their labels."""

    def irredundant(self, network: Arrays, /) -> list[int]:
        """The places that are left when each constraint that closure gets from the others is dropped, last first."""

    def refute_locally(self, network: Arrays, /) -> _Conflict | None:
        """A conflict that shows on the triangles of the constrained pairs."""

    def scenario(self, network: Arrays, /) -> Ints | _Conflict:
        """A closed matrix of base relations, but for its diagonal."""

    def regions(self, network: Arrays, facts: Sequence[int], /) -> tuple[Ints, Ints] | _Conflict:
        """The values and bounds of the rows of `topology.Regions`. `facts` has the bits of each relation."""

def local_search(start: Ints, constraints: Ints, /) -> tuple[Ints, Ints]:
    """Each node has a row with its start and end. Each constraint has one with two nodes and a label of Allen's.

    Gives the rows of the nodes at the end, and the places of the constraints that they break.
    """

def propagate_beliefs(nodes: int, constraints: Ints, seed: int, simd_bits: int, /) -> tuple[Ints, int]:
    """The constraints are as for `local_search`, one for each pair. Gives intervals, and how many they break."""
