"""Instances a second in `tamis diff` with two contestants, and the share of the time that is tamis's own.

The solvers' share is the time inside their libraries' calls to load, to solve and to print a model, counting included.
All the rest is tamis's: generating, reading, encoding, lowering, checking, comparing, and the messages to and from
the worker.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import tamis
from backends.runtime.worker import Worker
from benchmarks.measure import prepare, table

RUNS = {
    "cnf-random": ("direct", "cpsat", "pysat"),
    "csp-random": ("phnf", "cpsat", "pysat"),
    "network-a": ("endpoints", "cpsat", "z3"),
    "sets-random": ("regions", "cpsat", "z3"),
    "smt2-sets": ("regions", "cpsat", "z3"),
}
_inside = [0.0]


def watch_solvers() -> None:
    """In the worker, which `tamis.diff` then takes over."""
    import z3
    from ortools.sat.python import cp_model_helper
    from pysat.solvers import Solver

    def timing(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def timed(*arguments: Any, **keywords: Any) -> Any:
            started = time.process_time()
            try:
                return function(*arguments, **keywords)
            finally:
                _inside[0] += time.process_time() - started

        return timed

    calls: dict[Any, tuple[str, ...]] = {
        cp_model_helper.SolveWrapper: ("solve",),
        Solver: ("__init__", "solve"),
        z3.Solver: ("from_string", "check", "model", "__del__"),
        z3.ModelRef: ("sexpr",),
    }
    for owner, names in calls.items():
        for name in names:
            setattr(owner, name, timing(getattr(owner, name)))


def clocks() -> tuple[int, float, float]:
    return os.getpid(), time.process_time(), _inside[0]


def rows(seed: int, count: int, folder: str) -> Iterator[list[object]]:
    from benchmarks import diff  # By this name the worker can import it.

    def in_worker(function: Callable[[], Any]) -> Any:
        with Worker.take() as worker:
            return worker.call(function)

    def run(family: str, count: int) -> Any:
        encoding, *backends = RUNS[family]
        keywords: dict[str, Any] = {"encodings": [encoding], "backends": backends, "output": folder, "jobs": 1}
        return tamis.diff(generate=family, seed=seed, count=count, **keywords, **fixed.get(family, {}))

    fixed = {"network-a": {"presolve": False}}  # Or each value of the option would be a contestant of its own.
    in_worker(diff.watch_solvers)
    for family in RUNS:
        run(family, 3)
        before, started, own = in_worker(diff.clocks), time.perf_counter(), time.process_time()
        tally = run(family, count)
        wall, own, after = time.perf_counter() - started, time.process_time() - own, in_worker(diff.clocks)
        if after[0] != before[0] or tally.agreed < count:
            raise SystemExit(f"{family}: not every instance was agreed in one worker: {tally}")
        solvers = after[2] - before[2]
        own += after[1] - before[1] - solvers
        per_instance = [1000 * seconds / count for seconds in (solvers, own)]
        yield [family, " and ".join(RUNS[family][1:]), tally.runs.total(), tally.counted, count / wall, *per_instance]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=600, help="instances of each family")
    arguments = parser.parse_args()
    prepare()
    header = [
        "family",
        "backends",
        "runs",
        "instances counted",
        "instances a second",
        "solvers, CPU ms",
        "tamis, CPU ms",
    ]
    with tempfile.TemporaryDirectory() as folder:
        table(header, rows(arguments.seed, arguments.count, folder))


if __name__ == "__main__":
    main()
