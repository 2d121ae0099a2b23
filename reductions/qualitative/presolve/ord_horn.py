"""Convex and ORD-Horn networks (Nebel and Bürckert 1995), decided by sorting their coordinates topologically."""

from typing import Literal, TypeVar

import numpy as np

from reductions.common.presolving import answered
from reductions.contract import Answer, Task
from reductions.errors import WrongAnswer
from reductions.qualitative.calculi.geometry import Coordinates, Geometric
from reductions.qualitative.model import Pairs
from reductions.qualitative.presolve.local_search import repaired

M = TypeVar("M")

MAX_ROUNDS = 30
"""Each round takes linear time, and only a tie that forces another tie calls for a further one."""


def presolved(settled: M | Literal["unsat", "open"], task: Task) -> Answer[M] | None:
    """What a presolve found, if that answers the task."""
    if isinstance(settled, str):
        return answered("unsat") if settled == "unsat" else None
    return None if task.want in ("count", "all") else answered("sat", [settled])


def settle(calculus: Geometric, size: int, pairs: Pairs) -> Coordinates | Literal["unsat", "open"]:
    """Order the coordinates as the convex hulls of the labels demand, with no tie but those that a cycle forces.

    A label that this breaks is narrowed to the relations that have its forced ties, and its hull may then demand more.
    If labels stay broken, a local search starts from that order.
    """
    labels = list(pairs.values())
    ends = np.array(list(pairs), int).reshape(-1, 2)
    lower: list[list[int]] = [[] for _ in range(size * calculus.width)]
    if calculus.ends == 2:
        for start in range(0, len(lower), 2):
            lower[start + 1].append(start)
    firsts = (ends * calculus.width).tolist()
    changed = list(range(len(labels)))
    for _ in range(MAX_ROUNDS):
        for place in changed:
            one, other = firsts[place]
            for (mine, theirs, _), sign in calculus.primes.units(labels[place]):
                if sign:
                    lower[other + theirs].append(one + mine)
                else:
                    lower[one + mine].append(other + theirs)
        values = np.array(_ranks(lower), int).reshape(size, calculus.width)
        if calculus.ends == 2 and calculus.proper and (values[:, ::2] == values[:, 1::2]).any():
            return "unsat"
        found = calculus.between(values[ends[:, 0]], values[ends[:, 1]]).tolist()
        broken = [place for place, relation in enumerate(found) if not labels[place] >> relation & 1]
        if not broken:
            return calculus.ranked(values)
        for place in broken:
            labels[place] &= calculus.with_ties_of(found[place])
            if not labels[place]:
                return "unsat"
        changed = [place for place in broken if not calculus.primes.hull(labels[place]) >> found[place] & 1]
        if not changed:
            break
    return (calculus.proper and repaired(calculus, pairs, values)) or "open"


def placed(calculus: Geometric, size: int, pairs: Pairs) -> Coordinates:
    """Coordinates for convex labels that a solver found to be closed."""
    settled = settle(calculus, size, pairs)
    if isinstance(settled, str):
        raise WrongAnswer("its labels cannot all hold")
    return settled


def _ranks(lower: list[list[int]]) -> list[int]:
    """Numbers that put each node above its `lower` ones, and tie just the nodes of a cycle.

    These are Tarjan's strongly connected components, in the order in which they are completed.
    """
    rank = [-1] * len(lower)
    reach = [0] * len(lower)  # The lowest place on `unranked`, from 1, that a node is known to reach.
    unranked: list[int] = []
    completed = 0
    for root in range(len(lower)):
        if reach[root]:
            continue
        unranked.append(root)
        reach[root] = 1
        path = [(root, 1, iter(lower[root]))]
        while path:
            node, place, rest = path[-1]
            for child in rest:
                if not reach[child]:
                    unranked.append(child)
                    reach[child] = len(unranked)
                    path.append((child, len(unranked), iter(lower[child])))
                    break
                if rank[child] < 0 and reach[child] < reach[node]:
                    reach[node] = reach[child]
            else:
                path.pop()
                if reach[node] == place:
                    while len(unranked) >= place:
                        rank[unranked.pop()] = completed
                    completed += 1
                else:
                    reach[path[-1][0]] = min(reach[path[-1][0]], reach[node])
    return rank
