"""What the adapters share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from reductions.ir import Assignment


class Solver(ABC):
    """A `Session`. An adapter is built as `Adapter(ir, incremental=..., threads=...)`, and has three methods."""

    @abstractmethod
    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None: ...

    @abstractmethod
    def core(self) -> list[int]: ...

    @abstractmethod
    def add_clause(self, literals: Sequence[int]) -> None: ...

    def solutions(self, booleans: Sequence[int]) -> Iterator[Assignment]:
        watched = np.asarray(booleans, np.int64)
        while (assignment := self.solve()) is not None:
            yield assignment
            if not len(watched):
                return
            self.add_clause(np.where(assignment.holds(watched), -watched, watched).tolist())
