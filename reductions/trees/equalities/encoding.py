"""The encoding `equalities`: the existential part of a query as IR, by an eager encoding of unification.

A Boolean says that two subterms are equal. The constraints make the true ones a unifier, in which subterms that are
said to differ do differ once each class without a symbol gets a generic tree.
"""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import combinations

import numpy as np

from reductions.common import equivalence
from reductions.contract import Encoded
from reductions.errors import Refusal, WrongAnswer
from reductions.ir import Assignment, Builder
from reductions.recursion import unwind
from reductions.trees.equalities.atoms import Atoms
from reductions.trees.equalities.existential import Existential
from reductions.trees.equalities.term_classes import Group, grouped
from reductions.trees.language.formulas import Formula, all_of
from reductions.trees.language.query import Query, Witness
from reductions.trees.language.vocabulary import Vocabulary
from reductions.trees.solver.exclusions import EQUAL, IS_FINITE, exclude
from reductions.trees.solver.rendering import equations
from reductions.trees.solver.store import Node, Store
from reductions.trees.solver.values import choose

MAX_COMPARISONS = 2_000_000
MAX_TRIANGLES = 10_000_000
_TOO_LARGE = "too many subterms may be equal to each other for the encoding equalities; try rewrite"

Pair = tuple[Node, Node]
Groups = Mapping[Node, Group]


def encode(query: Query) -> Encoded[Witness]:
    existential, ir, store = Existential(query), Builder(), Store(Vocabulary(query))
    atoms = Atoms(ir, store, existential.variables)
    for place, formula in enumerate(existential.formulas):
        literal = unwind(atoms.literal(formula))
        with ir.labelled(place):
            ir.clause([literal])
    atoms.split_closed_sorts()
    asked = [*atoms.equations, *((node,) for node in atoms.finite)]

    groups = grouped(atoms.nodes, atoms.equations)
    distinct = [group for group in dict.fromkeys(groups.values()) if len(group.members) > 1]
    _refuse_past(MAX_COMPARISONS, sum(len(group.open) * len(group.members) for group in distinct))
    depths = _Depths(atoms, groups)
    for group in distinct:
        clash(atoms, group)
        decomposition(atoms, group, depths)
        shapes_are_unique(atoms, group)
    edges = {pair: literal for pair, literal in atoms.equations.items() if not (pair[0].size or pair[1].size)}
    ground_trees_are_values(atoms, distinct, edges)
    transitivity(atoms, edges)
    if atoms.finite:
        finiteness(atoms)
    ranks(atoms, groups, edges)
    built, decode = ir.build(), partial(_decode, store, atoms, asked, all_of(existential.formulas))
    return Encoded(built, decode, prefer="z3" if len(built.differences) else None)


def clash(atoms: Atoms, group: Group) -> None:
    """(Rule 4) Subterms with different symbols differ. Asking `equal` about them records that."""
    for node in group.open:
        for symbol, others in group.built.items():
            if symbol is not node.symbol:
                for other in others:
                    atoms.equal(node, other)


def decomposition(atoms: Atoms, group: Group, depths: "_Depths") -> None:
    """(Rule 5) Subterms with one symbol are equal if their arguments are, and differ at a finite depth otherwise."""
    for built in group.built.values():
        ground = [node for node in built if node.size]
        others = [node for node in built if not node.size]
        for left, right in (*combinations(others, 2), *((node, tree) for node in others for tree in ground)):
            same, reasons = atoms.equal(left, right), []
            for below in zip(left.args, right.args, strict=True):
                atoms.ir.clause([-same, atoms.equal(*below)])
                reasons.append(atoms.ir.all_of([-atoms.equal(*below), depths.nearer(below, (left, right))]))
            atoms.ir.clause([same, *reasons])


def shapes_are_unique(atoms: Atoms, group: Group) -> None:
    """A variable that has a symbol equals the subterm that was made to name its arguments under that symbol."""
    for node in group.members:
        for symbol, shape in atoms.splits.get(node, {}).items():
            for other in group.built[symbol]:
                if other is not shape:
                    atoms.ir.clause([-atoms.equal(node, other), atoms.equal(node, shape)])


def ground_trees_are_values(atoms: Atoms, groups: Iterable[Group], edges: Mapping[Pair, int]) -> None:
    """A subterm equals one ground tree at most. Two that are equal have the same one, and the other way round."""
    rows = {}
    for group in groups:
        if ground := group.ground:
            _refuse_past(MAX_COMPARISONS, len(atoms.equations) + len(ground) * (len(group.members) - len(ground)))
            for node in group.members:
                if not node.size:
                    rows[node] = np.array([atoms.equal(node, tree) for tree in ground], np.int32)
                    atoms.ir.count(rows[node].tolist(), at_most=1)
    _refuse_past(MAX_TRIANGLES, sum(len(rows.get(left, ())) for left, _ in edges))
    triangles = [(np.full_like(rows[a], same), rows[a], rows[b]) for (a, b), same in edges.items() if a in rows]
    if triangles:
        atoms.ir.clauses(equivalence.two_imply_the_third(np.concatenate(triangles, axis=1).T))


def transitivity(atoms: Atoms, edges: Mapping[Pair, int]) -> None:
    """(Rule 3) It is enough to ask for it on the triangles of a chordal graph."""
    rows = [(atoms.nodes[left], atoms.nodes[right], literal) for (left, right), literal in edges.items()]
    one, other, same = np.array(rows, np.int64).reshape(-1, 3).T
    blocks = equivalence.transitivity(atoms.ir, len(atoms.nodes), one, other, same, MAX_TRIANGLES)
    if blocks is None:
        raise Refusal(_TOO_LARGE)
    for block in blocks:
        atoms.ir.clauses(block)


def finiteness(atoms: Atoms) -> None:
    """(Rules 8 and 10) Equal trees are both finite or both not, and a tree is finite when its arguments are."""
    ir = atoms.ir
    for (left, right), same in atoms.equations.items():
        ir.clause([-same, -atoms.is_finite(left), atoms.is_finite(right)])
        ir.clause([-same, atoms.is_finite(left), -atoms.is_finite(right)])
    for node in atoms.nodes:
        if node.symbol and not node.size:
            ir.clause([ir.same(atoms.is_finite(node), ir.all_of(map(atoms.is_finite, node.args)))])


def ranks(atoms: Atoms, groups: Groups, edges: Mapping[Pair, int]) -> None:
    """(Rule 9) A finite tree ranks above its arguments and level with its equals, which rules out cycles."""
    ir = atoms.ir
    ranked = [n for n in atoms.nodes if groups[n].cyclic and not n.size and (n.sort.inductive or n in atoms.finite)]
    highest = sum(node.symbol is not None for node in ranked)
    rank = dict(zip(ranked, ir.integers(len(ranked), 0, highest).tolist(), strict=True))
    for node in ranked:
        for arg in node.args:
            if arg in rank:
                ir.clause([-atoms.is_finite(node), ir.less(rank[arg], rank[node])])
    for (left, right), same in edges.items():
        if left in rank and same != -ir.true:
            ir.clause([-same, ir.difference(rank[left], rank[right], 0)])
            ir.clause([-same, ir.difference(rank[right], rank[left], 0)])


class _Depths:
    """The depth at which two infinite trees first differ.

    Without it, `X = f(X) & Y = f(Y) & X != Y` would have a model in which each difference rests on the next.
    """

    def __init__(self, atoms: Atoms, groups: Groups) -> None:
        self._atoms = atoms
        self._groups = groups
        self._depths: dict[frozenset[Node], int] = {}
        self._links = 0
        self._deepest = 1 + sum(node.symbol is not None and self._may_loop(node) for node in atoms.nodes)

    def nearer(self, below: Pair, above: Pair) -> int:
        """A literal for: the first pair differs at a lesser depth than the second."""
        if below[0] is below[1] or not all(map(self._may_loop, (*below, *above))):
            return self._atoms.ir.true
        return self._atoms.ir.less(self._depth(*below), self._depth(*above))

    def _may_loop(self, node: Node) -> bool:
        return self._groups[node].cyclic and not node.size and not node.sort.inductive

    def _depth(self, left: Node, right: Node) -> int:
        """A variable differs from a tree no sooner than the subterm that the variable equals."""
        ir, pair = self._atoms.ir, frozenset((left, right))
        if pair not in self._depths:
            self._depths[pair] = depth = ir.integer(0, self._deepest)
            unknown, other = (left, right) if left.symbol is None else (right, left)
            for symbol, built in self._groups[unknown].built.items() if unknown.symbol is None else ():
                self._links += len(built)
                _refuse_past(MAX_COMPARISONS, self._links)
                for node in built if other.symbol in (None, symbol) else ():
                    if node is not other and not node.size:
                        ir.clause(
                            [-self._atoms.equal(unknown, node), ir.difference(self._depth(node, other), depth, 0)]
                        )
        return self._depths[pair]


def _refuse_past(limit: int, size: int) -> None:
    if size > limit:
        raise Refusal(_TOO_LARGE)


def _decode(
    store: Store, atoms: Atoms, asked: list[tuple[Node, ...]], evidence: Formula, assignment: Assignment
) -> Witness:
    """Make the atoms of the formula as true or false as the assignment has them, and choose trees for the rest."""
    nodes: dict[Node, Node] = {}
    for node in atoms.nodes:
        if node.symbol is None or node.sort.single:
            nodes[node] = store.variable(node.sort)
        else:
            nodes[node] = store.applied(node.symbol, tuple(nodes[arg] for arg in node.args))
    mark, consistent = len(store.trail), True
    for (left, right), literal in atoms.equations.items():
        if assignment.holds(literal):
            consistent = consistent and store.unify(nodes[left], nodes[right])
    for node, literal in atoms.finite.items():
        if assignment.holds(literal):
            store.require_finite(nodes[node])
    consistent = consistent and store.settle(mark)
    for atom in asked:
        cases, literal = (EQUAL, atoms.equal(*atom)) if len(atom) == 2 else (IS_FINITE, atoms.is_finite(*atom))
        if not assignment.holds(literal):
            consistent = consistent and exclude(store, cases, {slot: nodes[node] for slot, node in enumerate(atom)})
    roots = {name: nodes[node] for name, node in atoms.free.items()}
    values = equations(store, roots) if consistent and choose(store, mark, list(roots.values())) else None
    store.undo(mark)
    if values is None:
        raise WrongAnswer("no trees have the equalities of this assignment")
    return Witness(values, evidence)
