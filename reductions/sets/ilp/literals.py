"""The translations (T1) to (T8). A relation under connectives is translated `when` its literal has the right truth."""

import numpy as np

from reductions.ir import Builder, Ints
from reductions.sets.ilp.unknowns import Unknowns
from reductions.sets.vectors import Vectors


class Literals:
    def __init__(self, ir: Builder, vectors: Vectors, x: Unknowns) -> None:
        self._ir, self._vectors, self._x = ir, vectors, x

    def is_a_set(self, i: int) -> None:
        """`H + Q(∅) ≥ 1`, which (T2), (T3) and (T5) to (T8) ask of their operands. It is all that (T5) adds to `¬P`."""
        x = self._x
        self._ir.linear(literals=[(1, x.Q[i, x.empty])], integers=[(1, x.H[i])], at_least=1)

    def member(self, i: int, j: int) -> int:
        """(T1) `xi ∈ xj`"""
        x = self._x
        holds = int(x.P[i, j])
        self._below(x.H, i, j, gap=1, when=holds)
        self._below(x.C, x.empty, j, gap=1, when=holds)
        return holds

    def subset(self, i: int, j: int, when: int) -> None:
        """(T2) `xi ⊆ xj`"""
        self._no_larger(i, j, when)
        self._vectors.clauses(-when, -self._x.P[:, i], self._x.P[:, j])

    def union(self, i: int, j: int, k: int) -> None:
        """(T3) `xi = xj ∪ xk`"""
        x = self._x
        self._ir.linear(integers=[(1, x.C[j]), (1, x.C[k]), (-1, x.C[i])], at_least=0)
        self._no_larger(j, i)
        self._no_larger(k, i)
        self._is_infimum(-x.P[:, [i, j, k]])

    def braces(self, k: int, *listed: int) -> None:
        """(T4) `xk = {…}`"""
        x = self._x
        self._ir.linear(integers=[(1, x.C[k])], at_least=1, at_most=len(listed))
        for i in listed:
            self._ir.clause([int(x.P[i, k])])
            self._below(x.H, i, k, gap=1)
        self._is_infimum(-np.column_stack([x.P[:, k], x.Q[:, listed]]))

    def inter(self, i: int, j: int, k: int) -> None:
        """(T6) `xi = xj ∩ xk`"""
        self._no_larger(i, j)
        self._no_larger(i, k)
        self._is_infimum(self._x.P[:, [i, j, k]])

    def minus(self, i: int, j: int, k: int) -> None:
        """(T7) `xi = xj ∖ xk`"""
        self._no_larger(i, j)
        self._is_infimum(np.column_stack([self._x.P[:, [i, j]], -self._x.P[:, k]]))

    def not_subset(self, i: int, j: int, when: int) -> None:
        """(T8) `xi ⊄ xj`"""
        x = self._x
        self._vectors.lines(np.append(self._vectors.escapes(x.P[:, i], x.P[:, j]), -when)[None, :])
        self._below(x.H, x.empty, i, gap=1, when=when)
        self._below(x.C, x.empty, i, gap=1, when=when)

    def _is_infimum(self, columns: Ints) -> None:
        """Lemma 3.6: the first column is the least of the others. With all negated, it is the greatest."""
        self._vectors.clauses(-columns[:, :1], columns[:, 1:])
        self._vectors.lines(np.column_stack([columns[:, 0], -columns[:, 1:]]))

    def _no_larger(self, i: int, j: int, when: int = 0) -> None:
        self._below(self._x.C, i, j, when=when)
        self._below(self._x.H, i, j, when=when)

    def _below(self, measure: list[int], i: int, j: int, *, gap: int = 0, when: int = 0) -> None:
        self._ir.linear(integers=[(1, measure[j]), (-1, measure[i])], at_least=gap, when=when)
