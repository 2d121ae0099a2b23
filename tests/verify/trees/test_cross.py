from collections import Counter

import pytest

import tamis
from backends.formats.native.trees import Script
from reductions.trees.language.formulas import iff
from reductions.trees.rewrite import solved_form
from reductions.trees.solver import projection
from reductions.trees.solver.store import Store
from tests.reductions.trees.helpers import parsed, random_instance
from tests.reductions.trees.sorted_formulas import INDUCTIVE, MIXED, sorted_query
from tests.support import DATA
from verify.oracles import ask
from verify.trees.cross import by_evaluation, by_laws, differences

SEEDS = range(20)
OPINIONS = {"unsat": "agreed", "sat": "disagreed", "unknown": "undecided"}


def by_z3(query, seconds=20):
    """On finite trees. Z3's tactic `qsat` errs on selectors (docs/findings.md), which these scripts do not have."""
    *_, difference = differences(query).values()
    text = Script(difference, difference.formula).text()
    said = ask("z3-qsat", text, seconds)
    return OPINIONS[ask("z3", text, seconds) if said == "unknown" else said]


def opinions(query, seconds):
    form = solved_form(query)
    return {"evaluator": by_evaluation(query, form, 10), "laws": by_laws(query, form), "z3": by_z3(query, seconds)}


@pytest.mark.parametrize(
    "make", [lambda seed: random_instance(seed, atoms=4), lambda seed: sorted_query(seed, INDUCTIVE, atoms=4)]
)
def test_each_oracle_agrees_on_most_random_formulas_and_disagrees_on_none(make):
    said = Counter(pair for seed in SEEDS for pair in opinions(make(seed), 0.5).items())
    assert all(opinion != "disagreed" for _, opinion in said), said
    assert all(said[oracle, "agreed"] >= len(SEEDS) / 2 for oracle in ("evaluator", "laws", "z3")), said


def test_codatatypes_by_evaluation_and_laws():
    queries = [sorted_query(seed, MIXED, atoms=4) for seed in SEEDS]
    evaluated = Counter(by_evaluation(query, solved_form(query), 10) for query in queries)
    assert not evaluated["disagreed"] and evaluated["agreed"] >= len(SEEDS) / 2
    assert {by_laws(query, solved_form(query)) for query in queries} == {"agreed"}


@pytest.mark.parametrize(
    ("text", "oracles"),
    [
        ("theory finite. ?- exists Y: X = f(Y).", {"z3", "z3-qsat", "cvc5"}),
        ("?- X = f(X).", {"z3-finite", "z3-qsat-finite", "cvc5"}),
        ("?- ~finite(X).", {"z3-finite", "z3-qsat-finite"}),
    ],
)
def test_each_oracle_that_has_the_theory_is_asked(text, oracles, tmp_path):
    pytest.importorskip("cvc5")
    (tmp_path / "query.tree").write_text(text)
    tally = tamis.diff(tmp_path / "query.tree", encodings=["rewrite"], output=tmp_path, jobs=1)
    assert set(tally.oracles) == {"evaluator", "laws", *oracles} and tally.agreed == 1
    assert tally.oracles["laws"] == {"agreed": 1} and tally.judges is tally.oracles


def test_abbreviations_and_counting_quantifiers_reach_z3():
    query = parsed(
        "theory finite. p[0](X) := X = a. p[K+1](X) := exists! Y: p[K](Y) | Y = X. ?- p[1](X) & (exists? Y: Y = X)."
    )
    assert by_z3(query) == "agreed"
    assert ask("z3-qsat", Script(query, ~iff(query.formula, parsed("?- X = b.").formula)).text(), 20) == "sat"


def test_undecided_is_not_agreed():
    query = parsed("theory finite." + (DATA / "trees/huge.tree").read_text().replace("huge[2]", "huge[3]"))
    assert by_z3(query, 0.01) == by_evaluation(query, solved_form(query), 0) == "undecided"


@pytest.mark.parametrize(
    ("owner", "name", "broken", "text", "oracles"),
    [
        (Store, "clash", staticmethod(lambda left, right: False), "?- X = a & (X = b | Y = c).", ["evaluator", "z3"]),
        (Store, "acyclic", lambda store, mark: True, "?- exists Y: X = a & Y = f(Y).", ["evaluator", "z3"]),
        (projection, "open_exclusions", lambda store, mark: [], "?- X != a.", ["evaluator", "laws", "z3"]),
    ],
    ids=["rule 4", "rule 9", "rule 15"],
)
def test_a_broken_rule_is_caught(monkeypatch, owner, name, broken, text, oracles):
    query = parsed(f"theory finite. {text}")
    assert set(opinions(query, 20).values()) == {"agreed"}
    monkeypatch.setattr(owner, name, broken)
    said = opinions(query, 20)
    assert [said[oracle] for oracle in oracles] == ["disagreed"] * len(oracles)
