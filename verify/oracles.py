"""Z3 and cvc5 as test oracles. They get the problem itself, and are held to account like any outside solver."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import traceback
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NoReturn

from backends.formats.registry import FORMATS
from backends.runtime.external import External
from backends.runtime.worker import Limits, Stopped, Worker
from reductions.errors import UsageError, quoted
from reductions.registry import named
from verify import alone

Outcome = Literal["sat", "unsat", "unknown"]
GRACE_SECONDS = 5.0
"""Beside an oracle's own time, for loading it, writing its script and checking its model."""
MEGABYTES = 2000
OPTIONS: dict[str, dict[str, str]] = {"z3": {}, "z3-qsat": {"tactic.default_tactic": "qsat"}, "cvc5": {}}
USUAL = {"trees": tuple(OPTIONS), "datatypes": tuple(OPTIONS), "finite-sets": ("z3", "cvc5")}
"""By problem, the oracles that take part unless the user chooses. The tactic `qsat` has no theory of sets."""
_IN_SMTLIB = ("sets", *USUAL)
_NAME = re.compile(r"([\w-]+)(?:\[([\w.-]+=[\w.+-]+(?:,[\w.-]+=[\w.+-]+)*)\])?", re.ASCII)


@dataclass(frozen=True)
class Oracle(External):
    """A library in the place of a program. Its options stand in the script, which so shows a finding by itself."""

    library: str
    options: str
    seconds: float | None = None

    @staticmethod
    def named(text: str) -> "Oracle":
        """`NAME` or `NAME[option=value,…]`."""
        spelled = _NAME.fullmatch(text.replace(" ", ""))
        if not spelled:
            raise UsageError(f"--oracle takes NAME or 'NAME[option=value,…]', not {quoted(text)}")
        own, library = named(OPTIONS, spelled[1], "oracle"), spelled[1].partition("-")[0]
        if not _installed(library):
            raise UsageError(f"--oracle {library} needs its library: install tamis with its extra [{library}]")
        given = dict(pair.split("=") for pair in spelled[2].split(",")) if spelled[2] else {}
        options = "".join(f"(set-option :{name} {value})\n" for name, value in (own | given).items())
        format = FORMATS["native-z3" if library == "z3" else "native"]
        oracle = Oracle(spelled[0], format, ("python", "alone.py", library, "{}"), spelled[0], library, options)
        if given and (said := oracle.output("(set-logic ALL)(check-sat)", GRACE_SECONDS)) not in ("sat\n", "unknown\n"):
            raise UsageError(f"--oracle {text}: {library} does not take that: {quoted(said.splitlines()[0], 200)}")
        return oracle

    def reading(self, problem: str) -> "Oracle":
        """A problem that has no theory in SMT-LIB reaches it as the export of an encoding."""
        return self if problem in _IN_SMTLIB else replace(self, format=FORMATS["smt2"])

    def run(self, problem: str, folder: str) -> subprocess.CompletedProcess[bytes]:
        Path(problem).write_bytes(self.options.encode() + Path(problem).read_bytes())
        import_module(self.library)
        if self.library == "z3":
            alone.z3_context()  # It takes longer to make than a small script to solve. Each fork gets it unused.
        return forked([self.library, problem], self.seconds)

    def output(self, script: str, seconds: float) -> str:
        """What it prints for a script, in a worker of its own."""
        with Worker.take() as worker:
            limits = Limits(seconds + GRACE_SECONDS, MEGABYTES)
            return worker.call(_output, replace(self, seconds=seconds), script, limits=limits)


def usual_oracles(problem: str) -> list[Oracle]:
    return [Oracle.named(name) for name in USUAL.get(problem, ()) if _installed(name.partition("-")[0])]


def ask(solver: str, text: str, seconds: float) -> Outcome:
    """The verdict on declarations and assertions, for tests and benchmarks. A crash is `unknown` here."""
    try:
        said = Oracle.named(solver.removesuffix("-default")).output(f"(set-logic ALL){text}(check-sat)", seconds)
    except Stopped:
        return "unknown"
    return "sat" if said == "sat\n" else "unsat" if said == "unsat\n" else "unknown"


def forked(arguments: list[str], seconds: float | None) -> subprocess.CompletedProcess[bytes]:
    """Run `alone.py` in a fork of this worker, with the libraries that it has loaded.

    No run leaves state for the next, and a crash costs milliseconds where a new worker would cost a second. Shrinking a
    crash takes hundreds of them.
    """
    with tempfile.TemporaryFile() as printed, tempfile.TemporaryFile() as complaints:
        sys.stdout.flush()
        if not (child := os.fork()):
            _run_alone(arguments, seconds, printed.fileno(), complaints.fileno())
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        printed.seek(0)
        complaints.seek(0)
        return subprocess.CompletedProcess(arguments, status, printed.read(), complaints.read())


def _run_alone(arguments: list[str], seconds: float | None, stdout: int, stderr: int) -> NoReturn:
    try:
        os.dup2(stdout, 1)
        os.dup2(stderr, 2)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, min(seconds or 0, 1e8))
        alone.main(*arguments)
        sys.stdout.flush()
        os._exit(0)
    except BaseException as error:
        os.write(2, "".join(traceback.format_exception_only(error)).encode(errors="replace"))
    finally:
        os._exit(1)


def _output(oracle: Oracle, script: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "script").write_text(script, "utf-8")
        ended = oracle.run(os.path.join(folder, "script"), folder)
    return (ended.stdout or ended.stderr or b"nothing").decode(errors="replace")


@cache
def _installed(library: str) -> bool:
    return find_spec(library) is not None
