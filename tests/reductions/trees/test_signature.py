from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reductions.errors import InputError, WrongAnswer
from reductions.trees.check.witness import check
from reductions.trees.language.formulas import TRUE, all_of, equal, exists, finite, forall, symbol, variable
from reductions.trees.language.query import Query, Witness
from reductions.trees.signature import BOOL, Signature, Sort
from tests.reductions.trees.sorted_formulas import FINITE, INDUCTIVE, MIXED, sorted_query
from tests.support import solved


def values(signature, sort):
    constructors = signature.sorts[sort].constructors.items()
    return [(name, *rest) for name, fields in constructors for rest in product(*(values(signature, f) for f in fields))]


def assignments(signature, terms):
    for chosen in product(*(values(signature, term.sort) for term in terms)):
        yield {term.name: value for term, value in zip(terms, chosen, strict=True)}


def brute_force(signature, formula, scope):
    def value(term):
        return scope[term.name] if term.is_variable else (term.name, *map(value, term.arguments))

    if formula.kind == "=":
        return value(formula.terms[0]) == value(formula.terms[1])
    if formula.kind in ("exists", "forall"):
        truths = (
            brute_force(signature, formula.parts[0], scope | more) for more in assignments(signature, formula.terms)
        )
        return any(truths) if formula.kind == "exists" else all(truths)
    truths = [brute_force(signature, part, scope) for part in formula.parts]
    first, last = truths[0], truths[-1]
    return {"~": not first, "&": all(truths), "|": any(truths), "->": last or not first, "<->": first == last}[
        formula.kind
    ]


@given(st.integers(0, 10**6))
def test_finite_sorts_against_brute_force(seed):
    query = sorted_query(seed, FINITE)
    scopes = assignments(query.signature, list(query.variables.values()))
    truths = [brute_force(query.signature, query.formula, scope) for scope in scopes]
    result = solved(query, want="all")
    assert (result.count, len(result.models), result.valid) == (sum(truths), sum(truths), all(truths))
    assert solved(query, encoding="equalities", backend="pysat").status == result.status


@given(st.integers(0, 10**6), st.sampled_from([INDUCTIVE, MIXED]))
def test_both_encodings_agree_on_infinite_sorts(seed, sorts):
    query = sorted_query(seed, sorts, nesting=seed % 3)
    results = [solved(query), solved(query, encoding="equalities", backend="pysat")]
    assert {(result.status, result.checked) for result in results} in ({("sat", True)}, {("unsat", False)})


@pytest.mark.parametrize("encoding", ["rewrite", "equalities"])
@pytest.mark.parametrize(
    ("sort", "size", "status"),
    [("Loop", 2, "unsat"), ("Maybe", 2, "sat"), ("Maybe", 3, "unsat"), ("Bits", 9, "sat"), ("Conat", 9, "sat")],
)
def test_how_many_values_a_sort_has(sort, size, status, encoding):
    names = [variable(f"X{n}", sort) for n in range(size)]
    query = Query(formula=all_of(~equal(*pair) for pair in combinations(names, 2)), signature=Signature(MIXED))
    result = solved(query, encoding=encoding, backend="pysat")
    assert (result.status, result.checked) == (status, status == "sat")


@pytest.mark.parametrize(("sort", "infinite"), [("Nat", False), ("Conat", True)])
def test_only_a_codatatype_has_a_fixed_point(sort, infinite):
    x, y = variable("X", sort), variable("Y", sort)
    shapes = equal(x, symbol("zero", sort=sort)) | exists(y, equal(x, symbol("succ", y, sort=sort)))
    loops = exists(x, equal(x, symbol("succ", x, sort=sort)))
    assert [solved(Query(formula=f, signature=Signature(MIXED))).valid for f in (forall(x, shapes), loops)] == [
        True,
        infinite,
    ]


def test_a_finite_list_may_hold_an_infinite_value():
    n, one = variable("N", "Conat"), variable("L", "List")
    formula = equal(one, symbol("cons", n, symbol("nil", sort="List"), sort="List")) & equal(
        n, symbol("succ", n, sort="Conat")
    )
    assert solved(Query(formula=formula, signature=Signature(MIXED))).model == {"L": "cons(N, nil)", "N": "succ(N)"}


@pytest.mark.parametrize(
    ("sorts", "formula", "message"),
    [
        ([Sort("A", "datatype", {"a": ("A",)})], TRUE, "has no value"),
        ([Sort("A", "datatype", {"a": ("B",)})], TRUE, "not in the signature"),
        ([Sort("A", "datatype", {"a": ("B",), "b": ()}), Sort("B", "codatatype", {"c": ("A",)})], TRUE, "each contain"),
        (MIXED, equal(variable("X", "Nat"), variable("Y", "Bool")), "an equation between"),
        (MIXED, exists(variable("X", "Nat"), equal(variable("X", "Bool"), variable("Y", "Bool"))), "two sorts"),
        ([BOOL], equal(variable("X", "Bool"), symbol("maybe", sort="Bool")), "no constructor"),
        ([BOOL], finite(variable("X", "Bool")), "no meaning"),
    ],
)
def test_what_is_not_well_sorted_is_refused(sorts, formula, message):
    with pytest.raises(InputError, match=message):
        Query(formula=formula, signature=Signature(sorts))


@pytest.mark.parametrize(
    "value", [symbol("succ", variable("X", "Nat"), sort="Nat"), symbol("zero", sort="Conat"), symbol("one", sort="Nat")]
)
def test_a_witness_must_be_a_value_of_its_sort(value):
    x = variable("X", "Nat")
    with pytest.raises(WrongAnswer):
        check(Query(formula=equal(x, x), signature=Signature(MIXED)), Witness({"X": value}))
