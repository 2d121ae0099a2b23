"""Weights as people type them: whole or decimal, with a point or a comma, as a percentage, or the word `hard`."""

import re
from collections.abc import Iterable
from fractions import Fraction

from reductions.errors import InputError, quoted
from reductions.qualitative.model import Weight

_HARD = ("hard", "h", "inf", "infinity", "∞", "top")
_NUMBER = re.compile(r"\+?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:e[-+]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")


class Weights:
    """One column. Its cells together tell the decimal sign, which `1,250` alone does not."""

    def __init__(self, cells: Iterable[str]) -> None:
        self._signs = {sign for cell in cells if (sign := _decimal_sign(_bare(cell)))}

    def parse(self, cell: str, line: int) -> Weight:
        text = _bare(cell)
        if not text or text in _HARD:
            return None if text else 1
        sign = _decimal_sign(text)
        if _GROUPED.fullmatch(text):
            if len(self._signs) > 1 or (not self._signs and "," in text):
                raise InputError(f"the weight {quoted(cell)} could be a decimal or count thousands; use a point", line)
            sign = next(iter(self._signs), ".")
        whole, _, fraction = text.partition(sign) if sign else (text, "", "")
        if re.fullmatch(r"[1-9][0-9]{0,2}(?:[.,][0-9]{3})+", whole):
            whole = re.sub("[.,]", "", whole)
        if not _NUMBER.fullmatch(number := f"{whole}.{fraction}" if sign else whole):
            raise InputError(f"a weight is a number from 0 up, or the word hard, not {quoted(cell)}", line)
        return Fraction(number) / (100 if cell.rstrip().endswith("%") else 1)


def spelled(weight: Weight) -> str:
    if weight is None:
        return "hard"
    places = next((places for places in range(400) if (weight * 10**places).denominator == 1), 30)
    digits = str(round(weight * 10**places)).rjust(places + 1, "0")
    return f"{digits[:-places]}.{digits[-places:]}" if places else digits


def _bare(cell: str) -> str:
    return re.sub(r"[\s'%]", "", cell.lower())


def _decimal_sign(text: str) -> str | None:
    """The sign that can only be a decimal one in this number, if there is one."""
    signs = re.findall("[.,]", text)
    return signs[-1] if signs and signs.count(signs[-1]) == 1 and not _GROUPED.fullmatch(text) else None
