"""Cactus and scatter plots as inline SVG."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
DASHES = ("none", "7 3", "2 3")
FLOOR = 1e-4
"""Times below this many seconds are drawn at it."""
MAX_POINTS = 3000
_LEFT, _TOP, _HEIGHT = 62, 12, 300


@dataclass(frozen=True)
class _Axis:
    title: str
    ticks: Sequence[float]
    logarithmic: bool

    @staticmethod
    def of_seconds(title: str, values: Iterable[float]) -> "_Axis":
        powers = [math.log10(max(value, FLOOR)) for value in values] or [0]
        low = math.floor(min(powers))
        return _Axis(title, [10.0**power for power in range(low, max(math.ceil(max(powers)), low + 1) + 1)], True)

    @staticmethod
    def of_counts(title: str, most: int) -> "_Axis":
        step = next(base * 10**power for power in range(12) for base in (1, 2, 5) if base * 10**power * 8 >= most)
        return _Axis(title, range(0, max(most, 1) + step, step), False)

    def share(self, value: float) -> float:
        if self.logarithmic:
            return math.log(max(value, FLOOR) / self.ticks[0]) / math.log(self.ticks[-1] / self.ticks[0])
        return value / self.ticks[-1]


@dataclass(frozen=True)
class _Frame:
    x: _Axis
    y: _Axis
    width: int

    def at(self, x: float, y: float) -> tuple[float, float]:
        return round(_LEFT + self.width * self.x.share(x), 1), round(_TOP + _HEIGHT * (1 - self.y.share(y)), 1)

    def svg(self, marks: Iterable[str]) -> str:
        width, height = _LEFT + self.width + 20, _TOP + _HEIGHT + 44
        label = escape(f"{self.y.title} against {self.x.title}")
        opening = f'<svg width="{width}" viewBox="0 0 {width} {height}" role="img" aria-label="{label}">'
        return "".join([opening, *self._grid(), *marks, "</svg>"])

    def _grid(self) -> Iterator[str]:
        bottom = _TOP + _HEIGHT
        for tick in self.x.ticks:
            x, _ = self.at(tick, self.y.ticks[0])
            yield f'<path class="grid" d="M{x} {_TOP}V{bottom}"/><text x="{x}" y="{bottom + 16}">{tick:g}</text>'
        for tick in self.y.ticks:
            _, y = self.at(self.x.ticks[0], tick)
            yield f'<path class="grid" d="M{_LEFT} {y}h{self.width}"/>'
            yield f'<text class="end" x="{_LEFT - 5}" y="{y + 4}">{tick:g}</text>'
        yield f'<text x="{_LEFT + self.width / 2}" y="{bottom + 36}">{escape(self.x.title)}</text>'
        yield f'<text transform="translate(12 {_TOP + _HEIGHT / 2}) rotate(-90)">{escape(self.y.title)}</text>'


def cactus(times: Mapping[str, Sequence[float]]) -> str:
    """For each configuration, its solved instances' times in rising order."""
    counts = _Axis.of_counts("instances solved", max(map(len, times.values())))
    frame = _Frame(counts, _Axis.of_seconds("seconds", (time for own in times.values() for time in own)), 560)
    marks, legend = [], []
    for number, (name, own) in enumerate(times.items()):
        colour, dash = COLOURS[number % len(COLOURS)], DASHES[number // len(COLOURS) % len(DASHES)]
        stroke = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dash}"'
        points = list(dict.fromkeys(frame.at(*point) for point in enumerate(sorted(own), 1)))
        path = " ".join(f"{x},{y}" for x, y in points)
        marks.append(f'<polyline points="{path}" {stroke}><title>{escape(name)}</title></polyline>')
        marks += [f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in points[-1:]]
        legend.append(f'<li><svg width="26" height="8"><path d="M0 4h26" {stroke}/></svg> {escape(name)}</li>')
    return f'<div class="plots">{frame.svg(marks)}<ul class="legend">{"".join(legend)}</ul></div>'


def scatter(across: str, up: str, points: Sequence[tuple[float, float, str, bool]]) -> str:
    """Each point is two times, its instance, and whether both runs solved it."""
    ticks = _Axis.of_seconds("", (time for point in points for time in point[:2])).ticks
    frame = _Frame(_Axis(f"{across} (s)", ticks, True), _Axis(f"{up} (s)", ticks, True), _HEIGHT)
    marks = [f'<path class="diagonal" d="M{_LEFT} {_TOP + _HEIGHT}l{_HEIGHT} {-_HEIGHT}"/>']
    distinct = {(*map(round, frame.at(x, y)), solved): name for x, y, name, solved in points}
    for (x, y, solved), name in distinct.items():
        title = f"<title>{escape(name)}</title>" if len(distinct) <= MAX_POINTS else ""
        marks.append(f'<circle cx="{x}" cy="{y}" r="3" fill="{COLOURS[not solved]}" opacity=".55">{title}</circle>')
    return frame.svg(marks)
