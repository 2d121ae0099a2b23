"""The algebraic closure of a network (path consistency, Mackworth 1977), its minimal labels, and its prime links."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reductions.catalog import keywords
from reductions.contract import Answer, Instance, Task
from reductions.errors import Refusal
from reductions.ir import Ints
from reductions.qualitative.calculi.calculus import MAX_TABULATED, BuiltIn
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.check import check, relations_of
from reductions.qualitative.encodings.support import UNPROVEN
from reductions.qualitative.model import Constraint, Network, restrict
from reductions.qualitative.packed import Packed
from reductions.qualitative.presolve import engine
from reductions.registry import encoding_for

MAX_ENTRIES = 800_000_000
"""The most pairs times base relations."""


def decide(network: Instance, task: Task, *, minimal: bool = False, reduce: bool = False) -> Answer[None]:
    """The procedure behind `tamis close`. It brings a `network`; its `sat` says only that no label is empty."""
    if not isinstance(network, Network):
        raise Refusal(f"only a qualitative network can be closed, and this is an instance of {network.problem}")
    constraints: Sequence[Constraint] | None = closure(network)
    searched = minimal and not _is_convex(network)
    if constraints is None or (searched and _solution(network, task) is None):
        contradiction = replace(network, nodes=network.nodes[:1], constraints=[Constraint(0, 0, 0)])
        return Answer("unsat", facts={"network": contradiction})
    if reduce:
        constraints = prime(network, task, searched=searched)
    elif searched:
        constraints = occurring(network, constraints, task)
    if not network.calculus.proper and not reduce:
        constraints = [*constraints, *(link for link in network.constraints if link.one == link.other)]
    note = UNPROVEN if minimal and not isinstance(network.calculus, BuiltIn) else None
    return Answer("sat", facts={"network": replace(network, constraints=constraints), "note": note})


def closure(network: Network) -> Packed | None:
    """The pairs of two nodes that composition constrains, in order. None if it leaves some pair nothing."""
    calculus, size = network.calculus, len(network.nodes)
    if calculus.size > MAX_TABULATED:
        raise Refusal(f"closure needs a composition table, and those stop at {MAX_TABULATED} base relations")
    if network.pairs() is None:
        return None
    if size * size * calculus.size > MAX_ENTRIES:
        raise Refusal(f"closure stops at {int((MAX_ENTRIES / calculus.size) ** 0.5):,} nodes in this calculus")
    found = engine.closed(network) if engine.BUILT else _by_matrix_products(network)
    return Packed(*found) if found else None


def occurring(network: Network, closed: Sequence[Constraint], task: Task) -> list[Constraint]:
    """The relations of the closure that hold in some solution. A solution shows one for every pair at once."""
    calculus = network.calculus
    labels = dict.fromkeys(combinations(range(len(network.nodes)), 2), calculus.anything)
    labels.update(((one, other), label) for one, other, label, _, _ in closed)
    unseen = labels.copy()
    for pair in labels:
        while unseen.get(pair) and (model := _solution(network, task, Constraint(*pair, unseen[pair]))) is not None:
            seen = zip(unseen.items(), relations_of(network, model, list(unseen)), strict=True)
            unseen = {at: left for (at, label), name in seen if (left := label & ~(1 << calculus.places[name]))}
        labels[pair] &= ~unseen.pop(pair, 0)
    return [Constraint(*pair, label) for pair, label in labels.items() if label != calculus.anything]


def prime(network: Network, task: Task, *, searched: bool) -> list[Constraint]:
    """A prime subnetwork (Li, Long, Liu, Duckham and Both 2015): links that say the same as all, and none too many.

    A link goes if closure gets it from the others or, when `searched`, if no solution of the others breaks it.
    """
    calculus, links = network.calculus, network.constraints

    def by_closure(rest: Network, link: Constraint) -> bool:
        pair, label = (link[:2], link.label) if link.one < link.other else (link[1::-1], calculus.converse(link.label))
        found = next((own.label for own in closure(rest) or () if own[:2] == pair), calculus.anything)
        return not found & ~label if link.one != link.other else calculus.proper

    def by_search(rest: Network, link: Constraint) -> bool:
        return _solution(rest, task, link._replace(label=calculus.anything & ~link.label)) is None

    if engine.BUILT:
        loops = [] if calculus.proper else [place for place, link in enumerate(links) if link.one == link.other]
        network = restrict(network, sorted(engine.irredundant(network) + loops))
    else:
        network = _sifted(network, by_closure)
    return list((_sifted(network, by_search) if searched else network).constraints)


def _sifted(network: Network, is_implied: Callable[[Network, Constraint], bool]) -> Network:
    """The last link is tried first, so that of two that say the same, the earlier stays."""
    for place, link in reversed(list(enumerate(network.constraints))):
        rest = replace(network, constraints=[*network.constraints[:place], *network.constraints[place + 1 :]])
        network = rest if is_implied(rest, link) else network
    return network


def _is_convex(network: Network) -> bool:
    """The closure of a convex network is minimal."""
    calculus = network.calculus
    labels = {link.label for link in network.constraints}
    return isinstance(calculus, Geometric) and calculus.proper and all(calculus.primes.hull(x) == x for x in labels)


def _solution(network: Network, task: Task, *further: Constraint) -> Any:
    """A checked model, or None."""
    narrowed, encoding = replace(network, constraints=[*network.constraints, *further]), encoding_for(network, None)
    assert encoding.decide is not None
    for model in encoding.decide(narrowed, task, **keywords(encoding.options, {})).models:
        check(narrowed, model)
        return model
    return None


def _by_matrix_products(network: Network) -> tuple[Ints, NDArray[np.uint8]] | None:
    """What the engine gives, for an install that had no compiler. All pairs are composed through one node at a time."""
    calculus, size, converse = network.calculus, len(network.nodes), list(network.calculus.converses)
    pairs = {pair: label for pair, label in (network.pairs() or {}).items() if pair[0] != pair[1]}
    labels = np.ones((size, size, calculus.size), bool)
    one, other = np.array(list(pairs), int).reshape(-1, 2).T
    labels[one, other] = calculus.flags(list(pairs.values()))
    labels[other, one] = labels[one, other][:, converse]
    table = calculus.both_ways.reshape(calculus.size, -1).astype(np.float32)
    # An unconstrained pair tells nothing, except in some tables of users.
    silent = calculus.both_ways.any(axis=0).all()
    stale = np.ones(size, bool)
    while stale.any():
        for middle in np.flatnonzero(stale).tolist():
            stale[middle] = False
            around = np.flatnonzero((np.arange(size) != middle) & ~(labels[middle].all(axis=1) & silent))
            into = (labels[around, middle].astype(np.float32) @ table).reshape(-1, calculus.size, calculus.size)
            composed = labels[middle, around].astype(np.float32) @ into > 0
            composed[np.arange(len(around)), np.arange(len(around))] = True
            before = labels[np.ix_(around, around)]
            stale[around[(before > composed).any(axis=(1, 2))]] = True
            labels[np.ix_(around, around)] = after = before & composed
            if not after.any(axis=2).all():
                return None
    constrained = np.triu(~labels.all(axis=2), 1)
    return np.argwhere(constrained), np.packbits(labels[constrained], axis=1, bitorder="little")
