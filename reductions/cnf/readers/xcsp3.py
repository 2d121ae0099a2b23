"""XCSP3 instances whose constraints are in extension."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from reductions.cnf.csp import ANY, Csp, Table
from reductions.cnf.readers.xcsp3_variables import INTERVAL, NAME, Declarations, Domain, interval
from reductions.common import markup
from reductions.common.markup import Element
from reductions.contract import Written
from reductions.errors import InputError, quoted
from reductions.ir import Ints
from reductions.source import Source

MAX_ENTRIES = 200_000_000
_OUTSIDE, _UNKNOWN = -2, -3
_PARAMETER = re.compile(r"%([0-9]{1,9})")
_PUNCTUATION = str.maketrans("(),", "   ")


def read(source: Source) -> Iterator[Csp]:
    for root in markup.parse(source.text()):
        if root.tag != "instance" or root.attributes.get("format") != "XCSP3":
            raise InputError('is not XCSP3: it must start with <instance format="XCSP3" type="CSP">', root.line)
        if (kind := root.attributes.get("type", "CSP")) != "CSP":
            raise InputError(f"tamis reads instances of type CSP, not {quoted(kind)}", root.line)
        root.refuse_text()
        sections = root.holding("variables", "constraints", "annotations")
        variables = Declarations(root.only("variables"))
        reader = _Tables(variables)
        tables = [table for section in sections if section.tag == "constraints" for table in reader.inside(section)]
        yield Csp(tuple(variables.names), tuple(variables.domains), tuple(tables))


def write(csp: Csp) -> Written:
    lines = ['<instance format="XCSP3" type="CSP">', "  <variables>", *_declarations(csp), "  </variables>"]
    lines.append("  <constraints>")
    for table in csp.tables:
        scope, tag = " ".join(csp.names[x] for x in table.scope), "supports" if table.supports else "conflicts"
        lines.append(f"    <extension> <list> {scope} </list> <{tag}> {csp.tuples(table)} </{tag}> </extension>")
    return Written("\n".join([*lines, "  </constraints>", "</instance>", ""]), ".xml", "", expected=csp.expected)


def _declarations(csp: Csp) -> Iterator[str]:
    by_id: dict[str, dict[str, Domain]] = defaultdict(dict)
    for name, domain in zip(csp.names, csp.domains, strict=True):
        by_id[name.partition("[")[0]][name] = domain
    for name, cells in by_id.items():
        kind = ' type="symbolic"' if any(map(_is_symbolic, cells.values())) else ""
        if name in cells:
            yield f'    <var id="{name}"{kind}> {" ".join(map(str, cells[name]))} </var>'
            continue
        indices = (map(int, cell[len(name) + 1 : -1].split("][")) for cell in cells)
        size = "".join(f"[{max(axis) + 1}]" for axis in zip(*indices, strict=True))
        yield f'    <array id="{name}" size="{size}"{kind}>'
        yield from (f'      <domain for="{cell}"> {" ".join(map(str, cells[cell]))} </domain>' for cell in cells)
        yield "    </array>"


class _Tables:
    """Reads constraints. Those of a group share one array of rows wherever their domains are the same."""

    def __init__(self, variables: Declarations) -> None:
        self._variables = variables
        self._rows: dict[tuple[object, ...], Ints] = {}
        self._places: dict[int, dict[str, int]] = {}
        self._entries = 0

    def inside(self, block: Element) -> Iterator[Table]:
        block.allow()
        block.refuse_text()
        for element in block.children:
            if element.tag == "block":
                yield from self.inside(element)
            elif element.tag == "group":
                yield from self._group(element)
            elif element.tag == "instantiation":
                yield from self._instantiation(element)
            else:
                yield self._extension(element, None, element.line)

    def _group(self, group: Element) -> Iterator[Table]:
        group.allow()
        group.refuse_text()
        templates = [child for child in group.children if child.tag != "args"]
        if len(templates) != 1 or len(group.children) < 2:
            raise InputError("a <group> needs one constraint and its <args>", group.line)
        for args in group.children:
            if args.tag == "args":
                yield self._extension(templates[0], self._variables.named(args.leaf_text(), args.line), args.line)

    def _instantiation(self, element: Element) -> Iterator[Table]:
        element.allow()
        element.holding("list", "values")
        scope = self._variables.named(element.only("list").leaf_text(), element.line)
        words = repeated(element.only("values").leaf_text(), len(scope), element.line)
        for x, word in zip(scope, words, strict=True):
            yield Table((x,), self._matrix([word], [self._variables.domains[x]], element.line), True, element.line)

    def _extension(self, element: Element, arguments: list[int] | None, line: int) -> Table:
        if element.tag != "extension":
            raise InputError(f"tamis reads constraints in extension, not <{element.tag}>", element.line)
        element.allow()
        element.refuse_text()
        element.holding("list", "supports", "conflicts")
        tuples, scope = element.only("supports", "conflicts"), self._scope(element.only("list"), arguments, line)
        tuples.allow()
        domains = [self._variables.domains[x] for x in scope]
        key = (tuples, *map(id, domains))
        if key not in self._rows:
            self._rows[key] = self._parsed(tuples.leaf_text(), domains, tuples.line)
            self._entries += self._rows[key].size
        self._entries += len(scope)
        if self._entries > MAX_ENTRIES:
            raise InputError(f"the tables hold more than the limit of {MAX_ENTRIES:,} entries", line)
        return Table(tuple(scope), self._rows[key], tuples.tag == "supports", line)

    def _scope(self, listed: Element, arguments: list[int] | None, line: int) -> list[int]:
        """The variables of a list, with a group's arguments in place of `%0`, `%1` and `%...`."""
        listed.allow()
        text = listed.leaf_text()
        if arguments is None:
            scope = self._variables.named(text, listed.line)
        else:
            taken = max(map(int, _PARAMETER.findall(text)), default=-1) + 1
            if len(arguments) < taken or (len(arguments) > taken and "%..." not in text) or text.count("%...") > 1:
                raise InputError(f"{len(arguments)} arguments do not fit the list {quoted(text.strip())}", line)
            scope = []
            for word in text.split():
                if found := _PARAMETER.fullmatch(word):
                    scope.append(arguments[int(found[1])])
                else:
                    scope += arguments[taken:] if word == "%..." else self._variables.named(word, listed.line)
        if not scope:
            raise InputError("a constraint needs at least one variable", line)
        return scope

    def _parsed(self, text: str, domains: list[Domain], line: int) -> Ints:
        if len(domains) == 1 and "(" not in text:
            if _is_symbolic(domains[0]) or not domains[0]:
                return self._matrix(text.split(), domains, line)
            kept = np.zeros(len(domains[0]), bool)
            for values in (interval(word, line) for word in text.split()):
                kept[bisect_left(domains[0], values.start) : bisect_left(domains[0], values.stop)] = True
            return np.argwhere(kept)
        well_formed = re.match(
            rf"(?:\s*+\(\s*+[^\s(),]++\s*+(?:,\s*+[^\s(),]++\s*+){{{len(domains) - 1}}}\))*+\s*+", text
        )
        if (end := well_formed.end() if well_formed else 0) < len(text):
            message = f"expected a tuple of {len(domains)} values, not {quoted(text[end : end + 30].strip())}"
            raise InputError(message, line + text.count("\n", 0, end))
        return self._matrix(text.translate(_PUNCTUATION).split(), domains, line)

    def _matrix(self, words: list[str], domains: list[Domain], line: int) -> Ints:
        """The rows of a table, less those with a value outside its domain, which can match nothing."""
        rows = np.empty((len(words) // len(domains), len(domains)), np.int32)
        for column, domain in enumerate(domains):
            if id(domain) not in self._places:
                self._places[id(domain)] = {str(value): place for place, value in enumerate(domain)} | {"*": ANY}
            places, own = self._places[id(domain)], words[column :: len(domains)]
            rows[:, column] = np.fromiter(map(places.get, own, repeat(_UNKNOWN)), np.int32, len(own))
            for row in np.flatnonzero(rows[:, column] == _UNKNOWN).tolist():
                rows[row, column] = places.get(_canonical(own[row], domain, line), _OUTSIDE)
        inside: Ints = rows[(rows != _OUTSIDE).all(axis=1)]
        return inside


def repeated(text: str, count: int, line: int | None) -> list[str]:
    """The `count` words of a `<values>`, in which `7x3` stands for `7 7 7`."""
    words: list[str] = []
    for word in text.split():
        found = re.fullmatch(r"([-+]?[0-9]+|\*)x([0-9]{1,9})", word)
        words += [found[1]] * min(int(found[2]), count + 1) if found else [word]
        if len(words) > count:
            break
    if len(words) != count:
        raise InputError(f"the list has {count} variables, but the number of values differs", line)
    return words


def _canonical(word: str, domain: Domain, line: int) -> str:
    """The usual spelling of a value that was not found in the domain as it is written."""
    if not _is_symbolic(domain) and ".." not in word and INTERVAL.fullmatch(word):
        return str(int(word))
    if (_is_symbolic(domain) or not domain) and NAME.fullmatch(word):
        return word
    raise InputError(f"{quoted(word)} is not a value of the kind that its variable takes", line)


def _is_symbolic(domain: Domain) -> bool:
    return bool(domain) and isinstance(domain[0], str)
