"""The evaluator rejects what it should."""

import pytest

from reductions.errors import WrongAnswer
from reductions.sets.check import check
from reductions.sets.language.model import Sort, Table
from reductions.sets.solution import Solution, Unnamed
from tamis import parse

OBJECTS = [
    "a",
    frozenset(),
    frozenset([0]),
    frozenset([0]),
    Unnamed(500),
    frozenset([2, 3, 4]),
    frozenset([6]),
    Unnamed(),
]


@pytest.mark.parametrize(
    ("text", "good", "bad"),
    [
        ("X = {a}", 3, 1),
        ("b notin X", 1, 0),
        ("X = X | X subset X", 1, 0),
        ("card(X) = 501", 5, 2),
        ("X != a", 1, 4),
        ("X minus {a} = {} <-> a in X inter {a, b}", 2, 1),
    ],
)
def test_a_wrong_value_is_caught(text, good, bad):
    formula = parse(f"?- {text}.", "sets")
    check(formula, Solution(OBJECTS[:6], {"X": good}))
    with pytest.raises(WrongAnswer):
        check(formula, Solution(OBJECTS[:6], {"X": bad}))


@pytest.mark.parametrize("solution", [Solution(OBJECTS, {"X": 6}), Solution(OBJECTS[:6], {})])
def test_a_cycle_or_a_missing_value_is_caught(solution):
    with pytest.raises(WrongAnswer):
        check(parse("?- X = X.", "sets"), solution)


@pytest.mark.parametrize("values", [{"x": 0, "y": 0}, {"x": 0, "y": 2}])
def test_an_atom_of_two_sorts_or_a_set_for_an_atom_is_caught(values):
    table = Table()
    terms = table.variable("x", Sort("E")), table.variable("y", Sort("F"))
    formula = table.formula(table.relation("=", term, term) for term in terms)
    objects = [Unnamed(), Unnamed(), frozenset()]
    check(formula, Solution(objects, {"x": 0, "y": 1}))
    with pytest.raises(WrongAnswer):
        check(formula, Solution(objects, values))
