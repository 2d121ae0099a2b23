"""The encoding `rules` beside `rewrite`: their times on the games of Dao's section 6.2, and their agreement.

Each random formula is solved by `rewrite`, by the system of its theory and by the 16 rules. The verdicts, validity and
counts must be equal, each model must pass its check, and the evaluator must find the solved forms equivalent.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import tamis
from backends.runtime import pipeline
from backends.runtime.result import Result
from backends.runtime.settings import Settings
from benchmarks.measure import prepare, table
from benchmarks.trees import THESIS, ours, problem, solving
from reductions.common.seeded import Seeded
from reductions.trees.check.evaluator import truth
from reductions.trees.families import random_query
from reductions.trees.language.formulas import Formula, forall, iff
from reductions.trees.language.query import Query
from reductions.trees.rules.systems import REDUNDANCY, system

SIZES = {
    "game 1": (1, 2, 5, 10, 15),
    "game 2": (1, 2, 3),
    "game 3": (1, 2, 5),
    "game 1, finite trees": (10,),
    "huge": (2, 3),
    "birthday": (0,),
    "zebra": (0,),
}
THEORIES = {"infinite": 11, "finite": 12, "extended": 16}


def games(limit: float) -> Iterator[list[object]]:
    for family, sizes in SIZES.items():
        for k in sizes:
            rules, rewrite = (ours(*problem(family, k), limit, encoding)[0] for encoding in ("rules", "rewrite"))
            steps = sum(rules["details"]["steps"].values()) if rules["status"] == "sat" else ""
            times = solving(rules), solving(rewrite)
            ratio = times[0] / times[1] if isinstance(times[0], float) and isinstance(times[1], float) else ""
            yield [family, k or "", rewrite.get("count", ""), steps, *times, ratio, THESIS[family].get(k, "")]


def agreement(seed: int, formulas: int) -> dict[int, Counter[str]]:
    """For each system, how often each rule was used. Raises `AssertionError` at a formula with different answers."""
    used: dict[int, Counter[str]] = {size: Counter() for size in THEORIES.values()}
    for number in range(formulas):
        seeded, theory = Seeded(f"{seed} {number}"), list(THEORIES)[number % 3]
        text = random_query(seeded, seeded.between(2, 10), seeded.below(4), seeded.between(1, 4), theory).text
        query = _parsed(text)
        expected = pipeline.solve(query, Settings(want="count"))
        for size in {THEORIES[theory], 16}:
            result = pipeline.solve(query, Settings(encoding="rules", want="count", options={"rules": size}))
            if not _same(query, result, expected):
                raise AssertionError(f"the {size} rules give {result}, and rewrite {expected}, for:\n{text}")
            used[size].update((result.details or {})["steps"])
    return used


def unused(size: int, used: Counter[str]) -> list[str]:
    numbers = (number for level in system(size, iter(())).values() for number in level)
    return [number for number in numbers if number != REDUNDANCY and not used[number]]


def _same(query: Query, one: Result, other: Result) -> bool:
    if len({(result.status, result.valid, result.count) for result in (one, other)}) > 1 or not one.decided:
        return False
    both = iff(_formula(one), _formula(other))
    closed = forall(replace(query, formula=both).variables.values(), both)
    return one.checked == (one.status == "sat") and truth(query, closed, {}, 10**7) is True


def _formula(result: Result) -> Formula:
    return _parsed(f"?- {result.solved_form}.").formula


def _parsed(text: str) -> Query:
    query = tamis.parse(text, "tree")
    assert isinstance(query, Query)
    return query


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--formulas", type=int, default=2000, help="how many random formulas to compare")
    parser.add_argument("--timeout", type=float, default=30, help="seconds for each game")
    arguments = parser.parse_args()
    prepare()
    header = ["formula", "k", "solutions", "steps", "rules (s)", "rewrite (s)", "ratio", "thesis, at 350 MHz (s)"]
    table(header, games(arguments.timeout))
    used = agreement(arguments.seed, arguments.formulas)
    print(f"\nThe solved forms are equivalent on all {arguments.formulas:,} random formulas.\n")
    rows = []
    for size, steps in used.items():
        rule, times = min(
            ((rule, times) for rule, times in steps.items() if rule != REDUNDANCY),
            key=lambda one: one[1],
            default=("", 0),
        )
        rows.append([f"{size} rules", steps.total(), ", ".join(unused(size, steps)) or "none", rule, times])
    table(["system", "steps", "rules never used", "rarest rule", "its steps"], rows)


if __name__ == "__main__":
    main()
