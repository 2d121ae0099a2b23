"""Repairs against brute force: every subset of the parts, cheapest first, decided on its own."""

import random
import shutil
import subprocess
import sys
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import tamis
from backends.solvers.registry import BACKENDS as REGISTERED
from reductions.qualitative import calculi
from reductions.registry import PROBLEMS
from tamis.qualitative import network
from tests.support import DATA, command, hard_cnf, records, solved

REHEARSAL = DATA / "repair" / "rehearsal.csv"
BACKENDS = ["auto", "pysat:kissat404", "pysat:lingeling", *(name for name in REGISTERED if ":" not in name)]


def random_network(calculus):
    def make(choose):
        relations = calculi.named(calculus).relations
        weights = [None, 0, 1, 2, 0.1, 0.7312345678901234, 5, 5]
        ends = (choose.sample("abcd", 2) for _ in range(7))
        links = [(a, choose.sample(relations, choose.randint(1, 2)), b, choose.choice(weights)) for a, b in ends]
        return network(links, calculus=calculus)

    return make


def random_cnf(choose):
    clauses = [[choose.choice((x, -x)) for x in choose.sample((1, 2, 3), choose.randint(1, 2))] for _ in range(8)]
    return tamis.parse("p cnf 3 8\n" + "".join(" ".join(map(str, [*one, "0\n"])) for one in clauses), "cnf")


def random_sets(choose):
    atoms = ["X subset Y", "a in X", "a notin Y", "card(Y) = 0", "X != Y", "Y subset X", "card(X) = 2", "X in Y"]
    return tamis.parse("?- " + " &\n".join(choose.sample(atoms, 6)) + ".", "sets")


def random_script(choose):
    atoms = ["(= x (s y))", "(= y (s x))", "(= x z)", "(= x y)", "((_ is s) y)", "(= y z)", "(distinct x y)"]
    start = "(declare-datatype N ((z) (s (p N))))(declare-const x N)(declare-const y N)"
    return tamis.parse(
        start + "".join(f"(assert {atom})\n" for atom in choose.sample(atoms, 6)) + "(check-sat)", "smt2"
    )


def least_cost(instance):
    problem = PROBLEMS[instance.problem]
    weights = [part.weight for part in problem.parts(instance)]
    soft = [place for place, weight in enumerate(weights) if weight is not None]
    subsets = [some for size in range(len(soft) + 1) for some in combinations(soft, size)]
    for dropped in sorted(subsets, key=lambda some: sum(weights[place] for place in some)):
        if solved(problem.restrict(instance, sorted(set(range(len(weights))) - set(dropped)))).status == "sat":
            return float(sum(Fraction(weights[place]) for place in dropped))
    return None


MAKERS = {name: random_network(name) for name in ("allen", "rcc8", "extended")}
MAKERS |= {"cnf": random_cnf, "sets": random_sets, "smt2": random_script}


@pytest.mark.parametrize("kind", MAKERS)
def test_a_repair_costs_what_brute_force_finds(kind):
    costs = []
    for seed in range(4):
        instance = MAKERS[kind](random.Random(seed))
        costs.append(least_cost(instance))
        for backend in BACKENDS:
            result = solved(instance, repair=True, backend=backend, timeout=600 if seed % 2 else None)
            assert (result.reason, result.repair["cost"]) == (None, costs[-1]), (seed, backend)
            assert result.status == solved(instance).status
            if costs[-1] is not None:
                assert result.repair["optimal"] and result.repair["checked"]
                assert sum(part["weight"] for part in result.repair["dropped"]) == pytest.approx(costs[-1])
    assert any(costs)


def test_the_dropped_links_have_lines_weights_and_new_relations(tmp_path):
    run = command("solve", REHEARSAL, "--json", "--repaired", tmp_path / "out.csv", "--plot", tmp_path / "out.svg")
    (record,) = records(run)
    assert (run.returncode, record["status"], record["repair"]["cost"]) == (0, "unsat", 0.75)
    assert record["repair"]["dropped"] == [
        {"line": 6, "text": "finale before tuning", "weight": 0.35, "relation": ">"},
        {"line": 8, "text": "photos after finale", "weight": 0.4, "relation": "<"},
    ]
    (rest,) = tamis.read(tmp_path / "out.csv")
    assert tamis.solve(rest).status == "sat"
    assert [part.weight for part in PROBLEMS["qualitative"].parts(rest)] == [None, *map(Fraction, (".9", ".8", ".7"))]
    assert "now &gt;" in (tmp_path / "out.svg").read_text()


def test_hard_lines_are_kept_or_said_to_conflict():
    (kept,) = tamis.solve_file(REHEARSAL, repair=True, hard=[6])
    assert [part["line"] for part in kept.repair["dropped"]] == [5]
    run = command("solve", REHEARSAL, "--repair", "--hard", "4-6")
    assert "the hard constraints conflict" in run.stdout and run.stdout.count("line ") == 4


def test_the_input_is_never_overwritten(tmp_path):
    path = shutil.copy(REHEARSAL, tmp_path)
    assert command("solve", path, "--repaired", path).returncode == 2
    assert (tmp_path / REHEARSAL.name).read_bytes() == REHEARSAL.read_bytes()


@pytest.mark.parametrize(("more", "bound"), [("", 0), ("801 0\n-801 0\n", 1)])
def test_a_limit_gives_the_best_repair_so_far(more, bound):
    formula = tamis.parse(hard_cnf() + more, "cnf", ignore_header=True)
    result = tamis.solve(formula, repair=True, timeout=3)
    assert result.cause == "timeout" and result.repair["checked"] and not result.repair["optimal"]
    assert bound == result.repair["lower_bound"] < result.repair["cost"] == len(result.repair["dropped"])


@pytest.mark.parametrize(
    ("to", "words"),
    [("smt2", [str(Path(sys.executable).with_name("z3")), "{}"]), ("lp", ["glpsol", "--lp", "{}", "-o", "{out}"])],
)
def test_an_outside_optimiser_finds_the_same_repair(tmp_path, to, words):
    if not shutil.which(words[0]):
        pytest.skip(f"{words[0]} is not installed")
    problem, answer = tmp_path / f"problem.{to}", tmp_path / "answer"
    tamis.export(REHEARSAL, problem, to=to, repair=True)
    run = subprocess.run([word.format(problem, out=answer) for word in words], capture_output=True)
    if not answer.exists():
        answer.write_bytes(run.stdout)
    result = tamis.decode(REHEARSAL, answer, to=to, repair=True)
    assert (result.status, result.repair["cost"], result.repair["optimal"]) == ("unsat", 0.75, True)


def test_a_repair_of_regions_is_exported(tmp_path):
    given = network([("x", "NTPP", "y", 3), ("y", "NTPP", "z", 2), ("z", "DC", "x", 4)], calculus="rcc8")
    tamis.export(given, tmp_path / "a.wcnf", to="wcnf", repair=True)
    with RC2(WCNF(str(tmp_path / "a.wcnf"))) as optimiser:
        assert optimiser.compute() and optimiser.cost == 2
