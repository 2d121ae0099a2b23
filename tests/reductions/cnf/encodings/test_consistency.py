"""Unit propagation on the compiled formula, against the consistencies as they are defined."""

import random
from itertools import combinations, product

import numpy as np
import pytest

from reductions.cnf.encodings.consistency import implied_clauses
from reductions.cnf.encodings.normal_form import as_formula, network
from reductions.ir import Rows
from tamis.phnf import cnf
from tests.reductions.cnf.oracles import propagated, random_network, strongly_consistent
from tests.support import solved


def compiled(domains, conflicts, k):
    ir = network(np.array(list(map(len, domains))), Rows.of(conflicts))
    return list(as_formula(ir, *implied_clauses(ir, k)).clauses)


def networks(count, variables, largest=4):
    for seed in range(count):
        chance = random.Random(seed)
        yield chance, *random_network(chance, variables, largest, 0.9, chance.uniform(0.1, 0.4))


def test_propagation_is_exactly_arc_consistency_whatever_was_removed():
    stronger = 0
    for chance, domains, conflicts in networks(150, 5):
        values = [value for domain in domains for value in domain]
        removed = [value for value in values if chance.random() < 0.2]
        _, consistent = strongly_consistent(domains, conflicts + [[value] for value in removed], 2)
        true = propagated(compiled(domains, conflicts, 2), [-value for value in removed])
        assert (true is not None) == consistent(())
        if true is not None:
            assert [value for value in values if -value not in true] == [x for x in values if consistent((x,))]
        plain = domains + [[-one, -other] for one, other in conflicts]
        stronger += true != propagated(plain, [-value for value in removed])
    assert stronger > 20


@pytest.mark.parametrize(("k", "count", "variables", "largest"), [(3, 60, 5, 4), (4, 25, 5, 4), (5, 8, 6, 3)])
def test_propagation_keeps_k_consistency(k, count, variables, largest):
    beyond_lower_k = 0
    for chance, domains, conflicts in networks(count, variables, largest):
        clauses = compiled(domains, conflicts, k)
        nogoods, consistent = strongly_consistent(domains, conflicts, k)
        beyond_lower_k += nogoods != strongly_consistent(domains, conflicts, k - 1)[0]
        for solution in filter(consistent, product(*domains)):
            assert all(any((abs(x) in solution) == (x > 0) for x in clause) for clause in clauses)
        if not consistent(()):
            assert propagated(clauses, []) is None
            continue
        for nogood in chance.sample(sorted(map(sorted, nogoods)), min(len(nogoods), 30)):
            last = chance.choice(nogood)
            true = propagated(clauses, set(nogood) - {last})
            assert true is None or -last in true

        # Once values are removed and k - 2 variables are set, each value that is left extends to every variable.
        for _ in range(25):
            scope = chance.sample(domains, k - 2)
            chosen = [chance.choice(domain) for domain in scope]
            others = [domain for domain in domains if domain not in scope]
            true = propagated(clauses, chosen + [-x for domain in others for x in domain if chance.random() < 0.15])
            left = [] if true is None else [[x for x in domain if -x not in true] for domain in others]
            for one, other in combinations(left, 2):
                assert all(any(consistent((*chosen, x, y)) for y in other) for x in one)
                assert all(any(consistent((*chosen, x, y)) for x in one) for y in other)
    assert beyond_lower_k > 1


def test_two_values_imply_their_common_support():
    """Each of the last two variables rules out a and m together with one value of x."""
    domains = [[1, 2], [3, 4], [5, 6, 7], [8, 9, 10], [11, 12, 13]]
    a, m, x = 1, 3, domains[2]
    conflicts = [[a, 8], [m, 9], [x[0], 10], [a, 11], [m, 12], [x[1], 13]]
    assert -m in propagated(compiled(domains, conflicts, 4), [a, -x[2]])
    assert -m not in propagated(compiled(domains, conflicts, 3), [a, -x[2]])


@pytest.mark.parametrize("holes", [2, 3, 4])
def test_pigeons_are_refuted_at_just_the_level_that_theory_gives(holes):
    domains = [list(range(1 + pigeon * holes, 1 + (pigeon + 1) * holes)) for pigeon in range(holes + 1)]
    conflicts = [pair for hole in zip(*domains, strict=True) for pair in combinations(hole, 2)]
    assert propagated(compiled(domains, conflicts, holes), []) is not None
    assert propagated(compiled(domains, conflicts, holes + 1), []) is None


def test_what_cannot_be_compiled_is_refused():
    formula = cnf([[x, x + 1, -x - 2] for x in range(1, 200)])
    for encoding, k, reason in [("direct", 2, "--encoding phnf"), ("non-binary", 2, "binary"), ("dual", 6, "tuples")]:
        result = solved(formula, encoding=encoding, options={"consistency": k})
        assert result.cause == "refused" and reason in result.reason
