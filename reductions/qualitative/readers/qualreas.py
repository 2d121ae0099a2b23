"""The JSON networks of qualreas."""

import json
import re
from bisect import bisect_left
from collections.abc import Iterator
from json import decoder, scanner
from typing import Any, NamedTuple

from reductions.errors import InputError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.calculi.calculus import Calculus
from reductions.qualitative.model import Constraint, Network
from reductions.qualitative.readers.labels import Labels
from reductions.source import Source, normal, parsed_with_any_quotes

_ALGEBRAS = {
    "linearinterval": "allen",
    "interval": "allen",
    "extendedlinearinterval": "extended",
    "linearpoint": "point",
    "rcc8": "rcc8",
}


class _Array(list[Any]):
    line: int | None = None


class _Kind(NamedTuple):
    node: int
    classes: list[Any]
    line: int | None


def read(source: Source, calculus: str | None) -> Iterator[Network]:
    """The algebra that the file names is used, unless `calculus` is a user's own."""
    text = source.text()
    document = parsed_with_any_quotes(_parsed, text)
    if not isinstance(document, dict) or not isinstance(document.get("edges"), list):
        raise InputError('is not a qualreas network: it needs an object with a list of "edges"')
    places, names, kinds = _nodes(document.get("nodes", []))
    labels = Labels(_calculus(document, calculus, kinds), text)
    abbreviations = document.get("abbreviations", {})
    if not isinstance(abbreviations, dict) or not all(isinstance(words, str) for words in abbreviations.values()):
        raise InputError('"abbreviations" must map names to relations, as in {"dec": "DC|EC"}')
    constraints = list(_classes(labels, names, kinds))
    hard = dict.fromkeys(constraints)
    for edge in document["edges"]:
        line, shown = getattr(edge, "line", document["edges"].line), json.dumps(edge, ensure_ascii=False)
        if not isinstance(edge, list) or len(edge) not in (2, 3) or not all(map(_is_name, edge[:2])):
            raise InputError(f'expected an edge such as ["A", "B", "B|M"], found {quoted(shown)}', line)
        one, other = (normal(str(node)) for node in edge[:2])
        for node in (one, other):
            if node not in places and "nodes" in document:
                raise InputError(f'the node {quoted(node)} is not among the "nodes"', line)
            if node not in places:
                places[node] = len(names)
                names.append(node)
        label = labels.calculus.anything
        if len(edge) == 3:
            words = edge[2].split("|") if isinstance(edge[2], str) else edge[2]
            if not isinstance(words, list) or not all(isinstance(word, str) for word in words):
                raise InputError(f'expected relations such as "B|M" in {quoted(shown)}', line)
            words = [edge[2]] if isinstance(edge[2], str) and edge[2] in abbreviations else words
            label = labels.of((abbreviations.get(word.strip(), word) for word in words), line)
        constraints.append(Constraint(places[one], places[other], label, line, shown))
    name = document.get("name")
    yield Network(labels.calculus, names, constraints, hard, name=name if isinstance(name, str) and name else None)


def _calculus(document: dict[str, Any], given: str | None, kinds: list[_Kind]) -> Calculus:
    """The extended algebra is Allen's as long as the file speaks of no point."""
    algebra, points = document.get("algebra"), any("Point" in kind.classes for kind in kinds)
    if algebra is None or (given or "").lower().endswith(".spec"):
        return calculi.named(given or ("extended" if points else "allen"))
    plain = re.sub("[^a-z0-9]", "", str(algebra).lower()).removesuffix("json").removesuffix("algebra")
    if plain not in _ALGEBRAS and plain not in calculi.NAMES:
        raise InputError(
            f"the algebra {quoted(str(algebra))} is not built in; give its tables with --calculus FILE.spec"
        )
    name = _ALGEBRAS.get(plain, plain)
    if name == "extended" and not points:
        labels = [edge[2:] for edge in document["edges"] if isinstance(edge, list)], document.get("abbreviations")
        name = name if re.search(r"(?i)\bp(?:e|si?|fi?|oint[-\w]+)\b", str(labels)) else "allen"
    return calculi.named(name)


def _nodes(nodes: Any) -> tuple[dict[str, int], list[str], list[_Kind]]:
    """The place of each key that edges use, the names and the classes. The older layout maps keys to entries."""
    if not isinstance(nodes, list | dict):
        raise InputError('"nodes" must be a list, as in [["A", ["ProperInterval"]]]')
    places: dict[str, int] = {}
    names: list[str] = []
    kinds = []
    for key, entry in nodes.items() if isinstance(nodes, dict) else ((None, entry) for entry in nodes):
        name, *rest = entry if isinstance(entry, list) and entry else [entry]
        line = getattr(entry, "line", None)
        if not _is_name(name):
            raise InputError('expected a node such as ["A", ["ProperInterval"]]', line)
        if (place := places.setdefault(normal(str(name if key is None else key)), len(names))) == len(names):
            names.append(normal(str(name)))
        kinds.append(_Kind(place, [c for item in rest for c in (item if isinstance(item, list) else [item])], line))
    return places, names if len(set(names)) == len(names) else list(places), kinds


def _classes(labels: Labels, names: list[str], kinds: list[_Kind]) -> Iterator[Constraint]:
    """That a node is a point, or a proper interval, is its relation to itself."""
    for node, classes, line in kinds:
        if labels.calculus.name == "allen" and "Point" in classes:
            raise InputError(
                f"the node {quoted(names[node])} may be a Point, but Allen's intervals have a length", line
            )
        known = [name for name in ("Point", "ProperInterval") if name in classes]
        if labels.calculus.name == "extended" and len(known) == 1 and "Interval" not in classes:
            label = labels.parse("pe" if known == ["Point"] else "=")
            yield Constraint(node, node, label, line, f"{names[node]} is a {known[0]}")


def _is_name(value: object) -> bool:
    return type(value) in (str, int)


def _parsed(text: str) -> Any:
    """JSON in which each array knows its line. Only the parser written in Python has a hook for that."""
    line_ends = [found.start() for found in re.finditer("\n", text)]

    def parse_array(state: tuple[str, int], scan: Any) -> tuple[_Array, int]:
        values, end = decoder.JSONArray(state, scan)  # type: ignore[attr-defined]
        array = _Array(values)
        array.line = bisect_left(line_ends, state[1]) + 1
        return array, end

    parser: Any = json.JSONDecoder(object_pairs_hook=_without_repeats)
    parser.parse_array = parse_array
    parser.scan_once = scanner.py_make_scanner(parser)  # type: ignore[attr-defined]
    try:
        return parser.decode(text)
    except json.JSONDecodeError as error:
        raise InputError(f"is not JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise InputError("is nested too deeply to be a qualreas network") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number that cannot be read") from None


def _without_repeats(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in entries:
        if found.setdefault(key, value) != value:
            raise InputError(f"the key {quoted(key)} has two values")
    return found
