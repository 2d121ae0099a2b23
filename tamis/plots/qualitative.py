"""Pictures of networks: a timeline, a map, a table of relations, or the conflict."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from backends.runtime.repair import Repaired
from backends.runtime.result import Result
from reductions.errors import Refusal
from reductions.qualitative.calculi.geometry import Coordinates, Geometric
from reductions.qualitative.check import relations_in, relations_of
from reductions.qualitative.model import Constraint, Network, parts

MAX_NAMED = 120
"""Past this many nodes, their names are left out."""
MAX_DRAWN = 2000
Panel = Figure | SubFigure
Size = tuple[float, float]
"""What a picture asks for, in inches."""


def draw(figure: Figure, network: Network, model: Any, result: Result) -> None:
    if model is None:
        stated = {(part.line, part.text): link for part, link in zip(parts(network), network.constraints, strict=True)}
        size = _links(figure, network, [(stated[part["line"], part["text"]], "") for part in result.core or []])
    else:
        size = _model(figure, network, model)
    figure.set_size_inches(size)
    figure.suptitle(f"{_short(network.name or network.calculus.name, 70)}: {result.status}")


def draw_repair(figure: Figure, network: Network, repaired: Repaired) -> None:
    """The model of the rest, and beside it the dropped links with the relation that each pair now has."""
    grid = figure.add_gridspec(1, 2)
    left, right = map(figure.add_subfigure, [grid[0], grid[1]])
    relation = relations_in(network, repaired.model)
    dropped = [network.constraints[place] for place in repaired.dropped]
    width, height = _model(left, network, repaired.model)
    side, _ = _links(right, network, [(link, f"\nnow {relation(link.one, link.other)}") for link in dropped])
    figure.set_size_inches(2 * max(width, side), max(height, side))
    left.suptitle(f"{_short(network.name or network.calculus.name, 70)}: a model of the rest")
    right.suptitle("dropped")


def _model(figure: Panel, network: Network, model: Any) -> Size:
    calculus = network.calculus
    if len(network.nodes) > MAX_DRAWN:
        raise Refusal(f"a plot shows at most {MAX_DRAWN:,} nodes")
    if not isinstance(calculus, Geometric):
        return _scenario(figure, network, model)
    return _map(figure, network, model) if calculus.axes == 2 else _timelines(figure, network, calculus, model)


def _timelines(figure: Panel, network: Network, calculus: Geometric, model: Coordinates) -> Size:
    """One for each axis, with the nodes in the order in which they start on the first."""
    order = sorted(range(len(model)), key=model.__getitem__)
    values = np.array([model[node] for node in order]).reshape(-1, calculus.axes, calculus.ends)
    rows = np.arange(len(order))
    for axis, axes in enumerate(figure.subplots(1, calculus.axes, sharey=True, squeeze=False)[0]):
        starts, ends = values[:, axis, 0], values[:, axis, -1]
        points = starts == ends
        axes.plot(starts[points], rows[points], "o")
        axes.barh(rows[~points], (ends - starts)[~points], 0.6, starts[~points])
        if len(order) <= MAX_NAMED:
            axes.set_yticks(rows, [_short(network.nodes[node]) for node in order])
        axes.set_ylim(max(len(order), 1) - 0.5, -0.5)
        axes.set_xlabel("time" if calculus.axes == 1 else f"axis {axis + 1}")
        _rule(axes)
    return 4 + 3 * calculus.axes, 1.4 + 0.24 * min(len(order), MAX_NAMED)


def _map(figure: Panel, network: Network, model: Coordinates) -> Size:
    """Points or rectangles. Names that would stand in one place share a label."""
    axes = figure.subplots()
    names = defaultdict(list)
    for node, row in enumerate(model):
        if len(row) == 2:
            axes.plot(*row, "o", color="C0")
        else:
            corner, colour = (row[0], row[2]), f"C{node % 10}"
            axes.add_patch(Rectangle(corner, row[1] - row[0], row[3] - row[2], fc=(colour, 0.2), ec=colour, lw=2))
        names[row[0], row[-1]].append(_short(network.nodes[node]))
    for place, here in names.items() if len(model) <= MAX_NAMED else ():
        axes.annotate(", ".join(here), place, (5, -5), textcoords="offset points", va="top")
    axes.margins(0.12)
    axes.autoscale_view()
    axes.set(xlabel="x (east)", ylabel="y (north)")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _rule(axes)
    return 7, 7


def _scenario(figure: Panel, network: Network, model: Any) -> Size:
    """The relation of each row's node to each column's."""
    size = len(network.nodes)
    table = np.array(list(relations_of(network, model, list(np.ndindex(size, size)))), str).reshape(size, size)
    used, cells = np.unique(table, return_inverse=True)
    colours = colormaps["Set3"](np.arange(len(used)) % 12)
    axes = figure.subplots()
    if size:
        axes.imshow(colours[cells])
    if size <= MAX_NAMED // 2:
        names = list(map(_short, network.nodes))
        axes.set_xticks(range(size), names, rotation=90)
        axes.set_yticks(range(size), names)
    if size <= 20:
        for (one, other), name in np.ndenumerate(table):
            axes.text(other, one, _short(str(name)), ha="center", va="center", fontsize=9)
    else:
        figure.legend([Patch(color=colour) for colour in colours], used.tolist(), loc="outside right center")
    return (side := min(3 + 0.6 * size, 14)), side - 0.5


def _links(figure: Panel, network: Network, links: list[tuple[Constraint, str]]) -> Size:
    """An arrow for each constraint, with its remark, between nodes on a circle."""
    nodes = _along_edges([link for link, _ in links])
    if len(nodes) > MAX_DRAWN:
        raise Refusal(f"a plot shows at most {MAX_DRAWN:,} nodes")
    angles = np.linspace(np.pi, -np.pi, len(nodes), endpoint=False)
    at = dict(zip(nodes, np.stack([np.cos(angles), np.sin(angles)], axis=1), strict=True))
    axes = figure.subplots()
    axes.set(xlim=(-1.35, 1.35), ylim=(-1.35, 1.35), aspect="equal")
    axes.set_axis_off()
    drawn: dict[tuple[int, int], int] = defaultdict(int)
    for (one, other, label, line, _), remark in links:
        drawn[one, other] += 1
        bend, step = 0.25 * drawn[one, other], at[other] - at[one]
        arrow = {"arrowstyle": "-|>", "color": "C3", "shrinkA": 22, "shrinkB": 22}
        axes.annotate("", at[other], at[one], arrowprops=arrow | {"connectionstyle": f"arc3,rad={-bend}"})
        x, y = at[one] + step / 2 + bend / 2 * step[::-1] * [-1, 1] + [0, 0.2 * (one == other)]
        words = _short(" ".join(network.calculus.names(label)) or "( )", 40) + (f"\nline {line}" if line else "")
        axes.text(
            x, y, words + remark, ha="center", va="center", color="C3", bbox={"fc": "white", "ec": "none", "pad": 1}
        )
    for node, (x, y) in at.items():
        axes.text(x, y, _short(network.nodes[node]), ha="center", va="center", bbox={"boxstyle": "round", "fc": "w"})
    return (side := min(6 + 0.25 * len(nodes), 20)), side


def _along_edges(constraints: list[Constraint]) -> list[int]:
    """The nodes depth first, so that a cycle goes round the circle."""
    neighbours = defaultdict(list)
    for one, other, *_ in constraints:
        neighbours[one].append(other)
        neighbours[other].append(one)
    order: dict[int, None] = {}
    waiting = list(neighbours)[::-1]
    while waiting:
        if (node := waiting.pop()) not in order:
            order[node] = None
            waiting += neighbours[node][::-1]
    return list(order)


def _rule(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.set_axisbelow(True)


def _short(text: str, width: int = 24) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= width else text[: width - 1] + "…"
