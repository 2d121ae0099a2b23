"""The Boolean structure of an existential formula, over literals that say which of its subterms are equal."""

from collections import ChainMap
from collections.abc import Iterable, Mapping

from reductions.ir import Builder
from reductions.recursion import Recursive
from reductions.trees.language.formulas import Formula, Term, conjuncts, folded, subterms
from reductions.trees.language.vocabulary import Domain, Symbol
from reductions.trees.solver.store import Node, Store


class Atoms:
    """`nodes` holds each subterm once, after its arguments. The value of a single-valued sort counts as a constant."""

    def __init__(self, ir: Builder, store: Store, variables: Mapping[str, Term]) -> None:
        self.ir = ir
        self._store = store
        self.nodes: dict[Node, int] = {}
        self.equations: dict[tuple[Node, Node], int] = {}
        self.finite: dict[Node, int] = {}
        self.splits: dict[Node, dict[Symbol, Node]] = {}
        """For a variable and a symbol: that symbol over new variables, which it equals if it has that symbol at all."""
        self._constants: dict[Domain, Node] = {}
        self._built: dict[tuple[Symbol, tuple[Node, ...]], Node] = {}
        self._literals: dict[Formula, int] = {}
        self.free = {name: self._variable(store.vocabulary.domain(term)) for name, term in variables.items()}

    def equal(self, left: Node, right: Node) -> int:
        if left is right:
            return self.ir.true
        if left.size and right.size:
            return -self.ir.true
        pair = (left, right) if self.nodes[left] < self.nodes[right] else (right, left)
        if pair not in self.equations:
            clash = left.symbol and right.symbol and left.symbol is not right.symbol
            self.equations[pair] = -self.ir.true if clash else self.ir.boolean()
        return self.equations[pair]

    def is_finite(self, node: Node) -> int:
        if node.size or node.sort.inductive:
            return self.ir.true
        if node not in self.finite:
            self.finite[node] = self.ir.boolean()
        return self.finite[node]

    def literal(self, formula: Formula, scope: dict[str, Node] | None = None) -> Recursive[int]:
        """A literal that is equivalent to the formula. `scope` has the variables of the solved form that it lies in."""
        if formula in self._literals:
            return self._literals[formula]
        ir, kind = self.ir, formula.kind
        if kind == "=":
            literal = self.equal(*(self._node(term, scope or {}) for term in formula.terms))
        elif kind == "finite":
            literal = self.is_finite(self._node(formula.terms[0], scope or {}))
        elif kind == "exists":
            literal = yield from self._solved(formula, dict(scope or {}))
        else:
            parts = []
            for part in formula.parts:
                parts.append((yield self.literal(part, scope)))
            if kind == "<->":
                literal = ir.same(*parts)
            else:
                literal = -parts[0] if kind == "~" else ir.all_of(parts) if kind == "&" else ir.any_of(parts)
        self._literals[formula] = literal
        return literal

    def split_closed_sorts(self) -> None:
        """A variable has one of its sort's constructors. That matters if they are tested, or the sort is finite."""
        waiting = list(self.nodes)
        for node in waiting:
            if node.symbol is None and node.sort.constructors and (node in self.splits or not node.sort.infinite):
                shapes = [self._shape(node, symbol) for symbol in node.sort.constructors]
                self.ir.clause([self.equal(node, shape) for shape in shapes])
                waiting += [arg for shape in shapes for arg in shape.args if not arg.sort.infinite]

    def _solved(self, formula: Formula, scope: dict[str, Node]) -> Recursive[int]:
        """Each quantified variable names a subtree of something known, so no choice is left, in either polarity."""
        unknown = {term.name for term in formula.terms}
        literals: list[int] = []
        for part in conjuncts(formula.parts[0]):
            if part.kind == "=":
                literals += self._matched(self._node(part.terms[0], scope), part.terms[1], unknown, scope)
            else:
                literals.append((yield self.literal(part, scope)))
        return self.ir.all_of(literals)

    def _matched(self, root: Node, pattern: Term, unknown: set[str], scope: dict[str, Node]) -> Iterable[int]:
        holding: set[Term] = set()
        for term in subterms(pattern):
            if term.name in unknown if term.is_variable else holding.intersection(term.arguments):
                holding.add(term)
        stack = [(root, pattern)]
        while stack:
            node, term = stack.pop()
            if term.is_variable and term.name in unknown:
                unknown.remove(term.name)
                scope[term.name] = node
            elif term.is_variable or term not in holding:
                yield self.equal(node, self._node(term, scope))
            else:
                symbol = self._store.vocabulary.symbol(term)
                shape = self._shape(node, symbol)
                yield self.equal(node, shape)
                fields = shape.args or [self._variable(sort) for sort in symbol.fields]
                stack += zip(fields, term.arguments, strict=True)

    def _shape(self, node: Node, symbol: Symbol) -> Node:
        if node.symbol is symbol:
            return node
        shapes = self.splits.setdefault(node, {}) if node.symbol is None else {}
        if symbol not in shapes:
            shapes[symbol] = self._applied(symbol, tuple(map(self._variable, symbol.fields)))
        return shapes[symbol]

    def _node(self, term: Term, scope: dict[str, Node]) -> Node:
        symbol, nodes = self._store.vocabulary.symbol, ChainMap(scope, self.free)
        return folded(term, nodes.__getitem__, lambda part, args: self._applied(symbol(part), args))

    def _variable(self, sort: Domain) -> Node:
        return self._listed(self._constant(sort) if sort.single else self._store.variable(sort))

    def _applied(self, symbol: Symbol, args: tuple[Node, ...]) -> Node:
        if (symbol, args) not in self._built:
            node = self._constant(symbol.sort) if symbol.sort.single else self._store.applied(symbol, args)
            self._built[symbol, args] = self._listed(node)
        return self._built[symbol, args]

    def _constant(self, sort: Domain) -> Node:
        if sort not in self._constants:
            self._constants[sort] = self._store.applied(Symbol("", sort, ()), ())
        return self._constants[sort]

    def _listed(self, node: Node) -> Node:
        self.nodes.setdefault(node, len(self.nodes))
        return node
