"""What each plot shows. `svg` draws it for the page, and `figures` for a paper."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from operator import attrgetter
from statistics import quantiles
from typing import Any, Literal

from tamis.messages import plain
from tamis.reporting import axes
from tamis.reporting.axes import FLOOR, Axis
from tamis.reporting.runs import Run, Runs, grouped
from tamis.reporting.scores import TIME_NAMES, VIRTUAL_BEST, Scores

COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#332288", "#882255", "#999933", "#8c564b", "#44aa99", "#777777"),
)
DASHES = ((), (4, 1.5), (1, 1.5), (4, 1.5, 1, 1.5), (7, 2))
"""Lengths in line widths. They tell curves apart in grey print, and where they coincide."""
MAX_SCATTERS = 12
MAX_SLICES = 6
"""The most plots of one parameter, each with the others fixed. Past that, one plot pools them."""
MAX_CURVE = 1000


@dataclass(frozen=True)
class Series:
    name: str
    colour: str
    dashes: tuple[float, ...] = ()
    points: Sequence[tuple[float, float]] = ()
    spread: Sequence[tuple[float, float]] = ()
    """The quartiles around each point."""
    tips: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    kind: Literal["time", "sat", "cactus", "scatter"]
    subject: str
    """What tells it from the others of its kind."""
    x: Axis
    y: Axis
    series: Sequence[Series]
    title: str = ""

    @property
    def opacity(self) -> float:
        """Of the spreads, which lie on each other."""
        return min(0.16, 0.6 / len(self.series))

    def marked(self, series: Series) -> slice:
        """The points of a curve that get a dot: the last alone on a cactus, and where they would crowd."""
        return slice(-1 if self.kind == "cactus" or len(series.points) > 60 else 0, None)


class Charts:
    def __init__(self, runs: Runs, scores: Scores) -> None:
        self._runs, self._scores, self._time = runs, scores, TIME_NAMES[runs.time]
        names = _short(list(runs.by_configuration))
        self._styles = {
            name: Series(short, COLOURS[number % len(COLOURS)], DASHES[number % len(DASHES)])
            for number, (name, short) in enumerate(zip(runs.by_configuration, names, strict=True))
        }

    def cactus(self) -> Chart:
        """For each configuration, the times of its solved instances in rising order."""
        curves = [(self._styles[name], own) for name, own in self._scores.ranked.items()]
        curves += [(Series(VIRTUAL_BEST, "#000000"), self._scores.virtual_best)] if self._scores.virtual_best else []
        series = []
        for style, own in curves:
            points = list(enumerate(sorted(max(run.time, FLOOR) for run in own if run.solved), 1))
            series.append(replace(style, points=points[: -1 : len(points) // MAX_CURVE + 1] + points[-1:]))
        counts = axes.linear("instances solved", 0, max((x for one in series for x, _ in one.points), default=1))
        times = axes.logarithmic(f"{self._time} (s)", (y for one in series for _, y in one.points))
        return Chart("cactus", "", counts, times, series)

    def scatters(self) -> list[Chart]:
        """Each configuration against the best one that shares instances with it."""
        ranked = [{run.instance: run for run in own} for own in self._scores.ranked.values()]
        rivals = (
            (next((best for best in ranked[:place] if not best.keys().isdisjoint(own)), {}), own)
            for place, own in enumerate(ranked)
        )
        shared = ([(run, own[key]) for key, run in best.items() if key in own] for best, own in rivals if best)
        return [self._scatter(pairs) for pairs in islice(shared, MAX_SCATTERS)]

    def _scatter(self, pairs: list[tuple[Run, Run]]) -> Chart:
        series = []
        for name, colour, solved in (
            ("solved by both", COLOURS[0], True),
            ("not by both, at PAR-2", COLOURS[1], False),
        ):
            own = [(a, b) for a, b in pairs if (a.solved and b.solved) == solved]
            points = [(max(self._runs.penalised(a), FLOOR), max(self._runs.penalised(b), FLOOR)) for a, b in own]
            series.append(Series(name, colour, points=points, tips=[plain(a.place) for a, _ in own]))
        axis = axes.logarithmic("", (time for one in series for point in one.points for time in point))
        across, up = (self._styles[run.configuration].name for run in pairs[0])
        x, y = (replace(axis, title=f"{_cut(name, 42)} (s)") for name in (across, up))
        return Chart("scatter", up, x, y, series, self._time)

    def parameters(self) -> Iterator[Chart]:
        """For each parameter that varies in a family, the median time and the share of sat."""
        families = grouped((run for run in self._runs.all if run.parameters), attrgetter("family"))
        for family, own in families.items():
            points = dict.fromkeys(tuple(run.parameters.items()) for run in own)
            names = dict.fromkeys(name for point in points for name, _ in point)
            values = {name: len({dict(point).get(name) for point in points}) for name in names}
            varying = sorted((name for name in names if values[name] > 1), key=lambda name: -values[name])
            for name in varying:
                for fixed, part in _slices(own, name, [other for other in varying if other != name]).items():
                    subject = " ".join(filter(None, (family if len(families) > 1 else "", name, fixed)))
                    yield from self._against(name, part, subject, plain(", ".join(filter(None, (family, fixed)))))

    def _against(self, name: str, runs: list[Run], subject: str, title: str) -> tuple[Chart, Chart]:
        x, places = _axis(name, [run.parameters.get(name) for run in runs])
        times, shares = [], []
        for configuration, own in sorted(grouped(runs, attrgetter("configuration")).items()):
            at = grouped(own, lambda run: places.get(run.parameters.get(name), math.inf))
            at = {place: at[place] for place in sorted(at) if place < math.inf}
            quartiles = [_quartiles([max(self._runs.censored(run), FLOOR) for run in group]) for group in at.values()]
            medians = [(place, median) for place, (_, median, _) in zip(at, quartiles, strict=True)]
            style = self._styles[configuration]
            times.append(replace(style, points=medians, spread=[(low, high) for low, _, high in quartiles]))
            answers = {place: [run.status == "sat" for run in group if run.solved] for place, group in at.items()}
            shares.append(replace(style, points=[(place, 100 * sum(a) / len(a)) for place, a in answers.items() if a]))
        y = axes.logarithmic(f"median {self._time} (s)", (end for one in times for ends in one.spread for end in ends))
        share = axes.linear("sat (% of solved)", 0, 100)
        return Chart("time", subject, x, y, times, title), Chart("sat", subject, x, share, shares, title)


def _slices(runs: list[Run], name: str, others: list[str]) -> dict[str, list[Run]]:
    """The runs for each choice of the other parameters, so that one transition does not blur another."""
    by_choice = grouped(runs, lambda run: tuple(map(run.parameters.get, others)))
    slices = {
        ", ".join(f"{other} = {_spelled(value)}" for other, value in zip(others, choice, strict=True)): part
        for choice, part in by_choice.items()
        if len({run.parameters.get(name) for run in part}) > 1
    }
    return slices if 0 < len(slices) <= MAX_SLICES else {f"every {' and '.join(others)}": runs}


def _axis(name: str, values: list[Any]) -> tuple[Axis, dict[Any, float]]:
    """The axis, and where each value stands on it. Among numbers, a value that is none has no place."""
    distinct = list(dict.fromkeys(values))
    numbers = sorted(value for value in distinct if type(value) in (int, float))
    if len(numbers) > 1:
        return axes.fitting(plain(name), numbers), {number: number for number in numbers}
    distinct.sort(key=_spelled)
    names = [_cut(plain(_spelled(value)), 16) for value in distinct]
    return axes.named(plain(name), names), {value: place for place, value in enumerate(distinct)}


def _spelled(value: Any) -> str:
    return "default" if value is None else value if isinstance(value, str) else json.dumps(value)


def _quartiles(times: list[float]) -> list[float]:
    return quantiles(times, method="inclusive") if len(times) > 1 else times * 3


def _short(names: list[str]) -> list[str]:
    """Names for a legend, which need not say that every encoding is the default."""
    prefix = "default on " if all(name.startswith("default on ") for name in names) else ""
    return [plain(name.removeprefix(prefix)) for name in names]


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"
