"""The belief propagation of `_native`, against the checker."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reductions.qualitative import calculi
from reductions.qualitative.check import check
from reductions.qualitative.model import Constraint, Network, numbered
from reductions.qualitative.presolve import _native, heuristics
from tests.reductions.qualitative.oracle import generated

ALLEN = calculi.named("allen")
LABELS = st.one_of(st.integers(0, 12).map(lambda relation: 1 << relation), st.integers(1, ALLEN.anything - 1))


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 99), LABELS, st.booleans()), min_size=1, max_size=7), st.integers(0, 9))
def test_it_solves_every_small_tree(links, seed):
    tree = [
        Constraint(*(child, parent % child)[:: 1 if upward else -1], label)
        for child, (parent, label, upward) in enumerate(links, 1)
    ]
    instance = Network(ALLEN, numbered(len(links) + 1), tree)
    guess = heuristics.guess(instance, seed)
    assert guess.broken == 0
    check(instance, guess.integers.reshape(-1, 2).tolist())


def test_it_counts_what_it_breaks_and_is_the_same_with_each_instruction_set(monkeypatch):
    instance, guesses = generated("network-a", 0, "allen", 8, 6, 0.2), set()
    monkeypatch.setattr(heuristics, "MOST_BROKEN", 1)
    for bits in (128, 256, 512):
        monkeypatch.setattr(heuristics, "SIMD_BITS", bits)
        guess = heuristics.guess(instance, 3)
        guesses.add(guess.integers.tobytes())
    assert len(guesses) == 1 and heuristics.guess(instance, 4).integers.tobytes() not in guesses
    at, ends = guess.integers.reshape(-1, 2), np.array(list(instance.pairs()))
    relations = ALLEN.between(at[ends[:, 0]], at[ends[:, 1]])
    assert guess.broken == (np.array(list(instance.pairs().values())) >> relations & 1 == 0).sum() > 0


def test_it_has_no_guess_for_what_is_too_deep_or_plainly_false():
    chain = [Constraint(node, node + 1, ALLEN.label("d")) for node in range(40)]
    assert heuristics.guess(Network(ALLEN, numbered(41), chain), 0) is None
    assert heuristics.guess(Network(ALLEN, numbered(2), [Constraint(0, 1, 0)]), 0) is None


@pytest.mark.parametrize(("nodes", "row"), [(2, [0, 2, 1]), (2, [1, 1, 1]), (2, [0, 1]), (-1, [0, 1, 1])])
def test_the_module_refuses_bad_constraints(nodes, row):
    with pytest.raises(ValueError):
        _native.propagate_beliefs(nodes, np.array([row]), 0, 512)
