"""The local search of `_native`, against brute force and the checker."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reductions.qualitative import calculi
from reductions.qualitative.check import check
from reductions.qualitative.model import Constraint, Network, numbered
from reductions.qualitative.presolve import heuristics
from reductions.qualitative.presolve.neighbourhoods import neighbourhoods
from tests.reductions.qualitative.oracle import generated, networks, verdict
from tests.support import solved
from verify.certificates import Certifier

ALLEN = calculi.named("allen")


def searched(instance):
    """Whether it finds a model, starting with all intervals equal."""
    found, broken = heuristics.local_search(instance.pairs(), np.tile([0, 1], (len(instance.nodes), 1)))
    if not len(broken):
        check(instance, found.tolist())
    return not len(broken)


@given(networks("allen").filter(lambda instance: instance.constraints))
def test_it_finds_only_models(instance):
    assert not searched(instance) or verdict(instance) == "sat"


@given(st.lists(st.tuples(st.integers(0, 12), st.booleans()), min_size=1, max_size=6))
def test_it_reaches_every_relation_in_both_directions(links):
    chain = [Constraint(k + turned, k + 1 - turned, 1 << relation) for k, (relation, turned) in enumerate(links)]
    loose = [link if place % 2 == 0 else link._replace(label=ALLEN.anything - 1) for place, link in enumerate(chain)]
    assert searched(Network(ALLEN, numbered(len(links) + 1), loose))


@pytest.mark.parametrize(
    "parameters",
    [("network-planted", 30, 4, 0.3), ("network-planted", 120, 119, 0.3), ("network-a", 1000, 8.5, 0.5)],
)
def test_it_settles_loose_networks_of_any_size_and_degree(parameters):
    result = solved(generated(parameters[0], 0, "allen", *parameters[1:]))
    assert result.checked and result.details == {"presolved": True}


def test_it_moves_the_neighbours_of_a_hub():
    star = [Constraint(0, leaf, ALLEN.label("m") | ALLEN.label("fi")) for leaf in range(1, 5000)]
    assert searched(Network(ALLEN, numbered(5000), star))


def test_it_makes_room_between_endpoints():
    nested = [Constraint(node, node + 1, ALLEN.label("d") | ALLEN.label("di")) for node in range(2000)]
    assert searched(Network(ALLEN, numbered(2001), nested))


@pytest.mark.parametrize("degree", [2, 5])
def test_a_conflict_where_it_is_stuck_needs_no_encoding_of_the_rest(degree):
    knot = [Constraint(k, (k + 1) % 3, ALLEN.label("m") | ALLEN.label("mi")) for k in range(3)]
    loose = generated("network-planted", 0, "allen", 3000, degree, 0.3)
    instance = Network(ALLEN, loose.nodes, [*loose.constraints, *knot])
    result = solved(instance, explain=True, certifier=Certifier)
    assert (result.status, result.backend, result.certified, len(result.core)) == ("unsat", "order", True, 3)
    assert result.size["variables"] < len(instance.nodes)


def test_neighbourhoods_grow_up_to_a_share_of_the_network():
    path = Network(ALLEN, numbered(801), [Constraint(node, node + 1, 1) for node in range(800)])
    found = list(neighbourhoods(path, np.array([[400, 401]])))
    assert found == [list(range(400 - reach, 401 + reach)) for reach in (0, 2, 10, 42)]
