"""Which terms are ever compared, and which can be elements of which.

Terms fall into groups, as types do under unification: the operands of an operation or a relation share a group, and so
do the elements of one group's sets. No proposition can tell whether terms of different groups are equal, so each group
needs membership bits for its own elements only. Atoms and `{}` are the same everywhere, and join no group.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, product

from reductions.common.union_find import Partition
from reductions.errors import Refusal
from reductions.sets.analysis import BOTH, POSITIVE, Depths, polarities
from reductions.sets.language.model import OPERATIONS, RELATIONS, TERMS, Formula, Node, Sort

MAX_PAIRS = 2_000_000

Pair = tuple[int, int]


@dataclass(eq=False)
class Group:
    places: list[int] = field(default_factory=list)
    """Its terms, and the relations and sizes over them, in the formula's order."""
    variables: list[int] = field(default_factory=list)
    cards: list[int] = field(default_factory=list)
    elements: dict[int, int] = field(default_factory=dict)
    """The terms that can be elements of its sets, each with its column."""
    constants: dict[int, None] = field(default_factory=dict)
    """The atoms, and `{}`, that its terms are compared with."""
    pairs: dict[Pair, int] = field(default_factory=dict)
    """The pairs of terms, neither an atom, whose equality matters, with its polarity."""
    twins: list[Pair] = field(default_factory=list)
    """The pairs of its elements that may be equal."""
    inner: "Group | None" = None
    """The group of its elements."""
    sort: Sort | None = None
    plain: bool = True
    """It has only variables, `=` and `in`. A set can then always take a new atom to differ from the others."""
    splittable: bool = False
    """It is plain, and no braces or size count its terms. They need be equal only where an `=` asks for it."""
    wanted: set[Pair] | None = None
    """If it is plain: the memberships that an `in` asks for, by kin. The others can be false."""


class Groups:
    """Unless `every_solution` is needed, equalities and memberships that nothing asks for are left out."""

    def __init__(self, formula: Formula, known: dict[int, bool], *, every_solution: bool) -> None:
        self.formula, self.signs, self.known = formula, polarities(formula), known
        self._nodes = nodes = formula.nodes
        self.rigid: set[int] = set()
        """Terms made of atoms and braces alone. Two of them always differ."""
        for place, node in enumerate(nodes):
            if node.kind in ("atom", "braces") and self.rigid.issuperset(node.operands):
                self.rigid.add(place)
        uses, unions = Counter(operand for node in nodes for operand in node.operands), set(formula.places("union"))
        self.nested = {term for place in unions for term in nodes[place].operands if uses[term] == 1} & unions
        """Unions that stand only inside another. One gate serves the whole, so a membership is a single clause."""
        self.of: dict[int, Group] = {}
        self.all = self._gathered(formula)
        self._kin = Partition()
        if not every_solution:
            self._find_kin()
        self._depths = Depths(formula, known)
        self.deeper: dict[int, set[int]] = {}
        """For some elements, the terms that the facts make deeper."""
        cyclic = set(self.cyclic())
        for group in self.all:
            # Depths tell elements apart only on a cycle of groups, and each element costs a walk around it.
            self._compare_elements(group, by_depth=group in cyclic and len(group.elements) > len(cyclic))
        for place in formula.places("="):
            one, other = nodes[place].operands
            self._compare(self.of[place], one, other, self.signs[place])

    def kin(self, group: Group | None, term: int) -> int:
        """Terms of a group, and constants beside them, can be equal only if this is the same for both."""
        return self._kin.root(term) if group is None or group.splittable else -1

    def operands(self, place: int) -> Iterator[int]:
        """With those of nested unions in their place."""
        waiting = [place]
        while waiting:
            if (term := waiting.pop()) == place or term in self.nested:
                waiting += reversed(self._nodes[term].operands)
            else:
                yield term

    def may_hold(self, group: Group, variable: int) -> list[bool]:
        """For each element of the group, whether the variable needs a bit for it."""
        if group.wanted is None:
            return [True] * len(group.elements)
        container = self.kin(group, variable)
        return [(self.kin(group.inner, element), container) in group.wanted for element in group.elements]

    def cyclic(self) -> list[Group]:
        """The groups whose elements lead back to them. Only there can membership run in a circle."""
        walk: dict[Group, Group] = {}
        found: list[Group] = []
        for start in self.all:
            path: list[Group] = []
            group: Group | None = start
            while group and group not in walk:
                walk[group] = start
                path.append(group)
                group = group.inner
            if group in path:
                found += path[path.index(group) :]
        return found

    def _gathered(self, formula: Formula) -> list[Group]:
        nodes = self._nodes
        places = [at for at in formula.places(*TERMS, *RELATIONS, "card") if not is_constant(nodes[at])]
        linked = _unified(formula, places)
        groups: dict[int, Group] = {}
        for place in places:
            node, root = nodes[place], linked.root(place)
            if root not in groups:
                groups[root] = Group()
            self.of[place] = group = groups[root]
            group.places.append(place)
            group.sort = group.sort or node.sort
            group.plain &= node.kind in ("variable", "=", "in")
            if node.kind == "variable":
                group.variables.append(place)
            elif node.kind == "card":
                group.cards.append(place)
            for element in node.elements:
                group.elements.setdefault(element, len(group.elements))
                group.inner = self.of.get(element, group.inner)
        return list(groups.values())

    def _find_kin(self) -> None:
        formula, nodes, signs = self.formula, self._nodes, self.signs
        counted = {self.of[place].inner for place in formula.places("braces", "card") if place in self.of}
        for group in self.all:
            group.splittable = group.plain and group not in counted
            group.wanted = set() if group.plain else None
        for place in formula.places("="):
            if signs[place] & POSITIVE:
                self._kin.join(*nodes[place].operands)
        for place in formula.places("in"):
            group, (element, container) = self.of[place], nodes[place].operands
            if group.wanted is not None and signs[place] & POSITIVE:
                group.wanted.add((self.kin(group.inner, element), self.kin(group, container)))

    def _compare_elements(self, group: Group, *, by_depth: bool) -> None:
        by_kin: dict[int, tuple[list[int], list[int]]] = {}
        for element in group.elements:
            by_kin.setdefault(self.kin(group.inner, element), ([], []))[element in self.rigid].append(element)
        for loose, rigid in by_kin.values():
            if len(group.twins) + len(loose) * (len(loose) // 2 + len(rigid)) > MAX_PAIRS:
                raise Refusal(f"the encoding would compare more than {MAX_PAIRS:,} pairs of elements")
            twins = [*combinations(loose, 2), *product(loose, rigid)]
            if by_depth:
                deeper = self.deeper
                deeper |= {element: self._depths.deeper(element) for element in loose if element not in deeper}
                twins = [(x, y) for x, y in twins if y not in deeper[x] and x not in deeper.get(y, ())]
            group.twins += twins
        for one, other in group.twins:
            self._compare(self.of[one], one, other, BOTH)

    def _compare(self, group: Group, one: int, other: int, sign: int) -> None:
        if one == other or (one in self.rigid and other in self.rigid):
            return
        for term in (one, other):
            if is_constant(self._nodes[term]):
                group.constants[term] = None
                if group.plain or self._nodes[term].kind == "atom":
                    return
        if self.kin(group, one) == self.kin(group, other):
            key = pair(one, other)
            group.pairs[key] = group.pairs.get(key, 0) | (BOTH if group.plain else sign)


def pair(one: int, other: int) -> Pair:
    return (one, other) if one < other else (other, one)


def is_constant(node: Node) -> bool:
    return node.kind in ("atom", "braces") and not node.operands


def _unified(formula: Formula, places: list[int]) -> Partition:
    nodes = formula.nodes
    linked = Partition()
    element_of: dict[int, int] = {}
    waiting: list[Pair] = []
    for place in places:
        node = nodes[place]
        for element in node.elements:
            if not is_constant(nodes[element]):
                waiting.append((element_of.setdefault(place, element), element))
        beside = node.operands if node.kind in (*OPERATIONS, "=") else node.set_operands
        waiting += [(operand, place) for operand in beside if not is_constant(nodes[operand])]
    while waiting:
        kept, other = map(linked.root, waiting.pop())
        if kept != other:
            linked.join(kept, other)
            if other in element_of:
                waiting.append((element_of.setdefault(kept, element_of[other]), element_of[other]))
    return linked
