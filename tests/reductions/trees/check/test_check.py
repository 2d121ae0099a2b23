from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reductions.common.seeded import Seeded
from reductions.errors import WrongAnswer
from reductions.trees.check.evaluator import is_refuted, truth
from reductions.trees.check.graphs import graph
from reductions.trees.check.witness import check
from reductions.trees.families import game
from reductions.trees.language.formulas import FALSE, symbol, variable
from reductions.trees.language.query import Witness
from reductions.trees.rewrite import find_witness
from tests.reductions.trees.helpers import parsed, random_instance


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


@given(st.integers(0, 10**6))
def test_looking_only_for_a_refutation_finds_it_and_no_false_one(seed):
    query = random_instance(seed, atoms=4, nesting=2)
    for formula in (query.formula, ~query.formula):
        if witness := find_witness(replace(query, formula=formula, written=None)):
            trees = graph(witness.values)
            if is_refuted(query, trees, 5000):
                assert formula is not query.formula
            else:
                assert truth(query, query.formula, trees, 100) is not False
