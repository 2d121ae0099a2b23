"""The examples of Roussel 2005, with a, b, c… as 1, 2, 3…"""

import numpy as np

import tamis
from reductions.cnf.encodings import classic, constraints, phnf
from reductions.cnf.encodings.consistency import implied_clauses
from reductions.cnf.encodings.cover import Cover
from reductions.cnf.encodings.normal_form import as_formula, network
from reductions.cnf.encodings.phnf import packets
from reductions.ir import Rows
from tamis.phnf import cnf
from tests.reductions.cnf.oracles import propagated
from tests.support import DATA

a, b, c, d, e = range(1, 6)
CHAIN = cnf([[a, b], [-b, c]])
ASSIGNMENTS = [[(a, b), (-a, b), (a, -b)], [(-b, c), (b, c), (-b, -c)]]
LITERALS = [[a, b], [-b, c]]
TRUTHS = [[-a, a], [-b, b], [-c, c]]


def conflicts(encoded, domains):
    """The forbidden tuples, as pairs of a variable and the value that `domains` has in that place."""
    assert encoded.ir.domains.sizes.tolist() == list(map(len, domains))
    values = [None] + [(x, value) for x, domain in enumerate(domains) for value in domain]
    return sorted(tuple(values[boolean] for boolean in row) for row in encoded.ir.domains.forbidden)


def test_example_1_dual():
    expected = [((0, one), (1, other)) for one in [(a, b), (-a, b)] for other in [(-b, c), (-b, -c)]]
    assert conflicts(classic.dual(CHAIN), ASSIGNMENTS) == sorted([*expected, ((0, (a, -b)), (1, (b, c)))])


def test_example_2_hidden():
    found = conflicts(classic.hidden(CHAIN), ASSIGNMENTS + TRUTHS)
    with_a = [((0, (-a, b)), (2, a)), ((0, (a, -b)), (2, -a)), ((0, (a, b)), (2, -a))]
    assert [pair for pair in found if pair[1][0] == 2] == with_a
    assert {(one[0], other[0]) for one, other in found} == {(0, 2), (0, 3), (1, 3), (1, 4)}
    assert len(found) == 12


def test_example_3_literal():
    assert conflicts(classic.literal(CHAIN), LITERALS) == [((0, b), (1, -b))]


def test_example_4_extended_literal():
    expected = [((0, a), (2, -a)), ((0, b), (3, -b)), ((1, -b), (3, b)), ((1, c), (4, -c))]
    assert conflicts(classic.extended_literal(CHAIN), LITERALS + TRUTHS) == expected


def test_example_5_non_binary():
    assert conflicts(classic.non_binary(CHAIN), TRUTHS) == [((0, -a), (1, -b)), ((1, b), (2, -c))]


def test_example_8_normal_form(tmp_path):
    clauses = [[a, b, c], [d, e], [-a, -b], [a, b]]
    assert [cover.models for cover in packets(clauses, 6, exclusive=False, score=False)] == [
        [(a, d), (a, e), (b, d), (b, e), (c, d), (c, e)],
        [(-a, b), (-b, a)],
    ]
    tamis.export(cnf(clauses), tmp_path / "out", to="dimacs", encoding="phnf", max_domain=6, score=False)
    (exported,) = tamis.read(tmp_path / "out", format="dimacs")
    assert list(exported.clauses) == [[1, 2, 3, 4, 5, 6], [7, 8], [-1, -7], [-2, -7], [-3, -8], [-4, -8]]

    (tmp_path / "answer").write_text("s SATISFIABLE\nv 6 8 0\n")
    result = tamis.decode(cnf(clauses), tmp_path / "answer", to="dimacs", encoding="phnf", max_domain=6, score=False)
    assert (result.model, result.checked) == ([a, -b, c, -d, e], True)


def test_example_10_the_choice_of_clauses():
    formula = cnf([[a, b], [c, d], [-a, -b], [-c, -d]])
    assert phnf.encode(formula, max_domain=4, score=False).ir.domains.sizes.tolist() == [4, 4]
    assert phnf.encode(formula, max_domain=3).ir.domains.sizes.tolist() == [2, 2]


def test_section_7_exclusive_models():
    cover = Cover(exclusive=True)
    for clause in ([a], [b], [c, d, e]):
        cover.multiply(clause)
    assert cover.models == [(a, b, c), (a, b, -c, d), (a, b, -c, -d, e)]


def test_example_12_path_consistency():
    d, e = 4, 6  # Each is the first of two values.
    ir = network(np.array([3, 2, 2]), Rows.of([[a, e], [b, d], [c, d]]))
    assert [-d, -e] in list(Rows.joined(implied_clauses(ir, 3)))
    assert [-d, -e] not in list(Rows.joined(implied_clauses(ir, 2)))


def test_example_14_arc_consistency():
    (less,) = tamis.read(DATA / "xcsp3" / "less.xml")
    a1, a2, a3, b1, b2, b3 = range(1, 7)
    plain = [[a1, a2, a3], [b1, b2, b3], [-a1, -b1], [-a2, -b1], [-a2, -b2], [-a3, -b1], [-a3, -b2], [-a3, -b3]]
    assert list(as_formula(constraints.encode(less).ir).clauses) == plain
    assert propagated(plain, []) == set()
    compiled = list(constraints.encode(less, consistency=2).ir.clauses)
    assert compiled == [*plain, [-a2, b3], [-a3], [-b1], [-b2, a1]]
    assert propagated(compiled, []) == {-a3, -b1}
