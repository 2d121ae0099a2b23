"""The triples of a Turtle, N-Triples or RDF/XML text with their lines, through rdflib. Nothing is fetched."""

import io
import logging
import re
import warnings
from bisect import bisect_left
from collections.abc import Callable
from typing import Any, NamedTuple
from xml.sax import SAXParseException, handler

from rdflib import BNode, Graph, Literal
from rdflib.parser import InputSource
from rdflib.plugins.parsers import notation3, rdfxml

from reductions.errors import InputError
from reductions.source import normal, parsed_with_any_quotes

_BASE = "urn:tamis:/"


class Triple(NamedTuple):
    """A resource is its IRI, or `_:` and a number. A literal is its text as written."""

    subject: str
    predicate: str
    object: str
    literal: bool
    line: int


class Document(NamedTuple):
    triples: list[Triple]
    prefixes: dict[str, str]

    def short(self, resource: str) -> str:
        """With a prefix that the file declares, if one fits."""
        fitting = [(len(iri), prefix) for prefix, iri in self.prefixes.items() if resource.startswith(iri)]
        if fitting:
            length, prefix = max(fitting)
            return f"{prefix}:{resource[length:]}"
        return resource if resource.startswith("_:") else f"<{resource.removeprefix(_BASE)}>"


def parse(text: str) -> Document:
    return parsed_with_any_quotes(_parsed, text)


def _parsed(text: str) -> Document:
    is_xml = re.match(r"\s*<(?:[?!]|[\w.:-]+\s+[\w:]+\s*=)", text)
    sink = _Sink()
    logging.getLogger("rdflib").setLevel(logging.CRITICAL)  # It reports each date that Python's calendar lacks.
    try:
        with warnings.catch_warnings(action="ignore"):
            prefixes = (_from_xml if is_xml else _from_turtle)(text, sink)
    except SAXParseException as error:
        raise InputError(f"is not well-formed XML: {error.getMessage()}", sink.line()) from None
    except notation3.BadSyntax as error:
        raise InputError(
            f"is not Turtle: {error._why}", text.count("\n", 0, error._i if error._i >= 0 else None) + 1
        ) from None
    except RecursionError:
        raise InputError("nests blank nodes or lists too deeply", sink.line()) from None
    except MemoryError:
        raise
    except Exception as error:  # rdflib raises many kinds on a damaged file.
        raise InputError(f"is not {'RDF/XML' if is_xml else 'Turtle'}: {str(error)[:200]}", sink.line()) from None
    return Document(list(sink.found.values()), {prefix: normal(str(iri)) for prefix, iri in prefixes.items()})


class _Sink(Graph):
    """Stores nothing but a list. A triple that is stated twice counts once."""

    def __init__(self) -> None:
        super().__init__(bind_namespaces="none")
        self.found: dict[tuple[Any, ...], Triple] = {}
        self.line: Callable[..., int] = lambda *term: 1
        self._blank: dict[BNode, str] = {}

    def add(self, triple: Any) -> Any:
        names = [
            self._blank.setdefault(term, f"_:{len(self._blank) + 1}") if isinstance(term, BNode) else normal(str(term))
            for term in triple
        ]
        entry = Triple(names[0], names[1], names[2], isinstance(triple[2], Literal), self.line(triple[2]))
        self.found.setdefault(entry[:4], entry)
        return self


def _from_turtle(text: str, sink: _Sink) -> dict[str, Any]:
    line_ends = [found.start() for found in re.finditer("\n", text)]
    seen: dict[object, int] = {None: 0}

    class Terms(notation3.RDFSink):
        def newLiteral(self, s: str, dt: Any, lang: Any) -> Literal:
            return Literal(s)

    class Parser(notation3.SinkParser):
        def object(self, argstr: str, i: int, res: Any) -> int:
            end = super().object(argstr, i, res)
            if end >= 0:
                seen[res[-1]] = seen[None] = end
            return end

    sink.line = lambda term=None: bisect_left(line_ends, seen.get(term, seen[None])) + 1
    parser = Parser(Terms(sink), baseURI=_BASE, turtle=True)
    parser.loadBuf(text + "\n")
    return dict(parser._bindings)


def _from_xml(text: str, sink: _Sink) -> dict[str, Any]:
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    source = InputSource()
    source.setPublicId(_BASE)
    source.setCharacterStream(io.StringIO(body))
    parser: Any = rdfxml.create_parser(source, sink)
    parser.setFeature(handler.feature_external_ges, False)
    sink.line = lambda *term: int(parser.getLineNumber()) + skipped
    parser.parse(source)
    return dict(sink.namespaces())
