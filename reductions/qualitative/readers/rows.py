"""Networks as rows of a CSV or TSV file: source, relation, target and, if wanted, a weight and a network's name."""

import csv
import io
import re
from collections.abc import Iterator
from functools import reduce

from reductions.errors import InputError, UsageError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.calculi.instants import reflexive
from reductions.qualitative.model import Constraint, Network, Nodes, Weight
from reductions.qualitative.readers import table
from reductions.qualitative.readers.dates import capped
from reductions.qualitative.readers.labels import Labels
from reductions.qualitative.readers.weights import Weights, spelled
from reductions.source import Source, normal, straightened

_YES, _NO = ("yes", "y", "true", "1", "x", "hard"), ("", "no", "n", "false", "0", "soft")
_GUARDED = re.compile(r"'*(?:[-+=@]|#(?:\s|$))")
"""A spreadsheet would take such a name for a formula, or the reader for a comment, so it is written after a `'`."""


def read(
    source: Source, calculus: str | None, columns: str | None, relations: str | None
) -> Iterator[Network | InputError]:
    """A bad row spoils its own network alone."""
    text = source.text()
    if not text.strip():
        return
    words = _Words(Labels(calculi.named(calculus or "allen"), text), relations)
    networks: dict[str | None, list[tuple[int, dict[str, str]]]] = {}
    for line, cells in table.records(text, columns):
        if cells.get("network") == "":
            raise InputError("this row names no network; fill in every cell of that column", line)
        networks.setdefault(cells.get("network"), []).append((line, cells))
    weights = Weights(cells.get("weight", "") for rows in networks.values() for _, cells in rows)
    for name, rows in networks.items():
        try:
            yield _network(name, rows, words, weights)
        except InputError as error:
            yield error


def write(network: Network, separator: str = ",") -> str:
    """A node that is in no constraint is said to equal itself."""
    calculus, nodes = network.calculus, ["'" * bool(_GUARDED.match(node)) + node for node in network.nodes]
    used = {node for link in network.constraints for node in link[:2]}
    alone = [Constraint(node, node, reflexive(calculus)) for node in range(len(nodes)) if node not in used]
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    writer.writerow([*table.REQUIRED, *["weight"] * bool(network.weights)])
    for link in [*network.constraints, *alone]:
        names = "|".join(calculus.names(link.label))
        weight = [spelled(network.weights.get(link, 1))] * bool(network.weights)
        cell = f"({names})" if not names or _GUARDED.match(names) else names
        writer.writerow([nodes[link.one], cell, nodes[link.other], *weight])
    return out.getvalue()


class _Words:
    """A cell's relations to a label. They are set apart by `|`, `,`, `;`, `/`, `or` or spaces."""

    def __init__(self, labels: Labels, relations: str | None) -> None:
        self.labels = labels
        self._renamed: dict[str, int] = {}
        self._known: dict[str, int] = {}
        renamed = {}
        for entry in filter(str.strip, normal(relations or "").split(",")):
            found = re.fullmatch(r"\s*(.+?)\s*=\s*(.+?)\s*", entry)
            if found is None:
                raise UsageError(f"--relations takes entries such as b=before, not {quoted(entry)}")
            try:
                renamed[found[1]] = self.label(found[2], None)
            except InputError as error:
                raise UsageError(f"--relations: {error}") from None
        self._renamed, self._known = {word.lower(): label for word, label in renamed.items()} | renamed, {}

    def label(self, cell: str, line: int | None) -> int:
        if cell not in self._known:
            whole = self._word(cell)
            pieces = [] if whole is not None else re.split(r"(?i)[|,;/]|\sor\s", cell.strip("(){}[] "))
            labels = [self._phrase(piece.strip(), line) for piece in pieces if piece.strip()]
            self._known[cell] = reduce(int.__or__, labels, whole or 0)
        return self._known[cell]

    def _phrase(self, phrase: str, line: int | None) -> int:
        """`met by` is one relation, and `m o` two."""
        joined = self._word(phrase)
        joined = self._word(phrase.replace(" ", "")) if joined is None else joined
        each = [self._word(word) for word in phrase.split()]
        if None in each:
            return self.labels.of([phrase.split()[each.index(None)]], line) if joined is None else joined
        apart = reduce(int.__or__, filter(None, each), 0)
        if joined not in (None, apart):
            raise InputError(f"{quoted(phrase)} could be one relation or several; join it, or put | between", line)
        return apart

    def _word(self, word: str) -> int | None:
        renamed = self._renamed.get(word, self._renamed.get(word.lower()))
        return self.labels.word(word) if renamed is None else renamed


def _network(name: str | None, rows: list[tuple[int, dict[str, str]]], words: _Words, column: Weights) -> Network:
    places, links = Nodes(), []
    weights: dict[Constraint, Weight] = {}
    for line, cells in rows:
        if missing := [role for role in table.REQUIRED if not cells[role]]:
            hint = "; write vague for a pair that is unconstrained" if missing == ["relation"] else ""
            raise InputError(f"this row has no {missing[0]}{hint}", line)
        one, other = _name(cells["source"]), _name(cells["target"])
        label = words.label(cells["relation"], line)
        links.append(Constraint(places[one], places[other], label, line, f"{one} {cells['relation']} {other}"))
        if (mark := cells.get("hard", "").lower()) not in _YES + _NO:
            raise InputError(f"the column hard takes yes or no, not {quoted(mark)}", line)
        if (weight := None if mark in _YES else column.parse(cells.get("weight", ""), line)) != 1:
            weights[links[-1]] = weight
    firsts: dict[str, str] = {}
    warnings = [
        f"{quoted(first)} and {quoted(node)} differ only in letter case, and are two nodes"
        for node in places
        if (first := firsts.setdefault(node.casefold(), node)) != node and len(node) > 1
    ]
    return Network(words.labels.calculus, list(places), links, weights, name=name, warnings=capped(warnings))


def _name(cell: str) -> str:
    name = straightened(cell)
    return name[1:] if name.startswith("'") and _GUARDED.match(name) else name
