import random
from itertools import combinations, product

import pytest

import tamis
from reductions.cnf import families
from reductions.cnf.check import check_crowd
from reductions.cnf.encodings import direct, pigeonhole
from reductions.cnf.formula import disguise
from reductions.common.seeded import Seeded
from reductions.errors import WrongAnswer
from tamis.phnf import cnf
from tests.support import solved


def at_most_one(groups):
    return [[-one, -other] for group in groups for one, other in combinations(group, 2)]


def seats(pigeons, holes):
    return [list(range(1 + pigeon * holes, 1 + (pigeon + 1) * holes)) for pigeon in range(pigeons)]


def housing(pigeons, holes):
    rows = seats(pigeons, holes)
    return rows + at_most_one(zip(*rows, strict=True))


CROWDS = {
    "plain": housing(10, 9),
    "far too many": housing(20, 9),
    "one hole each": housing(10, 9) + at_most_one(seats(10, 9)),
    "no hole empty": housing(10, 9) + list(zip(*seats(10, 9), strict=True)),
    "all twice": housing(10, 9) * 2 + [row * 2 for row in seats(10, 9)],
    "beside spare holes": housing(10, 9) + [[x + 90 if x > 0 else x - 90 for x in row] for row in housing(3, 12)],
}


@pytest.mark.parametrize("name", CROWDS)
def test_a_crowd_is_counted_in_any_disguise(name):
    for seed in range(3):
        result = solved(disguise(cnf(CROWDS[name]), Seeded(seed)))
        assert (result.status, result.backend, result.details) == ("unsat", None, {"presolved": True})
        assert result.note.startswith("10 clauses") and result.note.endswith("9 in all")


def test_a_crowd_has_no_model_and_a_minimal_core(monkeypatch):
    monkeypatch.setattr(pigeonhole, "MIN_PIGEONS", 4)
    formula = cnf([*housing(4, 3), [13, 14]])
    assert solved(formula, want="count").count == 0 and solved(formula, want="all").models == []
    result = solved(formula, explain=True)
    assert result.backend is None and len(result.core) == len(housing(4, 3))


def test_a_named_backend_and_a_small_crowd_are_left_to_the_solver():
    assert solved(cnf(housing(8, 3)), backend="pysat").backend == solved(cnf(housing(4, 3))).backend == "pysat"


def test_the_presolve_option_overrides_the_backend():
    assert solved(cnf(housing(8, 3)), backend="pysat", options={"presolve": True}).details == {"presolved": True}
    assert solved(cnf(housing(8, 3)), options={"presolve": False}).backend == "pysat"


def test_no_satisfiable_formula_is_counted_out(monkeypatch):
    monkeypatch.setattr(pigeonhole, "MIN_PIGEONS", 1)
    chance, seen = random.Random(0), set()
    for seed in range(300):
        rows = seats(chance.randint(3, 6), chance.randint(3, 6))
        apart, damage = at_most_one(zip(*rows, strict=True)), chance.choice([0, 0, 1, 2])
        kept = chance.sample(apart, len(apart) - damage)
        clauses = [chance.choices(row, k=4) for row in rows] + kept + kept[:damage]
        clauses += [[chance.choice(rows[0]), *chance.choice(rows)] for _ in range(damage)]
        formula = disguise(cnf(clauses), Seeded(seed))
        crowd, status = pigeonhole.find_crowd(formula.clauses), solved(formula, backend="pysat").status
        assert not crowd if status == "sat" else crowd or damage
        seen.add((status, bool(crowd)))
    assert {("sat", False), ("unsat", True)} <= seen


@pytest.mark.parametrize(
    ("clauses", "pigeons", "holes"),
    [
        (housing(2, 2), [0, 1], [[1, 3], [2, 4]]),
        (housing(2, 2), [0, 1], [[1, 3]]),
        (housing(2, 2), [0, 1], [[1, 2, 3, 4]]),
        ([[1], [1]], [0, 1], [[1]]),
        ([[1], [2], [1, 2]], [0, 1], [[1, 2]]),
    ],
    ids=["enough holes", "a hole left out", "a roomy hole", "a shared literal", "the wrong signs"],
)
def test_the_checker_rejects_a_false_count(clauses, pigeons, holes):
    with pytest.raises(WrongAnswer):
        check_crowd(cnf(clauses), pigeons, holes)


def random_formula(variables, k=3, ratio=None):
    written = families.random_ksat(Seeded(0), variables=variables, k=k, clauses=None, ratio=ratio)
    return tamis.parse(written.text, "dimacs")


@pytest.mark.parametrize(("variables", "k"), [(100, 3), (50, 4), (30, 5)])
def test_hard_random_formulas_go_to_ergo(variables, k):
    formula = disguise(random_formula(variables, k), Seeded(1))
    result = solved(formula)
    assert (result.backend, result.status) == ("pysat:ergo", solved(formula, backend="pysat").status)


def test_other_formulas_do_not():
    triples = [list(map(abs, clause)) for clause in random_formula(150, ratio=1.1).clauses]
    parity = cnf([a * x, b * y, a * b * z] for x, y, z in triples for a, b in product((1, -1), repeat=2))
    mixed = cnf([*random_formula(150).clauses, [1, 2]])
    for formula in (parity, mixed, random_formula(150, ratio=3.5), random_formula(400), random_formula(50), cnf([])):
        assert direct.encode(formula).prefer is None
