"""The instance and the model of the problem `trees`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from reductions.contract import Instance, Part
from reductions.errors import InputError, quoted
from reductions.trees.language.definitions import Definition, Definitions
from reductions.trees.language.formulas import Formula, Term, all_of, conjuncts, free_variables, subformulas, subterms

if TYPE_CHECKING:
    from reductions.trees.signature import Signature


@dataclass(frozen=True, kw_only=True, eq=False)
class Query(Instance):
    """A formula with its abbreviations and its theory. Raises `InputError` if it has no meaning."""

    problem = "trees"
    formula: Formula
    definitions: Definitions = field(default_factory=Definitions)
    finite: bool = False
    """Whether variables range over finite trees only."""
    signature: Signature | None = None
    written: tuple[Part, ...] | None = None
    """The conjuncts as the input has them."""

    def __post_init__(self) -> None:
        self.definitions.check(self.formula)
        if self.signature is not None:
            self._check_sorts(self.signature)

    @property
    def variables(self) -> dict[str, Term]:
        return free_variables(self.formula)

    @property
    def bodies(self) -> list[Formula]:
        return [self.formula, *(definition.body for definition in self.definitions)]

    def symbols(self) -> set[tuple[str, int]]:
        """The name and arity of each symbol in use."""
        terms = (term for body in self.bodies for term in subterms(body))
        return {(term.name, len(term.arguments)) for term in terms if not term.is_variable}

    def _check_sorts(self, signature: Signature) -> None:
        if self.finite:
            raise InputError("under a signature, each sort says whether its values are finite")
        signature.check(self.formula)
        sorts: dict[str, list[str | None]] = {}
        uses = [(one.name, one.parameters) for one in self.definitions]
        for definition in self.definitions:
            signature.check(definition.body, definition.parameters)
        if uses:
            uses += [(one.name, one.terms) for body in self.bodies for one in subformulas(body) if one.kind == "call"]
        for name, terms in uses:
            if sorts.setdefault(name, [term.sort for term in terms]) != [term.sort for term in terms]:
                raise InputError(f"the arguments of {quoted(name)} have the wrong sorts")


@dataclass(frozen=True, eq=False)
class Witness:
    """A value for each free variable, as equations with exactly one solution.

    The terms may use the names on the left, which is how a value is cyclic, and further names may be defined for that.
    """

    values: Mapping[str, Term]
    evidence: Formula | None = None
    """What the solver says of them: its solved form, or a part of that. A witness must satisfy it, but that proves
    nothing about the query."""


def query(
    formula: Formula, definitions: Iterable[Definition] = (), *, finite: bool = False, name: str | None = None
) -> Query:
    """The instance that asks for the solutions of a formula; over finite trees only, with `finite`."""
    return Query(formula=formula, definitions=Definitions(definitions), finite=finite, name=name)


def parts(instance: Query) -> Sequence[Part]:
    return instance.written or [Part(part.line, repr(part)) for part in conjuncts(instance.formula)]


def restrict(instance: Query, places: Sequence[int]) -> Query:
    listed, written = conjuncts(instance.formula), instance.written
    return replace(
        instance,
        formula=all_of(listed[place] for place in places),
        written=written and tuple(written[place] for place in places),
        expected=None,
    )


def show(instance: Query, witness: Witness) -> dict[str, str]:
    """The free variables, and the further names that their values need."""
    shown = dict.fromkeys(instance.variables, "")
    waiting = list(shown)
    for name in waiting:
        shown[name] = repr(witness.values[name])
        for term in subterms(witness.values[name]):
            if term.is_variable and term.name not in shown:
                shown[term.name] = ""
                waiting.append(term.name)
    return shown
