"""Text to tokens."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple, cast

from reductions.errors import InputError, quoted
from reductions.source import straightened

Kind = Literal["variable", "symbol", "sign", "end"]

_SPELLINGS = {
    "¬": "~",
    "∧": "&",
    "∨": "|",
    "→": "->",
    "↔": "<->",
    "∃": "exists",
    "∀": "forall",
    "≠": "!=",
    "≤": "<=",
    "≥": ">=",
    "∈": "in",
    "∉": "notin",
    "⊆": "subset",
    "∪": "union",
    "∩": "inter",
    "∖": "minus",
    "−": "-",
}
_SIGN = r"<->|->|\?-|:=|!=|<=|>=|[-~&|=<>+*(){}\[\],.:!?∅]"


class Token(NamedTuple):
    """`text` is the ASCII spelling; `start` and `end` are places in the text as it was."""

    kind: Kind
    text: str
    line: int
    start: int
    end: int

    def __str__(self) -> str:
        return "the end of the file" if self.kind == "end" else quoted(self.text)


class Tokens:
    """A stream of tokens with one of lookahead, `next`. A name in `keywords` is a sign."""

    def __init__(self, text: str, keywords: frozenset[str]) -> None:
        self.text = text
        self._stream = _scan(text, keywords)
        self.next = self.last = next(self._stream)

    def take(self) -> Token:
        self.last = self.next
        self.next = next(self._stream, self.last)
        return self.last

    def at(self, sign: str) -> bool:
        return self.next.text == sign and self.next.kind == "sign"

    def accept(self, sign: str) -> bool:
        """Take the next token if it is this sign."""
        found = self.at(sign)
        if found:
            self.take()
        return found

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.unexpected(repr(sign))

    def unexpected(self, wanted: str) -> InputError:
        return InputError(f"expected {wanted}, found {self.next}", self.next.line)


def excerpt(text: str, start: int, end: int) -> str:
    """A stretch of the text on one line, without its comments."""
    return " ".join(re.sub("%.*", "", text[start:end]).split())


def is_name(word: str) -> bool:
    """Whether the word is one token: a letter, digit or `_`, and then also primes and combining marks."""
    return re.fullmatch(rf"\w[\w'{_marks_in(word)}]*", word) is not None


def _marks_in(text: str) -> str:
    """Its combining marks and joiners, which many scripts need inside words and `\\w` leaves out."""
    used = () if text.isascii() else sorted(set(text))
    return "".join(c for c in used if unicodedata.category(c).startswith("M") or c in "\u200c\u200d")


def _scan(text: str, keywords: frozenset[str]) -> Iterator[Token]:
    line = last_line = 1
    token = rf"\s+|%.*|(?P<name>\w[\w'{_marks_in(text)}]*)|(?P<sign>{_SIGN})|(?P<other>.)"
    for found in re.finditer(token, straightened(text)):
        word, kind = found[0], found.lastgroup
        if kind is None:
            line += word.count("\n")
            continue
        if kind == "name":
            kind = "sign" if word in keywords else "variable" if word[0].isupper() else "symbol"
        elif kind == "other":
            if word not in _SPELLINGS:
                raise InputError(f"unexpected character {word!r}", line)
            kind, word = "sign", _SPELLINGS[word]
        last_line = line
        yield Token(cast(Kind, kind), word, line, *found.span())
    yield Token("end", "", last_line, len(text), len(text))
