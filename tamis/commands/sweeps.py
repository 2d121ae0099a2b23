"""A family's parameters on the command line, where each takes a value, a list or a range."""

import argparse
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from reductions.catalog import Option
from reductions.registry import FAMILIES, OPTIONS
from tamis.commands.flags import described

MAX_STEPS = 100_000
HELP = "A number may be a list or a range: 10,20,50 or 10..100 or 9.5..11:0.5, both ends included."
_NUMBER = r"(-?[0-9]{1,18}(?:\.[0-9]{1,18})?)"
_RANGE = re.compile(rf"{_NUMBER}(?:\.\.|:){_NUMBER}(?:(?::|\.\.){_NUMBER})?")


def family_in(words: Sequence[str]) -> str | None:
    """The family that a command line names, which decides what other flags it has."""
    return next((name for word in words if (name := word.removeprefix("--generate=")) in FAMILIES), None)


def add_parameters(parser: argparse.ArgumentParser, family: str | None) -> list[Option]:
    """Add the family's flags. Gives the options of readers and encodings whose names it leaves free."""
    parameters = FAMILIES[family].parameters if family else ()
    title = f"parameters of {family}" if family else "parameters of a family (name one to see them)"
    group = parser.add_argument_group(title, HELP)
    for option in parameters:
        how: dict[str, Any] = {"type": partial(values, option), "metavar": "|".join(map(str, option.choices)) or "X"}
        how = {"action": argparse.BooleanOptionalAction} if option.kind is bool else how
        text = described(option)
        group.add_argument(option.flag, dest=f"family_{option.name}", default=argparse.SUPPRESS, help=text, **how)
    return [option for name, option in OPTIONS.items() if all(name != parameter.name for parameter in parameters)]


def parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    return {
        name.removeprefix("family_"): value for name, value in vars(arguments).items() if name.startswith("family_")
    }


def values(option: Option, text: str) -> list[Any]:
    found = []
    for piece in text.split(","):
        ranged = _RANGE.fullmatch(piece.strip()) if option.kind in (int, float) else None
        try:
            found += [option.kind(word) for word in (_steps(*ranged.groups("1")) if ranged else [piece.strip()])]
        except ValueError:
            raise argparse.ArgumentTypeError(f"{piece!r} is not a value or a range that this parameter takes") from None
    return found


def _steps(*texts: str) -> list[str]:
    """In decimal arithmetic, so that 0.1..0.3:0.1 ends at 0.3."""
    first, last, step = map(Decimal, texts)
    if step <= 0 or last < first or (last - first) / step >= MAX_STEPS:
        raise ValueError
    return [str(first + step * number) for number in range(int((last - first) / step) + 1)]
