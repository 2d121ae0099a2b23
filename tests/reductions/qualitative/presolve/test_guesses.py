"""Belief propagation as the guide of the backend `order`, on a network too large for a build with sanitizers."""

from dataclasses import replace

from backends.solvers.registry import BACKENDS
from reductions.ir.evaluate import require_satisfied
from reductions.qualitative.encodings.endpoints import encode
from tests.reductions.qualitative.oracle import generated


def test_it_saves_the_backend_most_of_its_conflicts():
    guided, conflicts = encode(generated("network-a", 0, "allen", 300, 10, 0.5)).ir, []
    for ir in (guided, replace(guided, guess=None)):
        session = BACKENDS["order"].open(ir)
        require_satisfied(ir, session.solve())
        conflicts.append(session._solver.conflicts())
    assert 2 * conflicts[0] < conflicts[1]
