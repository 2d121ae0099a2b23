from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reductions import registry
from reductions.common.seeded import Seeded
from reductions.errors import WrongAnswer
from reductions.ir import Rows
from reductions.qualitative import calculi
from reductions.qualitative.check import check
from reductions.qualitative.encodings import regions
from reductions.qualitative.model import Constraint, Network, disguise, network, numbered, restrict, simplify
from reductions.qualitative.presolve.ord_horn import placed
from reductions.source import Source
from tests.reductions.qualitative.oracle import generated, networks, scenarios, verdict
from tests.support import BACKENDS, DATA, public, solved

ANCESTRY = str(DATA / "calculi" / "ancestry.spec")
ALLEN = calculi.named("allen")
HORN = [label for label in range(1, ALLEN.anything) if ALLEN.is_horn(label)]
COMPLETE = {"graph": "complete"}
GEOMETRIC = [
    ("endpoints", {"presolve": True}),
    ("endpoints", {"presolve": False}),
    *((encoding, options) for encoding in ("lattice", "lattice-reduced", "support") for options in ({}, COMPLETE)),
]
REGIONS = [
    ("regions", {"presolve": True}),
    ("regions", {"presolve": False}),
    ("regions", {"presolve": False, "lazy_rules": False}),
    ("support", {}),
    ("support", COMPLETE),
]
WAYS = dict.fromkeys(["allen", "point", "cardinal"], GEOMETRIC) | {
    "rcc5": REGIONS,
    "rcc8": REGIONS,
    ANCESTRY: [("support", {})],
}


def statuses(instance, ways, backend="pysat"):
    results = [solved(instance, encoding=encoding, options=options, backend=backend) for encoding, options in ways]
    assert all(result.checked == (result.status == "sat") for result in results)
    return {result.reason or result.status for result in results}


@pytest.mark.parametrize("calculus", WAYS)
@settings(max_examples=25)
@given(data=st.data())
def test_every_encoding_agrees_with_backtracking(calculus, data):
    instance = data.draw(networks(calculus, most_relations=2 if calculus in ("point", ANCESTRY) else 4))
    assert statuses(instance, WAYS[calculus]) == {verdict(instance)}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("calculus", WAYS)
@settings(max_examples=5)
@given(data=st.data())
def test_every_backend_agrees(calculus, backend, data):
    instance = data.draw(networks(calculus, most_nodes=4, most_relations=3, joined=True))
    assert statuses(instance, WAYS[calculus], backend) == {verdict(instance)}


@pytest.mark.parametrize("calculus", ["rectangle", "block3"])
def test_blocks_are_consistent_when_each_axis_is(calculus):
    blocks, seeded, seen = calculi.named(calculus), Seeded(calculus), set()
    ways = [way for way in GEOMETRIC if way[1] != COMPLETE and (way[0] != "support" or calculus == "rectangle")]
    for _ in range(12):
        sides = [[seeded.sample(["b", "m", "d", "bi", "oi"], 2) for _ in range(blocks.axes)] for _ in range(3)]
        triples = [(side, ["_".join(names) for names in product(*sides[side])], (side + 1) % 3) for side in range(3)]
        axes = [network((n, sides[n][axis], (n + 1) % 3) for n in range(3)) for axis in range(blocks.axes)]
        expected = "sat" if all(verdict(axis) == "sat" for axis in axes) else "unsat"
        assert statuses(network(triples, calculus=calculus), ways) == {expected}
        seen.add(expected)
    assert seen == {"sat", "unsat"}


@pytest.mark.parametrize(("calculus", "density"), [("allen", 0.25), ("cardinal", 0.3), ("rcc8", 0.25), ("rcc5", 0.25)])
def test_encodings_agree_where_the_chordal_graph_is_not_complete(calculus, density):
    seen = set()
    for seed in range(12):
        instance = generated("network-a", seed, calculus, 9, 3.5, density)
        (status,) = statuses(instance, [way for way in WAYS[calculus] if way[1] != COMPLETE])
        seen.add(status)
    assert seen == {"sat", "unsat"}


@pytest.mark.parametrize("calculus", WAYS)
@settings(max_examples=6)
@given(data=st.data())
def test_counts_are_those_of_scenarios(calculus, data):
    instance = data.draw(networks(calculus, most_nodes=4, most_relations=3, joined=True))
    expected = sum(1 for _ in scenarios(instance))
    for encoding in dict(WAYS[calculus]):
        assert solved(instance, encoding=encoding, want="count").count == expected


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("calculus", "size", "count"), [("allen", 2, 13), ("point", 3, 13), ("rcc5", 3, 54), ("rcc8", 1, 1)]
)
def test_unconstrained_pairs_count_too(calculus, size, count, backend):
    for encoding in dict(WAYS[calculus]):
        instance = network([], calculus=calculus, nodes=range(size))
        result = solved(instance, encoding=encoding, want="all", backend=backend)
        assert result.count == len(set(map(str, result.models))) == count


@pytest.mark.parametrize("calculus", WAYS)
def test_degenerate_networks(calculus):
    chosen = calculi.named(calculus)
    same = 1 << chosen.identity
    unlike = chosen.anything ^ same
    cases = {
        (0, ()): "sat",
        (2, ()): "sat",
        (1, ((0, 0, same),)): "sat",
        (1, ((0, 0, unlike),)): "unsat",
        (2, ((0, 1, 0),)): "unsat",
        (2, ((0, 1, chosen.anything), (1, 0, unlike))): "sat",
        (2, ((0, 1, same), (1, 0, unlike))): "unsat",
    }
    for (size, constraints), expected in cases.items():
        instance = Network(chosen, numbered(size), [Constraint(*constraint) for constraint in constraints])
        assert statuses(instance, WAYS[calculus]) == {expected}


def test_the_presolve_decides_ord_horn_networks():
    seeded, seen = Seeded("horn"), set()
    for _ in range(150):
        constraints = [Constraint(*seeded.sample(range(6), 2), seeded.choice(HORN)) for _ in range(8)]
        instance = Network(ALLEN, numbered(6), constraints)
        result = solved(instance)
        assert result.details == {"presolved": True}
        assert result.status == solved(instance, backend="pysat", options={"presolve": False}).status
        seen.add(result.status)
    assert seen == {"sat", "unsat"}


def test_a_forced_tie_narrows_a_label():
    pairs = network([("a", "s = si", "b"), ("b", "s = si", "c"), ("a", "< = >", "c"), ("b", "s", "c")]).pairs()
    a, b, c = placed(ALLEN, 3, pairs)
    assert a == c and b[0] == c[0] and b[1] < c[1]


def test_a_long_chain_needs_no_recursion():
    chain = [(one, "< m", other) for one, other in pairwise(range(5000))]
    assert solved(network(chain)).status == "sat"
    assert solved(network([*chain, (4999, "m", 0)])).status == "unsat"


@pytest.mark.parametrize("calculus", ["rcc5", "rcc8"])
def test_the_three_ways_with_regions_agree_on_larger_networks(calculus, monkeypatch):
    monkeypatch.setattr(regions, "TRIANGLES_PER_ROUND", 0)
    seen = set()
    for seed in range(12):
        (status,) = statuses(
            generated("network-a", seed, calculus, 14, 4.5 if calculus == "rcc8" else 3, 0.35), REGIONS[:3]
        )
        seen.add(status)
    assert seen == {"sat", "unsat"}


def test_regions_work_on_a_backend_that_solves_only_once():
    instance = network([(0, "ntpp", 1), (1, "tpp", 2), (2, "ec", 3), (3, "ec po", 0)], calculus="rcc8")
    assert solved(instance, backend="pysat:kissat", options={"presolve": False}).status == "unsat"


def test_a_users_calculus_warns_and_has_no_lattice():
    instance = network([("a", "above", "b")], calculus=ANCESTRY)
    assert "may not prove" in solved(instance).note
    assert "has no lattice" in solved(instance, encoding="lattice").reason
    assert (
        solved(network([("a", "above", "b"), ("b", "above", "c"), ("c", "apart", "a")], calculus=ANCESTRY)).note is None
    )


def test_an_encoding_that_would_not_fit_is_refused():
    result = solved(network([], nodes=range(300)), encoding="lattice", options=COMPLETE)
    assert result.cause == "refused" and "triangles" in result.reason


@pytest.mark.parametrize(
    ("calculus", "relation", "model"),
    [
        ("allen", "m", [[0, 1], [2, 3]]),
        ("allen", "<", [[0, 0], [2, 3]]),
        ("allen", "<", [[0, 1]]),
        ("point", "<", [[1], [1]]),
        ("cardinal", "n", [[0, 0], [0, 1]]),
        ("rectangle", "b_eq", [[0, 1, 0, 1], [2, 3, 0, 2]]),
        ("rcc8", "dc", [{0}, {1}]),
        ("rcc8", "dc", [set(), {1}]),
        ("rcc8", "ntpp", [{0}, {0, 2}]),
        ("rcc8", "dc", Rows.of([[0, 3], [], [], [2, 5]])),
        ("rcc8", "ntpp", Rows.of([[0, 3], [], [0, 9], [0, 2]])),
        ("rcc8", "po", Rows.of([[0, 2, 1, 3], [], [0, 3], []])),
        ("rcc5", "dr", [{0}, {0, 2}]),
        (ANCESTRY, "above", [[0, 1], [1, 0]]),
    ],
)
def test_the_checker_rejects_wrong_models(calculus, relation, model):
    with pytest.raises(WrongAnswer):
        check(network([(0, relation, 1)], calculus=calculus), model)


def test_the_checker_rejects_a_scenario_that_is_not_closed():
    with pytest.raises(WrongAnswer, match="not closed"):
        check(network([], calculus=ANCESTRY, nodes="abc"), [[0, 1, 2], [2, 0, 1], [1, 2, 0]])


@pytest.mark.parametrize("calculus", ["allen", "rcc8"])
@settings(max_examples=25)
@given(data=st.data())
def test_explanations_disguises_and_simplifications(calculus, data):
    instance = data.draw(networks(calculus, most_relations=2))
    instance = Network(
        instance.calculus, instance.nodes, [c._replace(line=n) for n, c in enumerate(instance.constraints)]
    )
    result = solved(instance, explain=True)
    assert verdict(disguise(instance, Seeded(0))) == result.status
    if result.status == "unsat":
        core = [part["line"] for part in result.core]
        assert solved(restrict(instance, core)).status == "unsat"
        assert all(solved(restrict(instance, sorted(set(core) - {place}))).checked for place in core)
        assert all(solved(simpler).status == "unsat" for simpler in simplify(restrict(instance, core)))


def test_timebank_has_13_inconsistent_documents():
    results = [
        solved(item, explain=True) for item in registry.read(Source(str(public("allen/timebank.csp"))), None, {})
    ]
    assert len(results) == 183
    assert sum(bool(result.core) for result in results) == sum(result.status != "sat" for result in results) == 13
