"""Flags that several subcommands share."""

import argparse
from collections.abc import Iterable
from typing import Any

from backends.formats.registry import FORMATS
from backends.runtime.settings import MEMORY, TIMEOUT
from reductions.catalog import Option
from reductions.registry import OPTIONS, READERS

BACKEND_HELP = (
    "auto, cpsat, z3, pysat, pysat:NAME, highs, scip, order or portfolio; NAME[key=value,...] adds parameters"
)
_METAVARS = {"timeout": "SECONDS", "memory": "MB"}


def described(option: Option) -> str:
    return option.help.replace("%", "%%") + ("" if option.default is None else f" (default: {option.default})")


def add_options(parser: argparse._ActionsContainer, options: Iterable[Option]) -> None:
    """Add flags that leave no attribute unless they are given."""
    for option in options:
        how: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        if option.kind is not bool:
            metavar = _METAVARS.get(option.name, "N" if option.kind is int else None)
            how = {
                "type": option.kind,
                "choices": option.choices or None,
                "metavar": None if option.choices else metavar,
            }
        parser.add_argument(option.flag, default=argparse.SUPPRESS, help=described(option), **how)


def given(arguments: argparse.Namespace, options: Iterable[Option]) -> dict[str, Any]:
    return {option.name: getattr(arguments, option.name) for option in options if hasattr(arguments, option.name)}


def add_common(parser: argparse.ArgumentParser, options: Iterable[Option] = OPTIONS.values()) -> None:
    """The input format, the limits, and the options of every reader and encoding."""
    parser.add_argument("--format", metavar="NAME", help=f"one of {', '.join(READERS)} (default: by extension)")
    add_options(parser, (TIMEOUT, MEMORY))
    add_options(parser.add_argument_group("options of readers and encodings"), options)


def common(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"format": arguments.format} | given(arguments, (TIMEOUT, MEMORY, *OPTIONS.values()))


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="NAME", help="see `tamis list` (default: the problem's first that fits)")


def add_choices(parser: argparse.ArgumentParser) -> None:
    """Several backends and encodings, of which every combination is run."""
    parser.add_argument("--backend", action="append", default=[], metavar="B", help=f"{BACKEND_HELP}; may be repeated")
    parser.add_argument("--encoding", action="append", default=[], metavar="E", help="may be repeated")


def choices(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"backends": arguments.backend, "encodings": arguments.encoding}


def add_repair(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("--repair", action="store_true", help=help)
    parser.add_argument("--hard", metavar="LINES", help="constraints that a repair must keep, by line, as in 3,7-9")


def add_exchange(parser: argparse.ArgumentParser) -> None:
    """What an export and its decoding must agree on."""
    parser.add_argument("--to", required=True, choices=FORMATS, help="the outside solver's format")
    parser.add_argument("--index", type=int, metavar="N", help="which of the file's instances, from 0")
    add_encoding(parser)
    add_repair(parser, "ask for the cheapest repair, as the objective of wcnf, opb, lp or smt2")
    add_common(parser)


def exchange(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("to", "index", "encoding", "repair", "hard")} | common(
        arguments
    )
