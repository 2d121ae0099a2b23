from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reductions.common.seeded import Seeded
from reductions.errors import WrongAnswer
from reductions.trees.check import witness
from reductions.trees.check.evaluator import truth
from reductions.trees.check.graphs import graph
from reductions.trees.check.witness import check
from reductions.trees.families import game
from reductions.trees.language.formulas import FALSE, TRUE, symbol, variable
from reductions.trees.language.query import Witness
from reductions.trees.rewrite import find_witness
from tests.reductions.trees.helpers import parsed, random_instance
from tests.reductions.trees.sorted_formulas import FINITE, INDUCTIVE, MIXED, sorted_query
from tests.support import DATA, solved


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("?- X = a.", {"X": symbol("b")}),
        ("?- X = X.", {}),
        ("?- X = X.", {"X": variable("X")}),
        ("theory finite. ?- X = X.", {"X": symbol("f", variable("X"))}),
        ("?- finite(X).", {"X": symbol("f", variable("X"))}),
        ("?- forall Y: Y != X -> (exists Z: Y = f(Z) & Z != X).", {"X": symbol("a")}),
        (game(Seeded(0), 1, 3).text, {"X": symbol("s", symbol("s", symbol("s", symbol("0"))))}),
    ],
)
def test_the_check_rejects_a_false_witness_even_if_the_solved_form_accepts_it(text, values):
    with pytest.raises(WrongAnswer):
        check(parsed(text), Witness(values, ~FALSE))


def test_the_check_rejects_a_witness_outside_the_solved_form():
    with pytest.raises(WrongAnswer, match="solved form"):
        check(parsed("?- forall Y: exists Z: Z != Y & Z != X."), Witness({"X": symbol("a")}, FALSE))


def test_a_solved_form_is_no_evidence(monkeypatch):
    """The witness is wrong, the solved form accepts it, and the evaluator runs out of steps."""
    monkeypatch.setattr(witness, "STEPS", 10)
    monkeypatch.setattr(witness, "STEPS_PER_SYMBOL", 0)
    query = parsed(game(Seeded(0), 1, 3).text)
    assert "not checked" in check(query, Witness({"X": symbol("s", symbol("s", symbol("s", symbol("0"))))}, TRUE))
    result = solved(query)
    assert (result.status, result.checked) == ("sat", False)
    assert "not checked" in result.warnings[0]


@pytest.mark.parametrize("path", sorted((DATA / "trees").glob("*.tree")), ids=lambda path: path.stem)
def test_every_example_is_checked(path):
    result = solved(parsed(path.read_text()))
    assert result.checked or result.status == "unsat"


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("?- forall X: exists Y: Y != X & (forall Z: Z = Y -> Z != X).", True),
        ("?- exists X: forall Y: X != f(Y) & (exists Z: X = g(Z, Z) & ~finite(Z)).", True),
        ("?- exists X: finite(X) & (forall Y: Y = f(X) -> ~finite(Y)).", False),
        ("?- forall X: exists! Y: Y = f(Y, X).", True),
        ("theory finite. ?- exists X, Y: Y = f(Y, X).", False),
        ("?- forall X: exists? Y: Y = X | Y = a.", False),
        ("?- exists X: forall Y: exists Z: Z != a & Z = Y & X = X.", False),
    ],
)
def test_quantifiers_that_no_equation_guards_are_decided(text, holds):
    query = parsed(text)
    assert truth(query, query.formula, {}, 1000) is holds


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([None, None, FINITE, INDUCTIVE, MIXED]))
def test_the_evaluator_decides_solutions_and_non_solutions(seed, sorts):
    query = sorted_query(seed, sorts) if sorts else random_instance(seed, free=seed % 3)
    for formula, holds in ((query.formula, True), (~query.formula, False)):
        if found := find_witness(replace(query, formula=formula, written=None)):
            assert truth(query, query.formula, graph(found.values), 10**6) is holds
