"""Clauses over whole matrices of literals, with constants folded away."""

import numpy as np

from reductions.errors import Refusal
from reductions.ir import Builder, Ints

MAX_CLAUSES = 20_000_000


class Vectors:
    """In each method, line `i` of a matrix goes with literal `i` of a vector."""

    def __init__(self, ir: Builder) -> None:
        self._ir = ir
        self._true = ir.true
        self._room = MAX_CLAUSES

    def reserve(self, clauses: int) -> None:
        """Refuse before making a matrix that would pass the limit."""
        if clauses > self._room:
            raise Refusal(f"the encoding needs more than {MAX_CLAUSES:,} clauses or bits")

    def clauses(self, *literals: Ints | int) -> None:
        """One clause for each cell of these arrays, broadcast together."""
        cells = np.broadcast(*literals)
        if cells.size:
            self.reserve(cells.size)
            matrix = np.empty((*cells.shape, len(literals)), np.int32)
            for column, literal in enumerate(literals):
                matrix[..., column] = literal
            self.lines(matrix.reshape(-1, len(literals)))

    def lines(self, matrix: Ints) -> None:
        """One clause for each line."""
        matrix = matrix[(matrix != self._true).all(axis=1)]
        matrix[matrix == -self._true] = 0
        self._room -= len(matrix)
        self._ir.clauses(matrix)

    def included(self, when: Ints, left: Ints, right: Ints) -> None:
        """If `when` holds, each bit on the left implies the bit on the right."""
        self.clauses(-when[:, None], np.where(left == right, self._true, -left), right)

    def agree(self, when: Ints, left: Ints, right: Ints) -> None:
        self.included(when, left, right)
        self.included(when, right, left)

    def escapes(self, left: Ints, right: Ints) -> Ints:
        """Literals that imply `left ∧ ¬right`, cell by cell."""
        true = self._true
        never = (left == right) | (left == -true) | (right == true)
        known = np.where(never, -true, np.where(left == true, -right, np.where(right == -true, left, 0)))
        gates, open_ = self._filled(known)
        self.clauses(-gates, left[open_])
        self.clauses(-gates, -right[open_])
        return known

    def differ(self, left: Ints, right: Ints) -> Ints:
        """Literals that imply `left ≠ right`, cell by cell."""
        true = self._true
        known = np.where(np.abs(right) == true, -np.sign(right) * left, 0)
        known = np.where(left == right, -true, np.where(np.abs(left) == true, -np.sign(left) * right, known))
        gates, open_ = self._filled(known)
        self.clauses(-gates, left[open_], right[open_])
        self.clauses(-gates, -left[open_], -right[open_])
        return known

    def _filled(self, known: Ints) -> tuple[Ints, tuple[Ints, ...]]:
        """Put new Booleans where there is a 0, and give them with their cells."""
        cells = np.nonzero(known == 0)
        known[cells] = gates = self._ir.booleans(len(cells[0]))
        return gates, cells
