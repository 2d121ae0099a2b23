"""Values and models as terms that another solver can read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from reductions.errors import Refusal
from reductions.recursion import Recursive, unwind
from reductions.smtlib.model import INT, Check, Sort
from reductions.smtlib.parser.sexpr import spelled
from reductions.smtlib.values import Crowd, Element, Model, Tree, Value

MAX_INLINE = 2000
"""A longer part of a value is bound by `let`, since values that share parts can be exponentially long."""
MAX_PARTS = 2_000_000


def with_crowds_listed(check: Check, model: Model) -> Model:
    """The model with each member of a set by itself, if they are at most `MAX_PARTS`."""
    room = MAX_PARTS

    def single(number: int, sort: Sort) -> Value:
        if sort.kind == "set":
            return frozenset([single(number, sort.arguments[0])])
        return number if sort == INT else Element(number)

    def members(value: Value, sort: Sort) -> Iterator[Value]:
        nonlocal room
        if isinstance(value, frozenset):
            yield frozenset(one for member in value for one in members(member, sort.arguments[0]))
        elif not isinstance(value, Crowd):
            yield value
        elif (room := room - value.count) >= 0:
            yield from (single(value.first + step, sort) for step in range(value.count))

    constants = {name: next(members(value, check.constants[name])) for name, value in model.constants.items()}
    return replace(model, constants=constants) if room >= 0 else model


class Printer:
    """With `z3`, the sort of sets has Z3's name. A cycle is written as cvc5 does: `cbv_SORT_n` is the value that lies
    n above the one whose field it is."""

    def __init__(self, check: Check, model: Model, *, z3: bool) -> None:
        self._check, self._model, self._z3 = check, model, z3
        constructors = (name for own in check.datatypes.values() for name in own)
        self._uses = Counter([*constructors, *check.constants, *check.functions])
        self._elements: dict[str, Sort] = {}
        self._parts, self._in_model = 0, False

    def model(self) -> str:
        """Its elements are declared first, as Z3 does it."""
        self._in_model = True
        lines = [
            f"(define-fun {spelled(name)} () {self._sort(sort)} {self.value(self._model.constants[name], sort)})"
            for name, sort in self._check.constants.items()
        ]
        lines += (self._function(name, *function) for name, function in self._check.functions.items())
        for sort, size in self._model.sizes.items():
            self._elements |= {_element(sort, number): sort for number in range(size)}
        declarations = [f"(declare-fun {name} () {self._sort(sort)})" for name, sort in self._elements.items()]
        return "\n  ".join(["(", *declarations, *lines]) + "\n)"

    def value(self, value: Value, sort: Sort) -> str:
        bindings: list[str] = []
        names = self._fresh("a")
        texts: dict[Tree, str] = {}
        depths: dict[Tree, int] = {}
        cycles = 0

        def text(value: Value, sort: Sort) -> Recursive[str]:
            nonlocal cycles
            self._parts += 1
            if self._parts > MAX_PARTS or isinstance(value, Crowd):
                raise Refusal(f"the answer would have more than {MAX_PARTS:,} parts")
            if isinstance(value, frozenset):
                members = []
                for member in value:
                    members.append((yield text(member, sort.arguments[0])))
                return self._set(members, sort)
            if isinstance(value, Element):
                self._elements[name := _element(sort, value.number)] = sort
                return f"(as {name} {self._sort(sort)})" if self._in_model else name  # pySMT reads no `as`.
            if not isinstance(value, Tree):
                return str(value).lower() if value >= 0 else f"(- {-value})"
            if value in depths:
                cycles += 1
                return spelled(f"cbv_{sort.name}_{len(depths) - 1 - depths[value]}")
            if value in texts:
                return texts[value]
            _, constructor, fields = self._model.cells[value.place]
            plain = not sort.arguments and self._uses[constructor] == 1
            words = [spelled(constructor) if plain else f"(as {spelled(constructor)} {self._sort(sort)})"]
            depths[value], earlier = len(depths), cycles
            for field, inner in zip(fields, self._check.datatypes[sort][constructor].values(), strict=True):
                words.append((yield text(field, inner)))
            del depths[value]
            whole = f"({' '.join(words)})" if fields else words[0]
            if cycles > earlier:
                return whole
            texts[value] = whole if len(whole) <= MAX_INLINE else next(names)
            bindings.extend([f"(let (({texts[value]} {whole})) "] * (len(whole) > MAX_INLINE))
            return texts[value]

        body = unwind(text(value, sort))
        return "".join(bindings) + body + ")" * len(bindings)

    def _function(self, name: str, takes: Sequence[Sort], gives: Sort) -> str:
        parameters = list(zip(self._fresh("x"), takes, strict=False))
        rows = {}
        for function, arguments, value in self._model.applications:
            if function == name:
                tests = [
                    f"(= {x} {self.value(one, sort)})" for (x, sort), one in zip(parameters, arguments, strict=True)
                ]
                rows[f"(and {' '.join(tests)})" if len(tests) > 1 else tests[0]] = self.value(value, gives)
        cases = "".join(f"(ite {test} {result} " for test, result in rows.items())
        body = cases + self.value(self._model.defaults[gives], gives) + ")" * len(rows)
        declared = " ".join(f"({x} {self._sort(sort)})" for x, sort in parameters)
        return f"(define-fun {spelled(name)} ({declared}) {self._sort(gives)} {body})"

    def _set(self, members: list[str], sort: Sort) -> str:
        """A balanced tree of unions, since Z3 has no `set.insert`."""
        parts = [f"(set.singleton {member})" for member in sorted(members, key=lambda text: (len(text), text))]
        while len(parts) > 1:
            parts = [*map("(set.union {} {})".format, parts[::2], parts[1::2]), *parts[len(parts) & ~1 :]]
        return parts[0] if parts else f"(as set.empty {self._sort(sort)})"

    def _sort(self, sort: Sort) -> str:
        name = "FiniteSet" if self._z3 and sort.kind == "set" else spelled(sort.name)
        return f"({name} {' '.join(map(self._sort, sort.arguments))})" if sort.arguments else name

    def _fresh(self, letter: str) -> Iterator[str]:
        return (name for number in count() if (name := f"{letter}!{number}") not in self._uses)


def _element(sort: Sort, number: int) -> str:
    return spelled(f"@{str(sort).replace('|', '')}_{number}")
