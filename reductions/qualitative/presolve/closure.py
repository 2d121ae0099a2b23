"""The algebraic closure of a network (path consistency, Mackworth 1977), and its minimal labels."""

from dataclasses import replace

import numpy as np

from reductions.catalog import keywords
from reductions.contract import Answer, Instance, Task
from reductions.errors import Refusal
from reductions.ir import Flags
from reductions.qualitative.calculi.calculus import MAX_TABULATED, BuiltIn, label_from
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.check import check, relations_in
from reductions.qualitative.encodings.support import UNPROVEN
from reductions.qualitative.model import Constraint, Network
from reductions.registry import encoding_for

MAX_ENTRIES = 400_000_000
"""The most pairs times base relations."""


def decide(network: Instance, task: Task, *, minimal: bool = False) -> Answer[None]:
    """The procedure behind `tamis close`. It brings a `network`; its `sat` says only that no label is empty."""
    if not isinstance(network, Network):
        raise Refusal(f"only a qualitative network can be closed, and this is an instance of {network.problem}")
    labels = closure(network)
    if labels is not None and minimal:
        labels = occurring(network, labels, task)
    if labels is None:
        contradiction = replace(network, nodes=network.nodes[:1], constraints=[Constraint(0, 0, 0)])
        return Answer("unsat", facts={"network": contradiction})
    pairs = np.argwhere(np.triu(~labels.all(axis=2), 1)).tolist()
    constraints = [Constraint(one, other, label_from(labels[one, other])) for one, other in pairs]
    note = UNPROVEN if minimal and not isinstance(network.calculus, BuiltIn) else None
    return Answer("sat", facts={"network": replace(network, constraints=constraints), "note": note})


def closure(network: Network) -> Flags | None:
    """`[x, y, relation]`: whether composition leaves the relation to the pair. None if it leaves some pair nothing."""
    calculus, size, pairs = network.calculus, len(network.nodes), network.pairs()
    if calculus.size > MAX_TABULATED:
        raise Refusal(f"closure needs a composition table, and those stop at {MAX_TABULATED} base relations")
    if size * size * calculus.size > MAX_ENTRIES:
        raise Refusal(f"closure stops at {int((MAX_ENTRIES / calculus.size) ** 0.5):,} nodes in this calculus")
    if pairs is None:
        return None
    converse = list(calculus.converses)
    labels = np.ones((size, size, calculus.size), bool)
    one, other = np.array(list(pairs), int).reshape(-1, 2).T
    labels[one, other] = calculus.flags(list(pairs.values()))
    labels[other, one] = labels[one, other][:, converse]
    table = calculus.composition.reshape(calculus.size, -1).astype(np.float32)
    # An unconstrained pair tells nothing, except in some tables of users.
    silent = calculus.composition.any(axis=0).all() and calculus.composition.any(axis=1).all()
    stale = np.ones(size, bool)
    while stale.any():
        for middle in np.flatnonzero(stale).tolist():
            stale[middle] = False
            around = np.flatnonzero((np.arange(size) != middle) & ~(labels[middle].all(axis=1) & silent))
            into = (labels[around, middle].astype(np.float32) @ table).reshape(-1, calculus.size, calculus.size)
            composed = labels[middle, around].astype(np.float32) @ into > 0
            composed &= composed.transpose(1, 0, 2)[:, :, converse]
            composed[np.arange(len(around)), np.arange(len(around))] = True
            before = labels[np.ix_(around, around)]
            changed = (before > composed).any(axis=(1, 2))
            if changed.any():
                labels[np.ix_(around, around)] = after = before & composed
                stale[around[changed]] = True
                if not after.any(axis=2).all():
                    return None
    return labels


def occurring(network: Network, closed: Flags, task: Task) -> Flags | None:
    """The relations of the closure that hold in some solution. None if there is no solution."""
    calculus = network.calculus
    if isinstance(calculus, Geometric):
        labels = (network.pairs() or {}).values()
        if all(calculus.primes.hull(label) == label for label in labels):
            return closed  # The closure of a convex network is minimal.
    encoding = encoding_for(network, None)
    assert encoding.decide is not None
    decide, options = encoding.decide, keywords(encoding.options, {})
    unseen = closed & np.triu(np.ones(closed.shape[:2], bool), 1)[:, :, None]

    def solvable(*further: Constraint) -> bool:
        """A solution also shows a relation for every other pair."""
        narrowed = replace(network, constraints=[*network.constraints, *further])
        for model in decide(narrowed, task, **options).models:
            check(narrowed, model)
            relation = relations_in(narrowed, model)
            for one, other in np.argwhere(unseen.any(axis=2)).tolist():
                unseen[one, other, calculus.places[relation(one, other)]] = False
            return True
        return False

    if not solvable():
        return None
    impossible = np.zeros_like(closed)
    for one, other in np.argwhere(unseen.any(axis=2)).tolist():
        while unseen[one, other].any() and solvable(Constraint(one, other, label_from(unseen[one, other]))):
            pass
        impossible[one, other], unseen[one, other] = unseen[one, other], False
    return closed & ~impossible
