"""The closure engine, whose source is in `native`: algebraic closure on bit sets, and a CDCL search on top of it."""

from collections.abc import Iterator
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
from reductions.qualitative.model import Constraint, Network

BUILT = False
"""Whether a C++ compiler was there when tamis was installed."""
with suppress(ImportError):
    from reductions.qualitative.presolve import _native

    BUILT = True

MAX_PAIRS = 100_000_000
"""The most ordered pairs in a scenario."""

_FACTS = (Fact(TOUCHES), Fact(OVERLAPS), Fact(PART), Fact(INSIDE), Fact(PART, True), Fact(INSIDE, True))
"""In the order of their bits in regions.hpp."""


def regions(network: Network) -> Answer[Regions]:
    """Decide a network of RCC5 or RCC8."""
    calculus = network.calculus
    found = _loop(network) or _searcher(calculus).regions(len(network.nodes), network.constraints, _facts(calculus))
    return answered("unsat", conflict=sorted(found)) if isinstance(found, list) else answered("sat", [Rows(*found)])


def scenario(network: Network, note: str) -> Answer[Ints]:
    """Look for a closed scenario, from the tables alone. A free node is a copy of another, where the tables allow."""
    calculus, size, constraints = network.calculus, len(network.nodes), network.constraints
    engine = _searcher(calculus)
    if conflict := _loop(network) or engine.refute_locally(size, constraints):
        return answered("unsat", conflict=sorted(conflict))
    searched = list(range(size))
    if calculus.copies:
        searched = sorted({node for constraint in constraints for node in constraint[:2]}) or searched[:1]
    if len(searched) < size:
        place = {node: place for place, node in enumerate(searched)}
        constraints = [Constraint(place[one], place[other], label) for one, other, label, _, _ in constraints]
    _require_room(len(searched))
    found = engine.scenario(len(searched), constraints)
    if isinstance(found, list):
        return answered("unsat", conflict=sorted(found))

    def with_copies(matrix: Ints) -> Iterator[Ints]:
        _require_room(size)
        np.fill_diagonal(matrix, calculus.identity)
        original = np.zeros(size, int)
        original[searched] = np.arange(len(searched))
        yield matrix[np.ix_(original, original)]

    return answered("sat", with_copies(found), note=note)


def closed(network: Network) -> tuple[Ints, NDArray[np.uint8]] | None:
    """The pairs that the closure constrains, and their labels as rows of bytes. None if a label becomes empty."""
    found = _closer(network.calculus).close(len(network.nodes), network.constraints)
    return found and (found[0].reshape(-1, 2), found[1].reshape(-1, (network.calculus.size + 7) // 8))


def irredundant(network: Network) -> list[int]:
    """The places of constraints with the same closure, which must have no empty label. It needs each of them."""
    return _closer(network.calculus).irredundant(len(network.nodes), network.constraints)


def _require_room(nodes: int) -> None:
    if nodes * nodes > MAX_PAIRS:
        raise Refusal(f"a scenario relates every two nodes, and so stops at {int(MAX_PAIRS**0.5):,} of them")


def _loop(network: Network) -> list[int]:
    """The place of a constraint that denies a node its identity, if there is one."""
    same = 1 << network.calculus.identity
    return [at for at, (x, y, label, _, _) in enumerate(network.constraints) if x == y and not label & same][:1]


@lru_cache(8)
def _closer(calculus: Calculus) -> "_native.Engine":
    relations = range(calculus.size)
    return _native.Engine(calculus.both_ways, calculus.converses, relations, [1 << own for own in relations])


@lru_cache(8)
def _searcher(calculus: Calculus) -> "_native.Engine":
    """In RCC, a relation is above those whose facts it has. Elsewhere, the one in most triangles is tried first."""
    if isinstance(calculus, Topological):
        facts = np.array(_facts(calculus))
        preferred, above = np.argsort(facts), [label_from(facts & own == own) for own in facts]
    else:
        preferred = np.argsort(-calculus.triangles.sum(axis=(1, 2)), kind="stable")
        above = [1 << relation for relation in range(calculus.size)]
    return _native.Engine(calculus.triangles, calculus.converses, preferred.tolist(), above)


@cache
def _facts(calculus: Topological) -> list[int]:
    bits = [calculus.truth[fact] << _FACTS.index(fact) for fact in calculus.truth]
    facts: list[int] = np.sum(bits, axis=0).tolist()
    return facts
