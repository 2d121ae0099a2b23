"""The variables of an XCSP3 instance: their declarations, and the lists that name them."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import product
from math import prod

from reductions.cnf.csp import Value
from reductions.common.markup import Element
from reductions.errors import InputError, quoted

MAX_VARIABLES = 2_000_000
MAX_VALUES = 20_000_000

Domain = tuple[Value, ...]

INTERVAL = re.compile(r"([-+]?[0-9]{1,18})(?:\.\.([-+]?[0-9]{1,18}))?")
_NAME = re.compile(r"[^\W\d][\w.-]*")
_SIZE = re.compile(r"(?:\[[0-9]{1,9}\]){1,32}")
_SLICE = re.compile(r"(?:([0-9]{1,9})(?:\.\.([0-9]{1,9}))?)?")


class Declarations:
    def __init__(self, variables: Element) -> None:
        self.names: list[str] = []
        self.domains: list[Domain] = []
        self._numbers: dict[str, int] = {}
        self._shapes: dict[str, list[int]] = {}
        self._shared: dict[tuple[str, str], Domain] = {}
        self._declared: dict[str, Element] = {}
        self._cells = self._values = self._stored = 0
        variables.refuse_text()
        for element in variables.holding("var", "array"):
            self._declare(element)

    def named(self, text: str, line: int | None) -> list[int]:
        """The variables in a list such as `x y[2] z[][0..3]`. A range skips the cells that have no domain."""
        numbers = []
        for word in text.split():
            if word in self._numbers:
                numbers.append(self._numbers[word])
            elif found := [self._numbers[name] for name in self._expanded(word, line) if name in self._numbers]:
                numbers += found
            else:
                raise InputError(f"{quoted(word)} has no domain", line)
            if len(numbers) > MAX_VARIABLES:
                raise InputError(f"a list names more than {MAX_VARIABLES:,} variables", line)
        return numbers

    def declares(self, name: str) -> bool:
        return name in self._declared

    def matrix(self, word: str) -> list[list[int]]:
        """The rows of a word such as `x[][]` or `y[2][0..3][]`."""
        cells, shape = list(self._expanded(word, None)), self._shapes[word.partition("[")[0]]
        slices = zip(re.findall(r"\[(.*?)\]", word), shape, strict=True)
        widths = [len(interval(text, None)) if text else size for text, size in slices if not text.isdigit()]
        if len(widths) != 2 or not cells:
            raise InputError(f"{quoted(word)} is not a matrix, which has two ranges")
        numbers = self.named(" ".join(cells), None)
        return [numbers[start : start + widths[1]] for start in range(0, len(numbers), widths[1])]

    def _declare(self, element: Element) -> None:
        element.allow("type", "size", "as")
        name, line = element.attributes.get("id", ""), element.line
        if not is_name(name):
            raise InputError(f"<{element.tag}> needs a name as its id, not {quoted(name)}", line)
        if name in self._declared:
            raise InputError(f"{quoted(name)} is declared twice", line)
        origin = element
        if (alias := element.attributes.get("as")) is not None:
            if alias not in self._declared or element.leaf_text().strip():
                raise InputError("'as' must name an earlier variable, and stand in place of a domain", line)
            origin = self._declared[alias]
            origin.holding()
        self._declared[name] = origin
        if element.tag == "var":
            self._count_cells(1, line)
            self._add(name, self._domain(origin, origin), line)
            return
        size = "".join(element.attributes.get("size", "").split())
        if not _SIZE.fullmatch(size):
            raise InputError(f"the size of an array must be like [3][4], not {quoted(size)}", line)
        self._shapes[name] = shape = list(map(int, size[1:-1].split("][")))
        self._count_cells(max(prod(shape), *shape), line)
        domains = self._domains_of_cells(name, origin)
        for cell in self._expanded(name + "[]" * len(shape), line):
            if (domain := domains.get(cell, domains.get("others"))) is not None:
                self._add(cell, domain, line)

    def _domains_of_cells(self, name: str, array: Element) -> dict[str, Domain]:
        if not array.children:
            return {"others": self._domain(array, array)}
        array.refuse_text()
        domains: dict[str, Domain] = {}
        for part in array.holding("domain"):
            part.allow("for")
            domain = self._domain(part, array)
            for word in part.attributes.get("for", "").split():
                if word != "others" and not word.startswith(name + "["):
                    raise InputError(f"{quoted(word)} is not a part of the array {quoted(name)}", part.line)
                for cell in [word] if word == "others" else self._expanded(word, part.line):
                    if cell in domains:
                        raise InputError(f"{quoted(cell)} is given two domains", part.line)
                    domains[cell] = domain
        return domains

    def _domain(self, element: Element, declaration: Element) -> Domain:
        """Domains with the same text are one object, so that tables over them can be shared too."""
        key = kind, text = declaration.attributes.get("type", "integer"), element.leaf_text()
        if key not in self._shared:
            if kind not in ("integer", "symbolic"):
                raise InputError(f"tamis reads integer and symbolic variables, not {quoted(kind)}", declaration.line)
            self._shared[key] = (_integers if kind == "integer" else _symbols)(text, element.line)
            self._stored += len(self._shared[key])
            _limit_values(self._stored, element.line)
        return self._shared[key]

    def _expanded(self, word: str, line: int | None) -> Iterator[str]:
        name, _, rest = word.partition("[")
        slices = [_SLICE.fullmatch(text) for text in rest[:-1].split("][")]
        if name not in self._shapes or not rest.endswith("]") or len(slices) != len(self._shapes[name]):
            raise InputError(f"{quoted(word)} is not a declared variable", line)
        ranges = []
        for found, size in zip(slices, self._shapes[name], strict=True):
            ranges.append(range(int(found[1]), int(found[2] or found[1]) + 1) if found and found[1] else range(size))
            if not found or ranges[-1].stop > size:
                raise InputError(f"{quoted(word)} is outside its array", line)
        return (name + "".join(f"[{index}]" for index in cell) for cell in product(*ranges))

    def _add(self, name: str, domain: Domain, line: int | None) -> None:
        self._values += len(domain)
        _limit_values(self._values, line)
        self._numbers[name] = len(self.names)
        self.names.append(name)
        self.domains.append(domain)

    def _count_cells(self, count: int, line: int | None) -> None:
        self._cells += count
        if self._cells > MAX_VARIABLES:
            raise InputError(f"the instance has more than the limit of {MAX_VARIABLES:,} variables", line)


def is_name(word: str) -> bool:
    bare = word if word.isascii() else "".join(c for c in word if not unicodedata.category(c).startswith("M"))
    return _NAME.fullmatch(bare) is not None


def is_symbolic(domain: Domain) -> bool:
    return bool(domain) and isinstance(domain[0], str)


def interval(word: str, line: int | None) -> range:
    """The integers of a word such as `7` or `1..5`."""
    found = INTERVAL.fullmatch(word)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"{quoted(word)} is not an integer of up to 18 digits or a range such as 1..5", line)
    return range(int(found[1]), int(found[2] or found[1]) + 1)


def _integers(text: str, line: int | None) -> Domain:
    intervals = [interval(word, line) for word in text.split()]
    _limit_values(sum(map(len, intervals)), line)
    return tuple(sorted(set().union(*intervals)))


def _symbols(text: str, line: int | None) -> Domain:
    for word in text.split():
        if not is_name(word):
            raise InputError(f"{quoted(word)} is not a symbol", line)
    return tuple(dict.fromkeys(text.split()))


def _limit_values(count: int, line: int | None) -> None:
    if count > MAX_VALUES:
        raise InputError(f"the domains hold more than the limit of {MAX_VALUES:,} values", line)
