"""Whether a model satisfies a network, from the meaning of the relations. This shares nothing with the encodings."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from reductions.errors import WrongAnswer
from reductions.ir import Ints, Rows
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.calculi.topology import Topological
from reductions.qualitative.model import Network
from reductions.qualitative.packed import Packed, ends_of
from reductions.qualitative.space import Space

MAX_SHOWN_WHOLE = 50
"""Past this many nodes, a scenario is shown for the constrained pairs only."""

_IN_BLOCKS = {"<": "b", "=": "eq", ">": "bi"}
_CHECKED: WeakKeyDictionary[Rows, tuple[Network, Ints]] = WeakKeyDictionary()
"""The relations of regions are slow to work out, so `show` takes over those that `check` found."""


def check(network: Network, model: Any) -> None:
    """A model has coordinates for each node, or a set of cells, or a row of a table of base relations."""
    calculus, nodes = network.calculus, network.nodes
    if len(model) != len(nodes) * (2 if isinstance(model, Rows) else 1):
        raise WrongAnswer("it does not cover the nodes")
    if isinstance(calculus, Geometric):
        rising = int.__lt__ if calculus.proper else int.__le__
        for node, row in zip(nodes, model, strict=True):
            if len(row) != calculus.width or (calculus.ends == 2 and not all(map(rising, row[::2], row[1::2]))):
                raise WrongAnswer(f"{node} cannot be at {row}")
    elif not isinstance(calculus, Topological):
        _check_closed(network, np.asarray(model, np.int16).reshape(len(nodes), len(nodes)))
    packed = Packed.of(network.constraints, calculus)
    found = _relations(network, model, *packed.ends.T)
    if isinstance(model, Rows):
        _CHECKED[model] = network, found
    allowed = packed.labels[np.arange(len(found)), found >> 3] >> (found & 7) & 1
    if not allowed.all():
        link, name = network.constraints[allowed.argmin()], calculus.relations[found[allowed.argmin()]]
        broken = f"line {link.line}" if link.line else "a label"
        raise WrongAnswer(f"{nodes[link.one]} {name} {nodes[link.other]} breaks {broken}")


def show(network: Network, model: Any) -> dict[str, Any]:
    calculus, nodes, size = network.calculus, network.nodes, len(network.nodes)
    if isinstance(calculus, Geometric):
        return {node: _shown(calculus, row) for node, row in zip(nodes, model, strict=True)}
    if size <= MAX_SHOWN_WHOLE:
        ones, others = np.triu_indices(size, 1)
        found = _relations(network, model, ones, others)
    else:
        packed = Packed.of(network.constraints, calculus)
        x, y = packed.ends.T
        checked = _CHECKED.pop(model, None) if isinstance(model, Rows) else None
        found = checked[1] if checked and checked[0] is network else _relations(network, model, x, y)
        kept = ((packed.labels != calculus.packed([calculus.anything])).any(axis=1) & (x != y)).nonzero()[0]
        ones, others = np.minimum(x, y), np.maximum(x, y)
        kept = kept[(ones * np.int64(size) + others)[kept].argsort()]
        ones, others, found = ones[kept], others[kept], np.where(x < y, found, np.take(calculus.converses, found))[kept]
    rows: list[dict[str, str]] = [{} for _ in nodes]
    names = calculus.relations
    for one, other, relation in zip(ones.tolist(), others.tolist(), found.tolist(), strict=True):
        rows[one][nodes[other]] = names[relation]
    return dict(zip(nodes, rows, strict=True))


def relations_of(network: Network, model: Any, pairs: Sequence[tuple[Any, ...]]) -> Iterable[str]:
    """The name of the base relation of each pair of nodes, or of the two nodes of each constraint."""
    return map(network.calculus.relations.__getitem__, _relations(network, model, *ends_of(pairs).T).tolist())


def relations_in(network: Network, model: Any) -> Callable[[int, int], str]:
    """The same for one pair at a time, which is slow for regions."""
    model = Space(model) if isinstance(network.calculus, Topological) else model
    return lambda one, other: next(iter(relations_of(network, model, [(one, other)])))


def _relations(network: Network, model: Any, ones: Ints, others: Ints) -> Ints:
    """Places among the base relations."""
    calculus = network.calculus
    if isinstance(calculus, Topological):
        return (model if isinstance(model, Space) else Space(model)).relations(calculus, ones, others)
    pairs = zip(ones.tolist(), others.tolist(), strict=True)
    if isinstance(calculus, Geometric):
        kinds = {"allen": _intervals, "point": _points, "cardinal": _direction, "extended": _with_points}
        between = kinds.get(calculus.name, _boxes)
        return np.fromiter((calculus.places[between(model[one], model[other])] for one, other in pairs), np.int64)
    return np.fromiter((model[one][other] for one, other in pairs), np.int64)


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


def _check_closed(network: Network, scenario: Any) -> None:
    """Nodes with equal rows are interchangeable, and a triangle can hold just three of them."""
    calculus = network.calculus
    if (scenario.diagonal() != calculus.identity).any() or (
        np.array(calculus.converses, np.int16)[scenario] != scenario.T
    ).any():
        raise WrongAnswer("the scenario does not respect identity and converses")
    alike: dict[bytes, list[int]] = {}
    for node, row in enumerate(scenario):
        alike.setdefault(row.tobytes(), []).append(node)
    kept = [node for nodes in alike.values() for node in nodes[:3]]
    scenario, denied = scenario[np.ix_(kept, kept)].astype(np.intp), ~calculus.composition.ravel()
    for middle, node in enumerate(kept):
        broken = denied.take((scenario[:, middle, None] * calculus.size + scenario[middle]) * calculus.size + scenario)
        if broken.any():
            broken[middle] = broken[:, middle] = False
            np.fill_diagonal(broken, False)
            if broken.any():
                raise WrongAnswer(f"the scenario is not closed under composition through {network.nodes[node]}")
