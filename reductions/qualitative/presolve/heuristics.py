"""Two searches for a model of an Allen network, neither of them complete. They are in C++, in `native`."""

from contextlib import suppress

import numpy as np

from reductions.ir import Guess, Ints
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.model import Network, Pairs
from reductions.qualitative.presolve import engine

with suppress(ImportError):
    from reductions.qualitative.presolve import _native

MOST_BROKEN = 0.02
"""A guess that breaks a larger share of the labels is no help: the network is too tight, or too deep for the grid."""
SIMD_BITS = 512
"""The widest vectors that belief propagation uses, if the processor has them."""


def serve(calculus: Geometric) -> bool:
    return engine.BUILT and calculus.proper and (calculus.axes, calculus.ends) == (1, 2)


def local_search(pairs: Pairs, start: Ints) -> tuple[Ints, Ints]:
    """Moves one interval at a time from `start`. Gives the intervals, and the places of the pairs that stay broken."""
    return _native.local_search(start, _rows(pairs))


def guess(network: Network, seed: int) -> Guess | None:
    """The start and end of each interval in turn, by belief propagation."""
    if not (pairs := network.pairs()):
        return None
    intervals, broken = _native.propagate_beliefs(len(network.nodes), _rows(pairs), seed, SIMD_BITS)
    return Guess(intervals.ravel(), broken) if broken <= MOST_BROKEN * len(pairs) else None


def _rows(pairs: Pairs) -> Ints:
    return np.array([(*pair, label) for pair, label in pairs.items()], np.int32)
