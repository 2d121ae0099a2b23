"""`--repair` beside Z3's optimiser, on interval networks in which some weighted links are wrong."""

import argparse
import random
from statistics import median

import z3

from backends.runtime import pipeline
from backends.runtime.settings import Settings
from benchmarks.measure import prepare, table, timed
from tamis import solve
from tamis.qualitative import network

Link = tuple[int, str, int, int]
# How start and start, start and end, end and start, and end and end compare.
SIGNS = {
    "<": "<<<<",
    "m": "<<=<",
    "o": "<<><",
    "fi": "<<>=",
    "di": "<<>>",
    "s": "=<><",
    "=": "=<>=",
    "si": "=<>>",
    "d": "><><",
    "f": "><>=",
    "oi": "><>>",
    "mi": ">=>>",
    ">": ">>>>",
}
RELATIONS = {signs: name for name, signs in SIGNS.items()}


def noisy(choose: random.Random, size: int, count: int, wrong: float, reach: int) -> list[Link]:
    """Links between intervals at most `reach` apart in the order of their starts, with weights from 1 to 100."""
    starts = sorted(choose.randrange(2 * size) for _ in range(size))
    intervals = [(start, start + choose.randint(1, reach)) for start in starts]
    pairs = [(one, other) for one in range(size) for other in range(max(0, one - reach), one)]
    links = []
    for one, other in choose.sample(pairs, count):
        true = RELATIONS["".join("<=>"[(a >= b) + (a > b)] for a in intervals[one] for b in intervals[other])]
        links.append(
            (one, choose.choice(list(SIGNS)) if choose.random() < wrong else true, other, choose.randint(1, 100))
        )
    return links


def by_z3(size: int, links: list[Link], limit: float) -> int | None:
    ends = [(z3.Int(f"s{node}"), z3.Int(f"e{node}")) for node in range(size)]
    optimiser = z3.Optimize()
    optimiser.set(timeout=int(1000 * limit))
    optimiser.add(*(start < end for start, end in ends))
    for one, relation, other, weight in links:
        pairs = [(a, b) for a in ends[one] for b in ends[other]]
        facts = [
            {"<": a < b, "=": a == b, ">": a > b}[sign] for (a, b), sign in zip(pairs, SIGNS[relation], strict=True)
        ]
        cost = optimiser.add_soft(z3.And(facts), weight)
    return cost.value().as_long() if optimiser.check() == z3.sat else None


def by_tamis(links: list[Link]) -> int:
    result = pipeline.solve(network(links), Settings(repair=True))
    assert result.repair["optimal"] and result.repair["checked"]
    return result.repair["cost"]


def compared(choose: random.Random, size: int, arguments: argparse.Namespace) -> list[object]:
    count, ours, theirs, unfinished = size * 25 // 4, [], [], 0
    for _ in range(arguments.count):
        links = noisy(choose, size, count, arguments.wrong, size)
        cost, seconds = timed(lambda links=links: by_tamis(links))
        optimum, their_seconds = timed(lambda links=links: by_z3(size, links, arguments.limit))
        assert optimum in (None, cost), f"Z3's optimum is {optimum}, and ours {cost}"
        unfinished += optimum is None
        ours.append(seconds)
        theirs.append(their_seconds)
    return [size, count, median(ours), median(theirs), unfinished, sum(theirs) / sum(ours)]


def large(choose: random.Random, count: int, wrong: float, reach: int, limit: float) -> list[object]:
    given = network(noisy(choose, 1000, count, wrong, reach))
    result, seconds = timed(lambda: solve(given, repair=True, timeout=limit))
    return [count, reach, f"{wrong:.0%}", seconds, result.repair["cost"], result.repair["lower_bound"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=3, help="networks of each size")
    parser.add_argument("--wrong", type=float, default=0.1, help="the share of links with a random relation")
    parser.add_argument("--limit", type=float, default=15, help="seconds for each network")
    arguments = parser.parse_args()
    prepare()
    choose = random.Random(arguments.seed)
    by_tamis(noisy(choose, 20, 100, 0.3, 20))  # Both sides have their libraries loaded.
    header = ["intervals", "links", "tamis, median s", "Z3, median s", "Z3 time-outs", "Z3 / tamis, in total"]
    table(header, (compared(choose, size, arguments) for size in (30, 40, 50, 60)))
    shapes = [(3000, 0.05, 10), (6000, 0.05, 20), (3000, 0.05, 1000), (6000, 0.05, 1000)]
    header = ["links on 1,000 intervals", "reach", "wrong", "seconds", "cost", "lower bound"]
    table(header, (large(choose, *shape, arguments.limit) for shape in shapes))


if __name__ == "__main__":
    main()
