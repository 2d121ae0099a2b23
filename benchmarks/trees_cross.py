"""Cross-validation of random quantified tree formulas: how many each oracle agreed with, disputed or left undecided."""

import argparse
from collections import Counter, defaultdict

import tamis
from benchmarks.measure import table
from reductions.common.seeded import Seeded
from reductions.trees.families import random_query
from reductions.trees.language.query import Query
from verify.trees.cross import cross_validate

OPINIONS = ("agreed", "disagreed", "undecided")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=0.2, help="for each oracle on each formula")
    arguments = parser.parse_args()
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for number in range(arguments.count):
        text = random_query(Seeded(f"{arguments.seed} {number}"), atoms=8, free=2, nesting=3, theory="any").text
        query = tamis.parse(text, "tree")
        assert isinstance(query, Query)
        for oracle, opinion in cross_validate(query, arguments.seconds).items():
            tallies[oracle][opinion] += 1
            if opinion == "disagreed":
                print(f"{oracle} disagrees on formula {number}:\n{text}", flush=True)
    rows = ([oracle, tally.total(), *(tally[one] for one in OPINIONS)] for oracle, tally in sorted(tallies.items()))
    table(["oracle", "formulas", *OPINIONS], rows)
    if any(tally["disagreed"] for tally in tallies.values()):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
