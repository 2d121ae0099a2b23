"""GQR's `.csp` format."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from reductions.contract import Written
from reductions.errors import InputError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.model import MAX_NODES, Constraint, Network, numbered
from reductions.qualitative.packed import Packed
from reductions.qualitative.readers.labels import Labels
from reductions.source import Source

BUILT = False
with suppress(ImportError):
    from reductions.qualitative.readers import _native

    BUILT = True

_CONSTRAINT = re.compile(r"([0-9]{1,18})[\s,]+([0-9]{1,18})[\s,]*\(([^()]*)\)")
_GENERATED = re.compile(r'\s*#\s*tamis generate [^\n]*?\bcalculus=("(?:[^"\\\n]|\\.)*")')
_HEADER = re.compile(r"[0-9]{1,18}")


def read(source: Source, calculus: str | None) -> Iterator[Network | InputError]:
    """A bad line spoils its own network alone."""
    text = source.text()
    labels = Labels(calculi.named(calculus or _generated_for(text, source.path)), text)
    draft: _Draft | None = None
    scanner = _native.Scanner(text, labels.calculus.label_bytes, partial(_label_bytes, labels)) if BUILT else None
    start, number = 0, 1
    while start < len(text):
        if draft is not None and draft.error:  # Only a line with a full stop matters now.
            skipped = max(start, text.rfind("\n", start, text.find(".", start)) + 1)
            start, number = skipped, number + text.count("\n", start, skipped)
        elif draft is not None and scanner is not None:
            start, number, ends, found, lines = scanner.scan(start, number, draft.highest)
            if len(lines):
                draft.stretches.append(Packed(ends, found, lines))
        end = text.find("\n", start) + 1 or len(text)
        line = text[start:end]
        content, _, comment = line.partition("#")
        content = content.strip()
        closed = content.endswith(".")
        content = content.removesuffix(".").strip(" \t,")
        if content and draft is None:
            draft = _Draft(labels, content, comment.strip() or None, number)
        elif content and draft is not None:
            draft.add(content, number)
        if closed and draft is not None:
            yield draft.finished()
            draft = None
        start, number = end, number + 1
    if draft is not None:
        yield draft.finished()


def _generated_for(text: str, path: str) -> str:
    """The calculus that the header of a generated network names. A `.spec` may have moved with the file."""
    found = _GENERATED.match(text)
    try:
        name: str = json.loads(found[1]) if found else "allen"
    except ValueError:
        return "allen"
    beside = os.path.join(os.path.dirname(path), os.path.basename(name))
    return beside if name.endswith(".spec") and not os.path.exists(name) and os.path.exists(beside) else name


def write(network: Network) -> Written:
    """The format has no names for nodes, so they go into comments."""
    names = network.calculus.names
    lines = [f"{max(len(network.nodes), 1) - 1}" + (f" #{' '.join(network.name.split())}" if network.name else "")]
    lines += [f"# {place} is {node!r}" for place, node in enumerate(network.nodes) if node != str(place)]
    lines += [" ".join([f"{one} {other} (", *names(label), ")"]) for one, other, label, _, _ in network.constraints]
    options = {} if network.calculus.name == "allen" else {"calculus": network.calculus.name}
    return Written("\n".join([*lines, ".\n"]), ".csp", "#", options, network.expected)


class _Draft:
    def __init__(self, labels: Labels, header: str, name: str | None, line: int) -> None:
        self._labels = labels
        self._name = name
        self.error: InputError | None = None
        self.stretches: list[Sequence[Constraint]] = []
        self.highest = int(header) if _HEADER.fullmatch(header) else -1
        if self.highest < 0:
            self.error = InputError(f"expected a header, the highest node index, found {quoted(header)}", line)
        elif self.highest >= MAX_NODES:
            self.error = InputError(f"a network may have at most {MAX_NODES:,} nodes", line)

    def add(self, content: str, line: int) -> None:
        try:
            if self.error is None:
                self.stretches.append([self._constraint(content, line)])
        except InputError as error:
            self.error = error

    def finished(self) -> Network | InputError:
        if self.error:
            return self.error
        constraints = self.stretches[0] if len(self.stretches) == 1 else list(chain.from_iterable(self.stretches))
        return Network(self._labels.calculus, numbered(self.highest + 1), constraints, name=self._name)

    def _constraint(self, content: str, line: int) -> Constraint:
        found = _CONSTRAINT.fullmatch(content)
        if found is None:
            hint = "; is a '.' missing above?" if _HEADER.fullmatch(content) else ""
            raise InputError(f"expected a constraint such as '0 1 ( < m )', found {quoted(content)}{hint}", line)
        one, other = int(found[1]), int(found[2])
        if max(one, other) > self.highest:
            raise InputError(f"node {max(one, other)} is above the header's highest index, {self.highest}", line)
        return Constraint(one, other, self._labels.parse(found[3], line), line)


def _label_bytes(labels: Labels, words: str) -> bytes:
    """Empty for an unknown relation. The scanner then leaves the line, and the error is found again with its number."""
    try:
        return labels.calculus.packed([labels.parse(words)]).tobytes()
    except InputError:
        return b""
