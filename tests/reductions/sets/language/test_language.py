"""Reading, writing and showing, and building formulas from Python."""

import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reductions import registry
from reductions.errors import InputError
from reductions.sets.language.writer import parts, write
from reductions.source import Source
from tamis import parse
from tamis.sets import card, equal, formula, iff, implies, member, set_of, subset, variables
from tests.reductions.sets.oracle import Sample
from tests.support import solved


def normal(text):
    return write(parse(f"?- {text}.", "sets")).text.removeprefix("?- ").removesuffix(".\n").replace("\n", "")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("X = A union B inter C minus D", "X = (A union (B inter C)) minus D"),
        ("~a in X & b in X | c in X", "((a notin X) & b in X) | c in X"),
        ("a in X -> b in X -> c in X <-> d in X", "(a in X -> (b in X -> c in X)) <-> d in X"),
        (
            "¬(a ∈ X ∪ ∅) ∧ X ∩ Y ⊆ X ∖ Y ∧ card(X) ≥ 1",
            "a notin X union {} & X inter Y subset X minus Y & card(X) >= 1",
        ),
        ("2 * (card(X) - 1) < card(Y) * 3 + -card(X)", "3 * card(X) - 3 * card(Y) <= 1"),
    ],
)
def test_spellings_with_one_meaning(text, meaning):
    assert normal(text) == normal(meaning)


def test_a_number_is_an_atom_unless_it_is_added_or_compared_with_a_size():
    assert solved(parse("?- X = {1, 2, card, true} & 1 in X & card(X) = 4 & 1 + 1 = 2.", "sets")).status == "sat"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("b in a.", "'a' is an atom"),
        ("X = a union Y.", "'a' is an atom"),
        ("card(a) = 1.", "'a' is an atom"),
        ("X subset 3.", "'3' is an atom"),
        ("X.", "expected a formula"),
        ("X = f(a).", "expected a set or an atom"),
        ("card(X) in Y.", "expected a set or an atom"),
        ("card(X) = Y.", "expected a number"),
        ("card(X) = ٣.", "expected a number"),
        ("card(X, Y) = 1.", "one set"),
        ("card(X) * card(Y) = 1.", "multiplied"),
        ("card(X) = 1.5.", "whole"),
        ("card(X) = " + "9" * 5000 + ".", "limit"),
        ("exists X: X = Y.", "no quantifiers"),
        ("X = Y = Z.", "chained"),
        ("X =", "end of the file"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_input_is_named_with_its_line(text, message):
    with pytest.raises(InputError, match=message) as caught:
        parse("?- true &\n" + text, "sets")
    assert caught.value.line == 2


def test_a_bad_query_does_not_hide_the_others():
    items = list(registry.read(Source("x.sets", b"?- X = a.\n?- b in a.\n?- X = b."), None, {}))
    assert [isinstance(item, InputError) for item in items] == [False, True, False]


@given(st.integers(0, 2**32))
def test_what_is_written_reads_back_as_the_same(seed):
    original = parse(Sample(seed, confined=True).text, "sets")
    again = parse(write(original).text, "sets")
    assert len(again.conjuncts) == len(original.conjuncts)
    assert solved(again, want="count").count == solved(original, want="count").count >= 0


@pytest.mark.parametrize(
    "text",
    ["X = " + "{" * 3000 + "}" * 3000, "~" * 3000 + "a in X", "a in " + " union ".join(["X"] * 3000)],
    ids=["braces", "negations", "unions"],
)
def test_depth_needs_no_recursion(text):
    deep = pickle.loads(pickle.dumps(parse(f"?- {text}.", "sets")))
    assert solved(parse(write(deep).text, "sets")).checked


def test_unnamed_atoms_avoid_the_names_in_use_and_become_a_count():
    assert solved(parse("?- card(X) = 2 & u1 in X.", "sets")).model == {"X": "{u1, uu1}"}
    assert solved(parse("?- card(X) = 100.", "sets")).model["X"].count("u") == 100
    assert solved(parse("?- card(X) = 101.", "sets")).model == {"X": "{<101 atoms u1..u101>}"}


def test_a_value_of_exponential_length_is_written_through_names():
    steps = " & ".join(f"X{i + 1} = {{X{i}, {{X{i}}}}}" for i in range(14))
    model = solved(parse(f"?- X0 = a & {steps}.", "sets")).model
    assert max(map(len, model.values())) < 5000
    assert "X" in model["X14"] or "S" in model["X14"]


def test_python_builds_what_the_language_does():
    x, y = variables("X, Y")
    built = formula(
        equal(x | y, set_of("a", set_of())) & ~member("a", x - y),
        implies(subset(x & y, x), 1 + 2 * card(x) >= 4 - card(y)),
        iff(card(x) == 1, card(y) != 1),
    )
    assert [part.text for part in parts(built)] == [
        "X union Y = {a, {}}",
        "a notin X minus Y",
        "~(X inter Y subset X) | 2 * card(X) + card(Y) >= 3",
        "card(X) = 1 <-> card(Y) != 1",
    ]
    assert solved(built, want="count").count == 3


@pytest.mark.parametrize(
    "misuse",
    [
        lambda x: variables("x"),
        lambda x: set_of("X"),
        lambda x: set_of("a} & {b"),
        lambda x: formula(member(x, "a")),
        lambda x: formula(x == x),
        lambda x: member("a", x) and member("b", x),
        lambda x: 1 < card(x) < 3,
        lambda x: card(x) * card(x),
    ],
)
def test_misuse_from_python_is_an_input_error(misuse):
    with pytest.raises(InputError):
        misuse(*variables("X"))


def test_the_last_query_needs_no_dot():
    assert solved(parse("?- X = {a, b} % done\n", "sets")).model == {"X": "{a, b}"}
    with pytest.raises(InputError, match="an operator or"):
        parse("?- X = a\n?- X = b.", "sets")


def test_builders_spell_names_as_the_reader_does():
    one, other = variables("\u00c9 E\u0301")
    assert solved(formula(member("caf\u00e9", one), ~member("cafe\u0301", other))).status == "unsat"
    assert solved(formula(equal(one, set_of("किताब")))).model == {"\u00c9": "{किताब}"}
