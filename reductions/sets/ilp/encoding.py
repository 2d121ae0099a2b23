"""The integer linear program of Hibti, Legeard and Lombardi 1997, and the model graph of a solution."""

from functools import partial

import numpy as np

from reductions.contract import Answer, Encoded, Task
from reductions.errors import Refusal, Undecided
from reductions.ir import Assignment, Builder
from reductions.sets import analysis, logic, procedure
from reductions.sets.ilp import structure
from reductions.sets.ilp.literals import Literals
from reductions.sets.ilp.unknowns import MAX_INEQUALITIES, MAX_OBJECTS, Unknowns, universe
from reductions.sets.language.model import COMPARISONS, Formula
from reductions.sets.logic import Amount
from reductions.sets.procedure import System
from reductions.sets.solution import Solution, Unnamed
from reductions.sets.vectors import Vectors

_TOO_LARGE = (
    f"it lists every atom that a solution can need, which takes more than {MAX_OBJECTS:,} objects "
    f"or {MAX_INEQUALITIES:,} inequalities"
)


def objection(formula: Formula) -> str | None:
    if any(node.sort or node.kind == "integer" for node in formula.nodes):
        return "it has no sorts or integer variables"
    return _TOO_LARGE if universe(formula, counting=False, modest=True).too_large else None


def encode(formula: Formula) -> Encoded[Solution]:
    try:
        return translate(formula, counting=False, modest=False).encoded()
    except Undecided as error:
        raise Refusal(str(error)) from None


def decide(formula: Formula, task: Task) -> Answer[Solution]:
    return procedure.decide([formula], task, translate)


def translate(formula: Formula, *, counting: bool, modest: bool) -> System:
    objects = universe(formula, counting=counting, modest=modest)
    if objects.too_large:
        raise Undecided(f"the complete integer system is too large: {_TOO_LARGE}")
    ir = Builder()
    vectors = Vectors(ir)
    x = Unknowns(ir, formula, objects)
    booleans = {place: ir.boolean() for place in formula.places("boolean")}
    _translate_literals(ir, vectors, formula, x, booleans)
    structure.membership_is_antisymmetric(vectors, x)
    structure.equals_lie_in_the_same_sets(vectors, x)
    structure.equals_have_the_same_elements(vectors, x)
    structure.equality_is_transitive(vectors, x)
    structure.equals_have_one_depth_and_size(ir, x)
    structure.sets_are_extensional(ir, vectors, x)
    structure.members_lie_lower(ir, vectors, x)
    if formula.places("card"):
        structure.sizes_are_exact(ir, x)
    unnamed = _unnamed(ir, x) if counting else 0
    watched = [*np.unique(np.append(x.P, x.Q[: x.n])).tolist(), *booleans.values()] if counting else []
    shortfall = None if objects.complete else "only a few spare atoms were tried"
    built = ir.build()
    prefer = "cpsat" if built.constraints > 10_000 else "z3"
    return System(built, partial(_model_graph, formula, x, booleans), prefer, shortfall, unnamed, watched)


def _translate_literals(ir: Builder, vectors: Vectors, formula: Formula, x: Unknowns, booleans: dict[int, int]) -> None:
    nodes, signs = formula.nodes, analysis.polarities(formula)
    literals = Literals(ir, vectors, x)
    operations = {"union": literals.union, "inter": literals.inter, "minus": literals.minus}
    for i, place in enumerate(x.universe.variables):
        if place in formula.sets:
            literals.is_a_set(i)
        if nodes[place].operands:
            operations.get(nodes[place].kind, literals.braces)(
                i, *(x.index[operand] for operand in nodes[place].operands)
            )
    sizes = {card: Amount([], [x.C[x.index[nodes[card].operands[0]]]]) for card in formula.places("card")}

    def proposition(place: int) -> int:
        node = nodes[place]
        if node.kind == "boolean":
            return booleans[place]
        if node.kind in COMPARISONS:
            return logic.compare(ir, node, sizes, ir.boolean(), signs[place])
        i, j = (x.index[operand] for operand in node.operands)
        if node.kind != "subset":
            return int(x.Q[i, j]) if node.kind == "=" else literals.member(i, j)
        holds = ir.boolean()
        if signs[place] & analysis.POSITIVE:
            literals.subset(i, j, holds)
        if signs[place] & analysis.NEGATIVE:
            literals.not_subset(i, j, -holds)
        return holds

    for label, literal in enumerate(logic.connect(ir, formula, proposition)):
        with ir.labelled(label):
            ir.clause([literal])


def _unnamed(ir: Builder, x: Unknowns) -> int:
    """Some variable holds a spare atom, or is an atom that the formula does not name."""
    strangers = [-ir.any_of([int(x.D[i]), *x.Q[i, x.empty :].tolist()]) for i in range(x.n)]
    return ir.any_of([*strangers, *x.P[x.named :].ravel().tolist()])


def _model_graph(formula: Formula, x: Unknowns, booleans: dict[int, int], assignment: Assignment) -> Solution:
    """Theorem 3.9: merge equal objects, and build the sets in order of depth."""
    solution = Solution(booleans={formula.nodes[at].name: assignment.holds(bit) for at, bit in booleans.items()})
    member, equal = assignment.holds(x.P), assignment.holds(x.Q)
    # The last object of a class is its constant, if it has one.
    last = [*(x.named - 1 - equal[: x.named, ::-1].argmax(axis=1)).tolist(), *range(x.named, x.r)]
    places = {x.empty: solution.place(frozenset())}
    places |= {x.index[atom]: solution.place(formula.nodes[atom].name) for atom in x.universe.atoms}

    def place(i: int) -> int:
        if last[i] not in places:
            members = np.flatnonzero(member[:, i]).tolist() if i < x.n else []
            places[last[i]] = solution.place(frozenset(map(place, members)) if members else Unnamed())
        return places[last[i]]

    for i in sorted(range(x.n), key=lambda i: int(assignment.integers[x.H[i]])):
        place(i)
    solution.values = {formula.nodes[at].name: place(x.index[at]) for at in formula.places("variable")}
    return solution
