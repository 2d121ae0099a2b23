"""Clauses and finite domains that grow between calls of a solver. NumPy is loaded only when they become an IR."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from reductions.ir import IR, Builder

TRUE, FALSE = 1, -1
CHUNK = 1 << 22


class Mark(NamedTuple):
    """How much there was at some moment."""

    clauses: int = 0
    domains: int = 0
    apart: int = 0


class Clauses:
    """The first Boolean is `TRUE`. What is added gets the current `label`, if there is one."""

    def __init__(self) -> None:
        self.booleans = 1
        self.refuted = False
        self.label: int | None = None
        self._rows: list[Sequence[int]] = [[TRUE]]
        self._labels: dict[int, int] = {}
        self._domains: list[range] = []
        self._apart: list[tuple[Sequence[int], Sequence[int], int | None]] = []

    @property
    def mark(self) -> Mark:
        return Mark(len(self._rows), len(self._domains), len(self._apart))

    def boolean(self) -> int:
        self.booleans += 1
        return self.booleans

    def domain(self, size: int) -> range:
        """Booleans of which exactly one holds."""
        values = range(self.booleans + 1, self.booleans + 1 + size)
        self.booleans += size
        if size:
            self._domains.append(values)
        else:
            self.add()
        return values

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            row = [one for one in literals if one != FALSE] if FALSE in literals else literals
            if self.label is not None:
                self._labels[len(self._rows)] = self.label
            self._rows.append(row)
            self.refuted |= not row

    def apart(self, one: Sequence[int], other: Sequence[int]) -> None:
        """Two domains take different values. `FALSE` stands for a value that a domain lacks."""
        self._apart.append((one, other, self.label))

    def all_of(self, literals: Sequence[int]) -> int:
        if len(literals) < 2:
            return literals[0] if literals else TRUE
        gate = self.boolean()
        for literal in literals:
            self.add(-gate, literal)
        self.add(gate, *(-literal for literal in literals))
        return gate

    def weight(self, since: Mark) -> int:
        """How many clauses `plain` gives at most."""
        domains = sum(1 + len(values) ** 2 // 2 for values in self._domains[since.domains :])
        return len(self._rows) - since.clauses + domains + sum(len(row[0]) for row in self._apart[since.apart :])

    def plain(self, since: Mark) -> Iterator[Sequence[int]]:
        """All that came after the mark, as clauses."""
        yield from self._rows[since.clauses :]
        for values in self._domains[since.domains :]:
            yield values
            yield from ((-one, -other) for one, other in combinations(values, 2))
        for one, other, _ in self._apart[since.apart :]:
            yield from ((-a, -b) for a, b in zip(one, other, strict=True) if FALSE not in (a, b))

    def ir(self, spare: int = 0) -> IR:
        """With that many further Booleans, for clauses yet to come."""
        import numpy as np

        from reductions.ir import NO_LABEL, Builder, Rows

        ir, used = Builder(), 0
        for values in self._domains:
            ir.booleans(values.start - 1 - used)
            used = int(ir.domain(len(values))[-1])
        ir.booleans(self.booleans + spare - used)
        labels = np.full(len(self._rows), NO_LABEL, np.int32)
        labels[list(self._labels)] = list(self._labels.values())
        ir.clauses(Rows.of(self._rows), labels)
        for size in dict.fromkeys(len(row[0]) for row in self._apart):
            self._forbid_equal_values(ir, size)
        return ir.build()

    def _forbid_equal_values(self, ir: Builder, size: int) -> None:
        import numpy as np

        from reductions.ir import NO_LABEL

        rows = [row for row in self._apart if len(row[0]) == size]
        domains = {id(domain): domain for row in rows for domain in row[:2]}
        numbers = {key: number for number, key in enumerate(domains)}
        values = np.array(list(domains.values()), np.int32)
        edges = np.array([(numbers[id(a)], numbers[id(b)], NO_LABEL if at is None else at) for a, b, at in rows])
        for block in np.array_split(edges, 1 + len(edges) * size // CHUNK):
            one, other = values[block[:, 0]], values[block[:, 1]]
            shared = (one != FALSE) & (other != FALSE)
            ir.forbid(np.stack([one[shared], other[shared]], 1), np.repeat(block[:, 2], shared.sum(1)))
