"""A network, as its input states it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar, NamedTuple

from reductions.common.bits import members
from reductions.common.seeded import Seeded
from reductions.contract import Instance, Part
from reductions.qualitative import calculi
from reductions.qualitative.calculi.calculus import Calculus
from reductions.qualitative.readers.labels import Labels

MAX_NODES = 1_000_000
Pairs = dict[tuple[int, int], int]
"""A label for each of some pairs of nodes, the lower node first."""


class Constraint(NamedTuple):
    one: int
    other: int
    label: int
    line: int | None = None
    text: str | None = None
    """How the input put it, where that is far from GQR's way."""


@dataclass(frozen=True, eq=False)
class Network(Instance):
    """A pair may have several constraints, in either direction, or none."""

    problem: ClassVar[str] = "qualitative"
    calculus: Calculus
    nodes: Sequence[str]
    constraints: Sequence[Constraint]

    def pairs(self) -> Pairs | None:
        """All that is said of each constrained pair. None if that leaves some pair no relation."""
        anything, converse = self.calculus.anything, cache(self.calculus.converse)
        pairs: Pairs = {}
        for one, other, label, _, _ in self.constraints:
            if one == other:
                label &= 1 << self.calculus.identity
            elif label != anything:
                pair, label = ((one, other), label) if one < other else ((other, one), converse(label))
                pairs[pair] = label = pairs.get(pair, anything) & label
            if not label:
                return None
        return pairs


class Nodes(dict[str, int]):
    """Numbers names in the order in which they are first asked for."""

    def __missing__(self, name: str) -> int:
        self[name] = len(self)
        return self[name]


def network(
    constraints: Iterable[tuple[str | int, str | Iterable[str], str | int]],
    *,
    calculus: str = "allen",
    nodes: Iterable[str | int] = (),
    name: str | None = None,
) -> Network:
    """A network from triples such as `("tea", "< m", "walk")`. `nodes` come first, and need be in no triple."""
    labels = Labels(calculi.named(calculus))
    places = Nodes({node: place for place, node in enumerate(dict.fromkeys(map(str, nodes)))})
    listed = [
        Constraint(
            places[str(one)], places[str(other)], labels.parse(words) if isinstance(words, str) else labels.of(words)
        )
        for one, words, other in constraints
    ]
    return Network(labels.calculus, list(places), listed, name=name)


def triples(network: Network) -> list[tuple[str, list[str], str]]:
    """The constraints of a network, in the form that `network` takes."""
    nodes, names = network.nodes, network.calculus.names
    return [(nodes[one], names(label), nodes[other]) for one, other, label, _, _ in network.constraints]


def parts(network: Network) -> list[Part]:
    return [
        Part(constraint.line, constraint.text or " ".join([one, other, "(", *names, ")"]))
        for constraint, (one, names, other) in zip(network.constraints, triples(network), strict=True)
    ]


def restrict(network: Network, places: Sequence[int]) -> Network:
    return replace(network, constraints=[network.constraints[place] for place in places], expected=None)


def disguise(network: Network, seeded: Seeded) -> Network:
    """Renumber the nodes, shuffle the constraints and turn half of them round."""
    moved = seeded.shuffled(range(len(network.nodes)))
    constraints = [
        Constraint(moved[other], moved[one], network.calculus.converse(label))
        if seeded.chance(0.5)
        else Constraint(moved[one], moved[other], label)
        for one, other, label, _, _ in seeded.shuffled(network.constraints)
    ]
    return replace(network, nodes=numbered(len(moved)), constraints=constraints)


def simplify(network: Network) -> Iterator[Network]:
    """The network without its unconstrained nodes, then with one relation less in one label."""
    used = sorted({node for constraint in network.constraints for node in constraint[:2]})
    if 0 < len(used) < len(network.nodes):
        place = {node: place for place, node in enumerate(used)}
        kept = [Constraint(place[one], place[other], label) for one, other, label, _, _ in network.constraints]
        yield replace(network, nodes=numbered(len(used)), constraints=kept)
    for index, (one, other, label, _, _) in enumerate(network.constraints):
        for relation in members(label) if label.bit_count() > 1 else ():
            changed = list(network.constraints)
            changed[index] = Constraint(one, other, label ^ 1 << relation)
            yield replace(network, constraints=changed, expected=None)


def numbered(count: int) -> list[str]:
    return list(map(str, range(count)))
