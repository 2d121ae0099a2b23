"""The temporal links of a TimeML document, as an Allen network."""

from collections.abc import Iterator

from reductions.common import markup
from reductions.errors import InputError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.model import Constraint, Network, Nodes, Weight
from reductions.qualitative.readers.dates import Position, calendar, capped, contradictions, ordered
from reductions.qualitative.readers.labels import Labels
from reductions.qualitative.readers.weights import Weights
from reductions.source import Source, normal

_OVERLAP = "o fi di s = si d f oi"
RELATIONS = {
    "BEFORE": "<",
    "AFTER": ">",
    "IBEFORE": "m",
    "IAFTER": "mi",
    "INCLUDES": "di",
    "IS_INCLUDED": "d",
    "BEGINS": "s",
    "BEGUN_BY": "si",
    "ENDS": "f",
    "ENDED_BY": "fi",
    "SIMULTANEOUS": "=",
    "IDENTITY": "=",
    "DURING": "=",
    "DURING_INV": "=",
    "OVERLAP": _OVERLAP,
    "BEFORE_OR_OVERLAP": f"< m {_OVERLAP}",
    "OVERLAP_OR_AFTER": f"{_OVERLAP} mi >",
    "CONTAINS": "di",
    "BEGINS_ON": "s = si mi",
    "ENDS_ON": "f = fi m",
    **dict.fromkeys(("VAGUE", "NONE", "UNKNOWN"), "vague"),
}
_SOURCES = ("eventinstanceid", "timeid", "eventid", "from", "fromid")
_TARGETS = ("relatedtoeventinstance", "relatedtotime", "relatedtoevent", "to", "toid")
_IDS = ("eid", "eiid", "tid", "id", "xml:id")
_BY_SIGNS = {
    (-1, -1): "o",
    (-1, 0): "fi di",
    (-1, 1): "di",
    (0, -1): "s d",
    (0, 0): "=",
    (0, 1): "si di",
    (1, -1): "d",
    (1, 0): "f d",
    (1, 1): "oi",
}
"""For dates that share time, by how their starts and their ends compare. A year INCLUDES its first day, too."""


def read(source: Source, dates: bool) -> Iterator[Network]:
    for root in markup.parse(source.text(), doctype=True):
        yield _Document(root).network(dates)


class _Document:
    def __init__(self, root: markup.Element) -> None:
        self._labels = Labels(calculi.named("allen"))
        self._is_timeml = False
        self._name = ""
        self._links: list[tuple[dict[str, str], int]] = []
        self._instances: dict[str, list[str]] = {}
        self._declared: set[str] = set()
        self._dates: dict[str, tuple[Position, int]] = {}
        for element in root.descendants():
            self._take(element)

    def network(self, dates: bool) -> Network:
        if not self._is_timeml and not self._links:
            raise InputError("is not TimeML: it has neither a TimeML element nor a TLINK")
        places, links, warnings = Nodes(), [], []
        weights: dict[Constraint, Weight] = {}
        column = Weights(map(_weight_of, (link for link, _ in self._links)))
        for link, line in self._links:
            one, other = self._node(link, _SOURCES, line), self._node(link, _TARGETS, line)
            written = (link.get("reltype") or link.get("type", "")).upper()
            kind = written.replace("-", "_")
            if kind not in RELATIONS:
                raise InputError(f"unknown relType {quoted(kind)}; TimeML has {' '.join(RELATIONS)}", line)
            text = f"{one} {written} {other}" + (f" ({link['lid']})" if link.get("lid") else "")
            links.append(Constraint(places[one], places[other], self._labels.parse(RELATIONS[kind]), line, text))
            if (weight := column.parse(_weight_of(link), line)) != 1:
                weights[links[-1]] = weight
            # A file of links alone declares nothing, and is not mistaken for that.
            unknown = [node for node in (one, other) if node not in self._declared] if self._declared else []
            warnings += [f"line {line}: the TLINK names {quoted(node)}, which is not declared" for node in unknown]
        names = list(places)
        dated = {place: self._dates[name][0] for name, place in places.items() if name in self._dates}
        if not dates:
            warnings += contradictions(
                links, lambda *pair: self._allowed(*map(dated.get, pair)), lambda x: dated[x].text
            )
        for one_at, other_at, label in ordered(dated, self._between, alike=True) if dates else ():
            sides = (f"{names[node]} is {dated[node].text}" for node in (one_at, other_at))
            links.append(Constraint(one_at, other_at, label, self._dates[names[one_at]][1], " and ".join(sides)))
            weights[links[-1]] = None
        return Network(self._labels.calculus, names, links, weights, name=self._name or None, warnings=capped(warnings))

    def _allowed(self, one: Position | None, other: Position | None) -> int | None:
        return self._between(one, other) if one and other and one.system == other.system else None

    def _between(self, one: Position, other: Position) -> int:
        """One day is BEFORE the next, although the two meet."""
        if one.high <= other.low:
            return self._labels.parse("<" if one.high < other.low else "< m")
        if other.high <= one.low:
            return self._labels.parse(">" if other.high < one.low else "> mi")
        starts, ends = ((a > b) - (a < b) for a, b in ((one.low, other.low), (one.high, other.high)))
        return self._labels.parse(_BY_SIGNS[starts, ends])

    def _node(self, link: dict[str, str], attributes: tuple[str, ...], line: int) -> str:
        """An event that has a single instance stands for it."""
        given = {link[attribute] for attribute in attributes if link.get(attribute)}
        nodes = {only[0] if len(only := self._instances.get(node, [])) == 1 else node for node in given}
        if len(nodes) != 1:
            end = "eventInstanceID or timeID" if attributes is _SOURCES else "relatedToEventInstance or relatedToTime"
            raise InputError(f"a TLINK needs exactly one {end}", line)
        return nodes.pop()

    def _take(self, element: markup.Element) -> None:
        tag = element.tag.rpartition(":")[2].upper()
        values = {name.lower(): normal(value).strip().removeprefix("#") for name, value in element.attributes.items()}
        self._is_timeml |= tag == "TIMEML"
        ids = [values[name] for name in _IDS if values.get(name)]
        if tag in ("EVENT", "MAKEINSTANCE", "TIMEX3", "TIMEX", "SECTIME"):
            self._declared.update(ids)
        if tag in ("DOCID", "DOCNO"):
            self._name = self._name or element.text.strip()
        elif tag == "TLINK":
            self._links.append((values, element.line))
        elif (
            tag in ("MAKEINSTANCE", "EVENT")
            and (event := values.get("eventid", values.get("eid")))
            and "eiid" in values
        ):
            self._instances[event] = list(dict.fromkeys([*self._instances.get(event, []), values["eiid"]]))
        elif tag == "TIMEX3" and values.get("type", "DATE").upper() in ("DATE", "TIME") and _is_plain(values):
            position = calendar(values.get("value", values.get("val", "")).upper())
            self._dates.update(dict.fromkeys(ids, (position, element.line)) if position else {})


def _weight_of(link: dict[str, str]) -> str:
    return link.get("weight") or link.get("confidence", "")


def _is_plain(timex: dict[str, str]) -> bool:
    """A modifier such as APPROX or START makes the time another than its value."""
    return timex.get("mod", "NA").upper() in ("", "NA", "NONE")
