"""Charts as PDF, SVG or PNG files for a paper, drawn by matplotlib."""

import os
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from backends.files import numbered, written_whole
from tamis.reporting.charts import Chart, Charts

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "text.parse_math": False,  # A dollar sign in a name starts no formula.
    "svg.fonttype": "none",
    "svg.hashsalt": "tamis",
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_INCHES = 3.4, 2.5
"""Of one chart: a column of a two-column paper."""


def sheets(charts: Charts, path: str) -> dict[str, list[Chart]]:
    """The charts for each file: all but the scatter plots for `path` itself, and each alone for a name beside it."""
    stem, suffix = os.path.splitext(path)
    files = {path: [*charts.parameters(), charts.cactus()]}
    for chart in (*files[path], *charts.scatters()):
        words = re.sub(r"\W+", "-", f"{chart.kind} {chart.subject}", flags=re.ASCII)[:80].strip("-")
        names = (numbered(f"{stem}-{words}{suffix}", number) for number in range(len(files) + 1))
        files[next(name for name in names if name not in files)] = [chart]
    return files


def save(charts: Sequence[Chart], path: str, warn: Callable[[str], None]) -> None:
    kind = path[-3:].lower()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = _figure(charts)
        with written_whole(path) as stream:
            figure.savefig(stream, format=kind, dpi=200, bbox_inches="tight", metadata=_UNDATED.get(kind))
    if kind != "svg" and any("missing from" in str(warning.message) for warning in caught):
        warn(f"{path}: the font lacks characters of a name, and shows boxes for them; SVG keeps them")


def _figure(charts: Sequence[Chart]) -> Figure:
    columns = min(len(charts), 3 if len(charts) == 3 else 2)
    rows = -(-len(charts) // columns)
    width, height = _INCHES
    height = width if charts[0].kind == "scatter" else height
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    lines: dict[str, Artist] = {}
    for place, chart in enumerate(charts, 1):
        axes = figure.add_subplot(rows, columns, place)
        _draw(axes, chart)
        lines |= {series.name: line for series, line in zip(chart.series, axes.lines, strict=False)}
    abreast = max(1, 62 * columns // (max(map(len, lines)) + 9))
    below = {"bbox_to_anchor": (0.5, 0), "ncols": abreast, "frameon": False, "handlelength": 3}
    figure.legend([*lines.values()], [*lines], loc="upper center", **below)
    return figure


def _draw(axes: Axes, chart: Chart) -> None:
    """The first lines of the axes are the chart's series."""
    for series in chart.series:
        x, y = [x for x, _ in series.points], [y for _, y in series.points]
        if chart.kind == "scatter":
            axes.plot(x, y, "o", color=series.colour, alpha=0.55, ms=3, mew=0, rasterized=len(x) > 5000)
        else:
            marked, dashes = chart.marked(series), (0, series.dashes) if series.dashes else "-"
            axes.plot(x, y, color=series.colour, linestyle=dashes, lw=1.2, marker="o", ms=2.5, markevery=marked)
        if series.spread:
            low, high = zip(*series.spread, strict=True)
            axes.fill_between(x, low, high, color=series.colour, alpha=chart.opacity, lw=0)
    if chart.kind == "scatter":
        ends = chart.x.low, chart.x.high
        axes.plot(ends, ends, color="#777777", linestyle="--", lw=0.7)
        axes.set_box_aspect(1)
    for letter, own, axis in (("x", axes.xaxis, chart.x), ("y", axes.yaxis, chart.y)):
        axes.set(**{f"{letter}scale": "log" if axis.logarithmic else "linear"})
        own.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        own.set_minor_locator(NullLocator())
        axes.set(**{f"{letter}lim": (axis.low, axis.high), f"{letter}label": axis.title})
    axes.set(title=chart.title, axisbelow=True)
    axes.grid(color="#e1e4e8", lw=0.5)
    axes.spines[["top", "right"]].set_visible(False)
