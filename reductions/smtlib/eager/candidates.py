"""From an assignment to a model, or to the conflicts that stand in its way."""

from collections.abc import Hashable, Sequence
from itertools import count

from reductions.smtlib.eager.assignment import Reading
from reductions.smtlib.eager.closure import Application, Closure, Reason
from reductions.smtlib.eager.encoding import Encoding
from reductions.smtlib.eager.nodes import Layout, Node
from reductions.smtlib.model import BOOL, INT, reachable
from reductions.smtlib.values import Element, Model, Value, completed


class Candidate:
    """Only the relevant terms count: those that it takes to justify the facts."""

    def __init__(self, encoding: Encoding, truths: Sequence[bool]) -> None:
        self._encoding, self._check = encoding, encoding.check
        self._reading = Reading(encoding.check, encoding.nodes, truths)
        self.closure = closure = Closure(encoding.nodes, self._reading)
        self._unequal: list[tuple[Node, Node]] = []
        self._applications: dict[int, Application] = {}
        self._values: dict[Node, Value] = {}
        self._rungs: dict[tuple[Layout, int], Value] = {}
        roots = [(fact.place, fact.truth) for fact in encoding.symmetry.facts]
        reachable([*roots, *((place, False) for place in encoding.symmetry.watched)], self._justified)
        closure.close()
        self.clashes = bool(closure.conflicts)
        """Whether different constructors met, which a deeper unfolding would have prevented."""
        for one, other in self._unequal:
            if closure.root(one) is closure.root(other):
                closure.conflicts.append((Reason((), ((one, other),)), (one, other)))
        self._order, self.cycles = closure.bottom_up()

    @property
    def consistent(self) -> bool:
        return not self.closure.conflicts and not self.cycles

    def model(self) -> Model:
        """A class with no shape gets a value from a ladder of ever taller ones. Once the rungs in use lie further
        apart than any term is deep, different classes get different values."""
        closure, model, terms = self.closure, self._reading.model, self._check.terms
        told_apart = [node for pair in self._unequal for node in pair]
        told_apart += [node for application in self._applications.values() for node in application.arguments]
        roots = reachable((closure.root(node) for node in told_apart if not node.layout.finite), closure.below)
        free = [root for root in roots if root not in closure.shapes]
        for attempt in count():
            self._choose({root: (2**attempt - 1) + number * 2**attempt for number, root in enumerate(free)})
            if self._separates():
                break
        values = {place: self._value(self._encoding.node_of[place]) for place in self._encoding.symmetry.watched}
        for place, term in enumerate(terms):
            if term.operator == "constant":
                model.constants[term.name] = self._value(self._encoding.node_of[place])
        for place, (_, arguments, result, _) in self._applications.items():
            model.record(self._check, terms[place], list(map(self._value, arguments)), self._value(result))
        return self._encoding.symmetry.restored(completed(self._check, model), values)

    def _justified(self, entry: tuple[int, bool]) -> list[tuple[int, bool]]:
        """Tell the closure what a term says, and give the operands that matter. All but formulas come with `False`."""
        place, truth = entry
        encoding, closure, terms = self._encoding, self.closure, self._check.terms
        operator, sort, operands, _ = terms[place]
        if operator == "not":
            return [(operands[0], not truth)]
        if operator in ("and", "or"):
            if (operator == "and") == truth:
                return [(one, truth) for one in operands]
            return [(next(one for one in operands if self._truth(one) == truth), truth)]
        if operator == "ite":
            branch = operands[1 if self._truth(operands[0]) else 2]
            if sort != BOOL:
                closure.equate(encoding.node_of[place], encoding.node_of[branch])
            return [(operands[0], self._truth(operands[0])), (branch, truth)]
        if operator == "=" and terms[operands[0]].sort != BOOL:
            one, other = encoding.node_of[operands[0]], encoding.node_of[operands[1]]
            if truth:
                closure.equate(one, other)
            elif not one.layout.finite:
                self._unequal.append((one, other))
        elif operator in ("construct", "numeral", "test", "select"):
            closure.shape(encoding.node_of[operands[0] if operator in ("test", "select") else place])
        if place in encoding.tails and self._reading.holds(encoding.tails[place][0]):
            closure.equate(encoding.node_of[place], encoding.tails[place][1])
        if place in encoding.symbols:
            arguments = list(map(encoding.operand, operands))
            self._applications[place] = Application(encoding.symbols[place], arguments, encoding.node_of[place])
            closure.apply(self._applications[place])
        return [(one, self._truth(one)) for one in operands]

    def _truth(self, place: int) -> bool:
        literal = self._encoding.literals[place]
        return literal != 0 and self._reading.holds(literal)

    def _choose(self, rungs: dict[Node, int]) -> None:
        for root in self._order:
            if shape := self.closure.shapes.get(root):
                fields = tuple(map(self._value, shape.arguments))
                self._values[root] = self._reading.built(root.layout, self._reading.constructor(shape.result), fields)
            elif root in rungs:
                self._values[root] = self._rung(root.layout, rungs[root])

    def _value(self, node: Node) -> Value:
        if node.layout.finite:
            return self._reading.finite(node)
        return self._values.get(self.closure.root(node), self._reading.model.defaults[node.layout.sort])

    def _separates(self) -> bool:
        rows: dict[tuple[Hashable, ...], Value] = {}
        return all(self._value(one) != self._value(other) for one, other in self._unequal) and all(
            rows.setdefault((symbol, *map(self._value, arguments)), self._value(result)) == self._value(result)
            for symbol, arguments, result, _ in self._applications.values()
        )

    def _rung(self, layout: Layout, height: int) -> Value:
        """A value of an infinite sort: its first infinite field is one rung lower, and all else has its default."""
        defaults, above = self._reading.model.defaults, []
        while layout.names and height and (layout, height) not in self._rungs:
            constructor, index = next(
                (c, i) for c, fields in enumerate(layout.fields) for i, inner in enumerate(fields) if not inner.finite
            )
            above.append((layout, height, constructor, index))
            layout, height = layout.fields[constructor][index], height - 1
        if layout.names:
            value = self._rungs.get((layout, height), defaults[layout.sort])
        else:
            value = self._check.unused_number + height if layout.sort == INT else Element(height)
        for layout, height, constructor, index in reversed(above):
            fields = [defaults[inner.sort] for inner in layout.fields[constructor]]
            fields[index] = value
            value = self._rungs[layout, height] = self._reading.built(layout, constructor, tuple(fields))
        return value
