"""Sorts, Boolean variables and integer variables."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reductions.errors import InputError
from reductions.sets.language.model import Sort, Table
from tests.support import BACKENDS, solved


@pytest.mark.parametrize("size", [3, 1000])
def test_unnamed_elements_have_their_sort(size):
    table = Table()
    one, other = (table.variable(name, Sort("E", 2)) for name in "ST")
    inner = table.variable("s", Sort("E", 1))
    conjuncts = [table.compare([(1, table.card(one))], "=", size), table.relation("in", inner, other)]
    result = solved(table.formula([*conjuncts, table.negation(table.relation("subset", other, one))]))
    assert result.checked
    assert result.model["S"].startswith("{{" if size == 3 else "{<")


@given(
    st.lists(
        st.tuples(
            st.integers(0, 2),
            st.sampled_from(["=", "in", "subset", "{}", "card"]),
            st.integers(0, 2),
            st.integers(0, 2),
            st.booleans(),
        ),
        max_size=7,
    )
)
def test_sorts_change_no_verdict_of_a_well_sorted_formula(literals):
    def built(sort):
        table, conjuncts = Table(), []

        def variable(number, depth):
            return table.variable(f"V{number}_{depth}", sort(depth))

        for depth, kind, one, other, truth in literals:
            element, container = variable(one, depth), variable(other, depth + 1)
            atom = {
                "=": table.relation("=", element, variable(other, depth)),
                "in": table.relation("in", element, container),
                "subset": table.relation("subset", variable(one, depth + 1), container),
                "{}": table.relation("=", table.braces([element]), container),
                "card": table.compare([(1, table.card(container))], "<=", one),
            }[kind]
            conjuncts.append(atom if truth else table.negation(atom))
        return table.formula(conjuncts)

    typed = solved(built(lambda depth: Sort("E", depth)))
    assert typed.decided, typed.reason
    assert typed.status == solved(built(lambda depth: None)).status


def test_ill_sorted_terms_are_refused():
    table = Table()
    element, bag = table.variable("x", Sort("E")), table.variable("s", Sort("F", 1))
    for misuse in (
        lambda: table.relation("in", element, bag),
        lambda: table.relation("=", element, table.variable("y")),
        lambda: table.card(element),
        lambda: table.formula([table.boolean("x"), table.relation("=", element, element)]),
    ):
        with pytest.raises(InputError):
            misuse()


@pytest.mark.parametrize("backend", BACKENDS)
def test_integers_range_over_all_integers(backend):
    table = Table()
    size, m, n = table.card(table.variable("X")), table.integer("m"), table.integer("n")
    base = [table.compare([(1, size), (2, m)], "=", 0), table.compare([(1, n), (-50, m)], "=", 0)]
    result = solved(table.formula([*base, table.compare([(1, size)], "=", 6)]), backend=backend)
    assert (result.model["m"], result.model["n"]) == ("-3", "-150")
    assert solved(table.formula([*base, table.compare([(1, size)], "=", 7)]), backend=backend).status == "unsat"


@pytest.mark.parametrize("through_another", [False, True])
def test_a_negative_integer_makes_room_for_a_large_set(through_another):
    table = Table()
    part, whole, m, n = table.variable("X"), table.variable("Y"), table.integer("m"), table.integer("n")
    size = table.card(whole)
    conjuncts = [table.relation("subset", part, whole), table.negation(table.relation("=", part, whole))]
    conjuncts += [
        table.compare([(1, size)], ">=", 8),
        table.compare([(1, m if through_another else size), (1, n)], "<=", 3),
    ]
    conjuncts += [table.compare([(1, size), (-1, m)], "<=", 0)] * through_another
    result = solved(table.formula(conjuncts))
    assert result.status == "sat" and int(result.model["n"]) <= -5


@pytest.mark.parametrize("encoding", ["regions", "ilp"])
def test_booleans_are_counted(encoding):
    table = Table()
    x, a = table.variable("X"), table.atom("a")
    either = table.connective("or", [table.boolean("p"), table.relation("in", a, x)])
    formula = table.formula([either, table.relation("subset", x, table.braces([a]))])
    assert solved(formula, encoding=encoding, want="count").count == 3
