"""The `support` encoding: a finite-domain variable for each edge, and the composition table as clauses."""

from dataclasses import replace
from math import comb
from typing import Any

import numpy as np

from reductions.common.presolving import wanted
from reductions.contract import Answer, Encoded, Task
from reductions.ir import IR, Assignment, Builder, Ints
from reductions.qualitative.calculi.calculus import MAX_TABULATED, BuiltIn, Calculus
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.calculi.topology import Topological
from reductions.qualitative.encodings.cells import Cells
from reductions.qualitative.encodings.clause_templates import blocks
from reductions.qualitative.encodings.graph import Graph, refuted, require_room, triangulated
from reductions.qualitative.model import Network, numbered, without_free_nodes
from reductions.qualitative.presolve import engine
from reductions.qualitative.presolve.ord_horn import placed

UNPROVEN = "the scenario is algebraically closed, which in a user's calculus may not prove the network consistent"


def objection(network: Network) -> str | None:
    if not network.calculus.proper:
        return "its tables cannot tell points from intervals"
    too_many = network.calculus.size > MAX_TABULATED
    return f"composition tables stop at {MAX_TABULATED} base relations" if too_many else None


def decide(network: Network, task: Task, graph: str, presolve: bool | None) -> Answer[Any]:
    """In a user's calculus, a free node is a copy of another if the tables allow, and so stays out of the search."""
    if task.want in ("count", "all") or not network.calculus.copies:
        return _decide(network, task, graph, presolve)
    if isinstance(network.calculus, BuiltIn):
        return _decide(without_free_nodes(network) if task.want == "verdict" else network, task, graph, presolve)
    size = len(network.nodes)
    used = sorted({node for link in network.constraints for node in link[:2]}) or list(range(size)[:1])
    answer = _decide(replace(without_free_nodes(network), nodes=numbered(len(used))), task, graph, presolve)

    def with_copies(scenario: Any) -> Any:
        engine.require_room_for_scenario(size)
        original = np.zeros(size, int)
        original[used] = np.arange(len(used))
        return scenario[np.ix_(original, original)]

    return replace(answer, models=map(with_copies, answer.models))


def _decide(network: Network, task: Task, graph: str, presolve: bool | None) -> Answer[Any]:
    """The presolve is for a user's calculus. A built-in one has that of its default encoding."""
    many = task.want in ("count", "all")
    if not many and not isinstance(network.calculus, BuiltIn):
        if engine.BUILT and wanted(presolve, task):
            return engine.scenario(network, UNPROVEN)
        if graph == "chordal" and _refuted_on_chordal_graph(network, task):
            return Answer("unsat")
    with task.timed("encode"):
        encoded = encode(network, "complete" if many else graph)
    answer = task.run(encoded)
    return answer if answer.status == "sat" else replace(answer, facts={})


def encode(network: Network, graph: str, **options: bool | None) -> Encoded[Any]:
    """A user's calculus always gets the complete graph: closure on a chordal one need not extend to the other pairs."""
    calculus, pairs = network.calculus, network.pairs()
    if pairs is None:
        return refuted()
    known = isinstance(calculus, BuiltIn)
    complete = graph == "complete" or not known
    edges = triangulated(network, pairs, complete=complete)
    ir, holds = _clauses(calculus, edges)

    def decode(assignment: Assignment) -> Any:
        return _model(network, edges, ((holds != 0) & assignment.holds(holds)).argmax(axis=1))

    scenario = holds[holds != 0].tolist() if complete else None
    return Encoded(ir, decode, scenario, facts={} if known else {"note": UNPROVEN})


def _refuted_on_chordal_graph(network: Network, task: Task) -> bool:
    """A conflict there is one in any calculus. It is looked for where that takes far fewer triangles than all."""
    with task.timed("encode"):
        edges = triangulated(network, network.pairs() or {}, complete=False)
        if not len(edges) or 4 * len(edges.triangles.first) > comb(len(network.nodes), 3):
            return False
        ir, _ = _clauses(network.calculus, edges)
    return task.open(ir).solve() is None


def _clauses(calculus: Calculus, edges: Graph) -> tuple[IR, Ints]:
    ir = Builder()
    holds = one_relation_holds(ir, calculus, edges)
    compositions_are_supported(ir, calculus, edges, holds)
    return ir.build(), holds


def one_relation_holds(ir: Builder, calculus: Calculus, edges: Graph) -> Ints:
    """`[edge, relation]`: its Boolean, or 0 if the edge's label lacks it."""
    allowed = calculus.flags(edges.labels)
    holds = np.zeros(allowed.shape, np.int32)
    for row, flags, label in zip(holds, allowed, edges.labels, strict=True):
        row[flags] = ir.domain(label.bit_count())
    return holds


def compositions_are_supported(ir: Builder, calculus: Calculus, edges: Graph, holds: Ints) -> None:
    """Relations on any two sides of a triangle need one that goes with them on the third."""
    sizes = (holds != 0).sum(axis=1)
    rotations = [(0, 1, 2), (1, 2, 0), (2, 0, 1)]
    require_room(sum(int(sizes[edges.triangles[x]] @ sizes[edges.triangles[y]]) for x, y, _ in rotations))
    for rotation in rotations:
        table = calculus.triangles.transpose(rotation)
        one, other, third = (edges.triangles[side] for side in rotation)
        for block in blocks(sizes[one] * sizes[other] * (1 + calculus.size // 8)):
            left, right, last = holds[one[block]], holds[other[block]], holds[third[block]]
            triangle, a, b = np.nonzero((left != 0)[:, :, None] & (right != 0)[:, None, :])
            supports = last[triangle] * table[a, b]
            binding = (supports != last[triangle]).any(axis=1)
            ir.clauses(np.column_stack([-left[triangle, a], -right[triangle, b], supports])[binding])


def _model(network: Network, edges: Graph, relations: Ints) -> Any:
    calculus, size = network.calculus, len(network.nodes)
    if isinstance(calculus, Geometric):
        return placed(calculus, size, edges.relabelled([1 << relation for relation in relations.tolist()]))
    if isinstance(calculus, Topological):
        facts = {fact: held[relations] for fact, held in calculus.truth.items()}
        return Cells(size, edges.one, edges.other, facts).regions
    scenario = np.full((size, size), calculus.identity, np.int16)
    scenario[edges.one, edges.other] = relations
    scenario[edges.other, edges.one] = np.take(calculus.converses, relations)
    return scenario
