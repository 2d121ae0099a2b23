"""The encodings `lattice` (Sat_I) and `lattice-reduced` (Sat'_I), whose solutions are closed convex networks."""

from collections import Counter

import numpy as np

from reductions.common.bits import members
from reductions.contract import Answer, Encoded, Task
from reductions.errors import WrongAnswer
from reductions.ir import Assignment, Builder, Rows
from reductions.qualitative.calculi.geometry import Coordinates, Geometric
from reductions.qualitative.encodings.clause_templates import spread
from reductions.qualitative.encodings.graph import Graph, refuted, require_room, triangulated
from reductions.qualitative.encodings.lattice import MAX_RELATIONS, lattice_of, split
from reductions.qualitative.encodings.lattice_clauses import Parts, families
from reductions.qualitative.model import Network, Pairs
from reductions.qualitative.presolve.ord_horn import placed


def objection(network: Network) -> str | None:
    if not isinstance(network.calculus, Geometric) or not network.calculus.proper:
        return f"{network.calculus.name} has no lattice"
    return f"its tables stop at {MAX_RELATIONS:,} base relations" if network.calculus.size > MAX_RELATIONS else None


def decide(network: Network, task: Task, graph: str, *, reduced: bool = False) -> Answer[Coordinates]:
    with task.timed("encode"):
        encoded = encode(network, graph, reduced=reduced, scenarios=task.want in ("count", "all"))
    return task.run(encoded)


def encode(network: Network, graph: str, *, reduced: bool = False, scenarios: bool = False) -> Encoded[Coordinates]:
    """With `scenarios`, every pair is an edge and every relation a part, so that solutions can be counted."""
    calculus, pairs = network.calculus, network.pairs()
    assert isinstance(calculus, Geometric)
    if pairs is None:
        return refuted()
    parts, edges = _parts(network, pairs, complete=scenarios or graph == "complete", singly=scenarios)
    clauses = [family for _, family in families(parts, edges, reduced=reduced)]
    require_room(sum(map(len, clauses)))
    ir = Builder()
    ir.booleans(parts.booleans)
    for family in clauses:
        for rows in [family] if isinstance(family, Rows) else family.built():
            ir.clauses(rows)

    def decode(assignment: Assignment) -> Coordinates:
        return placed(calculus, len(network.nodes), edges.relabelled(convex_labels(parts, assignment)))

    return Encoded(ir.build(), decode, parts.first[parts.forward].tolist() if scenarios else None)


def sizes(network: Network, graph: str, *, reduced: bool) -> Counter[str]:
    """How many `variables` the formula has, and how many clauses in each family. Nothing is built."""
    parts, edges = _parts(network, network.pairs() or {}, complete=graph == "complete", singly=False)
    counted = {name: len(family) for name, family in families(parts, edges, reduced=reduced)}
    return Counter({"variables": parts.booleans} | counted)


def convex_labels(parts: Parts, assignment: Assignment) -> list[int]:
    """(Definition 4) Each edge's interval: from its own highest lower bound to the converse of its converse's."""
    chosen = np.flatnonzero(assignment.holds(parts.first))
    if len(chosen) != 2 * parts.edges:
        raise WrongAnswer("not every pair lies in exactly one part")
    arc, rank = spread(parts.sizes[parts.shape[chosen]])
    highest = np.zeros(len(chosen), int)
    np.maximum.at(highest, arc, rank * assignment.holds(parts.first[chosen][arc] + rank))
    bounds = parts.members.values[parts.members.bounds[parts.shape[chosen]] + highest]
    tops = parts.lattice.converse[bounds[parts.edges :]]
    return list(map(parts.lattice.label, bounds[: parts.edges].tolist(), tops.tolist()))


def _parts(network: Network, pairs: Pairs, *, complete: bool, singly: bool) -> tuple[Parts, Graph]:
    assert isinstance(network.calculus, Geometric)
    lattice, edges = lattice_of(network.calculus), triangulated(network, pairs, complete=complete)
    splits = [[(a, a) for a in members(label)] if singly else split(lattice, label) for label in edges.labels]
    return Parts(lattice, splits), edges
