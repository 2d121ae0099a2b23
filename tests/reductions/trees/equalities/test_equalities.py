from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reductions.common.seeded import Seeded
from reductions.errors import Refusal
from reductions.trees.check import witness
from reductions.trees.equalities import encoding
from reductions.trees.language.formulas import all_of, any_of, equal, finite, symbol, variable
from reductions.trees.language.query import Query
from tests.reductions.trees.helpers import parsed, random_instance
from tests.support import BACKENDS, DATA, solved


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("text", "status"),
    [
        ((DATA / "trees/zebra.tree").read_text(), "sat"),
        ((DATA / "trees/game2.tree").read_text(), "sat"),
        ("?- X = f(X, Y) & Y = g(X).", "sat"),
        ("?- X = f(X) & Y = f(f(Y)) & X != Y.", "unsat"),
        ("?- X = f(X, A) & Y = f(Y, B) & X != Y & ~finite(A).", "sat"),
        ("?- X = f(Y) & Y = g(X) & finite(Z) & (Z = X | Z = h(Y)).", "unsat"),
        ("theory finite. ?- X = f(Y) & Y = g(X).", "unsat"),
        ("?- X = f(Y) & (forall Z: X != f(Z)).", "unsat"),
        ("?- (X = a | X = b) & X != a & f(X) != f(b).", "unsat"),
    ],
    ids=lambda value: value[-30:].strip(),
)
def test_on_every_backend(text, status, backend):
    result = solved(parsed(text), encoding="equalities", backend=backend)
    assert (result.status, result.checked) == (status, status == "sat")


def agrees_with_rewriting(query):
    result = solved(query, encoding="equalities", backend="pysat")
    assert result.decided
    return result.status == solved(query, want="verdict").status and result.checked == (result.status == "sat")


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_quantified_formulas(seed):
    assert agrees_with_rewriting(random_instance(seed))


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_systems_of_cyclic_equations(seed):
    seeded = Seeded(seed)
    names = [variable(f"X{n}") for n in range(4)]

    def term():
        name, arity = seeded.choice([("f", 1)] * 5 + [("g", 2), ("g", 2), ("a", 0)])
        return symbol(name, *(seeded.choice(names) for _ in range(arity)))

    shapes = [any_of(equal(name, term()) for _ in range(seeded.between(1, 2))) for name in names]
    tests = [~equal(*pair) for pair in combinations(names, 2)] + [finite(names[0]), ~finite(names[1])]
    assert agrees_with_rewriting(Query(formula=all_of(shapes + seeded.sample(tests, 3)), finite=seeded.chance(0.1)))


def test_the_enclosing_equations_reach_the_inner_quantifiers(monkeypatch):
    monkeypatch.setattr(witness, "STEPS", 0)  # The evaluator would not decide this anyway.
    text = (
        (DATA / "trees/huge.tree").read_text().replace("huge[2](X).", "exists T, Z: T = 3 & triangle[3](T, X, Z, 0).")
    )
    assert solved(parsed(text), encoding="equalities", backend="pysat").model["X"].count("s") == 15


def test_a_conflict_is_explained():
    result = solved(parsed("?- X = f(Y) & Z = a & Y = X & finite(X)."), encoding="equalities", explain=True)
    assert [part["text"] for part in result.core] == ["X = f(Y)", "Y = X", "finite(X)"]


def test_too_large_an_encoding_is_refused():
    query = Query(formula=any_of(equal(variable("X"), symbol("f", variable(f"Y{n}"))) for n in range(1500)))
    with pytest.raises(Refusal, match="too many subterms"):
        encoding.encode(query)
