"""The command: choose a subcommand, and turn every ending into an exit status."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import FrameType

from backends.runtime.worker import Stopped, Worker
from reductions.errors import TamisError, Undecided
from tamis import __version__
from tamis.messages import BAD_INPUT, UNDECIDED, complain

COMMANDS = {
    "solve": "decide the instances in files",
    "smt": "answer SMT-LIB commands one by one, as a solver that other tools drive",
    "export": "write an instance for an outside solver",
    "decode": "turn an outside solver's answer into a checked result",
    "generate": "make benchmark instances",
    "batch": "solve many files in parallel, into a results file that can be resumed",
    "diff": "compare encodings, backends and outside solvers, and shrink any disagreement",
    "report": "turn a results file into a page or a table",
    "close": "tighten a qualitative network by algebraic closure",
    "list": "show the problems, formats, encodings and backends",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _leave)
    sys.set_int_max_str_digits(0)  # A count of solutions can be that long.
    try:
        return _run(arguments)
    except TamisError as error:
        complain(str(error))
        return UNDECIDED if isinstance(error, Stopped | Undecided) else BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted")
        return 128 + signal.SIGINT
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python would flush it again at exit.
        if isinstance(error, BrokenPipeError):
            return 128 + signal.SIGPIPE
        complain(str(error))
        return BAD_INPUT


def _run(arguments: Sequence[str]) -> int:
    if arguments[:1] in (["solve"], ["smt"]):
        with Worker.take() as worker:
            worker.start()  # It loads its libraries while this process loads the rest of the command.
    import argparse

    if not arguments or arguments[0] not in COMMANDS:
        parser = argparse.ArgumentParser("tamis", description="Decide networks, sets, CNF and tree formulas.")
        parser.add_argument("--version", action="version", version=f"tamis {__version__}")
        commands = parser.add_subparsers(metavar="COMMAND", required=True)
        for name, summary in COMMANDS.items():
            commands.add_parser(name, help=summary)
        parser.parse_args(arguments)
        parser.error("the command comes first")
    name = arguments[0]
    command = import_module(f"tamis.commands.{name}")
    # No abbreviated flags: a later flag could make one ambiguous, and break a script that used it.
    parser = argparse.ArgumentParser(f"tamis {name}", description=COMMANDS[name], allow_abbrev=False)
    parser.set_defaults(words=arguments[1:])  # For a command whose flags depend on its other words.
    command.configure(parser)
    status: int = command.run(parser.parse_intermixed_args(arguments[1:]))
    sys.stdout.flush()
    return status


def _leave(number: int, frame: FrameType | None) -> None:
    """Unwind, so that workers are killed and drafts removed."""
    raise SystemExit(128 + number)
