"""The relations between regions, counted both ways, against their definitions on sets."""

from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reductions.qualitative import calculi, space

CELLS = st.sampled_from([0, 1, 2, 3, 4, 5, 126, 127, 128, 129, 400, 401])


def defined(one, other):
    def twins(cells):
        return {cell ^ 1 for cell in cells}

    if one == other:
        return "EQ"
    if one < other:
        return "NTPP" if twins(one) <= other else "TPP"
    if other < one:
        return defined(other, one) + "I"
    return "PO" if one & other else "EC" if twins(one) & other else "DC"


@pytest.mark.parametrize(("words", "block"), [(10**6, 1), (0, 10**6), (0, 5)])
@given(st.lists(st.sets(CELLS, min_size=1, max_size=6), min_size=1, max_size=6))
def test_relations(words, block, regions):
    regions = [*regions, regions[0] | regions[-1], {cell ^ side for cell in regions[0] for side in (0, 1)}]
    rcc8, pairs = calculi.named("rcc8"), list(product(range(len(regions)), repeat=2))
    with patch.multiple(space, MAX_WORDS=words, _BLOCK=block):
        found = space.Space(regions).relations(rcc8, *np.array(pairs, np.int32).T)
    assert [rcc8.relations[place] for place in found] == [defined(regions[x], regions[y]) for x, y in pairs]
