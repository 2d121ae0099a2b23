"""Congruence closure with injectivity and an occurs check (Barrett, Shikanian and Tinelli 2007), over an assignment.

A conflict becomes lemmas on demand: the instances of the axioms along its proof, each a short clause over equations
that may be new. There are finitely many, and they rule the assignment out.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from reductions.smtlib.eager.assignment import Reading
from reductions.smtlib.eager.clauses import FALSE, TRUE
from reductions.smtlib.eager.nodes import NEGATIVE, POSITIVE, Node, Nodes

Pair = tuple[Node, Node]


class Reason(NamedTuple):
    """Literals that are true, and pairs that were found equal before."""

    literals: tuple[int, ...] = ()
    pairs: tuple[Pair, ...] = ()


class Application(NamedTuple):
    """If the guard holds, the result is the symbol's value on the arguments."""

    symbol: Hashable
    arguments: Sequence[Node]
    result: Node
    guard: int = TRUE


class Closure:
    """Classes of the nodes of infinite sorts. Those of finite sorts count by their values."""

    def __init__(self, nodes: Nodes, reading: Reading) -> None:
        self._nodes, self._reading = nodes, reading
        self.members: dict[Node, list[Node]] = {}
        self.shapes: dict[Node, Application] = {}
        """For a class whose constructor matters, a member that has it."""
        self.conflicts: list[tuple[Reason, Pair | None]] = []
        """Reasons that cannot hold, or that make two nodes equal against the assignment."""
        self._roots: dict[Node, Node] = {}
        self._proof: dict[Node, tuple[Node, Reason]] = {}
        self._uses: dict[Node, list[Application]] = defaultdict(list)
        self._signatures: dict[tuple[Hashable, ...], Application] = {}
        self._pending: list[tuple[Node, Node, Reason]] = []

    def root(self, node: Node) -> Node:
        if node not in self._roots:
            self._roots[node], self.members[node] = node, [node]
        return self._roots[node]

    def shape(self, node: Node) -> None:
        """The node has the constructor that the assignment gives it. Shapes come before `close`."""
        if not node.layout.finite and self.root(node) not in self.shapes:
            constructor = self._reading.constructor(node)
            fields, guard = self._nodes.fields(node, constructor), self._nodes.has(node, constructor)
            self.shapes[node] = Application((node.layout, constructor), fields, node, guard)
            self.apply(self.shapes[node])

    def apply(self, application: Application) -> None:
        for argument in application.arguments:
            if not argument.layout.finite:
                self._uses[self.root(argument)].append(application)
        self._sign(application)

    def equate(self, one: Node, other: Node) -> None:
        """Their equation is true in the assignment."""
        if not one.layout.finite:
            self._pending.append((one, other, Reason((self._nodes.equal(one, other),))))

    def close(self) -> None:
        for one, other, reason in self._pending:
            if one.layout.finite:
                if self._reading.finite(one) != self._reading.finite(other):
                    self.conflicts.append((reason, (one, other)))
            elif self.root(one) is not self.root(other):
                self._merge(one, other, reason)

    def bottom_up(self) -> tuple[list[Node], list[list[tuple[Application, Node]]]]:
        """The classes with fields first, and cycles, each as shapes with the field that leads to the next."""
        order: list[Node] = []
        cycles, done, room = [], set[Node](), len(self._roots)
        for start in list(self.members):
            path = {} if start in done else {start: self._below(start)}
            taken: dict[Node, Node] = {}
            while path:
                root = next(reversed(path))
                if (field := next(path[root], None)) is None:
                    order.append(path.popitem()[0])
                    done.add(root)
                    continue
                taken[root] = field
                if (below := self.root(field)) in path:
                    if room > 0:
                        roots = list(path)
                        cycles.append([(self.shapes[one], taken[one]) for one in roots[roots.index(below) :]])
                        room -= len(roots)
                elif below not in done:
                    path[below] = self._below(below)
        return order, cycles

    def path(self, one: Node, other: Node) -> list[tuple[Node, Reason]]:
        """The steps through the proof forest from a node to an equal one, each with the node that it reaches."""
        up, down = list(self._ancestors(one)), list(self._ancestors(other))
        while len(up) > 1 and len(down) > 1 and up[-2] is down[-2]:
            del up[-1], down[-1]
        return [*(self._proof[node] for node in up[:-1]), *((node, self._proof[node][1]) for node in down[-2::-1])]

    def below(self, root: Node) -> Iterator[Node]:
        return map(self.root, self._below(root))

    def _below(self, root: Node) -> Iterator[Node]:
        fields = self.shapes[root].arguments if root in self.shapes else ()
        return (field for field in fields if not field.layout.finite)

    def _ancestors(self, node: Node) -> Iterator[Node]:
        yield node
        while node in self._proof:
            yield (node := self._proof[node][0])

    def _sign(self, new: Application) -> None:
        """Congruence: a symbol has one value on equal arguments."""
        key = (
            new.symbol,
            *(self._reading.finite(one) if one.layout.finite else self.root(one) for one in new.arguments),
        )
        old = self._signatures.setdefault(key, new)
        if old is not new:
            pairs = tuple(zip(old.arguments, new.arguments, strict=True))
            self._pending.append((old.result, new.result, Reason((old.guard, new.guard), pairs)))

    def _merge(self, one: Node, other: Node, reason: Reason) -> None:
        if len(self.members[self.root(one)]) > len(self.members[self.root(other)]):
            one, other = other, one
        small, large = self.root(one), self.root(other)
        for child, parent in reversed(list(pairwise(self._ancestors(one)))):
            self._proof[parent] = child, self._proof[child][1]
        self._proof[one] = other, reason
        for node in self.members[small]:
            self._roots[node] = large
        self.members[large] += self.members.pop(small)
        if (shape := self.shapes.pop(small, None)) and (kept := self.shapes.setdefault(large, shape)) is not shape:
            same = Reason((shape.guard, kept.guard), ((shape.result, kept.result),))
            if shape.symbol != kept.symbol:
                self.conflicts.append((same, None))
            else:
                self._pending += [(*pair, same) for pair in zip(shape.arguments, kept.arguments, strict=True)]
        for application in self._uses.pop(small, ()):
            self._uses[large].append(application)
            self._sign(application)


class Lemmas:
    """Writes the clauses that make conflicts of a closure follow by unit propagation."""

    def __init__(self, nodes: Nodes) -> None:
        self._nodes, self._add = nodes, nodes.clauses.add
        self._subterms: dict[Pair, int] = {}
        self._written: set[frozenset[int]] = set()

    def refute(self, closure: Closure, cycles: list[list[tuple[Application, Node]]], effort: int) -> None:
        """Always one conflict, and further ones while the effort lasts."""
        proved: set[Pair] = set()
        for reason, pair in (*closure.conflicts, *(self._acyclic(cycle) for cycle in cycles)):
            conclusion = self._nodes.equal(*pair, POSITIVE * pair[0].layout.finite) if pair else FALSE
            self._implies(reason, conclusion)
            waiting = list(reason.pairs)
            for one, other in waiting:
                if not one.layout.finite and (one, other) not in proved:
                    proved.add((one, other))
                    steps = closure.path(one, other)
                    self._transitivity(one, steps)
                    waiting += (earlier for _, step in steps for earlier in step.pairs)
                    effort -= len(steps)
            if effort < 0:
                break

    def _transitivity(self, first: Node, steps: list[tuple[Node, Reason]]) -> None:
        last = first
        for node, reason in steps:
            self._implies(reason, self._nodes.equal(last, node))
            self._implies(Reason((), ((first, last), (last, node))), self._nodes.equal(first, node))
            last = node

    def _acyclic(self, cycle: list[tuple[Application, Node]]) -> tuple[Reason, None]:
        """Each shape on the cycle is a subterm of the first, which cannot be its own."""
        start = min(range(len(cycle)), key=lambda place: cycle[place][0].result.number)
        turned = [*cycle[start:], *cycle[: start + 1]]
        first, inside, pairs = turned[0][0].result, TRUE, []
        for (shape, field), (following, _) in pairwise(turned):
            pairs.append((field, following.result))
            reason = Reason((inside, shape.guard), (pairs[-1],))
            if (first, following.result) not in self._subterms:
                self._subterms[first, following.result] = self._nodes.clauses.boolean()
            inside = self._subterms[first, following.result]
            self._implies(reason, inside)
        self._implies(Reason((inside,)), FALSE)
        return Reason((inside,), tuple(pairs)), None

    def _implies(self, reason: Reason, conclusion: int) -> None:
        equations = (self._nodes.equal(*pair, NEGATIVE * pair[0].layout.finite) for pair in reason.pairs)
        clause = frozenset([conclusion, *(-premise for premise in (*reason.literals, *equations))])
        if -conclusion not in clause and clause not in self._written:
            self._written.add(clause)
            self._add(*sorted(clause))
