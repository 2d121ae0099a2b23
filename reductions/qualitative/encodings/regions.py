"""The `regions` encoding of RCC5 and RCC8: a Boolean for each fact on each edge, and Horn rules between edges."""

from collections.abc import Iterator
from itertools import compress, count

import numpy as np

from reductions.common import chordal
from reductions.common.bits import members
from reductions.common.presolving import wanted
from reductions.contract import Answer, Encoded, Task
from reductions.errors import Refusal
from reductions.ir import Assignment, Builder, Flags, Ints
from reductions.qualitative.calculi.topology import (
    INSIDE,
    OVERLAPS,
    PART,
    SYMMETRIC,
    TOUCHES,
    Fact,
    Regions,
    Topological,
)
from reductions.qualitative.encodings.cells import Cells, Premise
from reductions.qualitative.encodings.graph import (
    MAX_CLAUSES,
    Graph,
    Paths,
    places_on,
    require_room,
    triangulated,
)
from reductions.qualitative.model import Network, Pairs, without_free_nodes
from reductions.qualitative.presolve import engine

FIRST_ROUNDS = 4
"""A few rounds are always tried, as they often find a small conflict, and can name it."""
TRIANGLES_PER_ROUND = 3
"""For each constraint: the triangles that may be loaded rather than go through one more lazy round."""

Facts = dict[Fact, Ints]
"""For each fact, its literal on each edge."""


def objection(network: Network) -> str | None:
    return None if isinstance(network.calculus, Topological) else f"{network.calculus.name} is not about regions"


def decide(network: Network, task: Task, presolve: bool | None, lazy_rules: bool) -> Answer[Regions]:
    network = without_free_nodes(network) if task.want == "verdict" else network
    many = task.want in ("count", "all")
    if engine.BUILT and wanted(presolve, task) and ((found := engine.regions(network)).status == "unsat" or not many):
        return found
    if lazy_rules and not many and (pairs := network.pairs()) and (answer := _decide_lazily(network, pairs, task)):
        return answer
    with task.timed("encode"):
        encoded = encode(network, scenarios=many)
    return task.run(encoded)


def encode(network: Network, *, scenarios: bool = False, **options: bool) -> Encoded[Regions]:
    """The IR holds all rules, whatever the options say. With `scenarios`, its solutions can be counted."""
    calculus = network.calculus
    assert isinstance(calculus, Topological)
    links = [link for link in network.constraints if link.one != link.other and link.label != calculus.anything]
    pairs = dict.fromkeys(((min(link[:2]), max(link[:2])) for link in links), calculus.anything)
    edges = triangulated(network, pairs, complete=scenarios)
    ir = Builder()
    facts = labels_hold(ir, calculus, edges)
    constraints_hold(ir, network, calculus, edges, facts)
    rules_hold(ir, calculus, edges, facts)
    scenario = np.abs(np.concatenate(list(facts.values()))).tolist() if scenarios else None

    def decode(assignment: Assignment) -> Regions:
        given = {fact: assignment.holds(literals) for fact, literals in facts.items()}
        return Cells(len(network.nodes), edges.one, edges.other, given).regions

    return Encoded(ir.build(), decode, scenario)


def labels_hold(ir: Builder, calculus: Topological, edges: Graph) -> Facts:
    """The facts on each edge describe one base relation, of its label.

    A fact is a negative literal, since CaDiCaL tries true first and the fewest facts have the fewest consequences.
    """
    facts = {fact: -ir.booleans(len(edges)) for fact in calculus.truth}
    clauses = [[(Fact(OVERLAPS), False), (Fact(TOUCHES), True)]]
    for backward in (False, True):
        part, inside = Fact(PART, backward), Fact(INSIDE, backward)
        clauses += [[(part, False), (Fact(OVERLAPS), True)], [(inside, False), (part, True)]]
        clauses += [[(inside, False), (Fact(PART, not backward), False)]]
    for clause in clauses:
        if all(fact in facts for fact, _ in clause):
            ir.clauses(np.stack([facts[fact] if sign else -facts[fact] for fact, sign in clause], axis=1))
    columns = {fact: literals.tolist() for fact, literals in facts.items()}
    for edge, label in enumerate(edges.labels):
        _label_holds(ir, calculus, columns, edge, label)
    return facts


def constraints_hold(ir: Builder, network: Network, calculus: Topological, edges: Graph, facts: Facts) -> None:
    """Each constraint by itself and under its own label, so that a repair can drop it."""
    edge_of = {pair: edge for edge, pair in enumerate(zip(edges.one.tolist(), edges.other.tolist(), strict=True))}
    columns = {fact: literals.tolist() for fact, literals in facts.items()}
    for place, (one, other, label, _, _) in enumerate(network.constraints):
        with ir.labelled(place):
            if one == other and not label >> calculus.identity & 1:
                ir.clause([])
            elif one != other and label != calculus.anything:
                edge = edge_of[min(one, other), max(one, other)]
                _label_holds(ir, calculus, columns, edge, label if one < other else calculus.converse(label))


def _label_holds(ir: Builder, calculus: Topological, columns: dict[Fact, list[int]], edge: int, label: int) -> None:
    for prime in calculus.primes.clauses(label):
        ir.clause(columns[fact][edge] if sign else -columns[fact][edge] for fact, sign in prime)


def rules_hold(ir: Builder, calculus: Topological, edges: Graph, facts: Facts) -> None:
    """Each rule, on each triangle with its corners in each order."""
    require_room(6 * len(calculus.rules) * len(edges.triangles.first))
    on_arc = {kind: np.concatenate([facts[Fact(kind)], facts[Fact(kind, kind not in SYMMETRIC)]]) for kind, _ in facts}
    for paths in edges.paths():
        for rule in calculus.rules:
            first, second, third = (on_arc[kind][arcs] for kind, arcs in zip(rule, paths, strict=True))
            ir.clauses(np.stack([-first, -second, third], axis=1))


def _decide_lazily(network: Network, pairs: Pairs, task: Task) -> Answer[Regions] | None:
    """Solve on the constrained pairs alone, and add a chain of rules as a clause only once a solution breaks it.

    A pair that no such clause names keeps a least relation of its label, and is in no conflict.
    There can be exponentially many chains, so this gives way to the triangles once it has cost a fair share of them.
    """
    calculus = network.calculus
    assert isinstance(calculus, Topological)
    with task.timed("encode"):
        one, other = np.array(list(pairs)).T
        edges = Graph(one, other, list(pairs.values()), Paths(*np.zeros((3, 0), int)))
        ir = Builder()
        facts = labels_hold(ir, calculus, edges)
    try:
        session = task.open(ir.build(), incremental=True)
    except Refusal:
        return None  # The backend solves only once.
    least = np.array([next(members(label)) for label in edges.labels])
    named = np.zeros(len(edges), bool)
    for rounds in count(1):
        assignment = session.solve()
        if assignment is None:
            return Answer("unsat", conflict=places_on(network, set(compress(pairs, named))))
        given = {fact: np.where(named, assignment.holds(facts[fact]), calculus.truth[fact][least]) for fact in facts}
        cells = Cells(len(network.nodes), edges.one, edges.other, given)
        lemmas = list(_lemmas(given, cells))
        if not lemmas:
            return Answer("sat", [cells.regions])
        for (fact, edge), *premises in lemmas:
            session.add_clause([facts[fact][edge], *(-facts[kind][place] for kind, place in premises)])
            named[[edge, *(place for _, place in premises)]] = True
        affordable = min(rounds * len(pairs) * TRIANGLES_PER_ROUND, MAX_CLAUSES // (6 * len(calculus.rules)))
        if (
            rounds >= FIRST_ROUNDS
            and rounds.bit_count() == 1
            and chordal.complete(len(network.nodes), pairs, affordable)
        ):
            break
    return None


def _lemmas(given: dict[Fact, Flags], cells: Cells) -> Iterator[list[Premise]]:
    """Each fact that is not given and yet follows, with its premises."""
    for fact, holds in given.items():
        for edge in np.flatnonzero(~holds).tolist():
            if premises := cells.premises(fact, edge):
                yield [(fact, edge), *sorted(premises)]
