"""What the writers share: rows of literals as text, with no Python loop over the literals, and the sides of a sum."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reductions.ir import Rows
from reductions.ir.model import LinearRow

Spellings = NDArray[Any]


def spellings(booleans: int, positive: str, negative: str) -> Spellings:
    """A table in which `table[literal]` is the literal's template, filled with the number of its Boolean."""
    numbers = range(1, booleans + 1)
    return np.array(["", *map(positive.format, numbers), *map(negative.format, reversed(numbers))], object)


def rendered(rows: Rows, table: Spellings, opening: str, closing: str | Spellings) -> Iterator[str]:
    """Each row's literals between an opening and a closing, in pieces of bounded size.

    A table of closings is indexed by the number of negative literals in the row.
    """
    for chunk in rows.chunks():
        ends = chunk.bounds[1:] + np.arange(len(chunk))
        words = np.empty(len(chunk.values) + len(chunk), object)
        inside = np.ones(len(words), bool)
        inside[ends] = False
        words[inside] = table[chunk.values]
        words[ends] = (closing if isinstance(closing, str) else closing[chunk.sums(chunk.values < 0)]) + opening
        text = "".join(words.tolist())
        yield opening + text[: len(text) - len(opening)]


def sides(row: LinearRow) -> list[tuple[str, int]]:
    """The comparisons that a linear constraint makes of its sum, such as `(">=", 3)`, less those that always hold."""
    both = [(">=", row.lower)] * (row.lower > row.least) + [("<=", row.upper)] * (row.upper < row.most)
    return [("=", row.lower)] if row.lower == row.upper else both


def clause_bounds(clauses: Rows, template: str) -> Spellings:
    """Closings for clauses written as sums: with `n` negative literals, the sum is at least `1 - n`."""
    return np.array([template.format(1 - n) for n in range(int(clauses.lengths.max(initial=0)) + 1)], object)
