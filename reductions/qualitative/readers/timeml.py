"""The temporal links of a TimeML document, as an Allen network."""

from collections.abc import Iterator

from reductions.common import markup
from reductions.errors import InputError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.model import Constraint, Network, Nodes
from reductions.qualitative.readers.labels import Labels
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
    for root in markup.parse(source.text(), doctype=True):
        yield _Document(root).network()


class _Document:
    def __init__(self, root: markup.Element) -> None:
        self._is_timeml = False
        self._name = ""
        self._links: list[tuple[dict[str, str], int]] = []
        self._instances: dict[str, list[str]] = {}
        for element in root.descendants():
            self._take(element)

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
        return Network(labels.calculus, list(places), constraints, name=self._name or None)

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
        values = {name.lower(): value.strip().removeprefix("#") for name, value in element.attributes.items()}
        self._is_timeml |= tag == "TIMEML"
        if tag in ("DOCID", "DOCNO"):
            self._name = self._name or element.text.strip()
        elif tag == "TLINK":
            self._links.append((values, element.line))
        elif tag == "MAKEINSTANCE" and values.get("eventid") and values.get("eiid"):
            self._instances.setdefault(values["eventid"], []).append(values["eiid"])
