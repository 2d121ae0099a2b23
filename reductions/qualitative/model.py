"""A network, as its input states it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self

from reductions.common.bits import members
from reductions.common.seeded import Seeded
from reductions.contract import Instance, Part
from reductions.errors import InputError
from reductions.qualitative import calculi
from reductions.qualitative.calculi.calculus import Calculus
from reductions.qualitative.calculi.instants import reflexive
from reductions.qualitative.readers.labels import Labels
from reductions.source import normal

MAX_NODES = 1_000_000
_NUMERALS = [f"{number}" for number in range(1000)]
"""The networks of a file share them."""
Weight = Fraction | int | None
Pairs = dict[tuple[int, int], int]
"""A label for each of some pairs of nodes, the lower node first. In `extended`, a node may be paired with itself."""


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
    weights: Mapping[Constraint, Weight] = field(default_factory=dict)
    """Of the constraints that do not weigh 1."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(dict.fromkeys((*self.calculus.warnings, *self.warnings))))

    def unpacked(self) -> Self:
        return replace(self, constraints=list(self.constraints))

    def pairs(self) -> Pairs | None:
        """All that is said of each constrained pair. None if that leaves some pair no relation."""
        anything, converse = self.calculus.anything, cache(self.calculus.converse)
        itself = reflexive(self.calculus)
        pairs: Pairs = {}
        for one, other, label, _, _ in self.constraints:
            if one == other:
                if (label := label & itself) != itself:
                    pairs[one, one] = label = pairs.get((one, one), itself) & label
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


Link = tuple[str | int, str | Iterable[str], str | int]


def network(
    constraints: Iterable[Link | tuple[str | int, str | Iterable[str], str | int, float | Weight]],
    *,
    calculus: str = "allen",
    nodes: Iterable[str | int] = (),
    name: str | None = None,
) -> Network:
    """A network from triples such as `("tea", "< m", "walk")`. `nodes` come first, and need be in no triple.

    A fourth item is the constraint's weight in a repair, or None if it is hard. Its `line` is then its place, from 1.
    """
    labels, given = Labels(calculi.named(calculus)), list(constraints)
    places = Nodes({node: place for place, node in enumerate(dict.fromkeys(normal(str(node)) for node in nodes))})
    weighted = any(len(link) > 3 for link in given)
    listed, weights = [], {}
    for number, (one, words, other, *weight) in enumerate(given, 1):
        label = labels.parse(words) if isinstance(words, str) else labels.of(words)
        listed.append(
            Constraint(places[normal(str(one))], places[normal(str(other))], label, number if weighted else None)
        )
        if weight:
            weights[listed[-1]] = _weight(weight[0], number)
    return Network(labels.calculus, list(places), listed, weights, name=name)


def _weight(given: object, number: int) -> Weight:
    if given is None or given == float("inf"):
        return None
    with suppress(ValueError):
        if (weight := Fraction(str(given))) >= 0:
            return weight
    raise InputError(f"a weight is a number from 0 up, or None for a hard constraint, not {given!r}", number)


def triples(network: Network) -> list[tuple[str, list[str], str]]:
    """The constraints of a network, in the form that `network` takes."""
    nodes, names = network.nodes, network.calculus.names
    return [(nodes[one], names(label), nodes[other]) for one, other, label, _, _ in network.constraints]


class _Parts(Sequence[Part]):
    """Each is spelled out when it is asked for, since a conflict names few of them."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def __len__(self) -> int:
        return len(self._network.constraints)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[at] for at in range(len(self))[place]]
        network = self._network
        one, other, label, line, text = link = network.constraints[place]
        text = text or " ".join([network.nodes[one], network.nodes[other], "(", *network.calculus.names(label), ")"])
        return Part(line, text, network.weights.get(link, 1))


def parts(network: Network) -> Sequence[Part]:
    return _Parts(network)


def restrict(network: Network, places: Sequence[int]) -> Network:
    return replace(network, constraints=[network.constraints[place] for place in places], expected=None)


def without_free_nodes(network: Network) -> Network:
    """The same constraints on just the nodes that they name, numbered anew."""
    used = sorted({node for constraint in network.constraints for node in constraint[:2]})
    if len(used) == len(network.nodes) or not used:
        return network
    place = {node: place for place, node in enumerate(used)}
    kept = [Constraint(place[one], place[other], label) for one, other, label, _, _ in network.constraints]
    return _rewritten(network, network.constraints, kept, len(used))


def disguise(network: Network, seeded: Seeded) -> Network:
    """Renumber the nodes, shuffle the constraints and turn half of them round."""
    moved, shuffled = seeded.shuffled(range(len(network.nodes))), seeded.shuffled(network.constraints)
    constraints = [
        Constraint(moved[other], moved[one], network.calculus.converse(label))
        if seeded.chance(0.5)
        else Constraint(moved[one], moved[other], label)
        for one, other, label, _, _ in shuffled
    ]
    return _rewritten(network, shuffled, constraints, len(moved))


def simplify(network: Network) -> Iterator[Network]:
    """The network without its unconstrained nodes, then with one relation less in one label."""
    if (fewer := without_free_nodes(network)) is not network:
        yield fewer
    for index, (one, other, label, _, _) in enumerate(network.constraints):
        for relation in members(label) if label.bit_count() > 1 else ():
            changed = list(network.constraints)
            changed[index] = Constraint(one, other, label ^ 1 << relation)
            yield replace(_rewritten(network, network.constraints, changed, len(network.nodes)), expected=None)


def _rewritten(network: Network, old: Sequence[Constraint], new: list[Constraint], size: int) -> Network:
    """Each new constraint has the weight of the old one in its place. A line tells equal ones apart."""
    weights = {}
    if network.weights:
        new = [constraint._replace(line=line) for line, constraint in enumerate(new, 1)]
        weights = {mine: network.weights.get(theirs, 1) for theirs, mine in zip(old, new, strict=True)}
    return replace(network, nodes=numbered(size), constraints=new, weights=weights)


def numbered(count: int) -> list[str]:
    return _NUMERALS[:count] + [f"{number}" for number in range(len(_NUMERALS), count)]
