import random
from itertools import product

from reductions.sets.omega import Inequality, conflict


def test_a_conflict_has_no_solution_and_most_are_found():
    chance, missed, found = random.Random(0), 0, 0
    box = [Inequality({x: sign}, 3, frozenset()) for x in range(3) for sign in (1, -1)]

    def solvable(rows):
        points = product(range(-3, 4), repeat=3)
        return any(all(sum(w * p[x] for x, w in row.weights.items()) >= -row.constant for row in rows) for p in points)

    for _ in range(200):
        rows = []
        for reason in range(3):
            weights = {x: weight for x in range(3) if (weight := chance.randint(-7, 7))}
            row = Inequality(weights, chance.randint(-9, 9), frozenset([reason]))
            rows += [row, row.plus(-2, row)] if chance.random() < 0.5 else [row]
        if (reasons := conflict(box + rows)) is None:
            missed += not solvable(rows)
        else:
            assert not solvable([row for row in rows if row.reasons <= reasons])
            found += 1
    assert found > 5 * missed and found > 50
