"""GQR's `.csp` format."""

import re
from collections.abc import Iterator

from reductions.contract import Written
from reductions.errors import InputError, quoted
from reductions.qualitative import allen
from reductions.qualitative.model import Constraint, Network, label_of
from reductions.source import Source

MAX_NODES = 1_000_000
_CONSTRAINT = re.compile(r"([0-9]{1,18})[\s,]+([0-9]{1,18})[\s,]*\(([^()]*)\)[\s,]*")
_HEADER = re.compile(r"[0-9]{1,18}")


def read(source: Source) -> Iterator[Network | InputError]:
    """A bad line spoils its own network alone."""
    draft: _Draft | None = None
    labels: dict[str, int] = {}
    for number, line in enumerate(source.text().split("\n"), 1):
        content, _, comment = line.partition("#")
        content = content.strip()
        closed = content.endswith(".")
        content = content.removesuffix(".").strip(" \t,")
        if content and draft is None:
            draft = _Draft(content, comment.strip() or None, number)
        elif content and draft is not None:
            draft.add(content, number, labels)
        if closed and draft is not None:
            yield draft.finished()
            draft = None
    if draft is not None:
        yield draft.finished()


def write(network: Network) -> Written:
    lines = [f"{max(len(network.nodes), 1) - 1}" + (f" #{' '.join(network.name.split())}" if network.name else "")]
    lines += [" ".join([f"{one} {other} (", *allen.names(label), ")"]) for one, other, label, _ in network.constraints]
    return Written("\n".join([*lines, ".\n"]), ".csp", "#")


class _Draft:
    def __init__(self, header: str, name: str | None, line: int) -> None:
        self._name = name
        self._constraints: list[Constraint] = []
        self._error: InputError | None = None
        self._highest = int(header) if _HEADER.fullmatch(header) else -1
        if self._highest < 0:
            self._error = InputError(f"expected a header, the highest node index, found {quoted(header)}", line)
        elif self._highest >= MAX_NODES:
            self._error = InputError(f"a network may have at most {MAX_NODES:,} nodes", line)

    def add(self, content: str, line: int, labels: dict[str, int]) -> None:
        try:
            if self._error is None:
                self._constraints.append(self._constraint(content, line, labels))
        except InputError as error:
            self._error = error

    def finished(self) -> Network | InputError:
        return self._error or Network(list(map(str, range(self._highest + 1))), self._constraints, name=self._name)

    def _constraint(self, content: str, line: int, labels: dict[str, int]) -> Constraint:
        found = _CONSTRAINT.fullmatch(content)
        if found is None:
            hint = "; is a '.' missing above?" if _HEADER.fullmatch(content) else ""
            raise InputError(f"expected a constraint such as '0 1 ( < m )', found {quoted(content)}{hint}", line)
        one, other, relations = int(found[1]), int(found[2]), found[3]
        if max(one, other) > self._highest:
            raise InputError(f"node {max(one, other)} is above the header's highest index, {self._highest}", line)
        if relations not in labels:
            labels[relations] = label_of(relations.replace(",", " ").split(), line)
        return Constraint(one, other, labels[relations], line)
