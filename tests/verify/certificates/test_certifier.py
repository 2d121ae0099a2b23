"""`--certify` on each kind of problem, with and without the compiled modules, and on solvers that lie."""

from dataclasses import replace

import pytest

import tamis
from backends.solvers.order import adapter
from backends.solvers.registry import BACKENDS
from reductions.catalog import Encoding
from reductions.contract import Answer
from reductions.qualitative.encodings.endpoints import encode
from reductions.qualitative.model import network
from tamis.commands.output import exit_status
from tests.support import pigeons, solved
from verify.certificates import Certifier, certifier, drat

RING = [(node, "m mi", (node + 1) % 3) for node in range(3)]
LISTS = "(declare-datatypes ((L 0)) (((nil) (cons (tail L))))) (declare-const x L) (assert (= x (cons x))) (check-sat)"
UNSAT = {
    "search": lambda: network(RING),
    "presolve": lambda: network([(0, "<", 1), (1, "<", 2), (2, "<", 0), (2, "o d", 3)]),
    "regions": lambda: network([(0, "NTPP", 1), (1, "NTPP TPP", 2), (0, "DC EC", 2)], calculus="rcc8"),
    "cnf": lambda: tamis.parse(pigeons(4), "cnf"),
    "empty clause": lambda: tamis.parse("p cnf 0 1\n0\n", "cnf"),
    "sets": lambda: tamis.parse("?- card(X) = 3 & card(Y) = 2 & X = Y.", "sets"),
    "trees": lambda: tamis.parse("?- x = f(y) & x = g(y).", "tree"),
    "datatypes": lambda: tamis.parse(LISTS, "smt2"),
}


def certified(instance, **keywords):
    return solved(instance, certifier=Certifier, **keywords)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("backend", ["auto", "order", "z3"])
@pytest.mark.parametrize("name", UNSAT)
def test_an_unsat_is_certified(name, backend, compiled, monkeypatch):
    monkeypatch.setattr(certifier, "compiled", lambda: compiled)
    result = certified(UNSAT[name](), backend=backend)
    assert (result.status, result.certified, result.warnings) == ("unsat", True, None)


def test_counting_certifies_what_no_search_could():
    assert certified(tamis.parse(pigeons(20), "cnf")).certified


def test_a_presolve_that_blames_too_little_still_gets_a_certificate():
    def decide(instance, task):
        return Answer("unsat", conflict=[0])

    assert certified(network(RING), encoding=Encoding("hasty", "", encode, decide)).certified


def test_a_sat_needs_no_certificate():
    result = certified(network(RING[1:]), backend="order", want="count")
    assert (result.status, result.checked, result.certified) == ("sat", True, None)


def test_with_no_ir_the_verdict_stands():
    result = certified(UNSAT["trees"](), encoding="rewrite")
    assert (result.status, result.certified, exit_status(result)) == ("unsat", False, 0)
    assert result.warnings == ["not certified: the encoding rewrite builds no IR"]


def test_with_no_checker_the_verdict_stands(monkeypatch):
    monkeypatch.setattr(certifier, "compiled", lambda: False)
    monkeypatch.setattr(drat, "find_spec", lambda name: None)
    result = certified(network(RING))
    assert (result.status, result.certified) == ("unsat", False) and "[proof]" in result.warnings[0]


def assert_disputed(result, words):
    assert (result.status, result.certified, exit_status(result)) == ("error", False, 1) and words in result.reason


def test_a_solver_that_misreads_its_atoms_is_caught(monkeypatch):
    """Its theory takes two points for one, so that a sat network comes out unsat."""
    honest = adapter._distinct

    def merging(literals, low, high, points):
        low[low == points - 1], high[high == points - 1] = 0, 0
        return honest(literals, low, high, points)

    chain = network([(node, "<", node + 1) for node in range(4)])
    monkeypatch.setattr(adapter, "_distinct", merging)
    assert solved(chain, backend="order").status == "unsat"
    assert_disputed(certified(chain, backend="order"), "rejects the proof: a lemma")


def test_a_solver_that_loses_a_literal_is_caught(monkeypatch):
    class Forgetful(adapter._native.Solver):
        def add_clauses(self, values, bounds):
            super().add_clauses([values[0], values[0], *values[2:]], bounds)

    formula = tamis.parse("p cnf 3 3\n1 2 0\n-1 3 0\n-1 -3 0\n", "cnf")
    monkeypatch.setattr(adapter._native, "Solver", Forgetful)
    assert solved(formula, backend="order").status == "unsat"
    assert_disputed(certified(formula, backend="order"), "rejects the proof: a clause")


def test_a_solver_that_gives_up_and_says_unsat_is_caught(monkeypatch):
    monkeypatch.setattr(adapter.Order, "solve", lambda self, assumptions=(): None)
    assert_disputed(certified(network(RING[1:]), backend="order"), "does not end in a conflict")


def test_a_library_that_lies_is_caught():
    class Denier:
        def solve(self):
            return None

    backend = replace(BACKENDS["z3"], adapter=lambda ir, **keywords: Denier())
    assert_disputed(certified(network(RING[1:]), backend=backend), "found a model")


def test_a_procedure_that_asks_no_solver_is_not_believed():
    hasty = Encoding("hasty", "", encode, lambda instance, task: Answer("unsat"))
    assert certified(network(RING), encoding=hasty).certified
    assert_disputed(certified(network(RING[1:]), encoding=hasty), "found a model")


def test_a_bad_drat_proof_is_caught(monkeypatch):
    monkeypatch.setattr(certifier, "compiled", lambda: False)
    monkeypatch.setattr(drat, "refutation", lambda ir, name: ["0"])
    assert_disputed(certified(UNSAT["cnf"]()), "rejects the proof")
