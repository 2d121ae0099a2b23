"""The short cuts of the search: buckets, hidden arguments, and calls that wait for a constant."""

from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reductions.common.seeded import Seeded
from reductions.trees.language.definitions import Definitions, define
from reductions.trees.language.formulas import all_of, any_of, call, equal, exists, finite, iff, symbol, variable
from reductions.trees.language.query import Query
from reductions.trees.rewrite import find_witness, solved_form
from reductions.trees.signature import BOOL, Signature, Sort
from reductions.trees.solver import search, tabling
from tests.reductions.trees.helpers import parsed
from verify.trees.cross import by_evaluation

CONSTRUCTORS = {"a": (), "b": (), "f": ("T",), "g": ("T", "T")}
THEORIES = [{}, {"finite": True}] + [
    {"signature": Signature([BOOL, Sort("T", kind, constructors)])}
    for kind in ("datatype", "codatatype")
    for constructors in (CONSTRUCTORS, {"a": (), "f": ("T",)}, {"a": (), "b": (), "c": ()})
]


def linked_query(seed):
    """Small disjunctions, some of them called, that are linked by quantified variables."""
    seeded = Seeded(seed)
    theory = seeded.choice([*THEORIES[:2] * 2, *THEORIES])
    sort = "T" if "signature" in theory else None
    constructors = theory["signature"].sorts["T"].constructors if sort else CONSTRUCTORS
    x, y, z, u, *inner = (variable(name, sort) for name in ["X", "Y", "Z", "U", *"ABCDE"[: seeded.between(2, 5)]])

    def term(scope):
        name = seeded.choice(list(constructors))
        built = symbol(name, *(seeded.choice(scope) for _ in constructors[name]), sort=sort)
        return seeded.choice(scope) if seeded.chance(0.3) else built

    def atom(scope):
        subject, *others = seeded.shuffled(scope)
        if not theory and seeded.chance(0.1):
            made = finite(subject)
        elif seeded.chance(0.3):
            made = exists(u, equal(subject, term([u, *others])))
        else:
            made = equal(subject, term(scope if seeded.chance(0.2) else others))
        return ~made if seeded.chance(0.15) else made

    def relation(scope):
        return any_of(all_of(atom(scope) for _ in range(seeded.choice((1, 1, 2)))) for _ in range(seeded.between(2, 3)))

    def link(left, right):
        if seeded.chance(0.7):
            return relation([left, right])
        third = seeded.choice([z, z, z, term([left]), term([z]), seeded.choice(inner)])
        made = call("p", left, right, third, index=seeded.below(2))
        return ~made if seeded.chance(0.2) else made | atom([left, right]) if seeded.chance(0.2) else made

    definitions = [define("p", [x, y, z], relation([x, y, z]), index=0)]
    definitions.append(define("p", [x, y, z], call("p", z, x, y, index=0) & relation([x, y]), index=1))
    parts = list(map(link, [x, *inner], [*inner, y]))
    if seeded.chance(0.3):
        fixed = seeded.choice([z, *inner])
        parts.append(any_of(equal(fixed, symbol(name, sort=sort)) for name in constructors if not constructors[name]))
    if seeded.chance(0.4):
        parts.append(atom([z, x, *inner]))
    formula = exists([z, *inner], all_of(seeded.shuffled(parts)))
    return Query(formula=~formula if seeded.chance(0.2) else formula, definitions=Definitions(definitions), **theory)


def compare_with_plain_search(query):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "PATIENCE", 8)
        patch.setattr(search, "_is_wasteful", lambda repeats, patience, found: patience < inf)
        form = solved_form(query)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "PATIENCE", inf)
        patch.setattr(tabling, "SPECIALISATIONS", 0)
        difference = ~iff(form, solved_form(query))
        assert find_witness(Query(formula=difference, finite=query.finite, signature=query.signature)) is None
    return form


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_the_short_cuts_keep_the_answer(seed):
    query = linked_query(seed)
    assert by_evaluation(query, compare_with_plain_search(query), 0.02) == "agreed"


def test_a_chain_of_choices_is_not_followed_branch_by_branch():
    """3 to the 30 branches lead to 61 cases."""
    links = " & ".join(f"(X{n} = s(X{n + 1}) | X{n} = s(s(X{n + 1})) | X{n} = X{n + 1})" for n in range(30))
    form = solved_form(parsed(f"?- exists {', '.join(f'X{n}' for n in range(1, 30))}: {links}."))
    assert len(form.parts) == 61


WIDE = "wide[0](X) := true. wide[K+1](X) := exists H, T: X = c(H, T) & (H = a | H = b) & wide[K](T)."


def test_an_argument_that_nothing_else_sees_is_not_solved_for():
    assert repr(solved_form(parsed(f"{WIDE} ?- Y = a & (exists X: wide[60](X))."))) == "Y = a"


@pytest.mark.parametrize("use", ["p(T, X)", "(forall Y: p(T, Y) -> Y = X)"])
def test_a_disjunction_gives_its_constants_to_a_call(use):
    lines = "p(T, X) := T = 3 & wide[60](X) | T != 3 & X = f(T)."
    form = solved_form(parsed(f"{WIDE} {lines} ?- exists T: (T = 1 | T = 2) & {use}."))
    assert repr(form) == "X = f(1) | X = f(2)"


@pytest.mark.parametrize(
    ("formula", "form"),
    [
        ("exists Z: p[0](X, Z) & Z != a", "X = b"),
        ("exists Z: p[0](X, Z) & finite(Z)", "X = a"),
        ("exists Z: p[0](X, Z) & Y = g(Z) & X = a", "X = a & Y = g(a)"),
        ("exists Z: p[0](X, Z) & p[0](a, Z)", "X = a"),
        ("exists Z: p[0](Z, f(Z))", "false"),
        ("exists Z: ~p[0](X, Z)", "true"),
    ],
)
def test_an_argument_that_something_else_sees_is_kept(formula, form):
    lines = "p[0](X, Z) := X = a & Z = a | X = b & Z = f(Z)."
    assert repr(solved_form(parsed(f"{lines} ?- {formula}."))) == form


def test_guarded_alternations():
    """X0 is an odd number of `s` over a tree without one, or just as many as there are quantifiers over 0."""
    steps = (
        f"forall X{n + 1}: X{n} = s(X{n + 1}) ->" if n % 2 else f"exists X{n + 1}: X{n} = s(X{n + 1}) &"
        for n in range(40)
    )
    form = solved_form(parsed(f"?- {' '.join(steps)} X40 = 0."))
    cases = [f"exists U: X0 = {'s(' * n}U{')' * n} & ~(exists V: U = s(V))" for n in range(1, 40, 2)]
    assert list(map(repr, form.parts)) == [*cases, f"X0 = {'s(' * 40}0{')' * 40}"]
