"""The truth of a formula at given rational trees, found without the solver and sharing no code with it.

It works as Prolog does: equations bind quantified variables, and a negation waits until its variables are known. Where
nothing determines a variable, values are guessed. That can show that a solution exists, but seldom that there is none,
so there is a third answer, None. A solved form determines all its variables, and always gets True or False.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from math import inf
from typing import Any, NamedTuple

from reductions.recursion import Recursive, unwind
from reductions.trees.check.graphs import Tree, actual, copied, forbidden_cycle, on_cycle, planted, reachable
from reductions.trees.language.definitions import member
from reductions.trees.language.formulas import Formula, free_variables
from reductions.trees.language.query import Query


class Guessing(NamedTuple):
    depth: int
    """Down to here, an unknown of an infinite closed sort is given each constructor in turn."""
    nearby: int
    """How many of the trees in sight are tried for any other unknown."""
    most: float = inf
    """How many values are tried in all."""


THOROUGH = Guessing(4, 12)
WIDENING = (Guessing(1, 2, 100), Guessing(2, 3, 100), Guessing(4, 12, 100))
"""Most counterexamples are small, and a wide search is apt to spend its steps in one corner."""


class Claim(NamedTuple):
    formula: Formula
    positive: bool
    scope: Mapping[str, Tree]
    k: int
    """The index of the family in whose definition the formula stands."""
    wanted: bool | None = None
    """The only truth value of the claim that is of use, if one is. In place of the other, None will do."""

    def signed(self, positive: bool) -> Claim:
        """The claim that the formula is true, or that it is false."""
        if positive == self.positive:
            return self
        return self._replace(positive=positive, wanted=None if self.wanted is None else not self.wanted)


class _OutOfSteps(Exception):
    pass


def truth(query: Query, formula: Formula, trees: Mapping[str, Tree], steps: float) -> bool | None:
    """None if the formula needs a guess that fails, or more than that many steps."""
    return _Evaluation(query, trees, steps, THOROUGH).run(formula, None)


def is_refuted(query: Query, trees: Mapping[str, Tree], steps: float) -> bool:
    """Whether the query is found false. No step goes to what could only show that it is true."""
    for guessing in WIDENING:
        evaluation = _Evaluation(query, trees, steps, guessing)
        verdict = evaluation.run(query.formula, False)
        if verdict is not None or not evaluation.guessed:
            break
        steps = evaluation.steps
    return verdict is False


class _Evaluation:
    def __init__(self, query: Query, given: Mapping[str, Tree], steps: float, guessing: Guessing) -> None:
        self._query = query
        self._given = given
        self._shared: dict[tuple[Formula, bool, bool | None], bool | None] = {}
        self._guessing = guessing
        self.steps = steps
        self.guessed = 0
        self._bound: list[Tree] = []
        self._calls: dict[tuple[Any, ...], bool | None] = {}

    def run(self, formula: Formula, wanted: bool | None) -> bool | None:
        try:
            return unwind(self._holds(Claim(formula, True, self._given, 0, wanted)))
        except _OutOfSteps:
            return None
        finally:
            self._unbind(0)

    def _unbind(self, count: int) -> None:
        while len(self._bound) > count:
            self._bound.pop().value = None

    def _holds(self, claim: Claim) -> Recursive[bool | None]:
        """The truth of a claim whose free variables are all known."""
        formula, positive, scope, k, wanted = claim
        kind = formula.kind
        self._spend(1)
        result: bool | None
        if kind == "=":
            mark = len(self._bound)
            result = self._unify(*(planted(term, scope) for term in formula.terms))
            self._unbind(mark)
        elif kind == "finite":
            result = not on_cycle([planted(formula.terms[0], scope)])
        elif kind == "call":
            inner = self._body(claim).signed(True)
            key = (member(formula, k), inner.wanted, *map(self._key, inner.scope.values()))
            if key not in self._calls:
                self._calls[key] = yield self._holds(inner)
            result = self._calls[key]
        elif kind in ("exists", "forall"):
            found = yield self._solutions(claim.signed(kind == "exists"), [], 1)
            result = None if found is None else bool(found) == (kind == "exists")
        elif kind in ("exists!", "exists?"):
            inner = self._body(claim)._replace(positive=True, wanted=None)
            found = yield self._solutions(inner, [inner.scope[term.name] for term in formula.terms], 2)
            result = None if found is None else found == 1 or (found == 0 and kind == "exists?")
        elif scope is not self._given:
            return (yield from self._connective(claim))
        else:
            if (formula, positive, wanted) not in self._shared:
                self._shared[formula, positive, wanted] = yield from self._connective(claim)
            return self._shared[formula, positive, wanted]
        return None if result is None else result == positive

    def _connective(self, claim: Claim) -> Recursive[bool | None]:
        overall: bool | None = False
        for alternative in _alternatives(claim):
            together: bool | None = True
            for part in alternative:
                value = yield self._holds(part)
                together = together if value else value
                if value is False or (value is None and claim.wanted):
                    break
            if together or (together is None and claim.wanted is False):
                return together
            overall = None if together is None else overall
        return overall

    def _solutions(self, claim: Claim, counted: Sequence[Tree], enough: int) -> Recursive[int | None]:
        """How many different values the claim allows to the `counted` unknowns, up to `enough`."""
        start, sure = len(self._bound), True
        seen: list[Tree] = []
        stack: list[tuple[int, Iterator[list[Claim]]]] = [(start, iter([[claim]]))]
        while stack and len(seen) < enough and (sure or claim.wanted is not False):
            self._unbind(stack[-1][0])
            todo = next(stack[-1][1], None)
            if todo is None:
                stack.pop()
                continue
            outcome = yield from self._reduce(todo, start)
            if outcome is None:
                continue
            choices, waiting, doubtful = outcome
            if doubtful and claim.wanted:
                sure = False
            elif choices:
                rest = choices[1:] + waiting + doubtful
                stack.append((len(self._bound), map(rest.__add__, _alternatives(choices[0]))))
            elif unknown := self._unknown(chain(counted, *map(_free, waiting))):
                values, complete = self._guesses(unknown, [claim, *waiting])
                sure &= complete
                stack.append((len(self._bound), self._trying(unknown, values, waiting + doubtful)))
            elif doubtful:
                sure = False
            elif not any(self._equal(other, Tree("", counted)) for other in seen):
                seen.append(copied(Tree("", counted)))
        self._unbind(start)
        return len(seen) if sure or len(seen) == enough else None

    def _reduce(self, todo: list[Claim], start: int) -> Recursive[tuple[list[Claim], list[Claim], list[Claim]] | None]:
        """Sort claims into disjunctions, those that wait for an unknown, and the doubtful. None if one fails."""
        choices, later, waiting, doubtful = [], [], [], []
        todo = todo[::-1]
        while todo:
            claim = todo.pop()
            formula, positive, scope, _, _ = claim
            self._spend(1)
            if formula.kind == "=" and positive:
                if not self._unify(*(planted(term, scope) for term in formula.terms)):
                    return None
            elif formula.kind == ("exists" if positive else "forall"):
                todo.append(self._body(claim))
            elif formula.kind in _CONNECTIVES and len(ways := _alternatives(claim)) == 1:
                todo += reversed(ways[0])
            else:
                later.append(claim)
        if (self._query.finite or self._query.signature) and forbidden_cycle(self._query, self._bound[start:]):
            return None
        for claim in later:
            if self._unknown(_free(claim)) is None:
                value = yield self._holds(claim)
                if value is False:
                    return None
                doubtful += [claim] * (value is None)
            elif claim.formula.kind in _CONNECTIVES or claim.formula.kind == "call":
                choices.append(claim)
            elif claim.formula.kind == "=" and self._equal(*(planted(t, claim.scope) for t in claim.formula.terms)):
                return None
            else:
                waiting.append(claim)
        if choices and choices[0].formula.kind == "call":
            body = self._body(choices[0])
            choices[0] = body._replace(formula=Formula("&", (), (body.formula,)))
        return choices, waiting, doubtful

    def _body(self, claim: Claim) -> Claim:
        formula, positive, scope, k, wanted = claim
        if formula.kind == "call":
            definition, k = self._query.definitions.lookup(member(formula, k))
            pairs = zip(definition.parameters, formula.terms, strict=True)
            return Claim(definition.body, positive, {one.name: planted(term, scope) for one, term in pairs}, k, wanted)
        inner = {name: scope[name] for name in free_variables(formula)}
        inner |= {term.name: Tree(None, (), term.sort) for term in formula.terms}
        return Claim(formula.parts[0], positive, inner, k, wanted)

    def _guesses(self, unknown: Tree, claims: list[Claim]) -> tuple[list[Tree], bool]:
        """Values to try, and whether they leave out none."""
        signature, sort = self._query.signature, unknown.sort
        if signature and sort in signature.single:
            only = {name: Tree(signature.simplest[name], (), name) for name in signature.single}
            for name, tree in only.items():
                tree.children = [only[field] for field in signature.sorts[name].fields]
            return [only[sort]], True
        constructors = signature.sorts[str(sort)].constructors if signature else {}
        if signature and constructors and (unknown.depth < self._guessing.depth or sort in signature.finite):
            depth = unknown.depth + 1
            return [Tree(c, [Tree(None, (), one, depth) for one in fs], sort) for c, fs in constructors.items()], True
        guesses = [Tree(name, (), sort) for name, fields in constructors.items() if not fields]
        if not constructors:
            guesses.append(Tree(f" {self.steps} {len(self._bound)} {id(unknown)}", (), sort))
        if not signature and not self._query.finite:
            guesses.append(Tree(guesses[0].name, [unknown]))
        around = reachable(tree for claim in claims for tree in claim.scope.values())
        self._spend(len(around) // 8)
        nearby = (tree for tree in reversed(around) if tree.name is not None and tree.sort == sort)
        guesses += islice(nearby, self._guessing.nearby)
        return guesses, False

    def _trying(self, unknown: Tree, values: list[Tree], claims: list[Claim]) -> Iterator[list[Claim]]:
        for value in values:
            self.guessed += 1
            if self.guessed > self._guessing.most:
                raise _OutOfSteps
            self._unify(unknown, value)
            yield claims

    def _unknown(self, roots: Iterable[Tree]) -> Tree | None:
        seen, stack = set(), list(roots)
        while stack:
            tree = actual(stack.pop())
            if tree.name is None:
                return tree
            if tree not in seen:
                seen.add(tree)
                stack += tree.children
        self._spend(len(seen) // 8)
        return None

    def _unify(self, left: Tree, right: Tree) -> bool:
        met, pairs = set(), [(left, right)]
        while pairs:
            left, right = pair = tuple(map(actual, pairs.pop()))
            if left is right or pair in met:
                continue
            met.add(pair)
            if left.name is None or right.name is None:
                unknown, value = pair if left.name is None else (right, left)
                unknown.value = value
                self._bound.append(unknown)
            elif left.name != right.name or len(left.children) != len(right.children):
                return False
            else:
                pairs += zip(left.children, right.children, strict=True)
        self._spend(len(met) // 8)
        return True

    def _equal(self, left: Tree, right: Tree) -> bool:
        mark = len(self._bound)
        same = self._unify(left, right) and len(self._bound) == mark
        self._unbind(mark)
        return same

    def _key(self, root: Tree) -> tuple[Any, ...]:
        """A key that two known trees share only if they are equal."""
        trees = reachable([root])
        self._spend(len(trees) // 4)
        places = {tree: place for place, tree in enumerate(trees)}
        return tuple((tree.name, *(places[actual(child)] for child in tree.children)) for tree in trees)

    def _spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise _OutOfSteps


_CONNECTIVES = ("~", "&", "|", "->", "<->")


def _alternatives(claim: Claim) -> list[list[Claim]]:
    """A claim about a connective, as a disjunction of conjunctions of claims about its operands."""
    formula, positive, scope, k, wanted = claim
    if formula.kind == "~":
        return [[Claim(formula.parts[0], not positive, scope, k, wanted)]]
    if formula.kind in ("&", "|"):
        parts = [Claim(part, positive, scope, k, wanted) for part in formula.parts]
        return [parts] if (formula.kind == "&") == positive else [[one] for one in parts]
    yes, no = ([Claim(part, sign, scope, k, wanted) for part in formula.parts] for sign in (True, False))
    if formula.kind == "->":
        return [[no[0]], [yes[1]]] if positive else [[yes[0], no[1]]]
    return [yes, no] if positive else [[yes[0], no[1]], [no[0], yes[1]]]


def _free(claim: Claim) -> list[Tree]:
    return [claim.scope[name] for name in free_variables(claim.formula)]
