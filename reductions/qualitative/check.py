"""Whether a model satisfies a network, from the meaning of the relations. This shares nothing with the encodings."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from reductions.errors import WrongAnswer
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.calculi.topology import Topological
from reductions.qualitative.model import Network

MAX_SHOWN_WHOLE = 50
"""Past this many nodes, a scenario is shown for the constrained pairs only."""

_IN_BLOCKS = {"<": "b", "=": "eq", ">": "bi"}
_WITHOUT_BORDERS = {"DC": "DR", "EC": "DR", "TPP": "PP", "NTPP": "PP", "TPPI": "PPI", "NTPPI": "PPI"}


def check(network: Network, model: Any) -> None:
    """A model has coordinates for each node, or a set of cells, or a row of a table of base relations."""
    calculus, nodes = network.calculus, network.nodes
    if len(model) != len(nodes):
        raise WrongAnswer("it does not cover the nodes")
    if isinstance(calculus, Geometric):
        rising = int.__lt__ if calculus.proper else int.__le__
        for node, row in zip(nodes, model, strict=True):
            if len(row) != calculus.width or (calculus.ends == 2 and not all(map(rising, row[::2], row[1::2]))):
                raise WrongAnswer(f"{node} cannot be at {row}")
    elif not isinstance(calculus, Topological):
        _check_closed(network, np.array(model, int).reshape(len(nodes), len(nodes)))
    elif not all(model):
        raise WrongAnswer("a region is empty")
    relation, places = relations_in(network, model), calculus.places
    for one, other, label, line, _ in network.constraints:
        found = relation(one, other)
        if not label >> places[found] & 1:
            raise WrongAnswer(f"{nodes[one]} {found} {nodes[other]} breaks " + (f"line {line}" if line else "a label"))


def show(network: Network, model: Any) -> dict[str, Any]:
    calculus, nodes = network.calculus, network.nodes
    if isinstance(calculus, Geometric):
        return {node: _shown(calculus, row) for node, row in zip(nodes, model, strict=True)}
    relation = relations_in(network, model)
    scenario: dict[str, Any] = {node: {} for node in nodes}
    whole = len(nodes) <= MAX_SHOWN_WHOLE
    for one, other in combinations(range(len(nodes)), 2) if whole else sorted(network.pairs() or ()):
        scenario[nodes[one]][nodes[other]] = relation(one, other)
    return scenario


def relations_in(network: Network, model: Any) -> Callable[[int, int], str]:
    """The name of the base relation between two nodes."""
    calculus = network.calculus
    if isinstance(calculus, Topological):
        renamed = _WITHOUT_BORDERS if calculus.name == "rcc5" else {}
        closures = [{cell // 2 for cell in region} for region in model]

        def of_regions(one: int, other: int) -> str:
            found = "DC" if closures[one].isdisjoint(closures[other]) else _touching(model[one], model[other])
            return renamed.get(found, found)

        return of_regions
    if isinstance(calculus, Geometric):
        between = {"allen": _intervals, "point": _points, "cardinal": _direction, "extended": _with_points}.get(
            calculus.name, _boxes
        )
        return lambda one, other: between(model[one], model[other])
    return lambda one, other: calculus.relations[model[one][other]]


def _shown(calculus: Geometric, row: Sequence[int]) -> Any:
    if calculus.ends == 1:
        return row[0] if calculus.axes == 1 else tuple(row)
    return list(row) if calculus.axes == 1 else [list(row[axis : axis + 2]) for axis in range(0, len(row), 2)]


def _points(one: Sequence[int], other: Sequence[int]) -> str:
    return "<" if one[0] < other[0] else "=" if one[0] == other[0] else ">"


def _direction(one: Sequence[int], other: Sequence[int]) -> str:
    (x, y), (other_x, other_y) = one, other
    return "N" * (y > other_y) + "S" * (y < other_y) + "E" * (x > other_x) + "W" * (x < other_x) or "EQ"


def _intervals(one: Sequence[int], other: Sequence[int]) -> str:
    (start, end), (other_start, other_end) = one, other
    if end <= other_start:
        return "<" if end < other_start else "m"
    if other_end <= start:
        return ">" if other_end < start else "mi"
    if start == other_start:
        return "s" if end < other_end else "=" if end == other_end else "si"
    if start < other_start:
        return "o" if end < other_end else "fi" if end == other_end else "di"
    return "d" if end < other_end else "f" if end == other_end else "oi"


def _with_points(one: Sequence[int], other: Sequence[int]) -> str:
    if one[0] == one[1] and one[0] in other:
        return "pe" if other[0] == other[1] else "ps" if one[0] == other[0] else "pf"
    if other[0] == other[1] and other[0] in one:
        return "psi" if other[0] == one[0] else "pfi"
    return _intervals(one, other)


def _boxes(one: Sequence[int], other: Sequence[int]) -> str:
    names = (_intervals(one[axis : axis + 2], other[axis : axis + 2]) for axis in range(0, len(one), 2))
    return "_".join(_IN_BLOCKS.get(name, name) for name in names)


def _touching(one: set[int], other: set[int]) -> str:
    """Cells `2k` and `2k + 1` are open sets with one border point, which they share. A region closes some cells."""
    if one == other:
        return "EQ"
    for inner, outer, suffix in ((one, other, ""), (other, one, "I")):
        if inner < outer:
            return ("NTPP" if all(cell ^ 1 in outer for cell in inner) else "TPP") + suffix
    return "EC" if one.isdisjoint(other) else "PO"


def _check_closed(network: Network, scenario: Any) -> None:
    calculus = network.calculus
    if (scenario.diagonal() != calculus.identity).any() or (np.take(calculus.converses, scenario) != scenario.T).any():
        raise WrongAnswer("the scenario does not respect identity and converses")
    for middle, node in enumerate(network.nodes):
        allowed = calculus.composition[scenario[:, [middle]], scenario[[middle]], scenario]
        allowed[middle] = allowed[:, middle] = True
        np.fill_diagonal(allowed, True)
        if not allowed.all():
            raise WrongAnswer(f"the scenario is not closed under composition through {node}")
