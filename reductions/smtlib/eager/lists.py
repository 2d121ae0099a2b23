"""Lists of flat values as arrays, counted from the list's end, with the length in the order encoding.

Unfolding counts from the head, so each push or pop moves every element, and a solver must learn anew where it is. From
the end, an element stays in its cell, as in the frame axioms of planning. Of a list that outgrows its array, the upper
part is left open. A tail shares its list's array, and the tail of the empty list is taken to be empty.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from reductions.smtlib.eager.clauses import Clauses
from reductions.smtlib.eager.nodes import NEGATIVE, POSITIVE, Definition, Layout, Node, Nodes
from reductions.smtlib.model import Check, Sort

MAX_GUESSED = 40
MAX_BOOLEANS = 2_000_000


def capacities(check: Check, layouts: Mapping[Sort, Layout]) -> dict[Layout, int]:
    """For each sort of lists or unary numbers: room for twice its longest term, or for what its terms could push."""
    lengths: dict[int, int] = {}
    terms, pushes, longest = Counter[Sort](), Counter[Sort](), Counter[Sort]()
    for place, (operator, sort, operands, _) in enumerate(check.terms):
        terms[sort] += 1
        if operator == "construct" and operands:
            lengths[place] = 1 + sum(lengths.get(one, 0) for one in operands if check.terms[one].sort == sort)
            pushes[sort] += 1
            longest[sort] = max(longest[sort], lengths[place])
    found = {}
    for sort in pushes:
        layout = layouts[sort]
        others = [inner for fields in layout.fields for inner in fields if not inner.flat]
        if len(layout.names) == 2 and len(layout.with_fields) == 1 and others == [layout]:
            capacity = max(2 * longest[sort], min(pushes[sort], MAX_GUESSED))
            width = sum(1 + inner.width for inner in layout.fields[layout.with_fields[0]])
            if terms[sort] * capacity * width <= MAX_BOOLEANS:
                found[layout] = capacity
    return found


class _Array:
    def __init__(self, not_empty: int) -> None:
        self.longer = [not_empty]
        """Literal `k` says that the list has more than `k` elements."""
        self.cells: list[list[Node]] = []


class Lists(Nodes):
    """Until `leave_arrays`, an equation between two unknown lists is defined over arrays and not unfolded."""

    def __init__(self, clauses: Clauses, capacities: Mapping[Layout, int]) -> None:
        super().__init__(clauses)
        self.capacities = capacities
        self._views: dict[Node, tuple[_Array, int]] = {}
        """A list's array, and how many elements of it have been popped."""
        self._deferred: list[Definition] | None = []

    def leave_arrays(self) -> None:
        self.waiting += self._deferred or ()
        self._deferred = None

    def fields(self, node: Node, constructor: int) -> Sequence[Node]:
        layout = node.layout
        if constructor in node.fields or not self._is_array(node) or not layout.fields[constructor]:
            return super().fields(node, constructor)
        longer = self._longer(node)
        tail = self._node(layout, [longer[1] if constructor else -longer[1]])
        array, popped = self._views[node]
        self._views[tail] = array, popped + 1
        node.fields[constructor] = [
            tail if inner is layout else self.fresh(inner) for inner in layout.fields[constructor]
        ]
        for index, cell in enumerate(array.cells):
            for pair in zip(cell, self._head(node), strict=True):
                self.clauses.add(-longer[index], longer[index + 1], self.equal(*pair, POSITIVE))
        return node.fields[constructor]

    def _define(self, definition: Definition) -> None:
        same, left, right, polarity = definition
        if self._deferred is None or not self._is_array(left) or not self._is_array(right):
            super()._define(definition)
            return
        self._deferred.append(definition)
        if polarity & POSITIVE:
            self._equal_arrays(same, left, right)
        if polarity & NEGATIVE:
            self._some_cell_differs(same, left, right)

    def _equal_arrays(self, same: int, left: Node, right: Node) -> None:
        add, longer = self.clauses.add, self._longer(left)
        for one, other in zip(longer, self._longer(right), strict=True):
            add(-same, -one, other)
            add(-same, one, -other)
        for filled, *cells in zip(longer, self._views[left][0].cells, self._views[right][0].cells, strict=False):
            for cell, twin in zip(*cells, strict=True):
                add(-same, -filled, self.equal(cell, twin, POSITIVE))
        for pair in zip(self._head(left), self._head(right), strict=False):
            add(-same, self.equal(*pair, POSITIVE))

    def _some_cell_differs(self, same: int, left: Node, right: Node) -> None:
        clauses, lengths = self.clauses, (self._longer(left), self._longer(right))
        differences = []
        for one, other, *cells in zip(*lengths, self._views[left][0].cells, self._views[right][0].cells, strict=False):
            differences.append(differs := clauses.boolean())
            clauses.add(-differs, one, other)
            alike = (self.equal(cell, twin, NEGATIVE) for cell, twin in zip(*cells, strict=True))
            clauses.add(-differs, -one, -other, *(-literal for literal in alike))
        clauses.add(same, lengths[0][-1], lengths[1][-1], *differences)

    def _is_array(self, node: Node) -> bool:
        return self._deferred is not None and node.layout in self.capacities and node.known is None

    def _head(self, node: Node) -> list[Node]:
        """The fields beside the tail, if they have been asked for."""
        return [one for one in node.fields.get(node.layout.with_fields[0], ()) if one.layout.flat]

    def _longer(self, node: Node) -> list[int]:
        """The literals of a list's length, one more than its array has cells."""
        layout, capacity = node.layout, self.capacities[node.layout]
        if node not in self._views:
            (link,) = layout.with_fields
            self._views[node] = (array := _Array(self.has(node, link))), 0
            array.cells = [[self.fresh(one) for one in layout.fields[link] if one.flat] for _ in range(capacity)]
        array, popped = self._views[node]
        while len(array.longer) <= popped + capacity:
            array.longer.append(self.clauses.boolean())
            self.clauses.add(-array.longer[-1], array.longer[-2])
        return array.longer[popped : popped + capacity + 1]
