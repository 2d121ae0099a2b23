"""Formulas, as a flat table of shared nodes. A node's operands stand before it, so no walk needs recursion."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

from reductions.contract import Instance, Part
from reductions.errors import InputError, quoted

MAX_NUMBER = 10**15

Operation = Literal["union", "inter", "minus"]
Relation = Literal["=", "in", "subset"]
Connective = Literal["not", "and", "or", "iff"]
Kind = Literal["variable", "atom", "braces", "card", "integer", "<=", "==", "boolean", Operation, Relation, Connective]

OPERATIONS = ("union", "inter", "minus")
TERMS = ("variable", "atom", "braces", *OPERATIONS)
RELATIONS = ("=", "in", "subset")
COMPARISONS = ("<=", "==")
UNKNOWNS = ("variable", "integer", "boolean")


class Sort(NamedTuple):
    """At depth 0, the infinitely many atoms of this name; at depth 1, their finite sets; and so on."""

    name: str
    depth: int = 0

    def deeper(self, steps: int) -> "Sort":
        return Sort(self.name, self.depth + steps)


class Node(NamedTuple):
    """`<=` and `==` compare the sum of `weights` times `operands` with `bound`. An empty `and` is true."""

    kind: Kind
    operands: tuple[int, ...] = ()
    name: str = ""
    sort: Sort | None = None
    weights: tuple[int, ...] = ()
    bound: int = 0

    @property
    def set_operands(self) -> tuple[int, ...]:
        """Definition 2.1: the operands that may not be atoms."""
        if self.kind == "in":
            return self.operands[1:]
        return self.operands if self.kind in (*OPERATIONS, "subset", "card") else ()

    @property
    def elements(self) -> tuple[int, ...]:
        """The operands that stand as elements."""
        return self.operands if self.kind == "braces" else self.operands[:1] if self.kind == "in" else ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Formula(Instance):
    """A conjunction. Every node is part of a conjunct. `sources` has the conjuncts as the input gave them, if any."""

    problem: ClassVar[str] = "sets"
    nodes: tuple[Node, ...]
    conjuncts: tuple[int, ...]
    sources: tuple[Part, ...] | None = None

    def places(self, *kinds: str) -> list[int]:
        return [place for place, node in enumerate(self.nodes) if node.kind in kinds]

    @cached_property
    def sets(self) -> frozenset[int]:
        """The terms that cannot be atoms."""
        placed = {operand for node in self.nodes for operand in node.set_operands}
        built = self.places("braces", *OPERATIONS)
        sorted_so = [place for place, node in enumerate(self.nodes) if node.sort and node.sort.depth]
        return frozenset([*placed, *built, *sorted_so])


class Table:
    """Builds nodes, and gives each as its place. Equal nodes share a place. Misuse raises `InputError`.

    >>> table = Table()
    >>> element, bag = table.variable("x", Sort("E")), table.variable("s", Sort("E", 1))
    >>> sized = table.compare([(1, table.card(bag)), (-2, table.integer("n"))], "=", 1)
    >>> either = table.connective("or", [table.boolean("p"), table.relation("in", element, bag)])
    >>> len(table.formula([sized, either]).nodes)
    8

    The `.sets` language has no spelling for these three, which are there for typed theories:

    - `boolean` is a free proposition.
    - `integer` ranges over all integers, and stands in `compare` beside sizes. `reductions.sets.bounds` gives it a
      range that loses no solution. Where that range is too wide for the solvers, the answer is sat or unknown.
    - A `Sort` on variables, atoms and empty sets. The operands of a node must all have fitting sorts, or all have none.
      A solution is then well sorted, and none of its unnamed atoms serves two sorts.

    Unknowns are told apart by name, so one name must not serve two kinds or two sorts in a formula.
    """

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._places: dict[Node, int] = {}

    def add(self, node: Node) -> int:
        """A node as it is, unchecked."""
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]

    def variable(self, name: str, sort: Sort | None = None) -> int:
        return self.add(Node("variable", name=name, sort=sort))

    def atom(self, name: str, sort: Sort | None = None) -> int:
        """A constant that differs from every atom of another name."""
        if sort and sort.depth:
            raise InputError(f"the atom {quoted(name)} cannot have the sort of a set")
        return self.add(Node("atom", name=name, sort=sort))

    def boolean(self, name: str) -> int:
        return self.add(Node("boolean", name=name))

    def integer(self, name: str) -> int:
        return self.add(Node("integer", name=name))

    def empty(self, sort: Sort | None = None) -> int:
        """The empty set. `sort` is its own, not that of its elements."""
        if sort and not sort.depth:
            raise InputError("the empty set cannot have the sort of an atom")
        return self.add(Node("braces", sort=sort))

    def braces(self, elements: Iterable[int]) -> int:
        listed = tuple(sorted(set(elements)))
        sort = self._common_sort(listed)
        return self.add(Node("braces", listed, sort=sort and sort.deeper(1)))

    def operation(self, kind: Operation, left: int, right: int) -> int:
        return self._admissible(Node(kind, (left, right), sort=self._common_sort((left, right))))

    def relation(self, kind: Relation, left: int, right: int) -> int:
        if kind != "in":
            self._common_sort((left, right))
        elif ((sort := self._common_sort((left,))) and sort.deeper(1)) != self._common_sort((right,)):
            raise InputError("an element does not have the sort of its set's elements")
        return self._admissible(Node(kind, (left, right)))

    def card(self, term: int) -> int:
        self._common_sort((term,))
        return self._admissible(Node("card", (term,)))

    def compare(self, terms: Iterable[tuple[int, int]], sign: str, bound: int) -> int:
        """`Σ weight·place sign bound`, over places from `card` and `integer`. The signs are `= != < <= > >=`."""
        direction = -1 if sign in (">", ">=") else 1
        weights = _summed((direction * weight, place) for weight, place in terms)
        if any(self.nodes[place].kind not in ("card", "integer") for place in weights):
            raise InputError("only sizes and integers can be added up")
        if max(map(abs, [bound, *weights.values()])) > MAX_NUMBER:
            raise InputError("a number is above the limit of 10^15")
        kind: Kind = "==" if sign in ("=", "!=") else "<="
        bound = direction * bound - (sign in ("<", ">"))
        place = self.add(Node(kind, tuple(weights), weights=tuple(weights.values()), bound=bound))
        return self.negation(place) if sign == "!=" else place

    def connective(self, kind: Connective, operands: Iterable[int]) -> int:
        """`not` takes one operand, `iff` two, `and` and `or` any number."""
        return self.add(Node(kind, self._propositions(operands)))

    def negation(self, operand: int) -> int:
        return self.connective("not", [operand])

    def formula(self, conjuncts: Iterable[int], sources: Iterable[Part] | None = None) -> Formula:
        """The conjunction of these nodes. The table can go on being used."""
        formula = extracted(self.nodes, self._propositions(conjuncts))
        seen = set()
        for node in formula.nodes:
            if node.kind in UNKNOWNS:
                if node.name in seen:
                    raise InputError(f"{quoted(node.name)} is used with two sorts")
                seen.add(node.name)
        return formula if sources is None else replace(formula, sources=tuple(sources))

    def _propositions(self, places: Iterable[int]) -> tuple[int, ...]:
        listed = tuple(places)
        if any(self.nodes[place].kind in (*TERMS, "card", "integer") for place in listed):
            raise InputError("expected a formula, found a term")
        return listed

    def _common_sort(self, terms: Sequence[int]) -> Sort | None:
        if any(self.nodes[term].kind not in TERMS for term in terms):
            raise InputError("expected a set or an atom")
        sorts = {self.nodes[term].sort for term in terms}
        if len(sorts) > 1:
            raise InputError("terms of different sorts are mixed")
        return sorts.pop() if sorts else None

    def _admissible(self, node: Node) -> int:
        for operand in (self.nodes[place] for place in node.set_operands):
            if operand.kind == "atom" or (operand.sort and not operand.sort.depth):
                raise InputError(f"{quoted(operand.name)} is an atom, but {node.kind!r} needs a set there")
        return self.add(node)


def extracted(nodes: Sequence[Node], conjuncts: Sequence[int]) -> Formula:
    """The formula of these conjuncts, with only the nodes that they reach."""
    reached, waiting = set(conjuncts), list(conjuncts)
    while waiting:
        for operand in nodes[waiting.pop()].operands:
            if operand not in reached:
                reached.add(operand)
                waiting.append(operand)
    moved = {old: new for new, old in enumerate(sorted(reached))}
    kept = tuple(relinked(nodes[old], moved) for old in moved)
    return Formula(nodes=kept, conjuncts=tuple(moved[place] for place in conjuncts))


def relinked(node: Node, moved: Mapping[int, int]) -> Node:
    """The node over other operands. Those of braces stay in order, so that equal listings are one node."""
    if not node.operands:
        return node
    operands = [moved[operand] for operand in node.operands]
    if node.kind in COMPARISONS:
        weights = _summed(zip(node.weights, operands, strict=True))
        return node._replace(operands=tuple(weights), weights=tuple(weights.values()))
    return Node(node.kind, tuple(sorted(set(operands)) if node.kind == "braces" else operands), *node[2:])


def _summed(terms: Iterable[tuple[int, int]]) -> dict[int, int]:
    """The weight of each place. One of 0 is kept, since its `card` still makes a variable a set."""
    weights: dict[int, int] = {}
    for weight, place in terms:
        weights[place] = weights.get(place, 0) + weight
    return weights


def restrict(formula: Formula, places: Sequence[int]) -> Formula:
    """Only these conjuncts.

    That a variable is a set goes with the conjuncts that use it as one. So a core names the conjunct that makes it a
    set, and is unsatisfiable when written out alone.
    """
    sources = formula.sources and tuple(formula.sources[place] for place in places)
    kept = extracted(formula.nodes, [formula.conjuncts[place] for place in places])
    return replace(kept, name=formula.name, sources=sources)
