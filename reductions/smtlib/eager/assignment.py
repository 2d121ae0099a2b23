"""What an assignment says of the nodes: their constructors, and the whole values of those of finite sorts."""

from collections.abc import Sequence

from reductions.smtlib.eager.nodes import Layout, Node, Nodes
from reductions.smtlib.model import BOOL, Check
from reductions.smtlib.values import Cell, Model, Tree, Value, completed


class Reading:
    """`truths` has the Booleans that there were when the solver ran; later ones are false. Equal values are one."""

    def __init__(self, check: Check, nodes: Nodes, truths: Sequence[bool]) -> None:
        self._nodes, self._truths = nodes, truths
        self.model = completed(check, Model())
        self._trees = {cell: Tree(place) for place, cell in enumerate(self.model.cells)}
        self._values: dict[Node, Value] = {}

    def holds(self, literal: int) -> bool:
        return (abs(literal) < len(self._truths) and self._truths[abs(literal)]) == (literal > 0)

    def constructor(self, node: Node) -> int:
        if node.known is not None:
            return node.known
        if node.layout.binary:
            return sum(self.holds(bit) << place for place, bit in enumerate(node.code))
        return next((number for number, value in enumerate(node.code) if self.holds(value)), 0)

    def finite(self, node: Node) -> Value:
        if node not in self._values:
            constructor = self.constructor(node)
            fields = tuple(map(self.finite, self._nodes.fields(node, constructor)))
            self._values[node] = self.built(node.layout, constructor, fields)
        return self._values[node]

    def built(self, layout: Layout, constructor: int, fields: tuple[Value, ...]) -> Value:
        if not layout.names or layout.sort == BOOL:
            return bool(constructor) if layout.names else constructor
        cell = Cell(layout.sort, layout.names[constructor], fields)
        if cell not in self._trees:
            self._trees[cell] = Tree(len(self.model.cells))
            self.model.cells.append(cell)
        return self._trees[cell]
