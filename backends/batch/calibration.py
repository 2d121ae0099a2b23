"""The value of a family's parameter at which half the instances are sat, or half the runs take a given time.

Noisy bisection: doubling finds two values on either side, and each value gets only the runs that a sign test needs to
tell its side.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise, zip_longest
from statistics import median
from typing import Any

from backends.batch.generation import Generated, choices
from backends.batch.trial import Trial
from backends.runtime.result import Result
from reductions.catalog import Family, Option
from reductions.errors import Undecided, UsageError
from reductions.registry import named

MEDIAN = Option("median", float, None, "calibrate for this median time, not for half sat", least=0.001, most=1e9)
SAMPLES = Option("samples", int, None, "the most instances for one value (default: 200, or 30 for a time)", least=1)
_SHARE_TOLERANCE, _TIME_TOLERANCE = 0.03, math.log(1.1)
_DOUBLINGS, _HALVINGS = 24, 6
_MAX_BYTES = 2 << 20
"""In search of a threshold, doubling stops at instances this large. A range that the user gives goes further."""


@dataclass(frozen=True)
class Measured:
    """What the runs at one value of the parameter gave."""

    value: float
    sat: int
    unsat: int
    undecided: int
    seconds: float
    """The median, in which an undecided run is endless."""

    def __str__(self) -> str:
        time = f"median {self.seconds:.3g} s" if self.seconds < math.inf else "median over the limit"
        return f"{self.value}: {self.sat} sat, {self.unsat} unsat, {self.undecided} undecided, {time}"


@dataclass
class Calibrator:
    family: Family
    name: str
    given: Mapping[str, Any]
    """One value for each other parameter. The calibrated one may have a first guess, or the values to search among."""
    seed: int
    trial: Trial
    tell: Callable[[str], None]
    seconds: float | None = None
    clock: Callable[[Result], float] = lambda result: sum(result.seconds.values())
    samples: int | None = None

    def __post_init__(self) -> None:
        numeric = {one.name: one for one in self.family.parameters if one.kind in (int, float) and not one.choices}
        self._option = named(numeric, self.name, f"numeric parameter of {self.family.name}")
        combinations = choices(self.family, self.given)
        self._guesses = sorted({choice[self.name] for choice in combinations} - {None})
        self._fixed = combinations[0]
        if len(combinations) > max(1, len(self._guesses)):
            raise UsageError(f"only {self._option.flag}, which is calibrated, can have several values")
        self._samples = SAMPLES.checked(self.samples) or (30 if self.seconds else 200)

    def run(self) -> Measured:
        """The value that came closest."""
        low, high = self._bracket()
        while (
            not (self._close(low) or self._close(high)) and (value := self._between(low.value, high.value)) is not None
        ):
            middle = self._measure(value)
            low, high = (middle, high) if (self._error(middle) > 0) == (self._error(low) > 0) else (low, middle)
        best = min(low, high, key=lambda measured: abs(self._error(measured)))
        if abs(self._error(best)) > 4 * self._tolerance:
            self.tell(f"no value comes near: the nearest lie on either side, at {low.value} and {high.value}")
        return best

    @property
    def _tolerance(self) -> float:
        return _TIME_TOLERANCE if self.seconds else _SHARE_TOLERANCE

    def _error(self, measured: Measured) -> float:
        if self.seconds:
            return math.log(max(measured.seconds, 1e-6) / self.seconds)
        return (measured.sat - measured.unsat) / (measured.sat + measured.unsat) / 2

    def _close(self, measured: Measured) -> bool:
        return abs(self._error(measured)) <= self._tolerance

    def _bracket(self) -> tuple[Measured, Measured]:
        """Two neighbours on either side of the aim, or twice one that is close to it."""
        seen: list[Measured] = []
        for value in self._candidates():
            newest = self._measure(value)
            if self._close(newest):
                return newest, newest
            seen = sorted([*seen, newest], key=lambda measured: measured.value)
            for low, high in pairwise(seen):
                if (self._error(low) > 0) != (self._error(high) > 0):
                    return low, high
        above = self._error(seen[0]) > 0
        most = (("faster", "slower") if self.seconds else ("unsat", "sat"))[above]
        span = f"from {seen[0].value} to {seen[-1].value}"
        raise UsageError(f"most runs are {most} at each {self._option.flag} tried, {span}; give other values to try")

    def _candidates(self) -> Iterator[float]:
        """The values that the user listed, or else ever further from a first guess. The family may refuse some."""
        option, refusals, taken = self._option, [], False
        least, most = option.least or 0, option.most or math.inf
        start = self._guesses[0] if self._guesses else option.kind(str(int(max(least, 1))))
        up = [min(most, (start or 1) * 2**step) for step in range(start != 0, _DOUBLINGS)]
        down = [*(max(least, start / 2**step) for step in range(1, _HALVINGS)), least]
        outward = [start, *(self._rounded(one) for one in chain(*zip_longest(up, down)) if one is not None)]
        for value in self._guesses if len(self._guesses) > 1 else dict.fromkeys(outward):
            try:
                size = len(self._instance(value, 0).written().text)
            except UsageError as refusal:
                refusals.append(refusal)
                continue
            if size > _MAX_BYTES and taken and not self.seconds and len(self._guesses) < 2:
                return
            taken = True
            yield value
        if not taken:
            raise refusals[0]

    def _rounded(self, value: float) -> float:
        return int(value) if self._option.kind is int else float(f"{value:.3g}")

    def _between(self, low: float, high: float) -> float | None:
        value = self._rounded((low + high) / 2)
        return value if low < value < high else None

    def _instance(self, value: float, number: int) -> Generated:
        return Generated(self.family, {**self._fixed, self.name: value}, self.seed, number)

    def _measure(self, value: float) -> Measured:
        results: list[Result] = []
        while len(results) < self._samples:
            more = range(len(results), min(self._samples, len(results) + max(5, len(results) // 2)))
            results += self.trial.results([self._instance(value, number) for number in more])
            times = [self.clock(result) if result.decided else math.inf for result in results]
            sat, unsat = (sum(result.status == status for result in results) for status in ("sat", "unsat"))
            measured = Measured(value, sat, unsat, len(results) - sat - unsat, median(times))
            if self._is_clear(measured, times):
                break
        self.tell(f"{self._option.flag} {measured}")
        if not self.seconds and self._is_blind(measured):
            reason = next(result.reason for result in results if not result.decided)
            raise Undecided(f"too few instances are decided at {self._option.flag} {value} ({reason})")
        return measured

    def _is_clear(self, measured: Measured, times: list[float]) -> bool:
        """Whether more runs would hardly change its side: three standard deviations, or every time far off."""
        if self.seconds is None:
            lead = abs(measured.sat - measured.unsat) - measured.undecided
            return lead >= 3 * math.sqrt(len(times)) or measured.undecided > 2 + len(times) / 2
        lead = abs(2 * sum(time > self.seconds for time in times) - len(times))
        return lead >= 3 * math.sqrt(len(times)) or max(times) < self.seconds / 2 or min(times) > 2 * self.seconds

    @staticmethod
    def _is_blind(measured: Measured) -> bool:
        """Whether the undecided instances are many, and could turn the majority."""
        return measured.undecided >= max(abs(measured.sat - measured.unsat), (measured.sat + measured.unsat) / 9, 1)
