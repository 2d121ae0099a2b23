"""The closure engine, which is algebraic closure on bit sets under CDCL. It is in C++, in `native`."""

from contextlib import suppress
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from reductions.common.presolving import answered
from reductions.contract import Answer
from reductions.errors import Refusal
from reductions.ir import Ints, Rows
from reductions.qualitative.calculi.calculus import Calculus, label_from
from reductions.qualitative.calculi.topology import INSIDE, OVERLAPS, PART, TOUCHES, Fact, Regions, Topological
from reductions.qualitative.model import Network
from reductions.qualitative.packed import Packed

BUILT = False
"""Whether a C++ compiler was there when tamis was installed."""
with suppress(ImportError):
    from reductions.qualitative.presolve import _native

    BUILT = True

MAX_SCENARIO = 10_000

_FACTS = (Fact(TOUCHES), Fact(OVERLAPS), Fact(PART), Fact(INSIDE), Fact(PART, True), Fact(INSIDE, True))
"""In the order of their bits in regions.hpp."""


def regions(network: Network) -> Answer[Regions]:
    """Decide a network of RCC5 or RCC8."""
    calculus = network.calculus
    found = _searcher(calculus).regions(_arrays(network), _facts(calculus))
    return answered("unsat", conflict=sorted(found)) if isinstance(found, list) else answered("sat", [Rows(*found)])


def scenario(network: Network, note: str) -> Answer[Ints]:
    """Look for a closed scenario, from the tables alone."""
    engine, arrays = _searcher(network.calculus), _arrays(network)
    if conflict := engine.refute_locally(arrays):
        return answered("unsat", conflict=sorted(conflict))
    require_room_for_scenario(len(network.nodes))
    found = engine.scenario(arrays)
    if isinstance(found, list):
        return answered("unsat", conflict=sorted(found))
    np.fill_diagonal(found, network.calculus.identity)
    return answered("sat", [found], note=note)


def closed(network: Network) -> tuple[Ints, NDArray[np.uint8]] | None:
    """The pairs that the closure constrains, and their labels as rows of bytes. None if a label becomes empty."""
    found = _closer(network.calculus).close(_arrays(network))
    return found and (found[0].reshape(-1, 2), found[1].reshape(-1, network.calculus.label_bytes))


def irredundant(network: Network) -> list[int]:
    """The places of constraints with the same closure, which must have no empty label. It needs each of them."""
    return _closer(network.calculus).irredundant(_arrays(network))


def require_room_for_scenario(nodes: int) -> None:
    if nodes > MAX_SCENARIO:
        raise Refusal(f"a scenario relates every two nodes, and so stops at {MAX_SCENARIO:,} of them")


def _arrays(network: Network) -> "_native.Arrays":
    packed = Packed.of(network.constraints, network.calculus)
    return len(network.nodes), packed.ends, packed.labels


@lru_cache(8)
def _closer(calculus: Calculus) -> "_native.Engine":
    relations = range(calculus.size)
    return _native.Engine(
        calculus.both_ways, calculus.converses, calculus.identity, relations, [1 << own for own in relations]
    )


@lru_cache(8)
def _searcher(calculus: Calculus) -> "_native.Engine":
    """In RCC, a relation is above those whose facts it has. Elsewhere, the one in most triangles is tried first."""
    if isinstance(calculus, Topological):
        facts = np.array(_facts(calculus))
        preferred, above = np.argsort(facts), [label_from(facts & own == own) for own in facts]
    else:
        preferred = np.argsort(-calculus.triangles.sum(axis=(1, 2)), kind="stable")
        above = [1 << relation for relation in range(calculus.size)]
    return _native.Engine(calculus.triangles, calculus.converses, calculus.identity, preferred.tolist(), above)


@cache
def _facts(calculus: Topological) -> list[int]:
    bits = [calculus.truth[fact] << _FACTS.index(fact) for fact in calculus.truth]
    facts: list[int] = np.sum(bits, axis=0).tolist()
    return facts
