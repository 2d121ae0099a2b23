"""The truth of a formula at given rational trees, found without the solvers and sharing no code with them.

A quantifier is searched as Prolog would: equations bind its unknowns, and disjunctions branch. An inner quantifier
whose truth depends on outer unknowns gives a pattern that matters, and the outer search splits on whether that holds.
This is constructive negation (Chan 1988). Nothing is guessed, so only the limit on steps leaves a formula undecided.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from reductions.recursion import Recursive, unwind
from reductions.trees.check.bindings import Bindings, Moment, OutOfSteps, Pattern
from reductions.trees.check.graphs import Tree, actual, planted, reachable
from reductions.trees.language.definitions import member
from reductions.trees.language.formulas import Formula, free_variables
from reductions.trees.language.query import Query

_CONNECTIVES = ("~", "&", "|", "->", "<->", "exists!")


class Claim(NamedTuple):
    formula: Formula
    positive: bool
    scope: Mapping[str, Tree]
    k: int
    """The index of the family in whose definition the formula stands."""

    @property
    def is_existential(self) -> bool:
        return self.formula.kind == "exists" if self.positive else self.formula.kind in ("forall", "exists?")


class Branch(NamedTuple):
    """A conjunction of claims and patterns that hold, and of patterns that do not."""

    asserted: Sequence[Claim | Pattern]
    denied: Sequence[Pattern] = ()


def truth(query: Query, formula: Formula, trees: Mapping[str, Tree], steps: float) -> bool | None:
    """None if the formula needs more than that many steps."""
    try:
        return unwind(_Evaluation(query, trees, steps).holds(Claim(formula, True, trees, 0)))
    except OutOfSteps:
        return None


class _Evaluation:
    def __init__(self, query: Query, given: Mapping[str, Tree], steps: float) -> None:
        self._query = query
        self._given = given
        self._bindings = Bindings(query, given.values(), steps)
        self._table: dict[Any, bool] = {}
        self._given_keys: dict[Tree, tuple[Any, ...]] = {}

    def holds(self, claim: Claim) -> Recursive[bool]:
        """The truth of a claim that has no unknowns. Calls are tabled, and so are formulas outside all quantifiers."""
        formula, positive, scope, k = claim
        self._bindings.spend(1)
        if formula.kind in ("=", "finite"):
            return self._bindings.entails(self._atom(claim)) == positive
        key: Any = formula if scope is self._given else None
        claim = claim._replace(positive=True)
        if formula.kind == "call":
            claim = self._body(claim)
            key = (member(formula, k), *map(self._key, claim.scope.values()))
        if (value := self._table.get(key)) is None:
            value = yield self.holds(claim) if formula.kind == "call" else self._compound(claim)
            if key is not None:
                self._table[key] = value
        return value == positive

    def _compound(self, claim: Claim) -> Recursive[bool]:
        if claim.formula.kind not in _CONNECTIVES:
            return (yield from self._quantified(claim, ())) is True
        for alternative in _alternatives(claim):
            for part in alternative:
                if not (yield self.holds(part)):
                    break
            else:
                return True
        return False

    def _quantified(self, claim: Claim, assumed: Sequence[Pattern]) -> Recursive[bool | Pattern]:
        """Its truth for all values of the unknowns at which the `assumed` patterns fail; or a pattern to split on."""
        found = yield self._search(claim._replace(positive=claim.positive == claim.is_existential), assumed)
        return found if isinstance(found, Pattern) else found == claim.is_existential

    def _search(self, claim: Claim, assumed: Sequence[Pattern]) -> Recursive[bool | Pattern]:
        """`_quantified` for an existential claim. The unknowns that are older than the search are the outer ones."""
        bindings, start = self._bindings, self._bindings.now()
        stack: list[tuple[Moment, Iterator[Branch]]] = [(start, iter([Branch([claim])]))]
        outcome: bool | Pattern | Iterator[Branch] = False
        while stack and outcome is False:
            bindings.undo(stack[-1][0])
            if (branch := next(stack[-1][1], None)) is None:
                stack.pop()
                continue
            outcome = yield from self._follow(branch, assumed, start)
            if isinstance(outcome, Iterator):
                stack.append((bindings.now(), outcome))
                outcome = False
        bindings.undo(start)
        assert not isinstance(outcome, Iterator)
        return outcome

    def _follow(
        self, branch: Branch, assumed: Sequence[Pattern], start: Moment
    ) -> Recursive[bool | Pattern | Iterator[Branch]]:
        """Do all that leaves no choice. Give False at a contradiction, further branches, or the end of the search."""
        bindings = self._bindings
        if (posted := self._post(branch)) is None:
            return False
        later, denied = posted
        if bindings.bound_since(start) and any(map(bindings.entails, assumed)):
            return False
        choices: list[Claim] = []
        universals: list[Claim] = []
        for claim in later:
            if bindings.unknowns(claim.scope[name] for name in free_variables(claim.formula)):
                (universals if claim.formula.kind in ("exists", "forall", "exists?") else choices).append(claim)
            elif not (yield self.holds(claim)):
                return False
        if choices:
            ways = [[self._body(choices[0])]] if choices[0].formula.kind == "call" else _alternatives(choices[0])
            return (Branch([*way, *choices[1:], *universals], denied) for way in ways)
        for place, claim in enumerate(universals):
            found = yield from self._quantified(claim, [*assumed, *denied])
            if found is False:
                return False
            if isinstance(found, Pattern):
                rest = universals[place:]
                return iter([Branch([found, *rest], denied), Branch(rest, [*denied, found])])
        if bindings.bound_since(start):
            return bindings.pattern_since(start)
        return self._escape(denied, assumed, start)

    def _post(self, branch: Branch) -> tuple[list[Claim], list[Pattern]] | None:
        """Impose the equations. Give the claims that are left and the denials that may yet fail; None if one does."""
        bindings, before = self._bindings, self._bindings.now()
        todo, denied, later = list(reversed(branch.asserted)), list(branch.denied), []
        while todo:
            bindings.spend(1)
            claim = todo.pop()
            if isinstance(claim, Pattern):
                if not bindings.impose(claim):
                    return None
            elif claim.formula.kind in ("=", "finite"):
                (todo if claim.positive else denied).append(self._atom(claim))
            elif claim.is_existential:
                todo.append(body := self._body(claim))
                if claim.formula.kind == "exists?":  # It is false if there are two different solutions.
                    todo[-1:] = twins = [self._body(claim)._replace(positive=True), body._replace(positive=True)]
                    sides = (Tree("", [one.scope[term.name] for term in claim.formula.terms]) for one in twins)
                    denied.append(Pattern(next(sides), next(sides)))
            elif claim.formula.kind in _CONNECTIVES and len(ways := _alternatives(claim)) == 1:
                todo += reversed(ways[0])
            else:
                later.append(claim)
        if not bindings.settle(before):
            return None
        verdicts = list(map(bindings.entails, denied))
        return None if any(verdicts) else (later, [one for one, v in zip(denied, verdicts, strict=True) if v is None])

    def _escape(
        self, denied: Sequence[Pattern], assumed: Sequence[Pattern], start: Moment
    ) -> bool | Pattern | Iterator[Branch]:
        """True if the search's own unknowns can be chosen so that every denied pattern fails. Otherwise what to split.

        Without a signature, new symbols avoid each pattern that constrains an own unknown.
        """
        bindings, now = self._bindings, self._bindings.now()
        for pattern in denied:
            bindings.undo(now)
            bound = bindings.needs(pattern)
            if bound is None or any(map(bindings.entails, assumed)):
                continue
            own = [one for one in (*bound, *bindings.unknowns(bound)) if start.clock <= one.age < now.clock]
            if not own:
                return bindings.pattern_since(now)
            if self._query.signature and (unknown := self._to_split(own, bound, start, now)):
                bindings.undo(now)
                return (Branch([shape], denied) for shape in self._shapes(unknown))
        return True

    def _to_split(self, own: list[Tree], bound: list[Tree], start: Moment, now: Moment) -> Tree | None:
        """None if the pattern leaves one value to an own unknown that has infinitely many, which can then avoid it."""
        assert self._query.signature is not None
        bindings, finite = self._bindings, self._query.signature.finite
        fixed = bindings.unknowns(one for one in bound if one.age < start.clock)
        fixed += [one for one in bound if all(leaf.age < now.clock for leaf in bindings.unknowns([one]))]
        if any(one.sort not in finite for one in set(own).intersection(fixed)):
            return None
        return next((one for one in own if one.sort in finite), own[0])

    def _shapes(self, unknown: Tree) -> Iterator[Pattern]:
        assert self._query.signature is not None
        for name, fields in self._query.signature.sorts[str(unknown.sort)].constructors.items():
            yield Pattern(unknown, Tree(name, list(map(self._bindings.unknown, fields)), unknown.sort))

    def _atom(self, claim: Claim) -> Pattern:
        """`finite(T)` says that some finite unknown equals `T`."""
        left, *others = (planted(term, claim.scope) for term in claim.formula.terms)
        if others:
            return Pattern(left, others[0])
        finite = Tree(None, finite=True)
        return Pattern(left, finite, [finite])

    def _body(self, claim: Claim) -> Claim:
        formula, positive, scope, k = claim
        if formula.kind == "call":
            definition, k = self._query.definitions.lookup(member(formula, k))
            pairs = zip(definition.parameters, formula.terms, strict=True)
            return Claim(definition.body, positive, {one.name: planted(term, scope) for one, term in pairs}, k)
        inner = {name: scope[name] for name in free_variables(formula)}
        inner |= {term.name: self._bindings.unknown(term.sort) for term in formula.terms}
        return Claim(formula.parts[0], positive, inner, k)

    def _key(self, root: Tree) -> tuple[Any, ...]:
        """A key that two trees without unknowns share only if they are equal."""
        if (key := self._given_keys.get(root := actual(root))) is None:
            trees = reachable([root])
            self._bindings.spend(len(trees) // 4)
            places = {tree: place for place, tree in enumerate(trees)}
            key = tuple((tree.name, *(places[actual(child)] for child in tree.children)) for tree in trees)
            if root in self._bindings.given:
                self._given_keys[root] = key
        return key


def _alternatives(claim: Claim) -> list[list[Claim]]:
    """A claim about a connective, as a disjunction of conjunctions of claims about its operands."""
    formula, positive, scope, k = claim
    kind, operands = formula.kind, formula.parts
    if kind == "exists!":
        kind, operands = "&", (Formula("exists", formula.terms, operands), Formula("exists?", formula.terms, operands))
    if kind == "~":
        return [[Claim(operands[0], not positive, scope, k)]]
    if kind in ("&", "|"):
        parts = [Claim(part, positive, scope, k) for part in operands]
        return [parts] if (kind == "&") == positive else [[one] for one in parts]
    yes, no = ([Claim(part, sign, scope, k) for part in operands] for sign in (True, False))
    if kind == "->":
        return [[no[0]], [yes[1]]] if positive else [[yes[0], no[1]]]
    return [yes, no] if positive else [[yes[0], no[1]], [no[0], yes[1]]]
