"""tamis's own CDCL(T) solver, for clauses whose atoms compare integers. Its C++ source is in `native`."""

import os
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from backends.passes.chains import TO_CLAUSES
from backends.passes.lowered import lower
from backends.passes.orders import into_range, only_ordered, split_comparisons
from backends.solvers.base import Solver
from backends.solvers.order import _native
from reductions.ir import IR, Assignment, Flags, Guess, Guesser, Ints

MAX_POINTS = 10_000
"""The most integers that it compares natively. Its matrices take under a byte for each pair."""
UNDO_BYTES = 16 << 20
"""The room for rows of those matrices as they were before each decision. Past it, they are worked out again."""
SIMD_BITS = 512
"""The widest vectors that it uses, if the processor has them."""


def suits(ir: IR) -> bool:
    """Whether the IR has no arithmetic but comparisons, which is what this solver is quick at."""
    return not len(ir.linears) and ir.integers <= MAX_POINTS and bool(only_ordered(ir).all())


class Order(Solver):
    """`proof` is called with each stretch of a proof as the search goes. Its premises are `clausal`'s clauses."""

    def __init__(
        self, ir: IR, *, incremental: bool, threads: int, proof: Callable[[Ints], object] | None = None
    ) -> None:
        self._ir = ir
        self._points = only_ordered(ir)
        if (count := int(self._points.sum())) > MAX_POINTS:
            self._points, count = np.zeros(ir.integers, bool), 0
        rest, comparisons = split_comparisons(ir, self._points)
        place = np.cumsum(self._points) - 1
        atoms, twins = _distinct(comparisons.literals, place[comparisons.low], place[comparisons.high], count)
        lowered = lower(rest, *TO_CLAUSES)
        self.clausal, self._lift = lowered.ir, lowered.lift
        threads = min(threads, os.cpu_count() or 1)
        guess = partial(_guess_for, self._points, ir.guess) if ir.guess and count else None
        self._solver = _native.Solver(lowered.ir.booleans, count, atoms, UNDO_BYTES, SIMD_BITS, threads, proof, guess)
        self._solver.equate(twins)
        self._solver.add_clauses(lowered.ir.clauses.values, lowered.ir.clauses.bounds)

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        if not self._solver.solve(assumptions):
            return None
        lifted = self._lift(Assignment(self._solver.booleans()))
        integers = lifted.integers.copy()
        integers[self._points] = self._solver.heights()
        return Assignment(lifted.booleans, into_range(self._ir, integers))

    def core(self) -> list[int]:
        literals: list[int] = self._solver.core().tolist()
        return literals

    def add_clause(self, literals: Sequence[int]) -> None:
        self._solver.add_clauses(literals, [0, len(literals)])

    def _identity(self, assignment: Assignment, watched: Ints) -> Ints:
        """The decisions force all the rest, and are far fewer."""
        decisions = self._solver.decisions()
        return decisions if np.isin(np.abs(decisions), watched).all() else super()._identity(assignment, watched)


def _guess_for(points: Flags, guesser: Guesser, seed: int) -> Guess | None:
    guess = guesser(seed)
    return guess and Guess(guess.integers[points], guess.broken)


def _distinct(literals: Ints, low: Ints, high: Ints, points: int) -> tuple[Ints, Ints]:
    """A row for each different comparison, and any further literal for it beside the first."""
    _, firsts, places = np.unique(low * points + high, return_index=True, return_inverse=True)
    twins = np.stack([literals, literals[firsts][places]], axis=1)
    return np.stack([literals, low, high], axis=1)[firsts], twins[twins[:, 0] != twins[:, 1]]
