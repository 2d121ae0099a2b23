"""What tests of all packages share."""

import json
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

import pytest

from backends.runtime import pipeline
from backends.runtime.settings import Settings
from reductions.common.seeded import Seeded

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
BACKENDS = ("cpsat", "order", "pysat", "z3")
COMMAND = [sys.executable, "-m", "tamis"]


def solved(instance, **settings):
    """Solve in this process: quicker than a worker, and an exception keeps its traceback."""
    return pipeline.solve(instance, Settings(**settings))


def command(*arguments, **keywords):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120, **keywords)


def records(run):
    return [json.loads(line) for line in run.stdout.splitlines()]


def public(name):
    """A path among other people's files, which are not part of the project; the test is skipped without it."""
    path = ROOT.parent / "shared" / "public" / name
    if not path.exists():
        pytest.skip(f"the public input {name} is not here")
    return path


def pigeons(holes):
    """An unsatisfiable CNF. From 12 holes on, CaDiCaL does not finish it."""
    seats = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    clauses = seats + [[-a[hole], -b[hole]] for a, b in combinations(seats, 2) for hole in range(holes)]
    return f"p cnf {seats[-1][-1]} {len(clauses)}\n" + "".join(" ".join(map(str, c)) + " 0\n" for c in clauses)


def hard_cnf():
    """Random 3-SAT that no backend decides."""
    choose = Seeded(0)
    clauses = ([choose.choice((x, -x)) for x in choose.sample(range(1, 801), 3)] for _ in range(3600))
    return "p cnf 800 3600\n" + "".join("{} {} {} 0\n".format(*clause) for clause in clauses)


def wait_until(condition, seconds=60):
    """What the condition gives once it holds. The limit only keeps a failing test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return value
