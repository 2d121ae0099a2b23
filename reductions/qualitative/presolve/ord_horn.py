"""Convex and ORD-Horn networks (Nebel and Bürckert 1995), decided by sorting their coordinates topologically."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from reductions.common.presolving import answered
from reductions.contract import Answer, Task
from reductions.errors import WrongAnswer
from reductions.ir import Ints
from reductions.qualitative.calculi.geometry import Coordinates, Geometric
from reductions.qualitative.encodings.graph import places_on
from reductions.qualitative.model import Network, Pairs, restrict, without_free_nodes
from reductions.qualitative.presolve import heuristics
from reductions.qualitative.presolve.neighbourhoods import neighbourhoods

MAX_ROUNDS = 30
"""Each round takes linear time, and only a tie that forces another tie calls for a further one."""


def presolve(network: Network, task: Task, refutes: Callable[[Network], bool]) -> Answer[Coordinates] | None:
    """The answer to the task, if it needs no backend, or only to ask one whether it `refutes` a small part."""
    assert isinstance(network.calculus, Geometric)
    pairs = network.pairs()
    if pairs is None:
        return answered("unsat", conflict=_on_an_empty_pair(network))
    order = _Order(network.calculus, len(network.nodes), pairs)
    settled = order.settle()
    if isinstance(settled, set):
        return answered("unsat", conflict=places_on(network, settled))
    for places in neighbourhoods(network, order.stuck) if len(order.stuck) else ():
        if refutes(without_free_nodes(restrict(network, places))):
            return answered("unsat", conflict=places)
    return None if settled is None or task.want in ("count", "all") else answered("sat", [settled])


def placed(calculus: Geometric, size: int, pairs: Pairs) -> Coordinates:
    """Coordinates for convex labels that a solver found to be closed."""
    settled = _Order(calculus, size, pairs).settle()
    if not isinstance(settled, list):
        raise WrongAnswer("its labels cannot all hold")
    return settled


class _Order:
    """A graph on the coordinates, with an arc from each to those that must not be above it."""

    def __init__(self, calculus: Geometric, size: int, pairs: Pairs) -> None:
        self._calculus, self._size, self._pairs = calculus, size, pairs
        self._ends = np.array(list(pairs), int).reshape(-1, 2)
        self._firsts: list[list[int]] = (self._ends * calculus.width).tolist()
        self._rounds: list[tuple[dict[int, int], Ints]] = []
        """The labels that gave arcs, by the place of their pair, and the ranks of the coordinates after that."""
        self.stuck: Ints = self._ends[:0]
        """The pairs whose labels the local search left broken."""

    def settle(self) -> Coordinates | set[tuple[int, int]] | None:
        """A solution, or pairs whose labels conflict, or None if the network stays open.

        The coordinates are ordered as the convex hulls of the labels demand, with no tie but those that a cycle forces.
        A label that this breaks is narrowed to the relations that have its forced ties, and its hull may then demand
        more. If labels stay broken, a local search starts from that order.
        """
        calculus, ends, labels = self._calculus, self._ends, list(self._pairs.values())
        lower: list[list[int]] = [[] for _ in range(self._size * calculus.width)]
        for start in range(0, len(lower), 2) if calculus.ends == 2 else ():
            lower[start + 1].append(start)
        changed = dict(enumerate(labels))
        for _ in range(MAX_ROUNDS):
            for high, low, _ in self._arcs(changed):
                lower[high].append(low)
            ranks = np.array(_ranks(lower), int)
            self._rounds.append((changed, ranks))
            if calculus.ends == 2 and calculus.proper and (flat := ranks[::2] == ranks[1::2]).any():
                return self._conflict([(2 * int(flat.argmax()), 2 * int(flat.argmax()) + 1)])
            values = ranks.reshape(self._size, calculus.width)
            found = calculus.between(values[ends[:, 0]], values[ends[:, 1]]).tolist()
            broken = [place for place, relation in enumerate(found) if not labels[place] >> relation & 1]
            if not broken:
                return calculus.ranked(values)
            for place in broken:
                labels[place] &= calculus.with_ties_of(found[place])
                if not labels[place]:
                    return self._conflict(self._ties(place, ranks), place)
            changed = {at: labels[at] for at in broken if not calculus.primes.hull(labels[at]) >> found[at] & 1}
            if not changed:
                break
        if not heuristics.serve(calculus):
            return None
        moved, left = heuristics.local_search(self._pairs, values)
        self.stuck = ends[left]
        return None if len(left) else calculus.ranked(moved)

    def _arcs(self, labels: dict[int, int]) -> Iterator[tuple[int, int, int]]:
        """A coordinate, one that is at most as high, and the place of the pair that says so."""
        units, firsts = self._calculus.primes.units, self._firsts
        for place, label in labels.items():
            one, other = firsts[place]
            for (mine, theirs, _), sign in units(label):
                yield (other + theirs, one + mine, place) if sign else (one + mine, other + theirs, place)

    def _ties(self, place: int, ranks: Ints) -> list[tuple[int, int]]:
        one, other = self._firsts[place]
        compared = [(one + mine, other + theirs) for mine, theirs in self._calculus.compared]
        return [(x, y) for x, y in compared if ranks[x] == ranks[y]]

    def _conflict(self, ties: list[tuple[int, int]], *places: int) -> set[tuple[int, int]]:
        """These pairs, and those on a shortest cycle through each tie. A narrowed label calls for its own ties too."""
        ranks = self._rounds[-1][1].tolist()
        arcs: dict[int, list[tuple[int, int, int | None]]] = defaultdict(list)
        for age, (labels, _) in enumerate(self._rounds):
            for high, low, place in self._arcs(labels):
                if ranks[high] == ranks[low]:
                    arcs[high].append((low, age, place))
        for end in range(1, len(ranks), 2) if self._calculus.ends == 2 else ():
            if ranks[end] == ranks[end - 1]:
                arcs[end].append((end - 1, 0, None))
        blamed = {(0, place) for place in places}
        waiting = [(len(self._rounds) - 1, tie) for tie in ties]
        for latest, (x, y) in waiting:
            for step in {*_path(arcs, x, y, latest), *_path(arcs, y, x, latest)} - blamed:
                blamed.add(step)
                if age := step[0]:
                    waiting += [(age - 1, tie) for tie in self._ties(step[1], self._rounds[age - 1][1])]
        return {(one, other) for one, other in self._ends[[place for _, place in blamed]].tolist()}


def _path(
    arcs: dict[int, list[tuple[int, int, int | None]]], start: int, goal: int, latest: int
) -> Iterator[tuple[int, int]]:
    """The round and the pair of each arc on a shortest path, by breadth-first search over the rounds up to `latest`."""
    came: dict[int, tuple[int, int, int | None]] = {start: (start, 0, None)}
    reached = [start]
    for node in reached:
        if goal in came:
            break
        for low, age, place in arcs[node]:
            if age <= latest and low not in came:
                came[low] = (node, age, place)
                reached.append(low)
    while goal != start:
        goal, age, place = came[goal]
        if place is not None:
            yield age, place


def _on_an_empty_pair(network: Network) -> list[int]:
    """The places of the constraints on a pair that they leave no relation."""
    links, places = network.constraints, defaultdict(list)
    for place, (one, other, *_) in enumerate(links):
        places[min(one, other), max(one, other)].append(place)
    suspect = (own for (x, y), own in places.items() if len(own) > 1 or x == y or not links[own[0]].label)
    return next(own for own in suspect if replace(network, constraints=[links[at] for at in own]).pairs() is None)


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
