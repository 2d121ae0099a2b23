"""The summary as a LaTeX `tabular`, which needs no package."""

import re
import unicodedata
from collections.abc import Iterable

from tamis.messages import plain
from tamis.reporting.runs import Runs
from tamis.reporting.scores import HEADER, TIME_NAMES, Scores

_NAMED = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_NAMED |= {"`": "asciigrave", "'": "quotesingle", "–": "endash", "—": "emdash"}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ł": "l", "Ł": "L"}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi"
_SIGNS = {
    **{letter: f"$\\{name}$" for letter, name in zip("αβγδεζηθικλμνξπρστυφχψ", _GREEK.split(), strict=True)},
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # After `\\` they would be its arguments.
    **{sign: rf"\text{name}{{}}" for sign, name in _NAMED.items()},
    **{letter: rf"\{name}{{}}" for letter, name in _LETTERS.items()},
    '"': r"\texttt{\char34}",
}
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))


def tabular(runs: Runs, scores: Scores) -> str:
    rows = [_row(row) for row in scores.rows()]
    rows[len(scores.ranked) : len(scores.ranked)] = [r"\hline"] if scores.virtual_best else []
    remarks = [f"PAR-2 is in {TIME_NAMES[runs.time]}", *runs.remarks()]
    opening = [*(f"% {remark}" for remark in remarks), rf"\begin{{tabular}}{{l{'r' * (len(HEADER) - 1)}}}"]
    return "\n".join([*opening, r"\hline", _row(HEADER), r"\hline", *rows, r"\hline", r"\end{tabular}", ""])


def _row(cells: Iterable[object]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}"
    text = "" if value is None else unicodedata.normalize("NFC", plain(value))
    return re.sub(r"([-,])(?=\1)", r"\1{}", "".join(map(_character, text)))  # Doubled, they would be ligatures.


def _character(character: str) -> str:
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return rf"\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    # pdfLaTeX stops at a character that it has no font for. XeLaTeX and LuaLaTeX do not.
    return rf"\ifdefined\Umathcode {character}\else (U+{ord(character):04X})\fi{{}}"
