"""From a query to a normalised formula (Dao's section 4.1.2): flat equations, `finite`, `∧`, `¬` and `∃`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from reductions.errors import Refusal
from reductions.recursion import Recursive, unwind
from reductions.trees.language.definitions import member
from reductions.trees.language.formulas import Formula, Term, folded, free_variables
from reductions.trees.language.query import Query
from reductions.trees.rules.working import Equation, Working, fresh_copy

MAX_SIZE = 500_000
"""How many subformulas and variables a query may have once its abbreviations are spelled out."""


def normalised(query: Query, fresh: Iterator[int], *, all_finite: bool = False) -> Working:
    """An equivalent formula at level 0. Its variables are the places in `query.variables`, and then `fresh` ones.

    With `all_finite`, each quantified variable is said to be finite (section 5.2.2).
    """
    free = {name: number for number, name in enumerate(query.variables)}
    negation = unwind(_Normaliser(query, all_finite).negation([_Signed(query.formula, True, free, 0)]))
    doubled = len(negation.parts) == 1 and not (negation.variables or negation.equations or negation.finite)
    return fresh_copy(negation.parts[0] if doubled else Working(parts=(negation,)), fresh)


class _Signed(NamedTuple):
    """A formula or its negation, with the numbers of its variables and the index `k` of the family that it defines."""

    formula: Formula
    positive: bool
    scope: Mapping[str, int]
    k: int

    def part(self, place: int, positive: bool) -> "_Signed":
        return self._replace(formula=self.formula.parts[place], positive=positive)


@dataclass
class _Conjunction:
    variables: list[int] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    finite: list[int] = field(default_factory=list)
    parts: list[Working] = field(default_factory=list)


class _Normaliser:
    def __init__(self, query: Query, all_finite: bool) -> None:
        self._query = query
        self._all_finite = all_finite
        self._serials = count(len(query.variables))

    def negation(self, conjuncts: Iterable[_Signed], into: _Conjunction | None = None) -> Recursive[Working]:
        """The negation of the conjuncts, together with all that `into` holds."""
        into = into or _Conjunction()
        for conjunct in conjuncts:
            yield self._add(conjunct, into)
        finite = into.variables if self._all_finite else into.finite
        return Working(0, tuple(into.variables), tuple(into.equations), tuple(finite), tuple(into.parts))

    def _add(self, signed: _Signed, into: _Conjunction) -> Recursive[None]:
        formula, positive, scope, k = signed
        kind = formula.kind
        self._serial()
        if kind == "~":
            yield self._add(signed.part(0, not positive), into)
        elif kind == "call":
            definition, k = self._query.definitions.lookup(member(formula, k))
            pairs = zip(definition.parameters, formula.terms, strict=True)
            scope = {parameter.name: self._named(term, scope, into) for parameter, term in pairs}
            yield self._add(_Signed(definition.body, positive, scope, k), into)
        elif kind == "<->":
            for sign in (True, False):
                into.parts.append((yield self.negation([signed.part(0, sign), signed.part(1, sign != positive)])))
        elif positive == (kind in ("|", "->", "forall")):
            into.parts.append((yield self.negation([signed._replace(positive=not positive)])))
        elif kind == "=":
            self._equation(formula.terms[0], formula.terms[1], scope, into)
        elif kind == "finite":
            into.finite += [] if self._query.finite else [self._named(formula.terms[0], scope, into)]
        elif kind in ("exists", "forall"):
            yield self._add(self._opened(signed, into), into)
        elif kind in ("exists!", "exists?"):
            yield from self._counted(signed, into)
        else:
            for place in range(len(formula.parts)):
                yield self._add(signed.part(place, positive or (kind == "->" and place == 0)), into)

    def _opened(self, quantifier: _Signed, into: _Conjunction) -> _Signed:
        """The body, once the quantifier has moved to the front of the conjunction."""
        scope = {name: quantifier.scope[name] for name in free_variables(quantifier.formula)}
        scope |= {term.name: self._variable(into) for term in quantifier.formula.terms}
        return quantifier.part(0, quantifier.positive)._replace(scope=scope)

    def _counted(self, quantifier: _Signed, into: _Conjunction) -> Recursive[None]:
        """`∃?x F(x)` is `∃y ¬∃x (F(x) ∧ x ≠ y)`, and `∃!x F(x)` is `∃y (F(y) ∧ ¬∃x (F(x) ∧ x ≠ y))`."""
        other = _Conjunction()
        outer, inner = self._opened(quantifier, into), self._opened(quantifier, other)
        if quantifier.formula.kind == "exists!":
            yield self._add(outer, into)
        same = (Equation(inner.scope[term.name], None, (outer.scope[term.name],)) for term in quantifier.formula.terms)
        other.parts.append(Working(equations=tuple(same)))
        into.parts.append((yield self.negation([inner], other)))

    def _equation(self, left: Term, right: Term, scope: Mapping[str, int], into: _Conjunction) -> None:
        if right.is_variable and not left.is_variable:
            left, right = right, left
        subject, place = self._named(left, scope, into), len(into.equations)
        operands = [right] if right.is_variable else right.arguments
        flat = tuple(self._named(term, scope, into) for term in operands)
        into.equations.insert(place, Equation(subject, None if right.is_variable else right.name, flat))

    def _named(self, term: Term, scope: Mapping[str, int], into: _Conjunction) -> int:
        """A variable that equals the term."""

        def applied(part: Term, arguments: tuple[int, ...]) -> int:
            into.equations.append(Equation(self._variable(into), part.name, arguments))
            return into.variables[-1]

        return folded(term, scope.__getitem__, applied)

    def _variable(self, into: _Conjunction) -> int:
        into.variables.append(self._serial())
        return into.variables[-1]

    def _serial(self) -> int:
        if (serial := next(self._serials)) > MAX_SIZE:
            raise Refusal(
                f"the encoding rules spells out every abbreviation and <->, which gives over {MAX_SIZE:,} subformulas "
                "and variables; try rewrite"
            )
        return serial
