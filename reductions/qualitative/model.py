"""A network of intervals, as its input states it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from reductions.contract import Instance, Part
from reductions.errors import InputError, quoted
from reductions.qualitative import allen


class Constraint(NamedTuple):
    one: int
    other: int
    label: int
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Network(Instance):
    """A pair may have several constraints, in either direction, or none."""

    problem: ClassVar[str] = "qualitative"
    nodes: Sequence[str]
    constraints: Sequence[Constraint]


def network(
    constraints: Iterable[tuple[str | int, str | Iterable[str], str | int]], *, name: str | None = None
) -> Network:
    """A network from triples such as `("tea", "< m", "walk")`."""
    places: dict[str, int] = {}
    listed = []
    for one, relations, other in constraints:
        label = label_of(relations.replace(",", " ").split() if isinstance(relations, str) else relations)
        first, second = (places.setdefault(str(node), len(places)) for node in (one, other))
        listed.append(Constraint(first, second, label))
    return Network(list(places), listed, name=name)


def label_of(names: Iterable[str], line: int | None = None) -> int:
    label = 0
    for name in names:
        place = allen.relation(name)
        if place is None:
            raise InputError(f"unknown relation {quoted(name)}; Allen's are {' '.join(allen.RELATIONS)}", line)
        label |= 1 << place
    return label


def parts(network: Network) -> list[Part]:
    return [
        Part(line, " ".join([network.nodes[one], network.nodes[other], "(", *allen.names(label), ")"]))
        for one, other, label, line in network.constraints
    ]


def restrict(network: Network, places: Sequence[int]) -> Network:
    return replace(network, constraints=[network.constraints[place] for place in places], expected=None)
