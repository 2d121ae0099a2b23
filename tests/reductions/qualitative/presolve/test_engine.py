"""The closure engine, `_native`, against the backends and against closure by matrix products."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from backends.runtime.settings import Settings
from backends.runtime.task import BackendTask, Clock
from reductions import registry
from reductions.common.seeded import Seeded
from reductions.qualitative import calculi
from reductions.qualitative.calculi.spec import Tabled
from reductions.qualitative.check import check
from reductions.qualitative.model import Constraint, Network, network, numbered, restrict
from reductions.qualitative.presolve import closure, engine
from tests.support import solved
from verify.certificates import Certifier


def tabled(name, damage=0.0):
    """A built-in calculus as a user's. A damaged table breaks every law."""
    known = calculi.named(name)
    table = known.composition ^ (np.random.default_rng(0).random(known.composition.shape) < damage)
    return Tabled(name, known.relations, known.converses, known.identity, table)


def drawn(seeded, calculus, size, degree, density, fits=bool):
    def label():
        while not fits(found := sum(1 << place for place in range(calculus.size) if seeded.chance(density))):
            pass
        return found

    links = [Constraint(*seeded.sample(range(size), 2), label()) for _ in range(int(size * degree / 2))]
    return Network(calculus, numbered(size), links)


def presolved(instance):
    """The answer, once its model has been checked."""
    task = BackendTask(Settings(), "one", Clock({"encode": 0, "solve": 0}))
    answer = task.decide(instance, registry.encoding_for(instance, None))
    assert answer.facts["presolved"]
    models = list(answer.models)
    assert len(models) == (answer.status == "sat")
    for model in models:
        check(instance, model)
    return answer


def agree(instances, checked_as=None):
    """A model is checked, and a backend refutes each conflict."""
    seen = set()
    for instance in instances:
        answer = presolved(instance)
        if answer.status == "unsat":
            conflict = replace(restrict(instance, answer.conflict), calculus=checked_as or instance.calculus)
            assert solved(conflict, options={"presolve": False}).status == "unsat"
        seen.add(answer.status)
    assert seen == {"sat", "unsat"}


@pytest.mark.parametrize(("name", "size", "degree"), [("rcc5", 30, 3.5), ("rcc8", 12, 5), ("rcc8", 80, 5)])
def test_regions(name, size, degree):
    seeded = Seeded(f"{name} {size}")
    agree(drawn(seeded, calculi.named(name), size, degree, 0.45, lambda x: x.bit_count() > 1) for _ in range(15))


@pytest.mark.parametrize(("name", "degree"), [("rcc5", 3.5), ("rcc8", 7)])
def test_regions_whose_signatures_collide(name, degree):
    """Free nodes lie between the others, and make the cells far more than a signature has bits."""

    def spread(instance):
        links = [Constraint(64 * one, 64 * other, label) for one, other, label, _, _ in instance.constraints]
        return Network(instance.calculus, numbered(64 * len(instance.nodes)), links)

    calculus, seeded = calculi.named(name), Seeded(name)
    agree(spread(drawn(seeded, calculus, 40, degree, 0.45, lambda x: x.bit_count() > 1)) for _ in range(12))


def test_regions_with_hard_labels():
    rcc8, seeded = calculi.named("rcc8"), Seeded("hard")
    agree(drawn(seeded, rcc8, 16, degree, 0.4, rcc8.is_hard) for degree in range(6, 14))


@pytest.mark.parametrize(
    ("name", "size", "degree", "density"), [("point", 9, 2, 0.7), ("allen", 14, 7, 0.55), ("rectangle", 5, 3, 0.1)]
)
def test_tables_alone(name, size, degree, density):
    calculus, seeded = tabled(name), Seeded(name)
    agree((drawn(seeded, calculus, size, degree, density) for _ in range(10)), calculi.named(name))


def test_tables_that_break_the_laws():
    calculus, seeded = tabled("rcc5", 0.1), Seeded("broken")
    agree(drawn(seeded, calculus, 6, degree % 4, 0.4) for degree in range(16))


def test_a_search_long_enough_to_drop_clauses():
    """The pigeonhole principle, with intervals."""
    holes = 7
    links = [(f"h{one}", "m", f"h{other}") for one, other in pairwise(range(holes))]
    links += [(f"p{pigeon}", "< m = mi >", f"h{hole}") for pigeon in range(holes + 1) for hole in range(holes)]
    links += [(f"p{one}", "< m mi >", f"p{other}") for one, other in combinations(range(holes + 1), 2)]
    links += [(f"p{pigeon}", "= mi >", "h0") for pigeon in range(holes + 1)]
    links += [(f"p{pigeon}", "< m =", f"h{holes - 1}") for pigeon in range(holes + 1)]
    instance = network([("a", "<", "b"), *links])
    answer = presolved(replace(instance, calculus=tabled("allen")))
    assert answer.status == "unsat" and 0 not in answer.conflict and len(answer.conflict) > len(links) / 2


@pytest.mark.parametrize("calculus", [calculi.named("allen"), calculi.named("rcc8"), tabled("rcc8")])
def test_a_conflict_on_one_pair_or_one_node(calculus):
    fine = [Constraint(0, 1, 3), Constraint(2, 2, calculus.anything), Constraint(1, 2, 1)]
    turned = Constraint(2, 1, calculus.converse(2))
    for last, conflict in ((Constraint(1, 1, 1), [3]), (Constraint(0, 2, 0), [3]), (turned, [2, 3])):
        assert presolved(Network(calculus, numbered(3), [*fine, last])).conflict == conflict


def test_deep_nesting_takes_linear_room():
    chain = [(one, "tpp ntpp" if one % 3 else "ntpp", other) for one, other in pairwise(range(5000))]
    (regions,) = presolved(network(chain, calculus="rcc8")).models
    assert len(regions.values) < 5 * len(chain)
    assert presolved(network([*chain, (10, "dc ec", 20)], calculus="rcc8")).conflict == [*range(10, 20), len(chain)]


def test_free_nodes_stay_out_of_the_search():
    instance = replace(network([(7, "<", 3)], nodes=range(1500)), calculus=tabled("allen"))
    assert presolved(instance).status == "sat"
    assert "stops at 10,000" in solved(replace(instance, nodes=numbered(10_001))).reason


@pytest.mark.parametrize(("name", "damage"), [("rcc8", 0), ("allen", 0), ("allen", 0.1), ("rectangle", 0)])
def test_closure_and_prime_links_are_the_same_with_no_compiler(name, damage, monkeypatch):
    calculus, seeded = tabled(name, damage), Seeded(name)
    size, density = (20, 0.3) if calculus.size < 100 else (4, 0.1)
    instances = [drawn(seeded, calculus, size, degree, density) for degree in (1, 2, 2.5, 4)]

    def results():
        for instance in instances:
            closed = closure.closure(instance)
            yield closed and list(closed)
            if closed:
                both = replace(instance, constraints=[*closed[:3], *instance.constraints[:6]])
                yield closure.prime(both, None, searched=False)

    expected = list(results())
    monkeypatch.setattr(engine, "BUILT", False)
    assert any(expected) and list(results()) == expected


def test_a_long_cycle_in_a_users_calculus_is_certified():
    cycle = network([(node, "<", (node + 1) % 300) for node in range(300)], calculus="point")
    assert solved(replace(cycle, calculus=tabled("point")), certifier=Certifier).certified


def test_with_no_compiler_the_backends_answer(monkeypatch):
    monkeypatch.setattr(engine, "BUILT", False)
    nested = network([(0, "ntpp", 1), (1, "tpp", 2)], calculus="rcc8", nodes=range(400))
    for instance in (nested, replace(nested, calculus=tabled("rcc8"))):
        result = solved(instance)
        assert result.checked and result.backend
    broken = network([(5, "po", 0), (0, "ntpp", 1), (1, "tpp", 2), (2, "dc ec", 0), (2, "ec", 3)], calculus="rcc8")
    task = BackendTask(Settings(), "verdict", Clock({"encode": 0, "solve": 0}))
    assert task.decide(broken, registry.encoding_for(broken, None)).conflict == [1, 2, 3]


@pytest.mark.parametrize("name", ["allen", "point", "cardinal"])
def test_the_conflicts_of_convex_and_horn_labels(name):
    calculus, seeded = calculi.named(name), Seeded(name)
    horn = lambda label: label and calculus.is_horn(label)  # noqa: E731
    agree(drawn(seeded, calculus, 12, degree % 6 + 1, 0.7 if name == "point" else 0.4, horn) for degree in range(40))
