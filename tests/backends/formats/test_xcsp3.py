import random
import re
import shutil
import subprocess
from importlib.util import find_spec
from itertools import product
from math import prod
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings

import tamis
from backends.formats import dimacs, xcsp3
from backends.formats.registry import FORMATS
from backends.solvers.registry import BACKENDS
from reductions.cnf.encodings.normal_form import network
from reductions.errors import InputError, Undecided, WrongAnswer
from reductions.ir import Builder, Rows
from reductions.ir.evaluate import require_satisfied
from tamis.phnf import cnf
from tests.backends.random_ir import cases
from tests.support import DATA, solved

XCSP3 = FORMATS["xcsp3"]


def exported(ir):
    lowered = XCSP3.prepare(ir)
    return lowered, "".join(XCSP3.write(lowered.ir))


def java(*arguments):
    spec = find_spec("pycsp3")  # Importing it would start to compile a model.
    jars = sorted(Path(spec.origin).parent.glob("solvers/ace/ACE*.jar")) if spec else []
    if not jars or not shutil.which("java"):
        pytest.skip("needs Java and the pycsp3 wheel")
    command = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", jars[-1], *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120).stdout


def ace(problem):
    answer = problem.with_suffix(".out")
    answer.write_text(java("main.Head", problem))
    return answer


def accepted(problem, answer):
    """The checker exits with 0 either way."""
    return bool(re.search(r"^OK", java("org.xcsp.parser.callbacks.SolutionChecker", problem, answer), re.M))


def every_answer(text):
    """The solutions of an export, by brute force on its text."""
    root = ElementTree.fromstring(text)
    ends = {var.get("id"): [int(end) for end in var.text.split("..")] for var in root.iter("var")}
    domains = [range(end[0], end[-1] + 1) for end in ends.values()]

    def holds(constraint, values):
        own = [values[name] for name in constraint[0].text.split()]
        if constraint.tag == "sum":
            total = sum(int(weight) * value for weight, value in zip(constraint[1].text.split(), own, strict=True))
            relation, bound = constraint[2].text.strip(" ()").split(",")
            return {"ge": total >= int(bound), "le": total <= int(bound), "eq": total == int(bound)}[relation]
        listed = ",".join(map(str, own)) in re.split(r"[ ()]+", constraint[1].text)
        return listed == (constraint[1].tag == "supports")

    if prod(map(len, domains)) > 5000:
        return None
    every = (dict(zip(ends, values, strict=True)) for values in product(*domains))
    return [instantiation(values) for values in every if all(holds(one, values) for one in root.find("constraints"))]


def instantiation(values):
    names, words = " ".join(values), " ".join(map(str, values.values()))
    return f"<instantiation><list>{names}</list><values>{words}</values></instantiation>"


@settings(max_examples=120)
@given(cases())
def test_an_export_has_just_the_solutions_of_its_ir(case):
    lowered, text = exported(case.ir)
    if (answers := every_answer(text)) is not None:
        assignments = [XCSP3.read_answer(lowered.ir, answer) for answer in answers[:200]]
        found = {case.seen(lowered.lift(assignment)) for assignment in assignments}
        assert found == case.solutions if len(answers) <= 200 else found <= case.solutions


def mixed_ir(weight):
    ir = Builder()
    colour, on, (x, y) = ir.domain(3).tolist(), ir.boolean(), ir.integers(2, -2, 9).tolist()
    ir.forbid(Rows.of([colour[:1]]))
    ir.clauses(Rows.of([[-colour[1]], [-colour[2], on, on], [ir.difference(x, y, -4)]]))
    ir.linear(integers=[(weight, x), (weight, y)], at_least=14 * weight, at_most=14 * weight + 1, when=on)
    return ir.build()


@pytest.mark.parametrize("weight", [3, 2**40])
def test_ace_solves_every_kind_of_constraint(weight, tmp_path):
    ir = mixed_ir(weight)
    lowered, text = exported(ir)
    assert ("<sum>" in text) == (weight == 3)
    (tmp_path / "p.xml").write_text(text)
    assignment = lowered.lift(XCSP3.read_answer(lowered.ir, ace(tmp_path / "p.xml").read_text()))
    require_satisfied(ir, assignment)
    assert assignment.integers.tolist() == [5, 9]


@settings(max_examples=4)
@given(case=cases())
def test_ace_agrees_with_brute_force(case, tmp_path):
    lowered, text = exported(case.ir)
    (tmp_path / "p.xml").write_text(text)
    assignment = XCSP3.read_answer(lowered.ir, ace(tmp_path / "p.xml").read_text())
    assert not case.solutions if assignment is None else case.seen(lowered.lift(assignment)) in case.solutions


def test_ace_and_the_checker_take_a_phnf(tmp_path):
    how = {"to": "xcsp3", "encoding": "phnf", "max_domain": 3}
    problem, formula = tmp_path / "p.xml", DATA / "cnf" / "packets.cnf"
    tamis.export(formula, problem, **how)
    answer = ace(problem)
    assert accepted(problem, answer) and tamis.decode(formula, answer, **how).checked

    table = ElementTree.parse(problem).find("constraints/extension")
    wrong = {var.get("id"): 0 for var in ElementTree.parse(problem).iter("var")}
    wrong |= zip(table[0].text.split(), re.findall(r"\d+", table[1].text), strict=False)
    answer.write_text(instantiation(wrong))
    assert not accepted(problem, answer) and tamis.decode(formula, answer, **how).cause == "wrong"


@pytest.mark.parametrize("encoding", ["phnf", "literal"])
def test_ace_takes_an_empty_domain_and_a_conflict_of_single_values(encoding, tmp_path):
    formula = cnf([[1], [-1]])
    tamis.export(formula, tmp_path / "p.xml", to="xcsp3", encoding=encoding)
    assert tamis.decode(formula, ace(tmp_path / "p.xml"), to="xcsp3", encoding=encoding).status == "unsat"


@pytest.mark.parametrize("largest", [5, 2000])
def test_a_pure_csp_comes_out_clean_and_reads_back(largest, monkeypatch):
    monkeypatch.setattr(xcsp3, "_STEP", 4)
    chance, domains = random.Random(0), [range(1, 4), range(4, 6), range(6, 6 + largest)]
    pairs = [[chance.choice(domain[:5]) for domain in chance.sample(domains, 2)] for _ in range(25)]
    csp = tamis.parse(exported(network(np.array([3, 2, largest]), Rows.of(pairs)))[1], "xcsp3")
    assert csp.names == ("x0", "x1", "x2") and [table.scope for table in csp.tables if table.supports] == []
    assert sorted(table.scope for table in csp.tables) == [(0, 1), (0, 2), (1, 2)]
    read = [[domains[x][at] for x, at in zip(t.scope, row, strict=True)] for t in csp.tables for row in t.rows.tolist()]
    assert sorted(map(tuple, read)) == sorted({tuple(sorted(pair)) for pair in pairs})
    assert all(table.rows.tolist() == sorted(table.rows.tolist()) for table in csp.tables)


def test_a_formula_survives_the_round_trip(tmp_path):
    tamis.export(DATA / "cnf" / "chain.cnf", tmp_path / "p.xml", to="xcsp3", encoding="dual")
    assert solved(tamis.read(tmp_path / "p.xml")[0], want="count").count == 4


@given(cases())
def test_dimacs_drops_at_most_one_only_where_that_is_safe(case):
    lowered = dimacs.prepare(case.ir)
    assignment = BACKENDS["pysat"].open(lowered.ir).solve()
    assert not case.solutions if assignment is None else case.seen(lowered.lift(assignment)) in case.solutions


def test_the_ways_in_which_solvers_answer():
    ir = xcsp3.prepare(network(np.array([3, 3, 3, 2]), Rows.of([[1, 4]]))).ir
    spread = (
        "c <list>\nv <instantiation id='s'>\nv \t<list>x0 x1\nv x3</list>\nv <values>2x2 *</values>\nv </instantiation>"
    )
    for text in (f"\x1b[92ms SATISFIABLE\x1b[0m\n{spread}", instantiation({"x0": 1}) + "\n" + spread):
        assert np.flatnonzero(XCSP3.read_answer(ir, text).booleans).tolist() == [3, 6, 7, 10]
    assert XCSP3.read_answer(ir, "c hello\ns UNSATISFIABLE\n") is None
    for text, error in [
        ("s UNKNOWN", Undecided),
        ("s SATISFIABLE", InputError),
        ("Exception in thread", InputError),
        (instantiation({"y": 1}), InputError),
        (instantiation({"x0 x1": 1}), InputError),
        (instantiation({"x0": 3}), WrongAnswer),
    ]:
        with pytest.raises(error):
            XCSP3.read_answer(ir, text)
