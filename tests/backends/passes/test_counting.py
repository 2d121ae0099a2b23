import random
from itertools import combinations

import numpy as np
import pytest
from pysat.card import CardEnc, EncType

import tamis
from backends.passes.counting import search
from backends.passes.counting.check import Certificate, confirm
from reductions.cnf.encodings import direct
from reductions.cnf.formula import disguise
from reductions.common.seeded import Seeded
from reductions.errors import WrongAnswer
from reductions.ir import Builder
from tamis.phnf import cnf
from tests.reductions.cnf.oracles import instance
from tests.support import solved


def at_most_one(groups):
    return [[-one, -other] for group in groups for one, other in combinations(group, 2)]


def seats(pigeons, holes):
    return [list(range(1 + pigeon * holes, 1 + (pigeon + 1) * holes)) for pigeon in range(pigeons)]


def housing(pigeons, holes):
    rows = seats(pigeons, holes)
    return rows + at_most_one(zip(*rows, strict=True))


def encoded(kind):
    clauses = rows = seats(10, 9)
    for hole in zip(*rows, strict=True):
        clauses = clauses + CardEnc.atmost(list(hole), 1, top_id=cnf(clauses).variables, encoding=kind).clauses
    return clauses


def in_threes(clauses):
    pieces, joint = [], cnf(clauses).variables
    for clause in clauses:
        while len(clause) > 3:
            pieces.append([*clause[:2], joint := joint + 1])
            clause = [-joint, *clause[2:]]
        pieces.append(clause)
    return pieces


def colouring(nodes, colours, clique):
    chance, rows = random.Random(0), seats(nodes, colours)
    edges = [(x, y) for x, y in combinations(range(nodes), 2) if y < clique or chance.random() < 0.2]
    return rows + at_most_one(pair for x, y in edges for pair in zip(rows[x], rows[y], strict=True))


def mutilated_board(side):
    cells = {(x, y): [] for x in range(side) for y in range(side) if (x, y) not in ((0, 0), (side - 1, side - 1))}
    dominoes = [(cell, other) for cell in cells for other in ((cell[0] + 1, cell[1]), (cell[0], cell[1] + 1))]
    for number, domino in enumerate((domino for domino in dominoes if domino[1] in cells), 1):
        for cell in domino:
            cells[cell].append(number)
    return [*cells.values(), *at_most_one(cells.values())]


def padding(first, count):
    chance = random.Random(0)
    scopes = (chance.sample(range(first, first + count), chance.randint(2, 4)) for _ in range(count))
    return [[chance.choice((x, -x)) for x in scope] for scope in scopes]


SHAPES = {
    "plain": lambda: housing(10, 9),
    "far too many": lambda: housing(20, 9),
    "one hole each": lambda: housing(10, 9) + at_most_one(seats(10, 9)),
    "no hole empty": lambda: housing(10, 9) + list(zip(*seats(10, 9), strict=True)),
    "all twice": lambda: housing(10, 9) * 2 + [row * 2 for row in seats(10, 9)],
    "beside spare holes": lambda: housing(10, 9) + [[x + 90 * np.sign(x) for x in row] for row in housing(12, 12)],
    "padded": lambda: housing(10, 9) + padding(91, 1000),
    "behind units": lambda: [[*row, 91] for row in housing(10, 9)] + [[92], [-92, -91]],
    "in threes": lambda: in_threes(housing(10, 9)),
    "a clique in a graph": lambda: colouring(60, 9, 10),
    "a mutilated board": lambda: mutilated_board(12),
    **{name: lambda name=name: encoded(getattr(EncType, name)) for name in ("seqcounter", "bitwise", "totalizer")},
}


@pytest.mark.parametrize("name", SHAPES)
def test_too_many_pigeons_are_counted_in_any_disguise(name):
    for seed in range(3):
        ir = direct.encode(disguise(cnf(SHAPES[name]()), Seeded(seed))).ir
        confirm(ir, search.refutation(ir))


def sets(size, *conjuncts):
    xs, ys = [f"X{i}" for i in range(size + 1)], [f"Y{i}" for i in range(size)]
    apart = [f"{x} != {y}" for x, y in combinations(xs, 2)]
    left, right = "{" + ", ".join(xs) + "}", " union ".join(f"{{{y}}}" for y in ys)
    extra = [conjunct.format(name) for conjunct in conjuncts for name in xs + ys]
    return tamis.parse("?- " + " & ".join([*apart, f"{left} subset {right}", *extra]), "sets")


def different(size, rule):
    return instance(f'<array id="x" size="[{size + 1}]">1..{size}</array><var id="y">0..99</var>', rule)


def pairwise(size):
    pairs = "".join(f"<args>x[{i}] x[{j}]</args>" for i, j in combinations(range(size + 1), 2))
    return different(size, f"<group><intension>ne(%0,%1)</intension>{pairs}</group>")


def by_sums(size):
    rows = "".join(f"<sum><list>x[{i}][]</list><condition>(ge,1)</condition></sum>" for i in range(size + 1))
    columns = "".join(f"<sum><list>x[][{j}]</list><condition>(le,1)</condition></sum>" for j in range(size))
    return instance(f'<array id="x" size="[{size + 1}][{size}]">0 1</array>', rows + columns)


PROBLEMS = {
    "cnf": lambda size: cnf(housing(size + 1, size)),
    "allDifferent": lambda size: different(size, "<allDifferent>y x[]</allDifferent>"),
    "disequalities": pairwise,
    "sums": by_sums,
    "sets of atoms": sets,
    "sets of sets": lambda size: sets(size, "{} subset U"),
}


@pytest.mark.parametrize("size", [8, 25])
@pytest.mark.parametrize("name", PROBLEMS)
def test_one_mechanism_serves_every_problem(name, size):
    result = tamis.solve(PROBLEMS[name](size), timeout=60)
    assert (result.status, result.backend, result.details["presolved"]) == ("unsat", None, True)
    assert result.note.startswith(f"{size + 1} choices") and result.note.endswith(f"{size} in all")


def test_a_counted_formula_has_no_model_and_a_minimal_core():
    formula = cnf([*padding(22, 40), *housing(7, 3)])
    assert solved(formula, want="count").count == 0 and solved(formula, want="all").models == []
    result = solved(formula, explain=True)
    assert result.backend is None and len(result.core) == len(housing(4, 3))


def test_the_presolve_option_overrides_the_backend():
    formula = cnf(housing(8, 3))
    assert solved(formula, backend="pysat").size["constraints"] and solved(formula).backend is None
    assert solved(formula, backend="pysat", options={"presolve": True}).details == {"presolved": True}
    assert solved(formula, options={"presolve": False}).backend == "pysat"


def test_only_unsatisfiable_formulas_are_counted_out(monkeypatch):
    monkeypatch.setattr(search, "MIN_PIGEONS", 1)
    chance, seen = random.Random(0), set()
    for seed in range(300):
        rows = seats(chance.randint(3, 6), chance.randint(3, 6))
        apart, damage = at_most_one(zip(*rows, strict=True)), chance.choice([0, 0, 1, 2])
        kept = chance.sample(apart, len(apart) - damage)
        clauses = [[*row, chance.choice(row)][damage // 2 :] for row in rows] + kept + kept[:damage]
        clauses += [[chance.choice((x, -x)) for x in chance.choices(rows[0] + rows[1], k=k + 1)] for k in range(damage)]
        formula = disguise(cnf(in_threes(clauses) if seed % 5 == 0 else clauses), Seeded(seed))
        result = solved(formula)
        assert result.status == solved(formula, backend="pysat").status
        seen.add((result.status, result.backend))
    assert {("sat", "pysat"), ("unsat", None)} <= seen


@pytest.mark.parametrize(
    ("clauses", "certificate"),
    [
        (housing(2, 2), Certificate([], [[1, 2], [3, 4]], [[1, 3], [2, 4]])),
        (housing(2, 2), Certificate([], [[1, 2], [3, 4]], [[1, 3]])),
        (housing(2, 2), Certificate([], [[1, 2], [3, 4]], [[1, 2, 3, 4]])),
        (housing(2, 2), Certificate([], [[1], [3]], [[1, 3]])),
        (housing(2, 2), Certificate([-2, -4], [[1], [3]], [[1, 3]])),
        ([[1], [1]], Certificate([], [[1], [1]], [[1]])),
        ([[1], [2], [1, 2]], Certificate([], [[1], [2]], [[1, 2]])),
    ],
    ids=["enough holes", "a hole left out", "a roomy hole", "no clause", "no unit", "a shared literal", "wrong signs"],
)
def test_the_checker_rejects_a_false_count(clauses, certificate):
    with pytest.raises(WrongAnswer):
        confirm(direct.encode(cnf(clauses)).ir, certificate)


@pytest.mark.parametrize("loosened", [{}, {"at_most": 2}, {"when": 1}])
def test_only_a_plain_count_of_one_is_a_hole(loosened):
    ir = Builder()
    ir.boolean()
    rows = [ir.domain(7).tolist() for _ in range(8)]
    holes = list(map(list, zip(*rows, strict=True)))
    for hole in holes:
        ir.count(hole, **{"at_most": 1} | loosened)
    assert (search.refutation(ir.build()) is None) == bool(loosened)
    if loosened:
        with pytest.raises(WrongAnswer, match="two true literals"):
            confirm(ir.build(), Certificate([], rows, holes))
