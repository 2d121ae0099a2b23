from itertools import product

import pytest

import tamis
from reductions.cnf import families
from reductions.cnf.encodings import direct
from reductions.cnf.formula import disguise
from reductions.common.seeded import Seeded
from tamis.phnf import cnf
from tests.support import solved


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
