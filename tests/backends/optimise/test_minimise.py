from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backends.optimise import implicit
from backends.optimise.implicit import Incumbent, Solution

WEIGHTS = st.integers(1, 9) | st.integers(10**30, 10**30 + 9) | st.integers(1, 10**17)


@settings(max_examples=40)
@given(st.lists(WEIGHTS, min_size=8, max_size=8), st.lists(st.frozensets(st.integers(0, 7), min_size=1), max_size=12))
def test_the_least_cost_is_exact_for_weights_of_any_size(weights, cores):
    def oracle(kept):
        return next((core for core in cores if core <= set(kept)), Solution(frozenset(range(8)) - set(kept), None))

    seen = []
    incumbent = Incumbent(weights, lambda now: seen.append(now.bound))
    implicit.minimise(oracle, incumbent)
    subsets = (set(some) for size in range(9) for some in combinations(range(8), size))
    least = min(sum(weights[item] for item in some) for some in subsets if all(some & core for core in cores))
    assert incumbent.cost(incumbent.best) == least == max(seen)
    assert all(incumbent.best.dropped & core for core in cores)


@pytest.mark.parametrize("weights", [[], [1, 2]])
def test_an_empty_core_leaves_no_solution(weights):
    incumbent = Incumbent(weights)
    implicit.minimise(lambda kept: frozenset(), incumbent)
    assert incumbent.best is None
