import pytest

import tamis
from reductions.catalog import keywords
from reductions.common.seeded import Seeded
from reductions.errors import UsageError
from reductions.qualitative import calculi
from reductions.registry import FAMILIES
from tests.support import DATA, solved

CALCULI = [name for name in calculi.NAMES if name != "block4"]


def written(family, seed=0, **parameters):
    return FAMILIES[family].make(Seeded(seed), **keywords(FAMILIES[family].parameters, parameters))


def generated(family, seed=0, **parameters):
    made = written(family, seed, **parameters)
    return tamis.parse(made.text, "csp", **made.options)


def test_model_a_has_the_degree_and_density_asked_for():
    instance = generated("network-a", nodes=200, degree=10.5, density=0.5)
    assert len(instance.nodes) == 200 and len(instance.pairs()) == 1050
    assert 6.3 < sum(label.bit_count() for label in instance.pairs().values()) / 1050 < 6.7


@pytest.mark.parametrize("calculus", CALCULI)
def test_model_h_has_only_hard_labels(calculus):
    instance = generated("network-h", calculus=calculus)
    assert len(instance.constraints) == 15 and all(instance.calculus.is_hard(c.label) for c in instance.constraints)


@pytest.mark.parametrize("calculus", calculi.NAMES)
def test_a_planted_network_is_consistent(calculus):
    assert written("network-planted", calculus=calculus).expected == "sat"
    for seed, density in enumerate([0, 0, None]):
        assert solved(generated("network-planted", seed, calculus=calculus, degree=5, density=density)).checked


@pytest.mark.parametrize("family", ["network-a", "network-h"])
def test_the_defaults_give_both_answers(family):
    assert {solved(generated(family, seed), backend="pysat").status for seed in range(40)} == {"sat", "unsat"}


def test_a_seed_fixes_the_bytes():
    assert written("network-a", nodes=3, degree=1).text == "2\n0 2 ( o fi di = )\n1 2 ( < m = d oi mi > )\n.\n"


def test_impossible_parameters_are_refused():
    with pytest.raises(UsageError, match="hardly any label"):
        written("network-a", density=0)
    with pytest.raises(UsageError, match="more than 20,000,000 constraints"):
        written("network-a", nodes=1_000_000, degree=100)
    with pytest.raises(UsageError, match="cannot be planted"):
        written("network-planted", calculus=str(DATA / "calculi" / "ancestry.spec"))
