"""What tests of all packages share."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from backends import pipeline
from backends.settings import Settings

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
BACKENDS = ("cpsat", "pysat", "z3")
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
