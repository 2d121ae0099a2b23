"""GQR's `.csp` format."""

import json
import os
import re
from collections.abc import Iterator

from reductions.contract import Written
from reductions.errors import InputError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.model import MAX_NODES, Constraint, Network, numbered
from reductions.qualitative.readers.labels import Labels
from reductions.source import Source

_CONSTRAINT = re.compile(r"([0-9]{1,18})[\s,]+([0-9]{1,18})[\s,]*\(([^()]*)\)")
_GENERATED = re.compile(r'\s*#\s*tamis generate [^\n]*?\bcalculus=("(?:[^"\\\n]|\\.)*")')
_HEADER = re.compile(r"[0-9]{1,18}")


def read(source: Source, calculus: str | None) -> Iterator[Network | InputError]:
    """A bad line spoils its own network alone."""
    text = source.text()
    labels = Labels(calculi.named(calculus or _generated_for(text, source.path)), text)
    draft: _Draft | None = None
    endings: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if draft is not None and len(words := line.split(None, 2)) == 3:
            # Most lines are two nodes and a label, all of which earlier lines have spelled in the same way.
            one, other, label = draft.nodes.get(words[0]), draft.nodes.get(words[1]), endings.get(words[2])
            if one is not None and other is not None and label is not None:
                draft.constraints.append(Constraint(one, other, label, number))
                continue
        content, _, comment = line.partition("#")
        content = content.strip()
        closed = content.endswith(".")
        content = content.removesuffix(".").strip(" \t,")
        if content and draft is None:
            draft = _Draft(labels, content, comment.strip() or None, number)
        elif content and draft is not None:
            added = draft.add(content, number)
            if added and len(words) == 3 and not closed and words[2].startswith("(") and "#" not in line:
                endings[words[2]] = added.label
        if closed and draft is not None:
            yield draft.finished()
            draft = None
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
        self.constraints: list[Constraint] = []
        self._error: InputError | None = None
        self._highest = int(header) if _HEADER.fullmatch(header) else -1
        if self._highest < 0:
            self._error = InputError(f"expected a header, the highest node index, found {quoted(header)}", line)
        elif self._highest >= MAX_NODES:
            self._error = InputError(f"a network may have at most {MAX_NODES:,} nodes", line)
        self.nodes = {} if self._error else {name: place for place, name in enumerate(numbered(self._highest + 1))}

    def add(self, content: str, line: int) -> Constraint | None:
        try:
            if self._error is None:
                self.constraints.append(self._constraint(content, line))
                return self.constraints[-1]
        except InputError as error:
            self._error = error
        return None

    def finished(self) -> Network | InputError:
        if self._error:
            return self._error
        return Network(self._labels.calculus, list(self.nodes), self.constraints, name=self._name)

    def _constraint(self, content: str, line: int) -> Constraint:
        found = _CONSTRAINT.fullmatch(content)
        if found is None:
            hint = "; is a '.' missing above?" if _HEADER.fullmatch(content) else ""
            raise InputError(f"expected a constraint such as '0 1 ( < m )', found {quoted(content)}{hint}", line)
        one, other = int(found[1]), int(found[2])
        if max(one, other) > self._highest:
            raise InputError(f"node {max(one, other)} is above the header's highest index, {self._highest}", line)
        return Constraint(one, other, self._labels.parse(found[3], line), line)
