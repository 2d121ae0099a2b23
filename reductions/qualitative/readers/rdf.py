"""OWL-Time's relations and GeoSPARQL's RCC8 relations, as one network of each kind that a file has."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from reductions.errors import InputError
from reductions.qualitative import calculi
from reductions.qualitative.calculi.calculus import label_from
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.model import Constraint, Network, Nodes, Weight
from reductions.qualitative.readers.dates import Position, calendar, capped, contradictions, ordered
from reductions.qualitative.readers.labels import Labels
from reductions.source import Source

if TYPE_CHECKING:
    from reductions.qualitative.readers.triples import Document, Triple

_TIME = re.compile(r"https?://www\.w3\.org/2006/time#(\w+)")
_SPACE = re.compile(r"https?://www\.opengis\.net/ont/geosparql#(rcc8\w*)")
_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
_SAME = "http://www.w3.org/2002/07/owl#sameAs"
_OF_ANY_ENTITIES = {
    "before": "<",
    "after": ">",
    "disjoint": "< >",
    "equals": "= pe",
    "notDisjoint": "m pfi o fi di ps s = si pe psi d f oi pf mi",
    "hasInside": "di",
    "inside": "di",
    "hasBeginning": "psi pe",
    "hasEnd": "pfi pe",
}
_DATES = ("inXSDDateTimeStamp", "inXSDDateTime", "inXSDDate", "inXSDgYearMonth", "inXSDgYear")
_BACKWARDS = re.compile(r"(?i)geologicage/(?:ma|ka|ga|bp)$|ChronometricGeologicTime$|Before_?Present$")
_FORWARDS = re.compile(r"(?i)Unix_?time$|GPS_?time$|Julian_?da(?:y|te)$")


def read(source: Source, dates: bool) -> Iterator[Network]:
    if find_spec("rdflib") is None:
        raise InputError("RDF needs rdflib: install tamis with its extra [rdf]")
    from reductions.qualitative.readers.triples import parse

    document = parse(source.text())
    networks = [network for network in (_Time(document).network(dates), _space(document)) if network.constraints]
    if not networks:
        raise InputError("holds no relation of OWL-Time, and no RCC8 relation of GeoSPARQL")
    yield from networks


class _Links:
    """The triples that have become constraints."""

    def __init__(self, document: "Document", calculus: str) -> None:
        self.document, self.labels = document, Labels(calculi.named(calculus))
        self.places = Nodes()
        self.links: list[Constraint] = []
        self.hard: dict[Constraint, Weight] = {}
        self.warnings: list[str] = []

    def add(self, triple: "Triple", words: str) -> None:
        text = " ".join(map(self.document.short, triple[:3]))
        if triple.literal:
            self.warnings.append(f"line {triple.line}: {text} has a literal as its object, and was not used")
        else:
            label = self.labels.parse(words, triple.line)
            self.links.append(
                Constraint(self.places[triple.subject], self.places[triple.object], label, triple.line, text)
            )

    def fix(self, link: Constraint) -> None:
        self.links.append(link)
        self.hard[link] = None

    def identify(self, words: str) -> None:
        """`owl:sameAs`, where it leads from one node to another, even by way of further names."""
        waiting = [triple for triple in self.document.triples if triple.predicate == _SAME and not triple.literal]
        named = defaultdict(list)
        for triple in waiting:
            named[triple.subject].append(triple)
            named[triple.object].append(triple)
        resources, used = list(self.places), set()
        for resource in resources:
            for triple in named.pop(resource, []):
                if triple not in used:
                    used.add(triple)
                    self.add(triple, words)
                    resources += triple.subject, triple.object

    def network(self, name: str) -> Network:
        names = list(map(self.document.short, self.places))
        return Network(self.labels.calculus, names, self.links, self.hard, name=name, warnings=capped(self.warnings))


def _space(document: "Document") -> Network:
    out = _Links(document, "rcc8")
    for triple in document.triples:
        if found := _SPACE.fullmatch(triple.predicate):
            out.add(triple, found[1])
    out.identify("eq")
    return out.network("space")


class _Time:
    def __init__(self, document: "Document") -> None:
        self._document = document
        self._stated = [(found[1], t) for t in document.triples if (found := _TIME.fullmatch(t.predicate))]
        self._values: dict[tuple[str, str], Triple] = {}
        for name, triple in self._stated:
            self._values.setdefault((triple.subject, name), triple)
        self._unordered: set[str] = set()

    def network(self, dates: bool) -> Network:
        """Allen's intervals will do unless something is an instant."""
        links = [(name, t) for name, t in self._stated if name.startswith("interval") or name in _OF_ANY_ENTITIES]
        kinds = self._kinds(links)
        instants = any(words == "pe" for _, words, _ in kinds)
        instants |= any(name in _OF_ANY_ENTITIES and name not in ("before", "after") for name, _ in links)
        out = _Links(self._document, "extended" if instants else "allen")
        for name, triple in links:
            out.add(triple, _OF_ANY_ENTITIES.get(name, name))
        out.identify("= pe" if instants else "=")
        stated = list(out.links)
        for resource, words, triple in kinds if instants else ():
            if resource in out.places:
                text = f"{self._document.short(resource)} is {'an instant' if words == 'pe' else 'a proper interval'}"
                out.fix(
                    Constraint(out.places[resource], out.places[resource], out.labels.parse(words), triple.line, text)
                )
        self._date(out, stated, dates)
        return out.network("time")

    def _kinds(self, links: list[tuple[str, "Triple"]]) -> list[tuple[str, str, "Triple"]]:
        """Who is an instant (`pe`) or a proper interval (`=`): by a stated type, or else by a property's domain."""
        classes = {"Instant": "pe", "ProperInterval": "=", "DateTimeInterval": "="}
        typed = [
            (triple.subject, classes[found[1]], triple)
            for triple in self._document.triples
            if triple.predicate == _TYPE and (found := _TIME.fullmatch(triple.object)) and found[1] in classes
        ]
        implied = [
            (t.subject, "pe", t) for name, t in self._stated if name in (*_DATES, "inTemporalPosition", "inDateTime")
        ]
        implied += [(t.object, "pe", t) for name, t in links if name == "inside"]
        implied += [(end, "=", t) for name, t in links if name.startswith("interval") for end in (t.subject, t.object)]
        known = {resource for resource, _, _ in typed}
        firsts = {kind[0]: kind for kind in reversed(implied) if kind[0] not in known}
        return [*typed, *reversed(firsts.values())]

    def _date(self, out: _Links, stated: list[Constraint], dates: bool) -> None:
        calculus, resources = out.labels.calculus, list(out.places)
        assert isinstance(calculus, Geometric)
        found = {node: dated for node, resource in enumerate(resources) if (dated := self._position(resource))}
        positions = {node: position for node, (position, _) in found.items()}
        if dates:
            out.warnings += [
                f"the direction of time in {system} is not known, so its positions were not used"
                for system in sorted(self._unordered)
            ]
            words = {-1: "<", 0: "pe", 1: ">"}
            for one, other, label in ordered(
                positions, lambda a, b: out.labels.of(map(words.__getitem__, a.signs(b))), alike=False
            ):
                sides = (
                    f"{self._document.short(resources[node])} is at {positions[node].text}" for node in (one, other)
                )
                out.fix(Constraint(one, other, label, found[one][1], " and ".join(sides)))
            return
        ends = [self._ends(resource) for resource in resources]

        def allowed(one: int, other: int) -> int | None:
            possible = [
                np.isin(column, list(a.signs(b)))
                for column, (mine, theirs) in zip(calculus.signs.T, calculus.compared, strict=True)
                if (a := ends[one][mine]) and (b := ends[other][theirs])
            ]
            return label_from(np.logical_and.reduce(possible)) if possible else None

        def spelled(node: int) -> str:
            return " to ".join(dict.fromkeys(end.text if end else "?" for end in ends[node]))

        out.warnings += contradictions(stated, allowed, spelled)

    def _ends(self, resource: str) -> list[Position | None]:
        ends = (self._value(resource, name) or resource for name in ("hasBeginning", "hasEnd"))
        return [found[0] if (found := self._position(end)) else None for end in ends]

    def _position(self, instant: str) -> tuple[Position, int] | None:
        """Its most exact position, and the line that gives it."""
        for name in _DATES:
            if (triple := self._values.get((instant, name))) and (position := calendar(triple.object.strip())):
                exact = name.startswith("inXSDDateTime")
                return position._replace(high=position.low) if exact else position, triple.line
        for name in ("inTemporalPosition", "inDateTime"):
            if (triple := self._values.get((instant, name))) and (position := self._described(triple.object)):
                return position, triple.line
        return None

    def _described(self, position: str) -> Position | None:
        number, system = self._value(position, "numericPosition"), self._value(position, "hasTRS") or ""
        if number and re.fullmatch(r"[-+]?[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,2})?", number):
            if not (_BACKWARDS.search(system) or _FORWARDS.search(system)):
                self._unordered.add(self._document.short(system) if system else "an unnamed reference system")
                return None
            value = -Fraction(number) if _BACKWARDS.search(system) else Fraction(number)
            return Position(system, value, value, f"{number} {re.split('[/#]', system)[-1]}")
        if system and not system.endswith("Gregorian"):
            return None
        text = ""
        for name in ("year", "month", "day"):
            if (part := self._value(position, name)) is None:
                break
            text += part if name == "year" else "-" + part.lstrip("-").rjust(2, "0")
        return calendar(text) if len(text) > 3 else None

    def _value(self, resource: str, name: str) -> str | None:
        triple = self._values.get((resource, name))
        return triple.object.strip() if triple else None
