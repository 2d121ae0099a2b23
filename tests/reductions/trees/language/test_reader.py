import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reductions.errors import InputError, Refusal
from reductions.source import Source
from reductions.trees.language.query import parts, restrict
from reductions.trees.language.reader import read
from reductions.trees.language.writer import write
from tamis import trees
from tests.reductions.trees.helpers import parsed, random_instance
from tests.support import DATA, solved


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("~X = a & Y = b | Y = c -> X = c -> X = d", "X != a & Y = b | Y = c -> (X = c -> X = d)"),
        ("X = a & exists Y: Y = X | Y = b", "X = a & (exists Y: Y = X | Y = b)"),
        ("∀ X: ¬(X = a) ∨ X ≠ b ↔ ∃! Y: finite(Y)", "forall X: X != a | X != b <-> (exists! Y: finite(Y))"),
        ("!([U V] X=f(U,V), !(U=V))", "~(exists U, V: X = f(U, V) & U != V)"),
        ("!([U,V] X=f(U,V), (vrai, fini(U)))", "~(exists U, V: X = f(U, V) & (true & finite(U)))"),
        ("X = a | !([] X=b, exists U, V: U=V) /* a, b */", "X = a | ~(X = b & (exists U, V: U = V))"),
        ("exists! X: !(X = true)", "exists! X: X != true"),
    ],
)
def test_formulas_are_read_as_they_are_meant(text, meaning):
    assert repr(parsed(f"?- {text}.").formula) == meaning


def test_the_thesis_notation_needs_no_query_mark():
    assert solved(parsed((DATA / "trees/thesis.tree").read_text())).solved_form == "X = s(0) | X = s(s(0))"
    assert solved(parsed("% not /* a comment\n!(!(X=a))")).solved_form == "X = a"


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("?- X = a &\n p(X).", 2, "'p' is not defined"),
        ("p(X) := X = a.\n\n?- p(a, b).", 3, "takes 1 argument, not 2"),
        ("p(X) := q(X).\nq(X) :=\n p(X).\n?- p(a).", 3, "never ends"),
        ("?- true.\np := p.", 2, "never ends"),
        ("p[0] := true.\np[K+1] := p[K+2].\n?- p[1].", 2, "never ends"),
        ("p[K](X) := q[K+3](X).\nq[K+1](X) := p[K](X).\n?- p[0](a).", 1, "never ends"),
        ("p[K+1](X) :=\n p[K](X).\n?- p[3](a).", 2, "not defined for the index 0"),
        ("p[K](X) := true.\n?- p(a).", 2, "needs an index"),
        ("p[K](X) := true.\n?- p[K](a).", 2, "not the index of a family"),
        ("p[K](X) := true.\n?- p[100001](a).", 2, "at most 100,000"),
        ("p[K](X) := true.\n?- p[²](a).", 2, "an index is a number"),
        ("\np(X) := X = Y. ?- true.", 2, "'Y' is neither a parameter"),
        ("p(X, X) := true. ?- true.", 1, "different variables"),
        ("p := true.\np := false. ?- p.", 2, "defined twice"),
        ("finite(X) := true. ?- true.", 1, "built in"),
        ("?- X = a &\nY.", 2, "expected a formula"),
        ("?- f(X = a) = b.", 1, "expected a term"),
        ("theory odd. ?- true.", 1, "expected 'finite'"),
        ("?- true.\n/* open", 2, "never closed"),
        ("?- X = a\n?- X = b.", 2, "expected '.'"),
        ("?- X = a &", 1, "the end of the file"),
    ],
)
def test_errors_name_their_line(text, line, message):
    with pytest.raises(InputError, match=message) as raised:
        parsed(text)
    assert raised.value.line == line


def test_a_bad_query_does_not_cost_the_others_and_the_theory_holds_from_its_line_on():
    first, bad, last = read(Source("x", b"?- X = f(X). ?- q(X). theory finite. ?- X = f(X)."))
    assert isinstance(bad, InputError)
    assert (solved(first).status, solved(last).status) == ("sat", "unsat")


@pytest.mark.parametrize("text", ["?- X = a", "?- X = a % no full stop\n\n", "?- p(X). p(Y) := Y = a"])
def test_the_last_full_stop_is_optional(text):
    assert solved(parsed(text)).solved_form == "X = a"


def test_names_that_look_alike_are_one_name():
    whole, split = "caf\u00e9", "cafe\u0301"
    x, same = trees.variable(f"X{whole}"), trees.variable(f"X{split}")
    lines = [trees.define(split, [same], trees.equal(x, trees.symbol(split)))]
    for name in (whole, split):
        assert (
            solved(trees.query(trees.call(name, x) & ~trees.equal(same, trees.symbol(whole)), lines)).status == "unsat"
        )
    assert solved(parsed(f"?- X{whole} = {split} & X{split} != {whole}.")).status == "unsat"


def test_a_name_with_combining_marks_is_written_and_read_back():
    query = trees.query(trees.equal(trees.variable("X"), trees.symbol("किताब")))
    assert solved(parsed(write(query).text)).model == {"X": "किताब"}


def test_the_most_specific_line_of_a_family_wins():
    family = (
        "p[K](X) := X = any. p[K+2](X) := p[K](X). p[1](X) := X = one. up[9](X) := p[9](X). up[K](X) := up[K+1](X)."
    )
    forms = [solved(parsed(f"{family} ?- {call}(X).")).solved_form for call in ("p[0]", "p[1]", "p[4]", "up[2]")]
    assert forms == ["X = any", "X = one", "X = any", "X = one"]


def test_parts_are_the_conjuncts_as_written():
    query = parsed("?- X=a & true &\n(Y=b & % why\n (X = Y|X≠X)).")
    assert [(part.line, part.text) for part in parts(query)] == [(1, "X=a"), (2, "Y=b"), (3, "X = Y|X≠X")]
    assert repr(restrict(query, [1]).formula) == "Y = b"
    assert len(solved(query, explain=True).core) == 3


@given(st.integers(0, 10**6))
def test_what_is_written_reads_back(seed):
    query = random_instance(seed)
    assert write(parsed(write(query).text)).text == write(pickle.loads(pickle.dumps(query))).text


def test_formulas_from_python():
    x, y = trees.variable("X"), trees.variable("K")
    even = [
        trees.define("even", [y], trees.equal(y, trees.symbol("0")), index=0),
        trees.define(
            "even",
            [y],
            trees.exists(
                x, trees.equal(y, trees.symbol("s", trees.symbol("s", x))) & trees.call("even", x, index=trees.K)
            ),
            index=trees.K + 1,
        ),
    ]
    query = trees.query(trees.call("even", x, index=1), even)
    assert solved(query).solved_form == solved(parsed(write(query).text)).solved_form == "X = s(s(0))"
    with pytest.raises(Refusal, match="cannot call a variable 'x'"):
        write(trees.query(trees.finite(trees.variable("x"))))
    with pytest.raises(TypeError):
        trees.equal(x, "a")


@pytest.mark.parametrize("name", ["true", "false", "finite"])
def test_an_abbreviation_that_would_read_back_as_built_in_is_not_written(name):
    x = trees.variable("X")
    query = trees.query(trees.call(name, x), [trees.define(name, [x], trees.equal(x, trees.symbol("a")))])
    with pytest.raises(Refusal, match=f"cannot call an abbreviation '{name}'"):
        write(query)
