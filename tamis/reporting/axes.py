"""The range and the ticks of an axis."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

FLOOR = 1e-4
"""Times below this many seconds are drawn at it."""


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: dict[float, str]
    logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value lies."""
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def logarithmic(title: str, values: Iterable[float]) -> Axis:
    """From a round number below the values to one above them."""
    listed = list(values) or [1.0]
    least, most = min(listed) / 1.05, max(listed) * 1.05
    powers = range(math.floor(math.log10(least)), math.ceil(math.log10(most)) + 1)
    round_numbers = [float(f"{base}e{power}") for power in powers for base in (1, 2, 5)]
    low, high = max(one for one in round_numbers if one <= least), min(one for one in round_numbers if one >= most)
    ticks = round_numbers if high / low < 300 else round_numbers[:: 3 * (1 + len(powers) // 9)]
    return Axis(title, low, high, {tick: f"{tick:g}" for tick in ticks if low <= tick <= high}, True)


def linear(title: str, least: float, most: float) -> Axis:
    """With whole ticks between whole ends."""
    span = (most - least) or 1
    power = math.floor(math.log10(span)) - 1
    step = next(step for base in (1, 2, 5, 10, 20) if (step := base * 10.0**power) * 8 >= span)
    step = max(step, 1) if isinstance(span, int) else step
    low, high = least - span / 30, least + span * 31 / 30
    ticks = (number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1))
    return Axis(title, low, high, {tick: f"{tick:.10g}" for tick in ticks})


def fitting(title: str, values: Sequence[float]) -> Axis:
    """For rising values: logarithmic if they grow by factors."""
    geometric = len(values) > 3 and 0 < 10 * values[0] < values[-1] and 4 * values[(len(values) - 1) // 2] < values[-1]
    return logarithmic(title, values) if geometric else linear(title, values[0], values[-1])


def named(title: str, names: Sequence[str]) -> Axis:
    """The names stand at 0, 1, and so on."""
    return Axis(title, -0.5, len(names) - 0.5, dict(enumerate(names)))
