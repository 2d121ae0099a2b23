"""The membership graph of a solution, with each set above its elements; for an unsat, the conjuncts that conflict."""

import textwrap
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from backends.runtime.result import Result
from reductions.errors import Refusal
from reductions.sets.language.model import Formula
from reductions.sets.show import spelled
from reductions.sets.solution import Solution, Unnamed

MAX_NODES = 400
MAX_ARROWS = 4000
MAX_ALIKE = 4
"""More unnamed atoms than this, in the same sets, are drawn as one node."""
MAX_LINES = 60

_SET, _ATOM, _UNNAMED = "#cfe2f7", "#fde3b8", "#e6e6e6"


def draw(figure: Figure, formula: Formula, solution: Solution | None, result: Result) -> None:
    axes = figure.add_subplot()
    axes.set_axis_off()
    if solution is None:
        _conflict(figure, axes, result)
        return
    labels, members = _graph(formula, solution)
    if len(labels) > MAX_NODES or sum(map(len, members.values())) > MAX_ARROWS:
        raise Refusal(f"a membership graph is drawn up to {MAX_NODES} nodes and {MAX_ARROWS:,} arrows")
    levels = _levels(members)
    widest = max(map(len, levels), default=1)
    longest = max(map(len, labels.values()), default=1)
    width, height = widest * max(0.8, 0.3 + 0.09 * longest), 0.6 + len(levels) * (0.9 if len(levels) < 20 else 0.45)
    figure.set_size_inches(min(max(width, 4.5), 100), min(max(height, 2), 200))
    spots = _spots(levels, members)
    boxes: dict[int, Text] = {}
    for place, label in labels.items():
        item = solution.objects[place]
        colour = _SET if isinstance(item, frozenset) else _UNNAMED if isinstance(item, Unnamed) else _ATOM
        box = {"boxstyle": "round,pad=0.35", "facecolor": colour, "edgecolor": "#555555"}
        boxes[place] = axes.text(*spots[place], label, ha="center", va="center", bbox=box, zorder=3)
    for container, inside in members.items():
        for member in inside:
            # An arrow that passes a level bends, so as not to run through a node on its way.
            bend = 0.2 if spots[container][1] - spots[member][1] > 1 else 0
            arrow = {"arrowstyle": "-|>", "color": "#555555", "connectionstyle": f"arc3,rad={bend}"}
            ends = {"patchA": boxes[member].get_bbox_patch(), "patchB": boxes[container].get_bbox_patch()}
            axes.annotate("", spots[container], spots[member], arrowprops=arrow | ends, zorder=4)
    axes.set(xlim=(0, 1), ylim=(-0.4, max(len(levels), 1) - 0.6))
    axes.set_title("An arrow leads from an element to its set", fontsize=10)


def _graph(formula: Formula, solution: Solution) -> tuple[dict[int, str], dict[int, list[int]]]:
    """The label and the members of each object that a variable reaches."""
    objects, texts = solution.objects, spelled(formula, solution)[0]
    names: dict[int, list[str]] = {}
    for name, place in solution.values.items():
        names.setdefault(place, []).append(name)
    containers: dict[int, list[int]] = {place: [] for place in names}
    for place, item in reversed(list(enumerate(objects))):
        for member in item if place in containers and isinstance(item, frozenset) else ():
            containers.setdefault(member, []).append(place)
    labels: dict[int, str] = {}
    alike: dict[tuple[int, ...], list[int]] = {}
    for place in sorted(containers):
        item = objects[place]
        own = [] if isinstance(item, frozenset) and item else [texts[place]]
        label = " = ".join([*names.get(place, ()), *own]) or "{…}"
        labels[place] = label if len(label) <= 40 else label[:39] + "…"
        if isinstance(item, Unnamed) and place not in names:
            alike.setdefault(tuple(containers[place]), []).append(place)
    for places in alike.values():
        number = sum(item.number for place in places if isinstance(item := objects[place], Unnamed))
        if number > MAX_ALIKE:
            labels[places[0]] = f"{number:,} unnamed"
            for place in places[1:]:
                del labels[place]
    members: dict[int, list[int]] = {place: [] for place in labels}
    for place in labels:
        for container in containers[place]:
            members[container].append(place)
    return labels, members


def _levels(members: dict[int, list[int]]) -> list[list[int]]:
    depth: dict[int, int] = {}
    levels: dict[int, list[int]] = {}
    for place, inside in members.items():
        depth[place] = max((depth[member] + 1 for member in inside), default=0)
        levels.setdefault(depth[place], []).append(place)
    return [levels[level] for level in sorted(levels)]


def _spots(levels: list[list[int]], members: dict[int, list[int]]) -> dict[int, tuple[float, int]]:
    """Each level is spread evenly, in the order of its neighbours' mean places, so that few arrows cross."""
    neighbours = {place: list(inside) for place, inside in members.items()}
    for container, inside in members.items():
        for member in inside:
            neighbours[member].append(container)
    across = {place: (rank + 0.5) / len(level) for level in levels for rank, place in enumerate(level)}
    for level in [*levels[1:], *reversed(levels[:-1])] * 3:
        level.sort(key=lambda place: fmean(across[other] for other in neighbours[place] or [place]))
        across |= {place: (rank + 0.5) / len(level) for rank, place in enumerate(level)}
    return {place: (across[place], height) for height, level in enumerate(levels) for place in level}


def _conflict(figure: Figure, axes: Axes, result: Result) -> None:
    core = result.core or []
    lines = [
        (f"line {part['line']}:  " if part["line"] else "") + textwrap.shorten(part["text"], 90, placeholder=" …")
        for part in core[:MAX_LINES]
    ]
    lines += [f"and {len(core) - MAX_LINES} more"] if len(core) > MAX_LINES else []
    figure.set_size_inches(max(4.5, 0.5 + 0.085 * max(map(len, lines), default=0)), 0.8 + 0.22 * len(lines))
    axes.text(0, 1, "\n".join(lines), va="top", family="monospace", linespacing=1.5)
    axes.set_title("No sets satisfy these conjuncts together", loc="left", fontsize=10)
