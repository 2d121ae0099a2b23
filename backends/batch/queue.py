"""Work stealing: which instance a thread takes next.

How many instances a file holds is known only once it has been read to its end. So a thread keeps to its file and asks
for one index after another; when no file is left unstarted, it joins another thread's.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from backends.batch.inputs import Input
from backends.batch.results import Record
from backends.runtime.settings import Settings


@dataclass(eq=False)
class Unit:
    """One file under one choice of settings."""

    input: Input
    settings: Settings
    run: Record
    verdicts: dict[int, set[str]]
    """By index; shared with the other units of the same file."""
    end: float = math.inf
    threads: int = 0
    joinable: bool = True
    _fresh: int = 0
    _returned: list[int] = field(default_factory=list)

    def claim(self) -> int | None:
        while self._returned:
            if (index := self._returned.pop()) < self.end:
                return index
        self._fresh += 1
        return self._fresh - 1 if self._fresh <= self.end else None

    def give_back(self, index: int) -> None:
        """A thread that joined could not reach this instance; the one that is reading up to it will."""
        self._returned.append(index)
        self.joinable = False

    @property
    def open(self) -> bool:
        return self.joinable and self._fresh < self.end


class Queue:
    """Not thread-safe: the batch holds its lock around every call."""

    def __init__(self, units: Iterator[Unit]) -> None:
        self._unstarted = units
        self._active: list[Unit] = []

    def join(self) -> Unit | None:
        if unit := next(self._unstarted, None):
            self._active.append(unit)
        else:
            unit = min((unit for unit in self._active if unit.open), key=lambda unit: unit.threads, default=None)
        if unit is not None:
            unit.threads += 1
        return unit

    def leave(self, unit: Unit) -> bool:
        """Whether that finished the unit."""
        unit.threads -= 1
        if not unit.threads:
            self._active.remove(unit)
        return not unit.threads
