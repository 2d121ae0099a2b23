"""Applying a system's rules until none applies, by the strategy of Dao's section 6.1.2.

The leftmost part comes first, and distribution waits until all parts have reached the last level. A long derivation
also drops redundant parts, as the thesis's program does.
"""

from collections import Counter
from collections.abc import Callable
from math import inf

from reductions.errors import Undecided
from reductions.recursion import Recursive, unwind
from reductions.trees.rules.systems import REDUNDANCY, System
from reductions.trees.rules.working import Working

PLAIN_STEPS = 1000
"""So many steps use the printed rules alone, and a trace has no others."""

Observer = Callable[[str, Callable[[], Working]], None]
"""Hears each step's rule, and may ask for the whole formula after it."""


class Derivation:
    """`used` counts the steps by rule. After `most` steps, the derivation raises `Undecided`."""

    def __init__(self, system: System, observer: Observer | None = None, most: float = inf) -> None:
        self._system = system
        self._observer = observer
        self._most = most
        self.steps = 0
        self.used: Counter[str] = Counter()
        self._path: list[tuple[list[Working], list[Working], Working]] = []
        """From the outside in: the parts that are done, those to do (the next one last), and the formula around."""

    def final(self, initial: Working) -> Working:
        """From `¬⁰¬³ p` to `¬⁰ q`, where `q` is a conjunction at the last level and has depth 2 at most."""
        return initial._replace(parts=tuple(unwind(self._parts(initial))))

    def _parts(self, outer: Working) -> Recursive[list[Working]]:
        """The parts of a formula, once no rule applies to any of them or inside it."""
        system = self._system
        done: list[Working] = []
        todo = list(reversed(outer.parts))
        self._path.append((done, todo, outer))
        while todo:
            p = todo.pop()
            if p.level not in system:
                done.append(p)
                continue
            if any(part.level in system for part in p.parts):
                p = p._replace(parts=tuple((yield self._parts(p))))
            for number, rule in system[p.level].items():
                if (number != REDUNDANCY or self.steps >= PLAIN_STEPS) and (rewritten := rule(p)) is not None:
                    todo += reversed(rewritten)
                    self._step(number)
                    break
            else:
                raise AssertionError(f"no rule applies at level {p.level}")
        self._path.pop()
        return done

    def _step(self, number: str) -> None:
        self.steps += 1
        self.used[number] += 1
        if self.steps > self._most:
            raise Undecided(f"the rules reach no solved form in {self._most:,} steps")
        if self._observer:
            self._observer(number, self._whole)

    def _whole(self) -> Working:
        inner: list[Working] = []
        for done, todo, outer in reversed(self._path):
            inner = [outer._replace(parts=(*done, *inner, *reversed(todo)))]
        return inner[0]
