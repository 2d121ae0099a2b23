"""IRs of clauses over comparisons, too large for brute force."""

from itertools import combinations

import numpy as np

from reductions.common.seeded import Seeded
from reductions.ir import Builder


def comparisons(seed, points, density, groups=1):
    """Random clauses over comparisons and a few plain Booleans. Some force ties, and some atoms come twice."""
    seeded, ir = Seeded(seed), Builder()
    literals = ir.booleans(points // 4).tolist()
    for _ in range(groups):
        integers = ir.integers(points, 3, 2 + points).tolist()
        x, y = np.array([seeded.sample(integers, 2) for _ in range(3 * points)]).T
        x, y = np.concatenate([x, y, x[:3]]), np.concatenate([y, x, y[:3]])
        literals += ir.differences(x, y, np.array([-seeded.below(2) for _ in x])).tolist()
        for _ in range(points // 6):
            one, other = seeded.sample(integers, 2)
            ir.clause([ir.difference(one, other, 0)])
            ir.clause([ir.difference(other, one, 0)])
    for _ in range(int(density * points * groups)):
        ir.clause(seeded.choice((literal, -literal)) for literal in seeded.sample(literals, seeded.between(2, 3)))
    return ir.build()


def pigeons_in_line(holes):
    """One point more than there are marks, each on a mark of its own."""
    ir = Builder()
    points = ir.integers(2 * holes + 1, 0, 2 * holes).tolist()

    def on(x, y):
        return ir.all_of([ir.difference(x, y, 0), ir.difference(y, x, 0)])

    for pigeon in points[holes:]:
        ir.clause(on(pigeon, mark) for mark in points[:holes])
    for one, other in combinations(points[holes:], 2):
        ir.clause([-on(one, other)])
    return ir.build()
