"""Abbreviations and indexed families of them, and the checks that every call has a meaning."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from reductions.errors import InputError, quoted
from reductions.trees.language.formulas import Formula, Index, Term, free_variables, subformulas

MAX_INDEX = 100_000
MAX_MEMBERS = 1_000_000

Member = tuple[str, int | None]
"""An abbreviation's name, with a number if it belongs to a family."""


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    parameters: tuple[Term, ...]
    body: Formula
    index: Index | None = None
    line: int | None = None


def define(name: str, parameters: Iterable[Term], body: Formula, *, index: int | Index | None = None) -> Definition:
    """`name(parameters) := body`. The index of a family is a number, `K`, or `K + 1` and the like."""
    return Definition(name, tuple(parameters), body, Index(index) if isinstance(index, int) else index)


def member(call: Formula, k: int) -> Member:
    """What a call names, in a body where `K` is `k`."""
    return call.name, None if call.index is None else call.index.offset + k * call.index.relative


class _Uncovered(InputError):
    """No line of a family covers an index."""


class Definitions:
    """The abbreviations of one file. Raises `InputError` unless all are sound, used or not."""

    def __init__(self, definitions: Iterable[Definition] = ()) -> None:
        self._all = tuple(definitions)
        self._first: dict[str, Definition] = {}
        self._exact: dict[Member, Definition] = {}
        self._general: dict[str, dict[int, Definition]] = {}
        self._ending: set[Member] = set()
        for definition in self._all:
            self._add(definition)
        self._calls = {one: self._checked_calls(one.body, one.index) for one in self._all}
        indexes = [one.index for one in self._all] + [call.index for calls in self._calls.values() for call in calls]
        self._highest = max((index.offset for index in indexes if index), default=0)
        self._climb = sum(abs(index.offset) for index in indexes if index and index.relative)
        for definition in self._all:
            self._check_unused(definition)

    def __iter__(self) -> Iterator[Definition]:
        return iter(self._all)

    def lookup(self, wanted: Member, line: int | None = None) -> tuple[Definition, int]:
        """The line that defines a member, and the value of `K` in it. The most specific line wins."""
        name, number = wanted
        if wanted in self._exact:
            return self._exact[wanted], 0
        assert number is not None
        general = self._general.get(name, {})
        offset = max((offset for offset in general if offset <= number), default=None)
        if offset is None:
            raise _Uncovered(f"{quoted(name)} is not defined for the index {number}", line)
        return general[offset], number - offset

    def check(self, formula: Formula) -> None:
        """Raise `InputError` unless each call in a query is defined and comes to an end."""
        for call in self._checked_calls(formula, None):
            self._follow(member(call, 0), call.line)

    def _add(self, definition: Definition) -> None:
        name, index, line = definition.name, definition.index, definition.line
        names = Counter(parameter.name for parameter in definition.parameters if parameter.is_variable)
        if len(names) < len(definition.parameters):
            raise InputError(f"the parameters of {quoted(name)} must be different variables", line)
        for stray in free_variables(definition.body):
            if stray not in names:
                raise InputError(f"{quoted(stray)} is neither a parameter of {quoted(name)} nor quantified", line)
        if index and not 0 <= index.offset <= MAX_INDEX:
            raise InputError(f"the index in the head of {quoted(name)} must be from 0 to {MAX_INDEX:,}", line)
        self._match(self._first.setdefault(name, definition), len(definition.parameters), index, line)
        if index and index.relative:
            earlier = self._general.setdefault(name, {}).setdefault(index.offset, definition)
        else:
            earlier = self._exact.setdefault((name, index.offset if index else None), definition)
        if earlier is not definition:
            raise InputError(f"{quoted(name)} is defined twice", line)

    @staticmethod
    def _match(definition: Definition, arity: int, index: Index | None, line: int | None) -> None:
        name, wanted = quoted(definition.name), len(definition.parameters)
        if arity != wanted:
            raise InputError(f"{name} takes {wanted} argument{'s' * (wanted != 1)}, not {arity}", line)
        if (index is None) != (definition.index is None):
            raise InputError(f"{name} {'needs an' if index is None else 'takes no'} index in square brackets", line)

    def _checked_calls(self, body: Formula, head: Index | None) -> list[Formula]:
        calls = [formula for formula in subformulas(body) if formula.kind == "call"]
        for call in calls:
            if call.name not in self._first:
                raise InputError(f"{quoted(call.name)} is not defined", call.line)
            self._match(self._first[call.name], len(call.terms), call.index, call.line)
            if call.index and call.index.relative and not (head and head.relative):
                raise InputError(f"the index of {quoted(call.name)} must be a number here", call.line)
            if call.index and abs(call.index.offset) > MAX_INDEX:
                raise InputError(f"an index can be at most {MAX_INDEX:,}", call.line)
        return calls

    def _check_unused(self, definition: Definition) -> None:
        """Endless recursion is an error even if no query meets it. A gap in a family is not."""
        with suppress(_Uncovered):
            self._follow((definition.name, definition.index.offset if definition.index else None), definition.line)

    def _follow(self, start: Member, line: int | None) -> None:
        """Visit all that a member calls.

        Above the highest number in the file, all indexes behave alike. So a chain of calls that climbs further
        than all offsets together has come back to a line with a higher index, and will do so for ever.
        """
        ceiling = max(self._highest, start[1] or 0) + 2 * self._climb
        path: dict[Member, None] = {}
        stack = [iter([(start, line)])]
        while stack:
            for callee, line in stack[-1]:
                if callee in self._ending:
                    continue
                if callee in path or (callee[1] or 0) > ceiling:
                    raise InputError(f"the recursion through {quoted(callee[0])} never ends", line)
                if len(self._ending) + len(path) >= MAX_MEMBERS:
                    raise InputError(f"more than {MAX_MEMBERS:,} members of families are called", line)
                definition, k = self.lookup(callee, line)
                path[callee] = None
                stack.append(iter([(member(call, k), call.line) for call in self._calls[definition]]))
                break
            else:
                stack.pop()
                if path:
                    self._ending.add(path.popitem()[0])
