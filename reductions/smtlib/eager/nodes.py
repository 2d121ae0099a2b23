"""Values of datatypes as Booleans, unfolded on demand.

A node has Booleans for its constructor, and a node for each field once something asks for it. A field stands for the
value of its selector, also under another constructor. An equation is a Boolean, which is defined by the constructors
and by equations between the fields. Over an infinite sort that has no end, so definitions wait in a queue. Whatever
part of them has been written, each model of the script satisfies it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from itertools import product

from reductions.smtlib.eager.clauses import FALSE, TRUE, Clauses
from reductions.smtlib.model import BOOL, Check, Sort

POSITIVE, NEGATIVE, BOTH = 1, 2, 3
"""Polarities: the literal implies its meaning, its meaning implies the literal, or both."""


@dataclass(eq=False)
class Layout:
    """A sort. One with no constructors is open: it has as many values as are wanted."""

    sort: Sort
    finite: bool
    names: list[str]
    binary: bool
    """Whether the constructor is a number in binary (the log encoding), and not a finite domain."""
    landmarks: int = 0
    """So many values of an open sort have a number, from 1 on, as their code. All others have the code 0."""
    fields: list[list[Layout]] = field(default_factory=list, repr=False)

    def __post_init__(self) -> None:
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.width = max(len(self.names) - 1, self.landmarks).bit_length() if self.binary else len(self.names)
        self.with_fields: list[int] = []
        self.flat = self.finite or self.landmarks > 0
        """Whether an equation is defined without unfolding."""


def layouts(check: Check, binary: Collection[Sort], landmarks: Mapping[Sort, Sized]) -> dict[Sort, Layout]:
    found = {}
    for sort in check.sorts:
        names = ["false", "true"] if sort == BOOL else list(check.datatypes.get(sort, ()))
        numbered = len(landmarks.get(sort, ()))
        found[sort] = Layout(sort, sort in check.finite, names, len(names) <= 2 or sort in binary, numbered)
    for sort, layout in found.items():
        own = check.datatypes.get(sort, {})
        layout.fields = [[found[inner] for inner in own.get(name, {}).values()] for name in layout.names]
        layout.with_fields = [number for number, fields in enumerate(layout.fields) if fields]
    return found


class Node:
    """`known` is its constructor or its numeral, if the term shows that. A `ground` node has no unknown in it."""

    __slots__ = ("code", "fields", "ground", "known", "layout", "number")

    def __init__(self, number: int, layout: Layout, code: Sequence[int], known: int | None = None) -> None:
        self.number, self.layout, self.code, self.known = number, layout, code, known
        self.fields: dict[int, Sequence[Node]] = {}
        self.ground = known is not None


Definition = tuple[int, Node, Node, int]
"""An equation's literal, its sides, and a polarity."""


class Nodes:
    def __init__(self, clauses: Clauses) -> None:
        self.clauses = clauses
        self.equations: dict[tuple[Node, Node], int] = {}
        self.waiting: deque[Definition] = deque()
        self._flat: list[Definition] = []
        self._defined: dict[int, int] = {}
        self._count = 0
        self._built: dict[tuple[object, ...], Node] = {}
        self._tests: dict[tuple[Node, int], int] = {}
        self._wholes: dict[Node, Sequence[int]] = {}

    def fresh(self, layout: Layout, allowed: int | None = None) -> Node:
        """`allowed` has a bit for each constructor that it may have."""
        clauses, count = self.clauses, len(layout.names)
        if layout.binary:
            code = [clauses.boolean() for _ in range(layout.width)]
            last = max(count - 1, layout.landmarks)
            for bit in range(layout.width):  # The number is at most the last.
                if not last >> bit & 1:
                    clauses.add(-code[bit], *(-code[up] for up in range(bit, layout.width) if last >> up & 1))
            return self._node(layout, code)
        if allowed is None:
            return self._node(layout, clauses.domain(count))
        values = iter(clauses.domain(allowed.bit_count()))
        return self._node(layout, [next(values) if allowed >> number & 1 else FALSE for number in range(count)])

    def built(self, layout: Layout, constructor: int, fields: Sequence[Node] = ()) -> Node:
        """A constructor over its fields, or a numeral. Equal terms are one node."""
        key = (layout, constructor, *fields)
        if key not in self._built:
            self._built[key] = node = self._node(layout, (), constructor)
            node.fields[constructor], node.ground = fields, all(one.ground for one in fields)
        return self._built[key]

    def number(self, node: Node, number: int) -> None:
        """Make a node a landmark, before any equation with it is defined."""
        node.code = [TRUE if number >> bit & 1 else FALSE for bit in range(node.layout.width)]

    def of_literal(self, layout: Layout, literal: int) -> Node:
        return self.built(layout, literal == TRUE) if abs(literal) == TRUE else self._node(layout, [literal])

    def fields(self, node: Node, constructor: int) -> Sequence[Node]:
        if constructor not in node.fields:
            node.fields[constructor] = [self.fresh(layout) for layout in node.layout.fields[constructor]]
        return node.fields[constructor]

    def has(self, node: Node, constructor: int) -> int:
        """A literal that is equivalent to the tester."""
        if node.known is not None:
            return TRUE if node.known == constructor else FALSE
        if not node.layout.binary:
            return node.code[constructor]
        if len(node.code) == 1:
            return node.code[0] if constructor else -node.code[0]
        if (node, constructor) not in self._tests:
            bits = [bit if constructor >> place & 1 else -bit for place, bit in enumerate(node.code)]
            self._tests[node, constructor] = self.clauses.all_of(bits)
        return self._tests[node, constructor]

    def equal(self, left: Node, right: Node, polarity: int = 0) -> int:
        """The literal of an equation; `unfold` defines it in the polarities that were asked for."""
        if left is right:
            return TRUE
        if left.number > right.number:
            left, right = right, left
        literal = self.equations.get((left, right))
        if literal is None:
            if left.known is not None or right.known is not None:
                built, other = (right, left) if left.known is None else (left, right)
                assert built.known is not None
                if other.known not in (None, built.known) or (built.ground and other.ground):
                    return FALSE
                if built.layout.names and not built.fields[built.known]:
                    return self.has(other, built.known)
            literal = self.equations[left, right] = self.clauses.boolean()
        if (left.layout.names or left.layout.flat) and (missing := polarity & ~self._defined.get(literal, 0)):
            self._defined[literal] = self._defined.get(literal, 0) | missing
            if left.layout.flat:
                self._flat.append((literal, left, right, missing))
            elif left.ground or right.ground:
                self.waiting.appendleft((literal, left, right, missing))
            else:
                self.waiting.append((literal, left, right, missing))
        return literal

    def unfold(self, budget: int = 0) -> None:
        """Define every equation over a flat sort, and this many others: with ground terms first, then by depth."""
        while self._flat or (budget > 0 and self.waiting):
            budget -= not self._flat
            self._define(self._flat.pop() if self._flat else self.waiting.popleft())

    def whole(self, node: Node) -> Sequence[int]:
        """For a node of a finite sort, a literal for each value."""
        layout = node.layout
        if not layout.with_fields:
            return [self.has(node, one) for one in range(len(layout.names))] if self._bare(node) else node.code
        if node not in self._wholes:
            parts = [
                (self.has(node, constructor), *below)
                for constructor in range(len(layout.names))
                for below in product(*map(self.whole, self.fields(node, constructor)))
            ]
            self._wholes[node] = values = self.clauses.domain(len(parts))
            for value, own in zip(values, parts, strict=True):
                self.clauses.add(value, *(-part for part in own))
                for part in own:
                    self.clauses.add(-value, part)
        return self._wholes[node]

    def _bare(self, node: Node) -> bool:
        return node.layout.binary or node.known is not None

    def _define(self, definition: Definition) -> None:
        same, left, right, polarity = definition
        known = (left.known if right.known is None else right.known) if left.layout.names else None
        if polarity & POSITIVE:
            self._equal_parts(same, left, right, known)
        if polarity & NEGATIVE:
            self._some_part_differs(same, left, right, known)

    def _equal_parts(self, same: int, left: Node, right: Node, known: int | None) -> None:
        """Equal values have one constructor (clash) and equal fields (injectivity)."""
        add = self.clauses.add
        if known is None:
            for one, other in zip(left.code, right.code, strict=True):
                add(-same, -one, other)
                add(-same, one, -other)
        else:
            add(-same, self.has(left, known))
            add(-same, self.has(right, known))
        for constructor in left.layout.with_fields if known is None else (known,):
            for pair in zip(self.fields(left, constructor), self.fields(right, constructor), strict=True):
                add(-same, self.equal(*pair, POSITIVE))

    def _some_part_differs(self, same: int, left: Node, right: Node, known: int | None) -> None:
        """Values with one constructor and equal fields are equal (congruence)."""
        clauses, layout = self.clauses, left.layout
        if layout.landmarks or (layout.binary and layout.width > 1):
            differences = [clauses.boolean() for _ in left.code]
            for differs, one, other in zip(differences, left.code, right.code, strict=True):
                clauses.add(-differs, one, other)
                clauses.add(-differs, -one, -other)
            unnumbered = clauses.all_of([-bit for bit in left.code]) if layout.landmarks else FALSE
            clauses.add(same, unnumbered, *differences)
            return
        for constructor in range(len(layout.names)) if known is None else (known,):
            pairs = zip(self.fields(left, constructor), self.fields(right, constructor), strict=True)
            below = (-self.equal(*pair, NEGATIVE) for pair in pairs)
            clauses.add(same, -self.has(left, constructor), -self.has(right, constructor), *below)

    def _node(self, layout: Layout, code: Sequence[int], known: int | None = None) -> Node:
        self._count += 1
        return Node(self._count, layout, code, known)
