"""A quantifier-free check as clauses. Connectives are defined only in the polarities that are used (Plaisted and
Greenbaum 1986), and functions by Ackermann's reduction."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import prod

from reductions.smtlib.eager.clauses import FALSE, TRUE, Clauses
from reductions.smtlib.eager.facts import UNKNOWNS, Fact
from reductions.smtlib.eager.lists import Lists, capacities
from reductions.smtlib.eager.nodes import BOTH, NEGATIVE, POSITIVE, Layout, Node, layouts
from reductions.smtlib.eager.symmetry import Symmetry
from reductions.smtlib.model import BOOL, Sort, Term
from reductions.smtlib.translate.selector_guards import unguarded

MAX_DOMAIN = 256
MAX_DOMAIN_IN_RECURSION = 4
TABLE_DISCOUNT = 10
"""A table grows only linearly with the applications, and lemmas would need most of it anyway."""
_FLIPPED = (0, NEGATIVE, POSITIVE, BOTH)

Symbol = tuple[str, str, Layout]
"""A function or a selector: its operator, its name, and the sort of its first argument."""
Table = dict[tuple[Node, ...], Node]


class Encoding:
    """With `narrow`, a term gets no Booleans for the values that forward checking takes from it."""

    def __init__(self, symmetry: Symmetry, *, narrow: bool) -> None:
        self.check = check = symmetry.check
        self.symmetry = symmetry
        self.clauses = Clauses()
        self.layouts = layouts(check, self._binary_sorts(), symmetry.landmarks)
        self.nodes = Lists(self.clauses, capacities(check, self.layouts))
        self.literals = [0] * len(check.terms)
        self.node_of: dict[int, Node] = {}
        self.symbols: dict[int, Symbol] = {}
        """For the applications of functions, and of selectors whose value on a wrong constructor matters."""
        self.tails: dict[int, tuple[int, Node]] = {}
        """An unguarded tail of a list has a node of its own, which equals the field if the literal holds."""
        self._tables: dict[Symbol, Table] = defaultdict(dict)
        self._allowed = self.symmetry.allowed if narrow else {}
        self._unguarded = unguarded(check)
        self._crowded = set(filter(self.symmetry.constraints.crowded, self.symmetry.constraints.neighbours))
        for place, (term, polarity) in enumerate(zip(check.terms, self._polarities(), strict=True)):
            if term.sort != BOOL or term.operator in UNKNOWNS:
                self.node_of[place] = node = self._node(place, term)
                self.literals[place] = self.nodes.has(node, True) if term.sort == BOOL else 0
            elif polarity:
                self.literals[place] = self._literal(term, polarity)
        for places in symmetry.landmarks.values():
            for number, place in enumerate(places, 1):
                self.nodes.number(self.node_of[place], number)
        for fact in self.symmetry.facts:
            self._state(fact)
        self._break_symmetry()

    def operand(self, place: int) -> Node:
        """A term's node, even if it is a formula."""
        if place not in self.node_of:
            self.node_of[place] = self.nodes.of_literal(self.layouts[BOOL], self.literals[place])
        return self.node_of[place]

    def congruence(self, limit: int) -> bool:
        """Equal arguments give equal values. False if that was left out for a symbol, as it takes too many clauses."""
        whole = True
        for table in self._tables.values():
            unknown = [row for row in table if not all(node.ground for node in row)]
            if not unknown:
                continue
            sorts, gives = [node.layout for node in unknown[0]], table[unknown[0]].layout
            points = prod(len(one.names) for one in sorts)
            tabulated = all(one.finite and not one.with_fields for one in sorts) and points <= len(unknown)
            cost = len(unknown) * (points if tabulated else len(table)) * (1 + gives.width)
            cost //= TABLE_DISCOUNT if tabulated else 1
            if cost > limit:
                whole = False
                continue
            limit -= cost
            if tabulated:  # Applications need not be compared with each other, once each value has its own.
                for row in product(*([self.nodes.built(one, n) for n in range(len(one.names))] for one in sorts)):
                    table[row] = table.get(row) or self.nodes.fresh(gives)
            ground = [row for row in table if all(node.ground for node in row)]
            for one, other in (*product(unknown, ground), *(() if tabulated else combinations(unknown, 2))):
                same = [self.nodes.equal(*pair, NEGATIVE) for pair in zip(one, other, strict=True)]
                if FALSE not in same:
                    self.clauses.add(*(-each for each in same), self.nodes.equal(table[one], table[other], POSITIVE))
        return whole

    def transitivity(self, limit: int) -> bool:
        """For equations over open sorts, on the triangles of a chordal graph (Bryant and Velev 2002). False if those
        are too many."""
        from reductions.common import chordal

        edges = [pair for pair in self.nodes.equations if not pair[0].layout.names and not pair[0].layout.flat]
        listed = list(dict.fromkeys(node for pair in edges for node in pair))
        numerals = [node for node in listed if node.ground]
        if not edges or len(numerals) ** 3 > 6 * limit:
            return not edges
        numbers = {node: number for number, node in enumerate(listed)}
        pairs = ((numbers[one], numbers[other]) for one, other in (*edges, *combinations(numerals, 2)))
        graph = chordal.complete(len(listed), pairs, limit)
        for block in graph.triangles() if graph else ():
            for corners in zip(*(corner.tolist() for corner in block), strict=True):
                a, b, c = (self.nodes.equal(listed[one], listed[other]) for one, other in combinations(corners, 2))
                for clause in ((a, -b, -c), (-a, b, -c), (-a, -b, c)):
                    self.clauses.add(*clause)
        return graph is not None

    def _binary_sorts(self) -> set[Sort]:
        """Enumerations that are large, or that unfolding copies many times, unless their values may be counted."""
        check = self.check
        repeated = {inner for sort in check.datatypes if sort not in check.finite for inner in check.inside(sort)}
        return {
            sort
            for sort, size in check.finite.items()
            if size > (MAX_DOMAIN_IN_RECURSION if sort in repeated else MAX_DOMAIN)
            and not check.inside(sort)
            and not self.symmetry.constraints.crowded(sort)
        }

    def _is_apart(self, fact: Fact) -> bool:
        """Whether it is a disequality between two finite domains."""
        terms = self.check.terms
        operator, _, operands, _ = terms[fact.place]
        if operator != "=" or fact.truth or terms[operands[0]].operator not in UNKNOWNS:
            return False
        layout = self.layouts[terms[operands[0]].sort]
        domain = layout.sort in self._crowded if layout.with_fields else layout.finite and not layout.binary
        return domain and terms[operands[1]].operator in UNKNOWNS

    def _polarities(self) -> list[int]:
        terms = self.check.terms
        needed = [0] * len(terms)
        for fact in self.symmetry.facts:
            operator, _, operands, _ = terms[fact.place]
            for place in operands if operator in ("and", "or") else () if self._is_apart(fact) else (fact.place,):
                needed[place] |= POSITIVE if fact.truth else NEGATIVE
        for place in reversed(range(len(terms))):
            operator, sort, operands, _ = terms[place]
            own = needed[place]
            if own or sort != BOOL or operator in UNKNOWNS:
                monotone = operator in ("and", "or", "not") or (operator == "ite" and sort == BOOL)
                below = (_FLIPPED[own] if operator == "not" else own) if monotone else BOTH
                for operand in operands:
                    needed[operand] |= below
                if operator == "ite":
                    needed[operands[0]] = BOTH
        return needed

    def _node(self, place: int, term: Term) -> Node:
        operator, sort, operands, name = term
        nodes, layout = self.nodes, self.layouts[sort]
        if operator == "numeral":
            return nodes.built(layout, int(name))
        below = tuple(map(self.operand, operands[operator == "ite" :]))
        if operator == "construct":
            return nodes.built(layout, layout.numbers[name], below)
        if operator == "select":
            owner, index = self.check.owners[below[0].layout.sort, name]
            constructor = below[0].layout.numbers[owner]
            node = nodes.fields(below[0], constructor)[index]
            if place not in self._unguarded or below[0].known == constructor:
                return node
            if layout is below[0].layout and layout in nodes.capacities:
                self.tails[place] = guard, field = nodes.has(below[0], constructor), node
                node = nodes.fresh(layout)
                self.clauses.add(-guard, nodes.equal(node, field, POSITIVE))
        else:
            known = self._tables[operator, name, below[0].layout].get(below) if operator == "apply" else None
            node = known or nodes.fresh(layout, self._allowed.get(place))
        if operator == "ite":
            self.clauses.add(-self.literals[operands[0]], nodes.equal(node, below[0], POSITIVE))
            self.clauses.add(self.literals[operands[0]], nodes.equal(node, below[1], POSITIVE))
        elif operator != "constant":
            self.symbols[place] = symbol = operator, name, below[0].layout
            self._tables[symbol][below] = node
        return node

    def _literal(self, term: Term, polarity: int) -> int:
        operator, _, operands, name = term
        if operator == "test":
            subject = self.node_of[operands[0]]
            if subject.layout in self.nodes.capacities:  # A model takes the head from a field, and not from the array.
                self.nodes.fields(subject, subject.layout.with_fields[0])
            return self.nodes.has(subject, subject.layout.numbers[name])
        if operator == "=" and self.check.terms[operands[0]].sort != BOOL:
            return self.nodes.equal(self.node_of[operands[0]], self.node_of[operands[1]], polarity)
        below = [self.literals[operand] for operand in operands]
        if operator == "not":
            return -below[0]
        if not below:
            return TRUE if operator == "and" else FALSE
        gate = self.clauses.boolean()
        for sign, wanted in ((1, POSITIVE), (-1, NEGATIVE)):
            for clause in _consequences(operator, below, sign) if polarity & wanted else ():
                self.clauses.add(-sign * gate, *clause)
        return gate

    def _state(self, fact: Fact) -> None:
        operator, _, operands, _ = self.check.terms[fact.place]
        sign, clauses = 1 if fact.truth else -1, self.clauses
        apart = [self.nodes.whole(self.node_of[one]) for one in operands] if self._is_apart(fact) else None
        clauses.label = fact.label
        if apart is None:
            clauses.add(
                *(sign * self.literals[one] for one in (operands if operator in ("and", "or") else [fact.place]))
            )
        elif apart[0] is apart[1] or any(self.node_of[one].known is not None for one in operands):
            for one, other in zip(*apart, strict=True):
                clauses.add(-one, -other)
        else:
            clauses.apart(*apart)
        clauses.label = None

    def _break_symmetry(self) -> None:
        def has(place: int, name: str) -> int:
            node = self.node_of[place]
            return self.nodes.has(node, node.layout.numbers[name])

        for place, name in self.symmetry.fixed:
            self.clauses.add(has(place, name))
        for places, names in self.symmetry.precedences:
            earlier = [FALSE] * (len(names) - 1)
            for place in places:
                for number, seen in enumerate(earlier):
                    self.clauses.add(-has(place, names[number + 1]), seen)
                    earlier[number] = self.clauses.boolean()
                    self.clauses.add(-earlier[number], seen, has(place, names[number]))


def _consequences(operator: str, below: Sequence[int], sign: int) -> Iterator[Sequence[int]]:
    """The clauses that hold if a connective is true, or with a negative sign if it is false."""
    if operator in ("ite", "="):
        yield -below[0], sign * below[1]
        yield below[0], sign * (below[2] if operator == "ite" else -below[1])
    elif (operator == "and") == (sign > 0):
        yield from ((sign * literal,) for literal in below)
    else:
        yield [sign * literal for literal in below]
