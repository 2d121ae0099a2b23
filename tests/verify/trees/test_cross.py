import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reductions.trees.rewrite import solved_form
from reductions.trees.solver import projection
from reductions.trees.solver.store import Store
from tests.reductions.trees.helpers import parsed, random_instance
from tests.reductions.trees.sorted_formulas import INDUCTIVE, MIXED, sorted_query
from tests.support import DATA
from verify.trees.cross import by_evaluation, by_laws, by_solver, cross_validate


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_no_oracle_disagrees_on_random_formulas(seed):
    assert "disagreed" not in cross_validate(random_instance(seed, atoms=5), 0.1).values()


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_no_oracle_disagrees_on_datatypes(seed):
    assert "disagreed" not in cross_validate(sorted_query(seed, INDUCTIVE, atoms=4), 0.1).values()


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_codatatypes_by_evaluation_and_laws(seed):
    query = sorted_query(seed, MIXED, atoms=4)
    form = solved_form(query)
    assert by_evaluation(query, form, 10) != "disagreed"
    assert by_laws(query, form) == "agreed"


def test_oracles_that_do_not_apply_are_left_out():
    pytest.importorskip("cvc5")
    texts = ["theory finite. ?- exists Y: X = f(Y).", "?- X = f(X).", "?- ~finite(X)."]
    assert [cross_validate(parsed(text), 20) for text in texts] == [
        dict.fromkeys(["evaluator", "laws", *others], "agreed")
        for others in (["z3", "cvc5"], ["z3-finite", "cvc5"], ["z3-finite"])
    ]


def test_abbreviations_and_counting_quantifiers_reach_z3():
    query = parsed(
        "theory finite. p[0](X) := X = a. p[K+1](X) := exists! Y: p[K](Y) | Y = X. ?- p[1](X) & (exists? Y: Y = X)."
    )
    assert by_solver("z3", query, solved_form(query), 20) == "agreed"
    assert by_solver("z3", query, parsed("?- X = b.").formula, 20) == "disagreed"


def test_undecided_is_not_agreed():
    query = parsed("theory finite." + (DATA / "trees/huge.tree").read_text().replace("huge[2]", "huge[3]"))
    assert by_solver("z3", query, solved_form(query), 0.01) == "undecided"
    unguarded = parsed("?- forall Y: exists Z: Z != Y & Z != X.")
    assert by_evaluation(unguarded, solved_form(unguarded), 10) == "undecided"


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
    assert set(cross_validate(query, 20).values()) == {"agreed"}
    monkeypatch.setattr(owner, name, broken)
    opinions = cross_validate(query, 20)
    assert [opinions[oracle] for oracle in oracles] == ["disagreed"] * len(oracles)


def test_cvc5_is_believed_unless_its_counterexample_is_false():
    pytest.importorskip("cvc5")
    query = parsed("?- X = g(Y, f(X)) & Y = f(Y) & Z != X & Z != a.")
    assert by_solver("cvc5", query, parsed("?- false.").formula, 20) == "disagreed"
    unfolded = parsed("?- X = g(X, Y) & Y = g(Y, Y) & X != Y.")
    assert by_solver("cvc5", unfolded, solved_form(unfolded), 20) != "disagreed"
