"""A witness as a graph in which equal finite subtrees are drawn once; or the conjuncts that conflict."""

from collections import defaultdict
from textwrap import shorten

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from backends.runtime.result import Result
from reductions.errors import Refusal
from reductions.trees.check.graphs import Tree, actual, graph, reachable
from reductions.trees.language.query import Query, Witness

MAX_NODES = 150
MAX_LINES = 40
_INK, _FILL, _BACK, _NAME = "#222222", "#dce9f5", "#c0392b", "#1f5f99"

Point = tuple[float, float]
Graph = dict[Tree, list[Tree]]


def draw(figure: Figure, instance: Query, witness: Witness | None, result: Result) -> None:
    axes = figure.subplots()
    axes.set_axis_off()
    if witness is None:
        lines = [shorten(part["text"], 90, placeholder=" …") for part in result.core or ()]
        lines[MAX_LINES:] = ["…"] * (len(lines) > MAX_LINES)
        figure.set_size_inches(8, 1 + 0.25 * len(lines))
        axes.set_title("No trees satisfy these together")
        axes.text(0, 1, "\n".join(lines), va="top", family="monospace", linespacing=1.5)
        return
    trees = graph(witness.values)
    roots, children = _merged({name: trees[name] for name in instance.variables})
    if not roots:
        raise Refusal("the formula has no free variable, so there is no witness to draw")
    shown = _nearest(list(roots.values()), children)
    places = _layout(shown, children)
    names = defaultdict(list)
    for name, root in roots.items():
        names[root].append(name)
    for node in shown:
        _draw_node(axes, node, places, children[node], names[node])
    width, height = (max(abs(place[axis]) for place in places.values()) for axis in (0, 1))
    width = max(width, 1)
    margin = 0.7 + 0.085 * max(len(_label(names[node])) for node in shown)
    axes.set(xlim=(-width - margin, width + 1), ylim=(-height - 0.7, 0.7))
    figure.set_size_inches(min(40, 0.9 * (2 * width + margin + 1)), min(40, 0.75 * height + 1.5))
    cut = f" (the first {len(shown)} of {len(children):,} nodes)" * (len(shown) < len(children))
    axes.set_title(f"A witness{cut}")


def _merged(roots: dict[str, Tree]) -> tuple[dict[str, Tree], Graph]:
    """One node for those that have the same symbol over the same nodes."""
    first: dict[tuple[object, ...], Tree] = {}
    same: dict[Tree, Tree] = {}
    for node in reachable(roots.values()):
        same[node] = first.setdefault((node.name, *(same.get(actual(one), actual(one)) for one in node.children)), node)
    children = {node: [same[actual(one)] for one in node.children] for node in first.values()}
    return {name: same[root] for name, root in roots.items()}, children


def _nearest(roots: list[Tree], children: Graph) -> list[Tree]:
    """At most `MAX_NODES` nodes, breadth first from the roots."""
    found = list(dict.fromkeys(roots))[:MAX_NODES]
    for node in found:
        found += [child for child in dict.fromkeys(children[node]) if child not in found][: MAX_NODES - len(found)]
    return found


def _layout(shown: list[Tree], children: Graph) -> dict[Tree, Point]:
    """Rows in which every edge leads down unless it closes a cycle, each in the order of a walk from the left."""
    entered: dict[Tree, int] = {}
    finished: list[Tree] = []

    def walk(node: Tree) -> None:
        if node in shown and node not in entered:
            entered[node] = len(entered)
            for child in children[node]:
                walk(child)
            finished.append(node)

    for node in shown:
        walk(node)
    depths = dict.fromkeys(shown, 0)
    for place in reversed(range(len(finished))):
        for child in set(children[finished[place]]).intersection(finished[:place]):
            depths[child] = max(depths[child], depths[finished[place]] + 1)
    rows = defaultdict(list)
    for node in entered:
        rows[depths[node]].append(node)
    return {node: (1.4 * (x - (len(row) - 1) / 2), -y) for y, row in rows.items() for x, node in enumerate(row)}


def _label(names: list[str]) -> str:
    return shorten(", ".join(names), 60, placeholder=" …")


def _draw_node(axes: Axes, node: Tree, places: dict[Tree, Point], children: list[Tree], names: list[str]) -> None:
    x, y = places[node]
    text = str(node.name)[:12] + "(…)" * any(child not in places for child in children)
    box = {"boxstyle": "round,pad=0.35", "facecolor": _FILL, "edgecolor": _INK}
    axes.text(x, y, text, ha="center", va="center", bbox=box, zorder=3)
    if names:
        offset = (-12 - 3 * len(text), 8)
        axes.annotate(_label(names), (x, y), offset, textcoords="offset points", ha="right", color=_NAME, weight="bold")
    for child in dict.fromkeys(children):
        if child in places:
            numbers = [str(number) for number, one in enumerate(children, 1) if one is child]
            _draw_edge(axes, (x, y), places[child], ",".join(numbers) if len(children) > 1 else "")


def _draw_edge(axes: Axes, start: Point, end: Point, label: str) -> None:
    """Edges that close a cycle are red. Those that pass a row are bent, to keep clear of its nodes."""
    (x, y), (to_x, to_y) = start, end
    colour, gap = _BACK if to_y >= y else _INK, 12
    bend = 0.0 if y - to_y == 1 else 0.45 if to_y > y else 0.3
    if start == end:
        (x, y), (to_x, to_y), bend, gap = (x + 0.12, y - 0.12), (x + 0.12, y + 0.12), 2.4, 2
    style = {"arrowstyle": "-|>", "mutation_scale": 12, "shrinkA": gap, "shrinkB": gap, "color": colour}
    axes.add_patch(FancyArrowPatch((x, y), (to_x, to_y), connectionstyle=f"arc3,rad={bend}", **style))  # type: ignore[arg-type]
    middle = (x + to_x + bend * (to_y - y) * 0.8) / 2, (y + to_y - bend * (to_x - x)) / 2
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1} if label else None
    axes.text(*middle, label, ha="center", va="center", fontsize=8, color=colour, bbox=box)
