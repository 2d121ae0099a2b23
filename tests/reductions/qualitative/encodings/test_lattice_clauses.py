"""The stamped clauses against the paper's definitions, written out one clause at a time."""

from collections import Counter
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings

from reductions.common.bits import members
from reductions.qualitative import calculi
from reductions.qualitative.encodings.lattice import lattice_of, split
from reductions.qualitative.encodings.lattice_encoding import encode, sizes
from reductions.qualitative.model import network
from tests.reductions.qualitative.oracle import networks

ALLEN = calculi.named("allen")
LATTICE = lattice_of(ALLEN)
BELOW, CONVERSE = LATTICE.at_most, ALLEN.converses


def by_definition(instance, reduced):
    """How many clauses each family has."""
    nodes, parts, counts = range(len(instance.nodes)), {}, Counter()
    for i, j in combinations(nodes, 2):
        label = instance.pairs().get((i, j), ALLEN.anything)
        parts[i, j] = [list(members(LATTICE.label(*ends))) for ends in split(LATTICE, label)]
        parts[j, i] = [sorted(CONVERSE[a] for a in part) for part in parts[i, j]]
    for (i, j), split_up in parts.items():
        many = len(split_up)
        counts.update(Ia=i < j, Ib=i < j and many == 1, Ic=many * (many > 1), Id=(i < j) * many * (many - 1) // 2)
        for part, mirror in zip(split_up, parts[j, i], strict=True):
            counts["variables"] += len(part)
            counts["II"] += sum(LATTICE.supremum[a, b] not in (a, b) for a, b in combinations(part, 2))
            counts["III"] += sum(i < j and not BELOW[a, CONVERSE[b]] for a, b in product(part, mirror))
            chains = [sum(BELOW[b, c] and BELOW[c, a] for c in part) for a, b in product(part, part)]
            counts["V"] += chains.count(2) * reduced
    for i, middle, j in permutations(nodes, 3):
        for first, second in product(parts[i, middle], parts[middle, j]):
            composed = ALLEN.composition[np.ix_(first, second)].any(axis=(0, 1))
            met = [third for third in parts[i, j] if composed[third].any()]
            counts["IVa"] += i < j and not met
            counts["IVb"] += (i < j and bool(met)) * (len(parts[i, j]) - len(met))
            for third in met:
                counts.update(raised_bounds(first, second, third, reduced))
    return +counts


def raised_bounds(first, second, third, reduced):
    bound = {(a, b): LATTICE.supremum[ALLEN.composition[a, b].argmax(), third[0]] for a, b in product(first, second)}
    bound = {pair: c if c in third else None for pair, c in bound.items()}
    for (a, b), c in bound.items():
        lower = (bound[x, y] for x, y in bound if BELOW[x, a] and BELOW[y, b] and (x, y) != (a, b))
        if c != third[0] and not (reduced and c in lower):
            yield ("IVc" if c is None else "IVd") + "′" * reduced


@pytest.mark.parametrize("reduced", [False, True])
@settings(max_examples=8)
@given(instance=networks("allen", most_nodes=4, most_relations=9))
def test_each_family_has_the_clauses_of_its_definition(instance, reduced):
    counted = +sizes(instance, "complete", reduced=reduced)
    assert counted == by_definition(instance, reduced)
    ir = encode(instance, "complete", reduced=reduced).ir
    assert (ir.booleans, len(ir.clauses)) == (counted.pop("variables"), counted.total())


def test_the_reduced_translation_is_smaller_and_so_is_the_chordal_graph():
    ring = network([(node, "< o d f mi", (node + 1) % 6) for node in range(6)])
    whole, chordal, reduced = (
        len(encode(ring, graph, reduced=reduced).ir.clauses)
        for graph, reduced in (("complete", False), ("chordal", False), ("chordal", True))
    )
    assert whole > chordal > reduced


@pytest.mark.parametrize("reduced", [False, True])
def test_a_convex_network_gives_horn_clauses(reduced):
    def most_positive(last):
        instance = network([(0, "m o s d", 1), (1, "fi = f", 2), (2, "< m", 3), (3, last, 0)])
        clauses = encode(instance, "complete", reduced=reduced).ir.clauses
        return clauses.sums(clauses.values > 0).max()

    assert (most_positive("oi mi >"), most_positive("< >")) == (1, 2)
