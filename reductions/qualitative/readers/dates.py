"""Calendar dates and numeric positions, and the constraints between the nodes that have them."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from reductions.qualitative.model import Constraint

MAX_WARNINGS = 20
_DAY = 86_400
_DATE = re.compile(
    r"(?P<year>-?[0-9]{4,9}(?=-)|-?[0-9]{4})(?:-?(?:Q(?P<quarter>[1-4])|H(?P<half>[12])|W(?P<week>[0-9]{1,2})"
    r"(?:-(?P<weekday>[1-7]))?|(?P<month>[0-9]{2})(?:-?(?P<day>[0-9]{2}))?))?"
    r"(?:T(?P<hour>[0-9]{2})(?::?(?P<minute>[0-9]{2})(?::?(?P<second>[0-9]{2}(?:\.[0-9]{1,12})?))?)?)?"
    r"(?P<zone>Z|[-+][0-9]{2}:[0-9]{2})?"
)


class Position(NamedTuple):
    """From `low` up to just before `high`, on the axis of a reference system. Only one system's can be compared."""

    system: str
    low: Fraction
    high: Fraction
    """The same as `low` for an exact position."""
    text: str

    @property
    def bounds(self) -> tuple[tuple[Fraction, bool], tuple[Fraction, bool]]:
        """As a half-open range that is never empty."""
        return (self.low, False), (self.high, self.low == self.high)

    def signs(self, other: "Position") -> set[int]:
        """How a moment of this position can stand to one of the other."""
        if self.system == other.system:
            if self.bounds[1] <= other.bounds[0] or other.bounds[1] <= self.bounds[0]:
                return {-1 if self.bounds < other.bounds else 1}
            if self.low == self.high == other.low == other.high:
                return {0}
        return {-1, 0, 1}


def calendar(text: str) -> Position | None:
    """The seconds that an ISO 8601 date or time covers, or a decade or century as TimeML writes them."""
    if re.fullmatch(r"[0-9]{3}X?|[0-9]{2}(?:XX)?", text):
        first, last = (int(text.rstrip("X").ljust(4, digit)) for digit in "09")
        return Position("local", Fraction(_month(first, 1) * _DAY), Fraction(_month(last + 1, 1) * _DAY), text)
    found = _DATE.fullmatch(text)
    if found is None or (found["hour"] and not (found["day"] or found["weekday"])):
        return None
    try:
        first, after = _days(found)
    except ValueError:
        return None
    low, length = Fraction(first * _DAY), Fraction((after - first) * _DAY)
    for name, unit, most in (("hour", 3600, 24), ("minute", 60, 59), ("second", 1, 61)):
        if found[name]:
            if Fraction(found[name]) > most:
                return None
            low, length = low + Fraction(found[name]) * unit, Fraction(unit, 10 ** len(found[name][3:]))
    if (zone := found["zone"]) not in (None, "Z"):
        low -= int(zone[0] + "1") * (int(zone[1:3]) * 3600 + int(zone[4:]) * 60)
    return Position("UTC" if zone else "local", low, low + length, text)


def ordered(
    positions: Mapping[int, Position], label: Callable[[Position, Position], int], *, alike: bool
) -> Iterator[tuple[int, int, int]]:
    """Labelled pairs of nodes from which all the others follow. With `alike`, nodes of one position are equal."""
    by_system: dict[str, dict[object, list[int]]] = defaultdict(lambda: defaultdict(list))
    for node, position in positions.items():
        same = alike or position.low == position.high
        by_system[position.system][position.bounds if same else node].append(node)
    for groups in by_system.values():
        pairs = [pair for group in groups.values() for pair in pairwise(group)]
        nodes = sorted((group[0] for group in groups.values()), key=lambda node: positions[node].bounds)
        lows, highs = zip(*(positions[node].bounds for node in nodes), strict=True)
        for place, node in enumerate(nodes):
            later = end = bisect_left(lows, highs[place])
            # The successors: those that begin before any of the others has ended.
            soonest = highs[later] if later < len(nodes) else None
            while soonest and end < len(nodes) and lows[end] < soonest:
                soonest, end = min(soonest, highs[end]), end + 1
            pairs += [(node, other) for other in nodes[place + 1 if alike else later : end]]
        yield from ((one, other, label(positions[one], positions[other])) for one, other in pairs)


def contradictions(
    links: Iterable[Constraint], allowed: Callable[[int, int], int | None], dated: Callable[[int], str]
) -> list[str]:
    """A warning for each link that the dates of its two nodes rule out."""
    return [
        f"line {link.line}: {link.text} contradicts the dates {dated(link.one)} and {dated(link.other)}; "
        "--dates takes them into account"
        for link in links
        if (label := allowed(link.one, link.other)) is not None and not label & link.label
    ]


def capped(warnings: list[str]) -> tuple[str, ...]:
    more = len(warnings) - MAX_WARNINGS
    return (*warnings[:MAX_WARNINGS], *([f"there are {more:,} more such warnings"] if more > 0 else []))


def _days(found: re.Match[str]) -> tuple[int, int]:
    """The first day, and the day after the last."""
    year = int(found["year"])
    if found["week"]:
        cycles, rest = divmod(year, 400)
        day = date.fromisocalendar(rest + 400, int(found["week"]), int(found["weekday"] or 1)).toordinal()
        first = day + cycles * 146_097
        return first, first + (1 if found["weekday"] else 7)
    if found["day"]:
        date(year % 400 + 400, int(found["month"]), int(found["day"]))
        first = _month(year, int(found["month"])) + int(found["day"]) - 1
        return first, first + 1
    months = 1 if found["month"] else 3 if found["quarter"] else 6 if found["half"] else 12
    start = (int(found["month"] or found["quarter"] or found["half"] or 1) - 1) * months
    return _month(year, start + 1), _month(year + (start + months) // 12, (start + months) % 12 + 1)


def _month(year: int, month: int) -> int:
    """The number of its first day. The calendar repeats every 400 years, which takes in the years that `date` lacks."""
    cycles, rest = divmod(year, 400)
    return date(rest + 400, month, 1).toordinal() + cycles * 146_097
