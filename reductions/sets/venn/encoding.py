"""The default encoding: membership bits for named elements, and Venn regions for the others, group by group."""

from dataclasses import replace

from reductions.contract import Answer, Encoded, Task
from reductions.errors import Refusal
from reductions.ir import IR, NO_LABEL, Assignment, Builder
from reductions.sets import analysis, bounds, logic, procedure
from reductions.sets.language.model import COMPARISONS, TERMS, Formula
from reductions.sets.logic import Amount
from reductions.sets.procedure import System
from reductions.sets.solution import Solution
from reductions.sets.unbounded import NO_BOUND, Unbounded
from reductions.sets.vectors import Vectors
from reductions.sets.venn.decoding import Decoder
from reductions.sets.venn.fresh_elements import MAX_CAPACITY, Plan
from reductions.sets.venn.groups import Group, Groups, Pair, pair
from reductions.sets.venn.identity import Identity
from reductions.sets.venn.rows import MembershipRows
from reductions.sets.venn.sizes import relate_sizes


def encode(formula: Formula) -> Encoded[Solution]:
    return translate(formula, counting=False, modest=False).encoded()


def for_cores(formula: Formula, task: Task) -> Encoded[Solution]:
    """With no fact built in, so that each conjunct is one labelled clause, and a solver's core names those it needs."""
    system = _Translation(formula, {}, counting=False, modest=False).system()
    return Encoded(system.ir, system.decode, prefer=system.prefer)


def decide(formula: Formula, task: Task) -> Answer[Solution]:
    with task.timed("encode"):
        parts = analysis.independent_parts(formula)
    return procedure.decide(parts, task, translate)


def translate(formula: Formula, *, counting: bool, modest: bool) -> System:
    known = analysis.facts(formula)
    system = _Translation(formula, known, counting=counting, modest=modest).system()
    if modest or counting or not system.shortfall:
        return system

    def refuted_without_bounds(task: Task) -> bool:
        with task.timed("encode"):
            _Translation(formula, known, ir := Unbounded(), counting=False, modest=False).system()
        try:
            return ir.is_refuted(task)
        except Refusal:  # The backend solves only once.
            return False

    return replace(system, refuted_without_bounds=refuted_without_bounds)


class _Translation:
    def __init__(
        self, formula: Formula, known: dict[int, bool], ir: Builder | None = None, *, counting: bool, modest: bool
    ) -> None:
        self._formula, self._counting = formula, counting
        self._ir = ir = ir or Builder()
        self._vectors = Vectors(ir)
        self._groups = groups = Groups(formula, known, every_solution=counting)
        self._signs, self._known = groups.signs, groups.known
        self._plan = plan = Plan(groups, counting=counting, modest=modest)
        if isinstance(ir, Unbounded):
            plan.largest = NO_BOUND
        widths = {group: len(group.elements) + spares.columns for group, spares in plan.spares.items()}
        self._vectors.reserve(sum(widths[groups.of[term]] for term in formula.places(*TERMS) if term in groups.of))

        forced = {pair(*formula.nodes[at].operands): self._known[at] for at in formula.places("=") if at in self._known}
        self._pairs: dict[Pair, int] = {
            key: self._literal(forced.get(key)) for group in groups.all for key in group.pairs
        }
        self._identities = {group: Identity(ir, formula, groups, group, self._pairs) for group in groups.all}
        self._rows = {
            group: MembershipRows(ir, formula, group, plan.spares[group], plan.largest) for group in groups.all
        }
        self._subsets = {place: self._literal(self._known.get(place)) for place in formula.places("subset")}
        self._booleans = {place: ir.boolean() for place in formula.places("boolean")}
        self._integers = {place: ir.integer(*plan.range_of(place)) for place in formula.places("integer")}
        self._amounts = {place: Amount([], [integer]) for place, integer in self._integers.items()}

    def system(self) -> System:
        ir = self._ir
        for group in self._groups.all:
            self._constrain(group)
        self._members_lie_lower()
        if bounds.exceeds(self._formula, self._known, self._plan.ceiling):
            ir.clause([])
        for label, literal in enumerate(logic.connect(ir, self._formula, self._proposition)):
            if literal != ir.true:
                with ir.labelled(NO_LABEL if self._known else label):
                    ir.clause([literal])
        unnamed, distinguishing = (self._unnamed(), self._distinguishing()) if self._counting else (0, [])
        built = ir.build()
        return System(built, self._decode, _best_backend(built), self._plan.shortfall, unnamed, distinguishing)

    def _literal(self, truth: bool | None) -> int:
        return self._ir.boolean() if truth is None else self._ir.true if truth else -self._ir.true

    def _equal(self, one: int, other: int) -> int:
        if one == other:
            return self._ir.true
        if (key := pair(one, other)) in self._pairs:
            return self._pairs[key]
        term, constant = (one, other) if one in self._groups.of else (other, one)
        named = self._identities[self._groups.of[term]].named if term in self._groups.of else {}
        return named.get(term, {}).get(constant, -self._ir.true)

    def _constrain(self, group: Group) -> None:
        nodes, rows, identity = self._formula.nodes, self._rows[group], self._identities[group]
        rows.fill(self._equal, self._groups)
        identity.constrain(self._vectors)
        rows.atoms_have_no_elements(identity.named)
        rows.equal_elements_share_sets(self._vectors)
        equalities = [(key, self._pairs[key], sign) for key, sign in group.pairs.items()]
        inclusions = [
            ((nodes[place].operands[0], nodes[place].operands[1]), self._subsets[place], self._signs[place])
            for place in group.places
            if place in self._subsets
        ]
        rows.relations_follow_members(self._vectors, equalities, inclusions)
        rows.bulk_is_sorted()
        self._amounts |= {card: rows.size(nodes[card].operands[0]) for card in group.cards}
        spares = rows.spares
        if spares.weighted or spares.bulk > MAX_CAPACITY:
            most = rows.named + spares.witnesses + spares.bulk * (self._plan.largest if spares.weighted else 1)
            relate_sizes(self._ir, self._formula, group, self._amounts, self._known, most)

    def _members_lie_lower(self) -> None:
        """(S4) An element is shallower than its set, which rules out membership cycles."""
        ir, groups = self._ir, self._groups
        elements = [term for group in groups.cyclic() for term in group.elements if term not in groups.rigid]
        depth = dict(zip(elements, ir.integers(len(elements), 0, len(elements)).tolist(), strict=True))
        for container in elements:
            group = groups.of[container]
            for element, bit in zip(group.elements, self._rows[group][container], strict=False):
                if element in groups.deeper.get(container, ()):
                    ir.clause([-bit])
                elif element in depth and bit != -ir.true:
                    ir.clause([-bit, ir.less(depth[element], depth[container])])

    def _proposition(self, place: int) -> int:
        node = self._formula.nodes[place]
        if node.kind == "=":
            return self._equal(*node.operands)
        if node.kind == "in":
            group = self._groups.of[place]
            return self._rows[group][node.operands[1]][group.elements[node.operands[0]]]
        if node.kind in COMPARISONS:
            holds = self._literal(self._known.get(place))
            return logic.compare(self._ir, node, self._amounts, holds, self._signs[place])
        return self._subsets[place] if node.kind == "subset" else self._booleans[place]

    def _unnamed(self) -> int:
        """Some variable holds a spare atom, is an unnamed atom, or is free to take one."""
        ways = []
        for group, rows in self._rows.items():
            ways += [bit for variable in group.variables for bit in rows[variable][rows.named :]]
            for variable, constants in self._identities[group].named.items():
                settled = [*constants.values()] if group.plain else [*constants.values(), rows.is_set[variable]]
                ways.append(-self._ir.any_of(settled))
        return self._ir.any_of(ways)

    def _distinguishing(self) -> list[int]:
        literals = list(self._booleans.values())
        for group, rows in self._rows.items():
            literals += [bit for variable in group.variables for bit in rows[variable][: rows.named]]
            literals += [literal for named in self._identities[group].named.values() for literal in named.values()]
        return [literal for literal in literals if abs(literal) != self._ir.true]

    def _decode(self, assignment: Assignment) -> Solution:
        nodes = self._formula.nodes
        solution = Decoder(self._groups, self._rows, self._identities, assignment, self._counting).solution()
        solution.booleans = {nodes[at].name: assignment.holds(literal) for at, literal in self._booleans.items()}
        solution.integers = {nodes[at].name: int(assignment.integers[x]) for at, x in self._integers.items()}
        return solution


def _best_backend(ir: IR) -> str:
    """SAT suits clauses and short counts. CP-SAT wins on large arithmetic, but is slow to load beside Z3."""
    sums = ir.linears
    if len(sums.integers.values):
        return "cpsat" if len(sums.integers.values) > 50_000 or len(sums) > 2000 else "z3"
    return "z3" if sums.booleans.lengths.max(initial=0) > 400 or len(ir.differences) > 8000 else "pysat"
