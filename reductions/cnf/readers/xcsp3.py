"""XCSP3 instances of satisfaction problems: their groups, blocks and tables."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from reductions.cnf.csp import ANY, Constraint, Csp, Table, spelled
from reductions.cnf.readers.xcsp3_constraints import ATTRIBUTES, CHILDREN, Constraints
from reductions.cnf.readers.xcsp3_variables import INTERVAL, Declarations, Domain, interval, is_name, is_symbolic
from reductions.common import markup
from reductions.common.markup import Element
from reductions.contract import Written
from reductions.errors import InputError, quoted
from reductions.ir import Ints
from reductions.source import Source

MAX_ENTRIES = 200_000_000
_OUTSIDE, _UNKNOWN = -2, -3
_PARAMETER = re.compile(r"%([0-9]{1,9}|\.\.\.)")
_TUPLES = ("supports", "conflicts")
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
        reader = _Reader(variables)
        found = [one for section in sections if section.tag == "constraints" for one in reader.inside(section)]
        yield Csp(tuple(variables.names), tuple(variables.domains), tuple(found))


def write(csp: Csp) -> Written:
    lines = ['<instance format="XCSP3" type="CSP">', "  <variables>", *_declarations(csp), "  </variables>"]
    lines.append("  <constraints>")
    lines += [f"    {_written(csp, constraint)}" for constraint in csp.constraints]
    return Written("\n".join([*lines, "  </constraints>", "</instance>", ""]), ".xml", "", expected=csp.expected)


def _declarations(csp: Csp) -> Iterator[str]:
    by_id: dict[str, dict[str, Domain]] = defaultdict(dict)
    for name, domain in zip(csp.names, csp.domains, strict=True):
        by_id[name.partition("[")[0]][name] = domain
    for name, cells in by_id.items():
        kind = ' type="symbolic"' if any(map(is_symbolic, cells.values())) else ""
        if name in cells:
            yield f'    <var id="{name}"{kind}> {" ".join(map(str, cells[name]))} </var>'
            continue
        indices = (map(int, cell[len(name) + 1 : -1].split("][")) for cell in cells)
        size = "".join(f"[{max(axis) + 1}]" for axis in zip(*indices, strict=True))
        yield f'    <array id="{name}" size="{size}"{kind}>'
        yield from (f'      <domain for="{cell}"> {" ".join(map(str, cells[cell]))} </domain>' for cell in cells)
        yield "    </array>"


def _written(csp: Csp, constraint: Table | Constraint) -> str:
    if isinstance(constraint, Table):
        scope = " ".join(csp.names[x] for x in constraint.scope)
        kind = "supports" if constraint.supports else "conflicts"
        return f"<extension> <list> {scope} </list> <{kind}> {csp.tuples(constraint)} </{kind}> </extension>"
    given, children = constraint.attributes, []
    for tag, text in csp.children(constraint):
        attributes = "".join(f' {name}="{given[name]}"' for name in ATTRIBUTES.get(tag, ()) if name in given)
        children.append(text if tag == "function" else f"<{tag}{attributes}> {text} </{tag}>")
    return f"<{constraint.tag}> {' '.join(children)} </{constraint.tag}>"


class _Arguments(NamedTuple):
    element: Element
    taken: int
    """How many of them the template names by number."""
    open_ended: bool


class _Reader:
    """Reads constraints. The tables of a group share one array of rows wherever their domains are the same."""

    def __init__(self, variables: Declarations) -> None:
        self._variables = variables
        self._constraints = Constraints(variables)
        self._rows: dict[tuple[object, ...], Ints] = {}
        self._places: dict[int, dict[str, int]] = {}
        self._entries = 0

    def inside(self, block: Element) -> Iterator[Table | Constraint]:
        block.allow()
        block.refuse_text()
        for element in block.children:
            if element.tag == "block":
                yield from self.inside(element)
            elif element.tag == "group":
                yield from self._group(element)
            else:
                yield from self._constraint(element, None)

    def _group(self, group: Element) -> Iterator[Table | Constraint]:
        group.allow()
        group.refuse_text()
        templates = [child for child in group.children if child.tag != "args"]
        if len(templates) != 1 or len(group.children) < 2:
            raise InputError("a <group> needs one constraint and its <args>", group.line)
        text = " ".join(element.text for element in templates[0].descendants() if element.tag not in _TUPLES)
        parameters = set(_PARAMETER.findall(text))
        taken = max(map(int, parameters - {"..."}), default=-1) + 1
        for args in group.children:
            if args.tag == "args":
                yield from self._constraint(templates[0], _Arguments(args, taken, "..." in parameters))

    def _constraint(self, element: Element, arguments: _Arguments | None) -> list[Table | Constraint]:
        if element.tag not in (*CHILDREN, "extension", "instantiation"):
            known = ", ".join(["extension", *CHILDREN])
            raise InputError(f"tamis reads {known} and instantiation, not <{element.tag}>", element.line)
        line = arguments.element.line if arguments else element.line
        try:
            text_of = self._substitution(arguments) if arguments else Element.leaf_text
            read: list[Table | Constraint]
            if element.tag == "instantiation":
                read = list(self._instantiation(element, text_of, line))
            elif element.tag == "extension":
                read = [self._extension(element, text_of, line)]
            else:
                read = [self._constraints.read(element, text_of, line)]
        except InputError as error:
            error.line = error.line or line
            raise
        self._entries += sum(len(constraint.scope) for constraint in read)
        if self._entries > MAX_ENTRIES:
            raise InputError(f"the constraints hold more than the limit of {MAX_ENTRIES:,} entries", line)
        return read

    def _substitution(self, arguments: _Arguments) -> Callable[[Element], str]:
        """What gives an element's text with a group's arguments in place of `%0`, `%1` and `%...`."""
        args, taken, open_ended = arguments
        words = [spelled(term, self._variables.names) for term in self._constraints.terms(args.leaf_text())]
        if len(words) < taken or (len(words) > taken and not open_ended):
            raise InputError(f"{len(words)} arguments do not fit a template with {taken} parameters")

        def argument(found: re.Match[str]) -> str:
            if found[1] != "...":
                return words[int(found[1])]
            before = found.string[: found.start()]
            return ("," if before.count("(") > before.count(")") else " ").join(words[taken:])

        return lambda element: _PARAMETER.sub(argument, element.leaf_text())

    def _instantiation(self, element: Element, text_of: Callable[[Element], str], line: int) -> Iterator[Table]:
        scope = self._scope(element, text_of, "values")
        for x, word in zip(scope, repeated(text_of(element.only("values")), len(scope), line), strict=True):
            yield Table((x,), self._matrix([word], [self._variables.domains[x]], line), True, line)

    def _extension(self, element: Element, text_of: Callable[[Element], str], line: int) -> Table:
        scope, tuples = self._scope(element, text_of, *_TUPLES), element.only(*_TUPLES)
        domains = [self._variables.domains[x] for x in scope]
        key = (tuples, *map(id, domains))
        if key not in self._rows:
            self._rows[key] = self._parsed(tuples.leaf_text(), domains, tuples.line)
            self._entries += self._rows[key].size
        return Table(tuple(scope), self._rows[key], tuples.tag == "supports", line)

    def _scope(self, element: Element, text_of: Callable[[Element], str], *others: str) -> list[int]:
        element.refuse_text()
        for part in (element, *element.holding("list", *others)):
            part.allow()
        if not (scope := self._variables.named(text_of(element.only("list")), None)):
            raise InputError("a constraint needs at least one variable")
        return scope

    def _parsed(self, text: str, domains: list[Domain], line: int) -> Ints:
        if len(domains) == 1 and "(" not in text:
            if is_symbolic(domains[0]) or not domains[0]:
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
    if not is_symbolic(domain) and ".." not in word and INTERVAL.fullmatch(word):
        return str(int(word))
    if (is_symbolic(domain) or not domain) and is_name(word):
        return word
    raise InputError(f"{quoted(word)} is not a value of the kind that its variable takes", line)
