"""`--backend auto` against each fixed backend, family by family."""

import argparse
import json
import tempfile
from statistics import median
from typing import Any

import tamis
from benchmarks.measure import TAMIS, prepare, run, table

LIMIT = 3
TURNS = 5
BACKENDS = ("auto", "pysat", "z3", "cpsat", "order")
EQUALITIES = ["--encoding=equalities"]
# A family, its parameters, how many instances for each choice of them, and flags for solving.
ROWS: list[tuple[str, dict[str, Any], int, list[str]]] = [
    ("network-a", {"nodes": 40, "degree": 10, "density": 0.5}, 6, []),
    ("network-h", {"nodes": 25, "degree": 12, "density": 0.5}, 6, []),
    ("network-planted", {"nodes": 50, "degree": 10, "density": 0.45}, 4, []),
    ("network-a", {"calculus": "rcc8", "nodes": 60, "degree": 13, "density": 0.5}, 6, ["--calculus=rcc8"]),
    ("sets-random", {"variables": 20, "atoms": 6, "conjuncts": 12, "depth": 2, "largest": [5, 1000]}, 10, []),
    ("sets-pigeon", {"size": [4, 5, 6, 7, 8]}, 1, []),
    ("sets-chain", {"length": [50, 100, 200], "closed": [False, True]}, 1, []),
    ("cnf-random", {"variables": 180}, 6, []),
    ("cnf-pigeon", {"holes": [6, 7, 8, 9, 10]}, 1, []),
    ("tree-random", {"atoms": 30, "free": 6}, 20, EQUALITIES),
    ("tree-game", {"game": [1, 2, 3], "moves": [3, 6]}, 1, EQUALITIES),
    ("tree-huge", {"height": [1, 2, 3]}, 1, EQUALITIES),
    ("smt2-datatypes", {"atoms": 30}, 20, EQUALITIES),
    ("smt2-sets", {"atoms": 10}, 20, []),
]


def total(files: list[str], flags: list[str]) -> float:
    """The command's whole time, with each unsolved instance counted at twice the limit."""
    done = run([*TAMIS, "solve", "--json", f"--timeout={LIMIT}", *flags, *files])
    statuses = [json.loads(line)["status"] for line in done.output.splitlines()]
    assert len(statuses) == len(files) and "error" not in statuses
    return done.seconds + LIMIT * statuses.count("unknown")


def row(family: str, parameters: dict[str, Any], count: int, flags: list[str], seed: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        files = tamis.generate(family, folder, parameters, seed=seed, count=count)
        times = [total(files, [*flags, f"--backend={backend}"]) for backend in BACKENDS]
        # A machine's speed drifts, so `auto` and the best of the others run again in turns.
        best = times.index(min(times[1:]))
        turns = [[total(files, [*flags, f"--backend={BACKENDS[place]}"]) for place in (0, best)] for _ in range(TURNS)]
    name = f"`{family}`" + (f", {parameters['calculus']}" if "calculus" in parameters else "")
    return [name, len(files), *times, median(mine / theirs for mine, theirs in turns)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--only", default="", help="the start of a family's name")
    arguments = parser.parse_args()
    prepare()
    table(
        ["family", "instances", *(f"{backend} (s)" for backend in BACKENDS), "auto / best"],
        (row(*entry, arguments.seed) for entry in ROWS if entry[0].startswith(arguments.only)),
    )
