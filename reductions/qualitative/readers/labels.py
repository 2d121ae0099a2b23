"""The words of an input to labels, with a helpful message for one that the calculus lacks."""

import re
from collections.abc import Iterable
from functools import cached_property

from reductions.errors import InputError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.calculi.calculus import Calculus
from reductions.source import normal

_SEPARATORS = re.compile(r"[\s,|]+")
_DRESSING = re.compile(
    r"[\"'“”‘’]|^(?:time|geo|geosparql):|^<?https?://www\.(?:w3\.org/2006/time|opengis\.net/ont/geosparql)#|(?<=\w)>$"
)
_LISTED = 25


class Labels:
    """`text` is the whole input. It tells which other calculus was probably meant."""

    def __init__(self, calculus: Calculus, text: str = "") -> None:
        self.calculus = calculus
        self._text = text
        self._known: dict[str, int] = {}

    def parse(self, words: str, line: int | None = None) -> int:
        """The label of words that are set apart by spaces, commas or bars."""
        if words not in self._known:
            self._known[words] = self.of(words.replace(",", " ").split(), line)
        return self._known[words]

    def of(self, words: Iterable[str], line: int | None = None) -> int:
        label = 0
        for word in words:
            # A user's calculus may have a bar in a name.
            for piece in [word] if self.calculus.label(word) else filter(None, _SEPARATORS.split(word)):
                meant = self.word(piece)
                if meant is None:
                    raise InputError(f"unknown relation {quoted(piece)}; {self._advice(piece)}", line)
                label |= meant
        return label

    def word(self, word: str) -> int | None:
        """The label of one word, which may be in quotes, or have the prefix of OWL-Time or GeoSPARQL."""
        meant = self.calculus.label(word)
        return self.calculus.label(_DRESSING.sub("", normal(word))) if meant is None else meant

    def _advice(self, word: str) -> str:
        fitting = {name: score for name, score in self._scores.items() if calculi.named(name).label(word)}
        if len(fitting) > 1:
            fitting.pop("extended", None)  # It has all of Allen's names.
        if fitting:
            best = " or ".join(f"--calculus {name}" for name in fitting if fitting[name] == max(fitting.values()))
            return f"it is not one of the calculus {self.calculus.name}: try {best}"
        relations = self.calculus.relations
        listed = " ".join(relations[:_LISTED]) + (" …" if len(relations) > _LISTED else "")
        return f"the calculus {self.calculus.name} has {listed}"

    @cached_property
    def _scores(self) -> dict[str, int]:
        """How many of the input's words each calculus knows."""
        words = set(re.findall(r"[\w<=>:]+", self._text[:100_000]))
        return {name: sum(calculi.named(name).label(word) is not None for word in words) for name in calculi.NAMES}
