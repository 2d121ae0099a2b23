from dataclasses import replace

import pytest

import tamis
from reductions.common.seeded import Seeded
from reductions.errors import WrongAnswer
from reductions.smtlib import families
from reductions.smtlib.check import check
from reductions.smtlib.model import Sort
from reductions.smtlib.values import Cell, Model, Tree, completed
from tests.support import solved
from verify.oracles import ask

NAT = "(declare-datatype N ((z) (s (p N))))(declare-const a N)(declare-const b N)"
N = Sort("datatype", "N")


def decided_alike(written, oracle, encodings):
    """Whether the oracle decided. It reads the generated text itself, so our reader is tested too."""
    theirs = ask(oracle, written.text.replace("(set-logic ALL)", "").replace("(check-sat)", ""), 0.5)
    ours = {solved(tamis.parse(written.text, "smt2"), encoding=encoding).status for encoding in encodings}
    assert ours in ({"sat"}, {"unsat"}) and theirs in (*ours, "unknown"), written.text
    return theirs != "unknown"


@pytest.mark.parametrize("alternations", [0, 1, 2])
def test_datatypes_against_z3(alternations):
    """Its default solver: the tactic `qsat` errs on selectors (docs/findings.md)."""
    scripts = (families.datatypes(Seeded(n), alternations=alternations, atoms=5, codata=False) for n in range(16))
    assert sum(decided_alike(written, "z3", ["rewrite", "equalities"]) for written in scripts) >= 6


def test_sets_against_cvc5():
    """Not against Z3, which errs on sizes (docs/findings.md)."""
    pytest.importorskip("cvc5")
    assert sum(decided_alike(families.finite_sets(Seeded(n), atoms=5), "cvc5", ["regions"]) for n in range(30)) >= 20


@pytest.mark.parametrize(
    ("formula", "change", "words"),
    [
        ("(= a b)", {}, "does not hold"),
        ("(forall ((x N)) (distinct (s x) b))", {}, "does not hold"),
        ("true", {"constants": {"a": True, "b": Tree(0)}}, "another sort"),
        ("true", {"selections": [("p", Tree(0), Tree(0)), ("p", Tree(0), Tree(1))]}, "two values"),
        ("true", {"cells": [Cell(N, "z", ()), Cell(N, "s", (Tree(1),))]}, "infinite"),
    ],
)
def test_the_checker_rejects_a_wrong_model(formula, change, words):
    instance = tamis.parse(f"{NAT}(assert {formula})(check-sat)", "smt2")
    model = Model({"a": Tree(0), "b": Tree(1)}, [Cell(N, "z", ()), Cell(N, "s", (Tree(0),))])
    with pytest.raises(WrongAnswer, match=words):
        check(instance, completed(instance, replace(model, **change)))
