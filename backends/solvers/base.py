"""What the adapters share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from reductions.common.enumeration import each_solution
from reductions.ir import Assignment, Ints


class Solver(ABC):
    """A `Session`. An adapter is built as `Adapter(ir, incremental=..., threads=...)`, and has three methods.

    Where the user gave some, it also gets `parameters`, as texts by name, and raises `UsageError` for a bad one.
    """

    @abstractmethod
    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None: ...

    @abstractmethod
    def core(self) -> list[int]: ...

    @abstractmethod
    def add_clause(self, literals: Sequence[int]) -> None: ...

    def solutions(self, booleans: Sequence[int]) -> Iterator[Assignment]:
        watched = np.asarray(booleans, np.int64)
        return each_solution(self, lambda assignment: self._identity(assignment, watched))

    def _identity(self, assignment: Assignment, watched: Ints) -> Ints:
        """What a blocking clause negates: literals that hold in just the solutions that agree on the watched ones."""
        return np.where(assignment.holds(watched), watched, -watched)


class Optimiser(Solver):
    """An adapter whose solver minimises a sum by itself."""

    max_cost: int
    """The largest sum of weights that it holds exactly."""
    has_cores = True

    @abstractmethod
    def optimum(self, costs: Mapping[int, int]) -> Assignment:
        """For a satisfiable IR: the assignment with the least sum of these Booleans' costs. This uses it up."""


def typed(text: str) -> bool | int | float | str:
    """A parameter's value, as the first of these types that can read it."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
