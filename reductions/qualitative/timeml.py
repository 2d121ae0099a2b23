"""The temporal links of a TimeML document, as an Allen network."""

from collections.abc import Iterator
from xml.parsers import expat

from reductions.errors import InputError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.labels import Labels
from reductions.qualitative.model import Constraint, Network, Nodes
from reductions.source import Source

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
}
_UNCONSTRAINED = ("VAGUE", "NONE", "UNKNOWN")
_SOURCES = ("eventinstanceid", "timeid", "eventid")
_TARGETS = ("relatedtoeventinstance", "relatedtotime", "relatedtoevent")


def read(source: Source) -> Iterator[Network]:
    text = source.text()
    content = text.lstrip()
    document = _Document(text.count("\n", 0, len(text) - len(content)))
    try:
        document.parser.Parse(content, True)
    except expat.ExpatError as error:
        raise InputError(f"is not XML: {expat.ErrorString(error.code)}", document.line) from None
    yield document.network()


class _Document:
    def __init__(self, skipped_lines: int) -> None:
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._entity
        self._skipped_lines = skipped_lines
        self._is_timeml = self._in_name = False
        self._name: list[str] = []
        self._links: list[tuple[dict[str, str], int]] = []
        self._instances: dict[str, list[str]] = {}

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self._skipped_lines

    def network(self) -> Network:
        if not self._is_timeml and not self._links:
            raise InputError("is not TimeML: it has neither a TimeML element nor a TLINK")
        labels, places, constraints = Labels(calculi.named("allen")), Nodes(), []
        for link, line in self._links:
            one, other = self._node(link, _SOURCES, line), self._node(link, _TARGETS, line)
            kind = link.get("reltype", "").upper().replace("-", "_")
            if kind not in RELATIONS and kind not in _UNCONSTRAINED:
                raise InputError(f"unknown relType {quoted(kind)}; TimeML has {' '.join(RELATIONS)}", line)
            label = labels.parse(RELATIONS[kind]) if kind in RELATIONS else labels.calculus.anything
            text = f"{one} {kind} {other}" + (f" ({link['lid']})" if link.get("lid") else "")
            constraints.append(Constraint(places[one], places[other], label, line, text))
        return Network(labels.calculus, list(places), constraints, name="".join(self._name).strip() or None)

    def _node(self, link: dict[str, str], attributes: tuple[str, ...], line: int) -> str:
        """An event that has a single instance stands for it."""
        given = {link[attribute] for attribute in attributes if link.get(attribute)}
        nodes = {only[0] if len(only := self._instances.get(node, [])) == 1 else node for node in given}
        if len(nodes) != 1:
            end = "eventInstanceID or timeID" if attributes is _SOURCES else "relatedToEventInstance or relatedToTime"
            raise InputError(f"a TLINK needs exactly one {end}", line)
        return nodes.pop()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].upper()
        values = {name.lower(): value.strip().removeprefix("#") for name, value in attributes.items()}
        self._is_timeml |= tag == "TIMEML"
        self._in_name = tag in ("DOCID", "DOCNO") and not self._name
        if tag == "TLINK":
            self._links.append((values, self.line))
        elif tag == "MAKEINSTANCE" and values.get("eventid") and values.get("eiid"):
            self._instances.setdefault(values["eventid"], []).append(values["eiid"])

    def _end(self, tag: str) -> None:
        self._in_name = False

    def _characters(self, text: str) -> None:
        if self._in_name:
            self._name.append(text)

    def _entity(self, *declaration: object) -> None:
        raise InputError("declares an entity, which TimeML has no use for", self.line)
