"""SMT-LIB's concrete syntax."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from reductions.errors import InputError, quoted

MAX_DEPTH = 1_000_000
MAX_DIGITS = 100

# A token takes the blanks before it, which halves the number of matches. No group matches a line break or a comment.
# Byte-order marks and zero-width spaces are dropped, except between bars.
_TOKEN = re.compile(
    r'[^\S\n]*+(?:(?P<open>\()|(?P<close>\))|[\ufeff\u200b]+|(?P<word>[^\s()|";]+)|\n\s*|;.*|\Z'
    r'|\|(?P<quoted>[^|]*)\||(?P<literal>"[^"]*(?:""[^"]*)*")|(?P<stray>.))'
)
_GAP_OR_QUOTATION = re.compile(r'(?:;.*|\s)+|(\|[^|]*\||"[^"]*")')
_UNSEEN = str.maketrans("", "", "\ufeff\u200b")
_SIMPLE = re.compile(r"[A-Za-z~!@$%^&*_+=<>.?/-][\w~!@$%^&*+=<>.?/-]*", re.ASCII)
_RESERVED = frozenset(("!", "_", "as", "exists", "forall", "let", "match", "par"))
Kind = Literal["list", "symbol", "reserved", "numeral", "keyword", "literal"]


@dataclass(slots=True, eq=False, repr=False)
class Expression:
    """A literal is a string, a decimal or a bit vector. A reserved word between bars is a plain symbol."""

    kind: Kind
    text: str
    items: list["Expression"]
    line: int
    start: int = 0
    end: int = 0

    def starts_with(self, reserved: str) -> bool:
        return bool(self.items) and self.items[0].kind == "reserved" and self.items[0].text == reserved

    def listed(self, what: str, least: int = 0, most: int | None = None) -> list["Expression"]:
        if self.kind != "list" or len(self.items) < least or (most is not None and len(self.items) > most):
            raise self.unexpected(what)
        return self.items

    def symbol(self, what: str = "a name") -> str:
        if self.kind != "symbol":
            raise self.unexpected(what)
        return self.text

    def number(self) -> int:
        if self.kind != "numeral":
            raise self.unexpected("a number")
        if len(self.text) > MAX_DIGITS:
            raise InputError(f"a number may have at most {MAX_DIGITS} digits", self.line)
        return int(self.text)

    def unexpected(self, what: str) -> InputError:
        found = f"a list of {len(self.items)}" if self.kind == "list" else quoted(self.text)
        return InputError(f"expected {what}, found {found}", self.line)


class Unsupported(InputError):
    """The script may well be right, but it asks for more than tamis has."""


def outside(what: str, line: int | None) -> Unsupported:
    return Unsupported(f"{what} is outside the supported fragments of SMT-LIB", line)


def expressions(text: str, line: int = 1) -> Iterator[Expression]:
    """The top-level expressions of a text that starts on this line, each as soon as it is complete."""
    unclosed = list[Expression]()
    for found in _TOKEN.finditer(text):
        group = found.lastgroup
        if group == "word":
            kind, word = _classified(found[group])
            done = Expression(kind, word, [], line)
        elif group == "open":
            unclosed.append(Expression("list", "", [], line, found.end() - 1))
            if len(unclosed) > MAX_DEPTH:
                raise InputError(f"nested more than {MAX_DEPTH:,} deep", line)
            continue
        elif group == "close" and unclosed:
            done = unclosed.pop()
            done.end = found.end()
        elif group is None:
            line += found[0].count("\n")
            continue
        elif group in ("quoted", "literal"):
            done = Expression("symbol" if group == "quoted" else "literal", found[group], [], line)
            line += done.text.count("\n")
        else:
            raise InputError(f"this {found[group]} has no partner", line)
        if unclosed:
            unclosed[-1].items.append(done)
        else:
            yield done
    if unclosed:
        raise InputError("this ( is never closed", unclosed[0].line)


def spelled(name: str) -> str:
    """A symbol as a script has to write it."""
    return name if _SIMPLE.fullmatch(name) and name not in _RESERVED else f"|{name}|"


def excerpt(text: str, expression: Expression) -> str:
    """An expression on one line, without its comments."""
    own = text[expression.start : expression.end]
    if ";" in own or "|" in own or '"' in own:
        return _GAP_OR_QUOTATION.sub(lambda found: found[1] or " ", own)
    return " ".join(own.split())


@lru_cache(maxsize=1 << 14)
def _classified(word: str) -> tuple[Kind, str]:
    word = word if word.isascii() else word.translate(_UNSEEN)
    if word[0] in "0123456789#":
        return "numeral" if word.isascii() and word.isdigit() else "literal", word
    return "keyword" if word[0] == ":" else "reserved" if word in _RESERVED else "symbol", word
