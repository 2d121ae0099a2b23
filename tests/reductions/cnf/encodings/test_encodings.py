import pickle
import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tamis
from reductions.cnf import families
from reductions.cnf.check import check_cnf
from reductions.cnf.encodings import conflicts, normal_form, phnf
from reductions.cnf.encodings.cover import Cover
from reductions.cnf.formula import disguise, simplify
from reductions.common.seeded import Seeded
from reductions.errors import InputError, UsageError, WrongAnswer
from reductions.ir import Rows
from reductions.registry import PROBLEMS
from tamis.phnf import cnf
from tests.reductions.cnf.oracles import formulas, models_of
from tests.support import BACKENDS, DATA, public, solved

ENCODINGS = [encoding.name for encoding in PROBLEMS["cnf"].encodings]
PHNF_OPTIONS = st.fixed_dictionaries(
    {
        "max_domain": st.sampled_from([1, 2, 3, 4, 8, 20]),
        "models": st.sampled_from(["minimal", "exclusive"]),
        "score": st.booleans(),
        "consistency": st.sampled_from([None, None, 2, 3, 4]),
    }
)


def random_formula(variables, clauses, seed=0):
    written = families.random_ksat(Seeded(seed), variables=variables, k=3, clauses=clauses, ratio=None)
    return tamis.parse(written.text, "dimacs")


def agrees(case, counts, **how):
    variables, clauses = case
    formula, expected = cnf(clauses, variables=variables), models_of(variables, clauses)
    result = solved(formula, **how)
    assert result.status == ("sat" if expected else "unsat"), result.reason
    assert not expected or (result.checked and result.model in expected)
    counted, listed = solved(formula, want="count", **how), solved(formula, want="all", **how)
    if counts:
        assert counted.count == len(expected) and sorted(listed.models) == expected
    else:
        assert counted.cause == listed.cause == "refused"


@pytest.mark.parametrize("encoding", ENCODINGS)
@given(case=formulas())
def test_each_encoding_agrees_with_brute_force(encoding, case):
    agrees(case, encoding not in ("phnf", "literal"), encoding=encoding)


@settings(max_examples=200)
@given(formulas(variables=7, longest=7), PHNF_OPTIONS)
def test_phnf_agrees_with_brute_force_under_any_options(case, options):
    agrees(case, options["models"] == "exclusive", encoding="phnf", options=options)


@pytest.mark.parametrize("backend", ["cpsat", "z3"])
@settings(max_examples=25)
@given(case=formulas(variables=3), encoding=st.sampled_from(ENCODINGS))
def test_the_other_backends(backend, case, encoding):
    agrees(case, encoding != "literal", encoding=encoding, backend=backend, options={"models": "exclusive"})


@pytest.mark.parametrize("encoding", ["dual", "hidden", "extended-literal"])
@settings(max_examples=20)
@given(case=formulas(longest=3), k=st.integers(2, 3))
def test_compiled_classic_encodings_still_count(encoding, case, k):
    agrees(case, True, encoding=encoding, options={"consistency": k})


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_nothing_to_satisfy(encoding):
    assert solved(cnf([]), encoding=encoding).model == []
    assert solved(cnf([[]]), encoding=encoding).status == "unsat"


@given(formulas(), st.booleans())
def test_a_cover_is_what_it_claims_to_be(case, exclusive):
    variables, clauses = case
    clauses = [list({abs(x): x for x in clause}.values()) for clause in clauses]
    cover = Cover(exclusive=exclusive)
    for clause in clauses:
        by_definition = sum(1 if set(m) & set(clause) else sum(-x not in m for x in clause) for m in cover.models)
        assert cover.score(clause) == by_definition
        cover.multiply(clause)
        assert len(cover.models) <= by_definition
    covering = [sum(set(model) <= set(total) for model in cover.models) for total in models_of(variables, clauses)]
    assert all(count == 1 if exclusive else count >= 1 for count in covering)
    assert len(set(map(frozenset, cover.models))) == len(cover.models)
    for model in map(set, cover.models):
        assert all(model & set(clause) for clause in clauses)
        assert exclusive or not any(all((model - {x}) & set(clause) for clause in clauses) for x in model)


@pytest.mark.parametrize("exclusive", [False, True])
def test_each_clause_taken_has_the_least_score_of_all(exclusive):
    chance = random.Random(1)
    left = [[chance.choice([x, -x]) for x in chance.sample(range(1, 41), chance.randint(2, 4))] for _ in range(150)]
    waiting = phnf.Waiting(left)
    while waiting:
        behind = Cover(exclusive=exclusive)
        for clause in waiting.fill(Cover(exclusive=exclusive), 30):
            assert behind.score(clause) == min(map(behind.score, left)) <= 30
            behind.multiply(clause)
            left.remove(clause)
        assert not behind.models or all(behind.score(clause) > 30 for clause in left)
    assert not left


@pytest.mark.parametrize("partners_from", [0, 230])
def test_conflicts_are_the_contradictory_pairs_once_each(partners_from, monkeypatch):
    monkeypatch.setattr(conflicts, "_STEP", 500)
    chance, sizes = random.Random(2), [3, 150, 64, 13, 1, 65, 9]
    owner = [x for x, size in enumerate(sizes) for _ in range(size)]
    models = [[chance.choice([x, -x]) for x in chance.sample(range(1, 12), chance.randint(0, 4))] for _ in owner]
    expected = [
        [i + 1, j + 1]
        for i, j in combinations(range(len(owner)), 2)
        if owner[i] != owner[j] and j >= partners_from and any(-x in models[j] for x in models[i])
    ]
    assert sorted(conflicts.conflicts(np.array(sizes), Rows.of(models), partners_from)) == expected


def test_the_random_row_of_figure_2():
    formula = random_formula(600, 2550)
    for size, models, paper in [
        (20, "minimal", 674),
        (20, "exclusive", 486),
        (60, "minimal", 436),
        (60, "exclusive", 326),
    ]:
        domains = phnf.encode(formula, max_domain=size, models=models).ir.domains
        assert len(domains) <= 1.05 * paper and domains.sizes.max() <= size


@pytest.mark.parametrize("models", ["minimal", "exclusive"])
def test_a_long_clause_is_cut_to_fit(models):
    formula = cnf([range(1, 501), *([-x] for x in range(1, 501) if x != 333)])
    result = solved(formula, encoding="phnf", options={"max_domain": 7, "models": models})
    assert [x for x in result.model if x > 0] == [333] and result.details["largest_domain"] <= 7


def test_counts_beyond_enumeration():
    exclusive = {"encoding": "phnf", "options": {"models": "exclusive"}}
    assert solved(cnf([range(1, 101)]), want="count", **exclusive).count == 2**100 - 1
    assert solved(cnf([[1, 2]], variables=100), want="count").count == 3 * 2**98
    assert "too many to list" in solved(cnf([[1, 2]], variables=100), want="all").reason
    assert "too long a number" in solved(cnf([], variables=20_000), want="count").reason


def test_a_packet_with_no_model_needs_no_solver():
    result = solved(cnf([[3, 4, 5], [1, 2], [1, -2], [-1, 2], [-1, -2]]), encoding="phnf")
    assert (result.status, result.backend) == ("unsat", None)


def test_what_would_blow_up_is_refused(monkeypatch):
    for encoding in ENCODINGS:
        result = solved(cnf([range(1, 41), [-1, 2]]), encoding=encoding)
        assert "40 literals" in result.reason if encoding in ("dual", "hidden") else result.status == "sat"
    assert "forbidden tuples" in solved(cnf([range(1, 17), range(-16, 0)]), encoding="dual").reason
    monkeypatch.setattr(normal_form, "MAX_CONFLICTS", 1000)
    assert "forbidden tuples" in solved(random_formula(20, 85), encoding="phnf").reason


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_core_leaves_out_the_idle_clause(encoding):
    (formula,) = tamis.read(DATA / "cnf" / "pigeons.cnf")
    assert [part["line"] for part in solved(formula, encoding=encoding, explain=True).core] == list(range(3, 12))


def test_the_checker_rejects():
    for model in ([0, 1, 1], [0, 0, 0], [0, 1]):
        with pytest.raises(WrongAnswer):
            check_cnf(cnf([[1], [-2]]), np.array(model))


@given(formulas())
def test_disguises_and_simplifications(case):
    formula = pickle.loads(pickle.dumps(cnf(case[1], variables=case[0])))
    assert len(models_of(case[0], list(disguise(formula, Seeded(0)).clauses))) == len(models_of(*case))
    for smaller in simplify(formula):
        assert len(smaller.clauses) <= len(formula.clauses)
        assert smaller.variables + len(smaller.clauses.values) < formula.variables + len(formula.clauses.values)


@pytest.mark.parametrize("clauses", [[[1, 0]], [[1.5]], [1, 2], [[10**12]], [["1"]], [[4]]])
def test_bad_clauses_from_python(clauses):
    with pytest.raises(InputError):
        cnf(clauses, variables=3)


def test_random_formulas_are_stable_and_mixed():
    text = families.random_ksat(Seeded(0), variables=5, k=3, clauses=None, ratio=0.4).text
    assert text == "p cnf 5 2\n-2 5 4 0\n2 3 -1 0\n"
    assert {solved(random_formula(8, None, seed)).status for seed in range(20)} == {"sat", "unsat"}
    for impossible in ({"k": 6, "clauses": 1, "ratio": None}, {"k": 2, "clauses": 1, "ratio": 1.0}):
        with pytest.raises(UsageError):
            families.random_ksat(Seeded(0), variables=5, **impossible)


@pytest.mark.parametrize(("holes", "pigeons"), [(3, None), (3, 3), (0, 1), (0, 0), (4, 2)])
def test_pigeonhole_knows_its_answer(holes, pigeons):
    written = families.pigeonhole(Seeded(0), holes=holes, pigeons=pigeons)
    assert solved(tamis.parse(written.text, "dimacs")).status == written.expected


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("name", "status"), [("uf20-01", "sat"), ("ii8a1", "sat"), ("aim-50-1_6-no-1", "unsat")])
def test_satlib_files(name, status, backend):
    (formula,) = tamis.read(public(f"cnf/{name}.cnf"))
    assert solved(formula, encoding="phnf", backend=backend).status == status
