"""Test-case reduction by delta debugging (Zeller and Hildebrandt 2002), and then by simplifying what is left."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

from reductions import registry
from reductions.contract import Instance
from reductions.errors import TamisError
from reductions.source import Source

T = TypeVar("T")


@dataclass(frozen=True)
class Shrinker(Generic[T]):
    parts: Callable[[T], int]
    restrict: Callable[[T, Sequence[int]], T]
    simplify: Callable[[T], Iterable[T]]
    accept: Callable[[T], T | None]
    """The candidate, or one that means the same, if it shows the fault."""
    deadline: float

    def shrink(self, item: T) -> T:
        """Until no part can go and nothing can be simpler, or until the deadline."""
        while True:
            before = item = self._fewer_parts(item)
            item = self._simpler(item)
            if item is before:
                return item

    def _fewer_parts(self, item: T) -> T:
        """Drop ever shorter stretches. A fault need not survive in a superset, so go on until no single part goes."""
        kept = list(range(self.parts(item)))
        stretch, smallest = max(1, len(kept) // 2), item
        while True:
            before, start = len(kept), 0
            while start < len(kept) and time.monotonic() < self.deadline:
                fewer = kept[:start] + kept[start + stretch :]
                if (accepted := self.accept(self.restrict(item, fewer))) is not None:
                    kept, smallest = fewer, accepted
                else:
                    start += stretch
            if stretch == 1 and len(kept) == before:
                return smallest
            stretch = max(1, min(stretch, len(kept)) // 2)

    def _simpler(self, item: T) -> T:
        """One pass. After a success it goes on from the same place, as what failed before will mostly fail again."""
        tried = 0
        while True:
            for candidate in islice(self.simplify(item), tried, None):
                if time.monotonic() > self.deadline:
                    return item
                if (accepted := self.accept(candidate)) is not None:
                    item = accepted
                    break
                tried += 1
            else:
                return item


def shrink(instance: Instance, faulty: Callable[[Instance], bool], deadline: float) -> Instance:
    """Each candidate is written and read back, so the file that is saved is the very instance that was tested."""
    problem, seen = registry.PROBLEMS[instance.problem], set[str]()

    def accept(candidate: Instance) -> Instance | None:
        try:
            written = problem.write(candidate)
        except TamisError:
            return None
        if written.text in seen:
            return None
        seen.add(written.text)
        reread = next(registry.read(Source("shrunk" + written.suffix, written.text.encode()), None, written.options))
        return reread if isinstance(reread, Instance) and reread.problem == problem.name and faulty(reread) else None

    simplify = problem.simplify or (lambda _: ())
    return Shrinker(lambda one: len(problem.parts(one)), problem.restrict, simplify, accept, deadline).shrink(instance)
