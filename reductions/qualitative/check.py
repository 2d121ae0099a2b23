"""Whether intervals satisfy a network. This shares nothing with the encodings."""

from collections.abc import Sequence

from reductions.errors import WrongAnswer
from reductions.qualitative import allen
from reductions.qualitative.model import Network

Interval = tuple[int, int]


def check(network: Network, intervals: Sequence[Interval]) -> None:
    if len(intervals) != len(network.nodes) or any(start >= end for start, end in intervals):
        raise WrongAnswer("not every node has an interval that starts before it ends")
    for one, other, label, line in network.constraints:
        found = between(intervals[one], intervals[other])
        if not label >> allen.RELATIONS.index(found) & 1:
            raise WrongAnswer(f"{network.nodes[one]} {found} {network.nodes[other]} breaks line {line}")


def show(network: Network, intervals: Sequence[Interval]) -> dict[str, list[int]]:
    return {node: list(interval) for node, interval in zip(network.nodes, intervals, strict=True)}


def between(one: Interval, other: Interval) -> str:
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
