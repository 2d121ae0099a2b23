import json
from dataclasses import replace
from functools import partial
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tamis
from backends.runtime import pipeline
from reductions.common.bits import members
from reductions.qualitative.model import restrict
from tamis.closing import closing, network_in
from tamis.qualitative import close, network, triples
from tests.reductions.qualitative.oracle import networks, scenarios
from tests.support import DATA, command, records

CALCULI = ["allen", "point", "cardinal", "rcc8", str(DATA / "calculi" / "ancestry.spec")]
# Closed, yet with no solution (Allen 1983).
DECEPTIVE = [
    ("a", "f fi", "c"),
    ("d", "s m", "a"),
    ("d", "s m", "c"),
    ("a", "d di", "b"),
    ("b", "d di", "c"),
    ("d", "o", "b"),
]


def labels(instance):
    calculus, found = instance.calculus, {}
    for pair in permutations(range(len(instance.nodes)), 2):
        label = instance.pairs().get(tuple(sorted(pair)), calculus.anything)
        found[pair] = set(members(label if pair[0] < pair[1] else calculus.converse(label)))
    return found


def closed(instance, minimal):
    result = pipeline.solve(instance, closing(minimal=minimal))
    assert result.decided
    return labels(network_in(result)) if result.status == "sat" else None


@pytest.mark.parametrize("calculus", CALCULI)
@settings(max_examples=15)
@given(data=st.data())
def test_closure_is_the_fixed_point_of_composition(calculus, data):
    instance = data.draw(networks(calculus, most_relations=3))
    expected, table, before = labels(instance), instance.calculus.composition, None
    while before != expected:
        before = dict(expected)
        for x, y, z in permutations(range(len(instance.nodes)), 3):
            expected[x, z] = {
                c for c in expected[x, z] if any(table[a, b, c] for a in expected[x, y] for b in expected[y, z])
            }
    assert closed(instance, False) == (expected if all(expected.values()) else None)


@pytest.mark.parametrize("calculus", CALCULI)
@settings(max_examples=15)
@given(data=st.data())
def test_minimal_labels_are_those_of_the_scenarios(calculus, data):
    instance = data.draw(networks(calculus, most_nodes=4, most_relations=3))
    found = list(scenarios(instance))
    assert closed(instance, True) == ({pair: {one[pair] for one in found} for pair in found[0]} if found else None)


def test_minimal_goes_further_than_closure():
    assert close(network(DECEPTIVE)) is not None and close(network(DECEPTIVE), minimal=True) is None
    diamond = network([(0, "<=", 1), (0, "<=", 2), (1, "!=", 2), (1, "<=", 3), (2, "<=", 3)], calculus="point")
    assert ("0", ["<", "="], "3") in triples(close(diamond))
    assert ("0", ["<"], "3") in triples(close(diamond, minimal=True))


@pytest.mark.parametrize("calculus", CALCULI)
@settings(max_examples=8)
@given(data=st.data())
def test_reduced_links_say_the_same_and_none_can_go(calculus, data):
    instance = data.draw(networks(calculus, most_nodes=3 if calculus == "allen" else 4, most_relations=2))
    implied = network_in(pipeline.solve(instance, closing(minimal=False))).constraints
    instance = replace(instance, constraints=[*implied, *instance.constraints])

    def solutions(part):
        return {frozenset(scenario.items()) for scenario in scenarios(part)}

    for minimal, meaning in ((False, partial(closed, minimal=False)), (True, solutions)):
        result = pipeline.solve(instance, closing(minimal=minimal, reduce=True))
        if result.status == "unsat":
            assert closed(instance, minimal) is None
            continue
        reduced = network_in(result)
        places = range(len(reduced.constraints))
        assert set(reduced.constraints) <= set(instance.constraints) and meaning(reduced) == meaning(instance)
        assert all(meaning(restrict(reduced, [*places[:at], *places[at + 1 :]])) != meaning(reduced) for at in places)


def test_reduce_keeps_the_earlier_of_two_equal_links():
    day = network([("a", "<", "b"), ("a", "<", "c"), ("b", "m", "c"), ("b", ">", "a"), ("c", "=", "c")])
    assert triples(close(day, reduce=True)) == [("a", ["<"], "b"), ("b", ["m"], "c")]
    (record,) = records(command("close", "--reduce", "--json", DATA / "allen" / "breakfast.csp"))
    assert (record["status"], len(record["constraints"])) == ("reduced", 3)


def test_the_output_can_be_read_again():
    for name, format in (("breakfast.csp", "csp"), ("baking.json", "sparq"), ("launch.tml", "sparq")):
        (original,) = tamis.read(DATA / "allen" / name)
        again = tamis.parse(command("close", DATA / "allen" / name).stdout, format)
        assert triples(again) == (triples(closure) if (closure := close(original)) else [("ei1", [], "ei1")])


def test_json_and_exit_status(tmp_path):
    (tmp_path / "a.cnf").write_text("p cnf 1 1\n1 0\n")
    run = command(
        "close", "--json", "--minimal", *(DATA / "allen" / n for n in ("baking.json", "alibi.csp")), tmp_path / "a.cnf"
    )
    baking, alibi, other = records(run)
    assert (baking["status"], alibi["status"], other["status"], run.returncode) == ("minimal", "unsat", "error", 2)
    assert ["knead", ["<"], "bake"] in baking["constraints"] and "only a qualitative network" in other["reason"]


def test_warnings_are_passed_on(tmp_path):
    for path in (DATA / "calculi").iterdir():
        (tmp_path / path.name).write_text(path.read_text().replace("( above apart )", "( above )"))
    run = command("close", "--json", tmp_path / "folders.sparq", "--calculus", tmp_path / "ancestry.spec")
    assert "above : apart lacks" in records(run)[0]["warnings"][0] and "above : apart lacks" in run.stderr


def test_instants_keep_their_kind():
    links = [("a", "pe", "a"), ("a", "ps", "b"), ("b", "m", "c"), ("a", "<", "c")]
    assert ("a", ["pe"], "a") in triples(close(network(links, calculus="extended")))
    assert len(close(network(links, calculus="extended"), minimal=True, reduce=True).constraints) == 2


def test_limits_hold(tmp_path):
    path = tmp_path / "chain.csp"
    path.write_text("2999\n" + "".join(f"{node} {node + 1} ( o )\n" for node in range(2999)))
    run = command("close", "--json", "--timeout", "0.3", path)
    assert (json.loads(run.stdout)["status"], run.returncode) == ("unknown", 3)
    with pytest.raises(tamis.TamisError, match="memory limit"):
        close(tamis.read(path)[0], memory=80)
