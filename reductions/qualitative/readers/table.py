"""The rows of a CSV or TSV file, as spreadsheets save them: its separator, its header and its cells by role."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from reductions.errors import InputError, UsageError, quoted
from reductions.source import Source, straightened

Row = tuple[int, list[str]]
"""Its line and its cells."""

REQUIRED = ("source", "relation", "target")
_NAMES = {
    "source": "source from subject head src sourceid fromid sourcenode event1 e1 node1 interval1 region1 arg1 entity1",
    "relation": "relation relations rel reltype relationtype relationship predicate tlink",
    "target": "target to object tail tgt dst dest destination targetid toid targetnode event2 e2 node2 interval2 "
    "region2 arg2 entity2",
    "weight": "weight cost confidence conf probability prob score certainty",
    "network": "network document doc docid documentid docname file filename graph",
    "hard": "hard fixed",
}
_VAGUE_NAMES = {"source": "a x left first", "relation": "label type link constraint", "target": "b y right second"}
"""These count only where no other column has the role."""
_SEPARATORS = "\t;,| "
_LOOKED_AT = 50


def records(text: str, columns: str | None) -> Iterator[tuple[int, dict[str, str]]]:
    """The line of each row that holds anything, and its cells by role."""
    if not text.isascii():
        text = "\n".join(line if '"' in line else straightened(line) for line in text.split("\n"))
    separator, header, places, width = _by_header(text) if columns is None else _by_columns(text, columns)
    for line, cells in _rows(text, separator, after=header[0]):
        if [cell.lower() for cell in cells] == [cell.lower() for cell in header[1]]:
            continue  # Files that were joined repeat it.
        if len(cells) > width:
            why = f"has {len(cells)} cells for {width} columns; a cell with {separator!r} in it needs quotes"
            raise InputError(f"this row {why}" + (", and - in --columns skips one" if columns else ""), line)
        yield line, {role: cells[place] if place < len(cells) else "" for role, place in places.items()}


def has_header(source: Source) -> bool:
    """A file that cannot be read, or whose header is ambiguous, counts as having one, so that its error is shown."""
    try:
        text = source.text()
        return any(_roles(cells, line) for separator in _SEPARATORS for line, cells in _opening(text, separator))
    except InputError:
        return True


def _by_header(text: str) -> tuple[str, Row, dict[str, int], int]:
    for separator in _SEPARATORS:
        for line, cells in _opening(text, separator):
            if places := _roles(cells, line):
                # An unnamed last column is not in `cells`, but its separator is in the line.
                named = text.split("\n", line)[line - 1].count(separator) + 1 if separator != " " else 0
                return separator, (line, cells), places, max(len(cells), named)
    first = next((number for number, line in enumerate(text.split("\n", _LOOKED_AT), 1) if line.strip()), None)
    raise InputError(
        "no header names the columns source, relation and target; add one, or give their order, as in "
        "--columns source,relation,target",
        first,
    )


def _by_columns(text: str, columns: str) -> tuple[str, Row, dict[str, int], int]:
    names = [name.strip() for name in columns.split(",")]
    places: dict[str, int] = {}
    for place, name in enumerate(names):
        role = _role(name, _NAMES) or _role(name, _VAGUE_NAMES)
        if name != "-" and (role is None or places.setdefault(role, place) != place):
            raise UsageError(f"--columns takes each of {', '.join(_NAMES)} once, and - to skip; not {quoted(name)}")
    if missing := [role for role in REQUIRED if role not in places]:
        raise UsageError(f"--columns must name the column {missing[0]}")
    needed = 1 + max(places[role] for role in REQUIRED)
    for separator in _SEPARATORS:
        rows = _opening(text, separator)
        full = [row for row in rows if len(row[1]) >= needed]
        if 2 * len(full) >= len(rows) > 0:
            line, cells = full[0]
            if all(_role(cells[places[role]], _NAMES) for role in REQUIRED):
                return separator, full[0], places, len(names)
            titled = all(len(row[1]) == 1 for row in rows if row[0] < line)
            return separator, (line - 1 if titled else 0, []), places, len(names)
    raise InputError(f"its rows do not have the {needed} columns that --columns names", 1)


def _roles(cells: list[str], line: int) -> dict[str, int] | None:
    """The place of each role, if this row is a header. A column with the role's own name wins over a synonym."""
    found: dict[str, list[int]] = {}
    for names in ({role: role for role in _NAMES}, _NAMES, _VAGUE_NAMES):
        roles = [_role(cell, names) for cell in cells]
        found = {role: [at for at, one in enumerate(roles) if one == role] for role in roles if role} | found
    if not all(role in found for role in REQUIRED):
        return None
    for role, places in found.items():
        if len(places) > 1:
            one, other = (quoted(cells[place]) for place in places[:2])
            raise InputError(
                f"the columns {one} and {other} could both be the {role}; rename one, or use --columns", line
            )
    return {role: places[0] for role, places in found.items()}


def _role(cell: str, names: dict[str, str]) -> str | None:
    word = re.sub(r"\(.*\)|[\W_]", "", cell.lower())
    return next((role for role, known in names.items() if word in known.split()), None)


def _opening(text: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(InputError):
        for row in islice(_rows(text[: 1 << 16], separator), _LOOKED_AT):
            rows.append(row)  # Those before a bad one still count.
    return rows


def _rows(text: str, separator: str, after: int = 0) -> Iterator[Row]:
    """Cells are trimmed, and empty ones at the end dropped. A row with only a `#` comment in it is passed over."""
    lines = text.split("\n", after)
    body = re.sub(r'"[ ]+(?=[\t;,|\n]|\Z)', '"', lines[after]) if after < len(lines) else ""
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True, strict=True)
    line = after + 1
    try:
        for raw in reader:
            cells = [cell[1:-1] if cell[:1] + cell[-1:] == "“”" else cell for cell in map(str.strip, raw)]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not re.match(r"#(?:\s|$)", cells[0]) and not (len(cells) == 1 and cells[0][0] == "#"):
                yield line, cells
            line = after + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"a quote in this row is not closed, or not at the end of its cell ({error})", line) from None
