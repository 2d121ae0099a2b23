"""Charts as inline SVG, for the page."""

from collections.abc import Iterable, Iterator
from html import escape

from tamis.reporting.charts import Chart, Series

MAX_TIPS = 1000
"""A series with more points names none of them, and draws those that nearly coincide once."""
_LEFT, _TOP, _HEIGHT = 66, 26, 300


def drawn(chart: Chart) -> str:
    frame = _Frame(chart)
    width, height = _LEFT + frame.width + 20, _TOP + _HEIGHT + 44
    label = escape(f"{chart.y.title} against {chart.x.title}")
    opening = f'<svg width="{width}" viewBox="0 0 {width} {height}" role="img" aria-label="{label}">'
    return "".join([opening, *frame.grid(), *(frame.dots() if chart.kind == "scatter" else frame.curves()), "</svg>"])


def legend(charts: Iterable[Chart]) -> str:
    entries = {
        f'<li><svg width="34" height="8">{_sample(chart, series)}</svg> {escape(series.name)}</li>': None
        for chart in charts
        for series in chart.series
    }
    return f'<ul class="legend">{"".join(entries)}</ul>'


def _sample(chart: Chart, series: Series) -> str:
    return _dot(26, 4, series) if chart.kind == "scatter" else f'<path d="M0 4h34" {_stroke(series)}/>'


def _stroke(series: Series) -> str:
    dashes = " ".join(f"{2 * length:g}" for length in series.dashes) or "none"
    return f'fill="none" stroke="{series.colour}" stroke-width="2" stroke-dasharray="{dashes}"'


def _dot(x: float, y: float, series: Series, tip: str = "") -> str:
    return f'<circle cx="{x}" cy="{y}" r="3" fill="{series.colour}"><title>{escape(tip)}</title></circle>'


class _Frame:
    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self.width = _HEIGHT if chart.kind == "scatter" else 520

    def _at(self, x: float, y: float) -> tuple[float, float]:
        across, up = self._chart.x.share(x), self._chart.y.share(y)
        return round(_LEFT + self.width * across, 1), round(_TOP + _HEIGHT * (1 - up), 1)

    def _path(self, points: Iterable[tuple[float, float]]) -> str:
        return " ".join("{},{}".format(*self._at(*point)) for point in points)

    def grid(self) -> Iterator[str]:
        chart, bottom, middle = self._chart, _TOP + _HEIGHT, _LEFT + self.width / 2
        for tick, name in chart.x.ticks.items():
            x, _ = self._at(tick, chart.y.low)
            yield f'<path class="grid" d="M{x} {_TOP}V{bottom}"/><text x="{x}" y="{bottom + 16}">{escape(name)}</text>'
        for tick, name in chart.y.ticks.items():
            _, y = self._at(chart.x.low, tick)
            yield f'<path class="grid" d="M{_LEFT} {y}h{self.width}"/>'
            yield f'<text class="end" x="{_LEFT - 5}" y="{y + 4}">{escape(name)}</text>'
        yield f'<path class="frame" d="M{_LEFT} {_TOP}V{bottom}h{self.width}"/>'
        yield f'<text x="{middle}" y="{_TOP - 10}">{escape(chart.title)}</text>'
        yield f'<text x="{middle}" y="{bottom + 36}">{escape(chart.x.title)}</text>'
        yield f'<text transform="translate(12 {_TOP + _HEIGHT / 2}) rotate(-90)">{escape(chart.y.title)}</text>'

    def curves(self) -> Iterator[str]:
        for series in self._chart.series:
            if series.spread:
                places = [x for x, _ in series.points]
                low, high = (list(zip(places, ends, strict=True)) for ends in zip(*series.spread, strict=True))
                outline = self._path(low + high[::-1])
                yield f'<polygon points="{outline}" fill="{series.colour}" opacity="{self._chart.opacity:.3f}"/>'
        for series in self._chart.series:
            name = f"<title>{escape(series.name)}</title>"
            yield f'<polyline points="{self._path(series.points)}" {_stroke(series)}>{name}</polyline>'
            for x, y in series.points[self._chart.marked(series)]:
                yield _dot(*self._at(x, y), series, f"{series.name}: {y:.3g}")

    def dots(self) -> Iterator[str]:
        yield f'<path class="diagonal" d="M{_LEFT} {_TOP + _HEIGHT}l{_HEIGHT} {-_HEIGHT}"/><g class="dots">'
        for series in self._chart.series:
            places = [self._at(*point) for point in series.points]
            if len(places) <= MAX_TIPS:
                yield from (_dot(*place, series, tip) for place, tip in zip(places, series.tips, strict=True))
            else:
                marks = dict.fromkeys(f"M{2 * round(x / 2)} {2 * round(y / 2)}h0" for x, y in places)
                yield f'<path class="cloud" stroke="{series.colour}" d="{"".join(marks)}"/>'
        yield "</g>"
