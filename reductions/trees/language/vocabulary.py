"""Sorts and symbols as the solver sees them. A query without a signature has one sort, which is open."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from string import ascii_lowercase

from reductions.trees.language.formulas import Term
from reductions.trees.language.query import Query


@dataclass(slots=True, eq=False, repr=False)
class Domain:
    name: str | None
    inductive: bool
    """Whether each of its variables is finite without being told."""
    coinductive: bool = False
    """Whether its values may be infinite even inside a finite one, as a stream may inside a list."""
    infinite: bool = True
    """Whether it has infinitely many values."""
    single: bool = False
    constructors: list[Symbol] = field(default_factory=list)
    """The simplest comes first. An open sort has none."""


@dataclass(slots=True, eq=False, repr=False)
class Symbol:
    name: str
    sort: Domain
    fields: tuple[Domain, ...]


class Vocabulary:
    def __init__(self, query: Query) -> None:
        self._query = query
        self._symbols: dict[tuple[str, int, str | None], Symbol] = {}
        self._taken: set[str] | None = None
        self.sorted = query.signature is not None
        self.domains: dict[str | None, Domain] = {}
        if (signature := query.signature) is None:
            self.domains[None] = Domain(None, query.finite)
            return
        for name, sort in signature.sorts.items():
            kinds = sort.kind != "codatatype", sort.kind == "codatatype"
            self.domains[name] = Domain(name, *kinds, name not in signature.finite, name in signature.single)
        for name, sort in signature.sorts.items():
            for constructor in sorted(sort.constructors, key=signature.simplest.get(name, "").__ne__):
                fields = tuple(self.domains[field] for field in sort.constructors[constructor])
                self._symbols[constructor, len(fields), name] = made = Symbol(constructor, self.domains[name], fields)
                self.domains[name].constructors.append(made)

    def domain(self, term: Term) -> Domain:
        return self.domains[term.sort if self.sorted else None]

    def symbol(self, term: Term) -> Symbol:
        return self.named(term.name, len(term.arguments), self.domain(term))

    def named(self, name: str, arity: int, sort: Domain) -> Symbol:
        if (name, arity, sort.name) not in self._symbols:
            self._symbols[name, arity, sort.name] = Symbol(name, sort, (sort,) * arity)
        return self._symbols[name, arity, sort.name]

    def unused_names(self) -> Iterator[str]:
        """a, b, …, z, a1, b1, …, less those that the query uses."""
        if self._taken is None:
            self._taken = {name for name, _ in self._query.symbols()} | {key[0] for key in self._symbols}
        taken = self._taken
        yield from (name for n in count() for letter in ascii_lowercase if (name := f"{letter}{n or ''}") not in taken)
