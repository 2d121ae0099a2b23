"""The truth of a formula at given rational trees, found without the solver and sharing no code with it.

It works as Prolog does: equations bind quantified variables, and a negation waits until its variables are known. Where
nothing determines a variable, values are guessed, which can show that a solution exists but never that there is none.
So there is a third answer, None. A solved form determines all its variables, and always gets True or False.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from reductions.recursion import Recursive, unwind
from reductions.trees.definitions import member
from reductions.trees.formulas import Formula, Term, bottom_up, free_variables, subterms
from reductions.trees.query import Query

GUESSES = 12
SPLIT_DEPTH = 4


class Tree:
    """A node of a graph, or an unknown, which has no `name` and may be given a `value`."""

    __slots__ = ("children", "depth", "name", "sort", "value")

    def __init__(self, name: str | None, children: Sequence[Tree] = (), sort: str | None = None, depth: int = 0):
        self.name = name
        self.children = children
        self.sort = sort
        self.depth = depth
        self.value: Tree | None = None


class Claim(NamedTuple):
    formula: Formula
    positive: bool
    scope: Mapping[str, Tree]
    k: int


class _OutOfSteps(Exception):
    pass


def actual(tree: Tree) -> Tree:
    while tree.value is not None:
        tree = tree.value
    return tree


def reachable(roots: Iterable[Tree]) -> list[Tree]:
    """Children first, except along a cycle."""
    return list(bottom_up(Tree("", list(roots)), lambda tree: map(actual, tree.children)))[:-1]


def on_cycle(roots: Iterable[Tree]) -> list[Tree]:
    """Some node of each cycle."""
    places = {tree: place for place, tree in enumerate(reachable(roots))}
    return [tree for tree, place in places.items() if any(places[actual(one)] >= place for one in tree.children)]


def planted(term: Term, scope: Mapping[str, Tree]) -> Tree:
    trees: dict[Term, Tree] = {}
    for part in subterms(term) if term.arguments else (term,):
        trees[part] = (
            scope[part.name] if part.is_variable else Tree(part.name, [trees[a] for a in part.arguments], part.sort)
        )
    return trees[term]


def graph(values: Mapping[str, Term]) -> dict[str, Tree]:
    """The trees that equations with one solution define."""
    trees = {name: Tree(None) for name in values}
    for name, term in values.items():
        if (tree := actual(planted(term, trees))) is not trees[name]:
            trees[name].value = tree
    return {name: actual(tree) for name, tree in trees.items()}


def truth(query: Query, formula: Formula, trees: Mapping[str, Tree], steps: float) -> bool | None:
    """None if the formula needs a guess that fails, or more than that many steps."""
    evaluation = _Evaluation(query, steps, trees)
    try:
        return unwind(evaluation.holds(Claim(formula, True, trees, 0)))
    except _OutOfSteps:
        return None
    finally:
        evaluation.unbind(0)


def forbidden_cycle(query: Query, roots: Iterable[Tree]) -> bool:
    """Whether a tree is infinite where the theory wants it finite."""
    if query.signature is None:
        return query.finite and bool(on_cycle(roots))
    return any(query.signature.sorts[str(tree.sort)].kind == "datatype" for tree in on_cycle(roots))


class _Evaluation:
    def __init__(self, query: Query, steps: float, given: Mapping[str, Tree]) -> None:
        self._query = query
        self._given = given
        self._shared: dict[tuple[Formula, bool], bool | None] = {}
        self._steps = steps
        self._bound: list[Tree] = []
        self._calls: dict[tuple[Any, ...], bool | None] = {}

    def unbind(self, count: int) -> None:
        while len(self._bound) > count:
            self._bound.pop().value = None

    def holds(self, claim: Claim) -> Recursive[bool | None]:
        """The truth of a claim whose free variables are all known."""
        formula, positive, scope, k = claim
        kind = formula.kind
        self._spend(1)
        result: bool | None
        if kind == "=":
            mark = len(self._bound)
            result = self._unify(*(planted(term, scope) for term in formula.terms))
            self.unbind(mark)
        elif kind == "finite":
            result = not on_cycle([planted(formula.terms[0], scope)])
        elif kind == "call":
            inner = self._body(claim)._replace(positive=True)
            key = (member(formula, k), *map(self._key, inner.scope.values()))
            if key not in self._calls:
                self._calls[key] = yield self.holds(inner)
            result = self._calls[key]
        elif kind in ("exists", "forall"):
            found = yield self._solutions([Claim(formula, kind == "exists", scope, k)], [], 1)
            result = None if found is None else bool(found) == (kind == "exists")
        elif kind in ("exists!", "exists?"):
            inner = self._body(claim)._replace(positive=True)
            found = yield self._solutions([inner], [inner.scope[term.name] for term in formula.terms], 2)
            result = None if found is None else found == 1 or (found == 0 and kind == "exists?")
        elif scope is not self._given:
            return (yield from self._connective(claim))
        else:
            if (formula, positive) not in self._shared:
                self._shared[formula, positive] = yield from self._connective(claim)
            return self._shared[formula, positive]
        return None if result is None else result == positive

    def _connective(self, claim: Claim) -> Recursive[bool | None]:
        overall: bool | None = False
        for alternative in _alternatives(claim):
            together: bool | None = True
            for part in alternative:
                value = yield self.holds(part)
                together = together and value if value is not False else False
                if value is False:
                    break
            if together:
                return True
            overall = None if together is None else overall
        return overall

    def _solutions(self, claims: list[Claim], counted: Sequence[Tree], enough: int) -> Recursive[int | None]:
        """How many different values the claims allow to the `counted` unknowns, up to `enough`."""
        start, sure = len(self._bound), True
        seen: list[Tree] = []
        stack: list[tuple[int, Iterator[list[Claim]]]] = [(start, iter([claims]))]
        while stack and len(seen) < enough:
            self.unbind(stack[-1][0])
            todo = next(stack[-1][1], None)
            if todo is None:
                stack.pop()
                continue
            outcome = yield from self._reduce(todo, start)
            if outcome is None:
                continue
            choices, waiting, doubtful = outcome
            unknown = None if choices else self._unknown(chain(counted, *map(_free, waiting)))
            if choices:
                rest = choices[1:] + waiting + doubtful
                stack.append((len(self._bound), map(rest.__add__, _alternatives(choices[0]))))
            elif unknown is not None:
                values, complete = self._guesses(unknown, [*claims, *waiting])
                sure &= complete
                stack.append((len(self._bound), self._trying(unknown, values, waiting + doubtful)))
            elif doubtful:
                sure = False
            elif not any(self._equal(other, Tree("", counted)) for other in seen):
                seen.append(_copied(Tree("", counted)))
        self.unbind(start)
        return len(seen) if sure or len(seen) == enough else None

    def _reduce(self, todo: list[Claim], start: int) -> Recursive[tuple[list[Claim], list[Claim], list[Claim]] | None]:
        """Sort claims into disjunctions, those that wait for an unknown, and the doubtful. None if one fails."""
        choices, later, waiting, doubtful = [], [], [], []
        todo = todo[::-1]
        while todo:
            claim = todo.pop()
            formula, positive, scope, _ = claim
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
                value = yield self.holds(claim)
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
        formula, positive, scope, k = claim
        if formula.kind == "call":
            definition, k = self._query.definitions.lookup(member(formula, k))
            pairs = zip(definition.parameters, formula.terms, strict=True)
            return Claim(definition.body, positive, {one.name: planted(term, scope) for one, term in pairs}, k)
        inner = {name: scope[name] for name in free_variables(formula)}
        return Claim(formula.parts[0], positive, inner | {t.name: Tree(None, (), t.sort) for t in formula.terms}, k)

    def _guesses(self, unknown: Tree, claims: list[Claim]) -> tuple[list[Tree], bool]:
        """Values to try, and whether they leave out none."""
        signature, sort = self._query.signature, unknown.sort
        if signature and sort in signature.single:
            only = {name: Tree(signature.simplest[name], (), name) for name in signature.single}
            for name, tree in only.items():
                tree.children = [only[field] for field in signature.sorts[name].fields]
            return [only[sort]], True
        if signature and (constructors := signature.sorts[str(sort)].constructors) and unknown.depth < SPLIT_DEPTH:
            depth = unknown.depth + 1
            return [Tree(c, [Tree(None, (), one, depth) for one in fs], sort) for c, fs in constructors.items()], True
        guesses = []
        if not signature or signature.sorts[str(sort)].kind == "open":
            guesses.append(Tree(f" {self._steps} {len(self._bound)} {id(unknown)}", (), sort))
        if not signature and not self._query.finite:
            guesses.append(Tree(guesses[0].name, [unknown]))
        around = reachable(tree for claim in claims for tree in claim.scope.values())
        self._spend(len(around) // 8)
        guesses += islice((tree for tree in reversed(around) if tree.name is not None and tree.sort == sort), GUESSES)
        return guesses, False

    def _trying(self, unknown: Tree, values: list[Tree], claims: list[Claim]) -> Iterator[list[Claim]]:
        for value in values:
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
        self.unbind(mark)
        return same

    def _key(self, root: Tree) -> tuple[Any, ...]:
        """A key that two known trees share only if they are equal."""
        trees = reachable([root])
        self._spend(len(trees) // 4)
        places = {tree: place for place, tree in enumerate(trees)}
        return tuple((tree.name, *(places[actual(child)] for child in tree.children)) for tree in trees)

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise _OutOfSteps


_CONNECTIVES = ("~", "&", "|", "->", "<->")


def _alternatives(claim: Claim) -> list[list[Claim]]:
    """A claim about a connective, as a disjunction of conjunctions of claims about its operands."""
    formula, positive, scope, k = claim
    yes, no = ([Claim(part, sign, scope, k) for part in formula.parts] for sign in (True, False))
    match formula.kind:
        case "~":
            return [no if positive else yes]
        case "&":
            return [yes] if positive else [[one] for one in no]
        case "|":
            return [[one] for one in yes] if positive else [no]
        case "->":
            return [[no[0]], [yes[1]]] if positive else [[yes[0], no[1]]]
    return [yes, no] if positive else [[yes[0], no[1]], [no[0], yes[1]]]


def _free(claim: Claim) -> list[Tree]:
    return [claim.scope[name] for name in free_variables(claim.formula)]


def _copied(root: Tree) -> Tree:
    """The tree as it is now, safe from `unbind`."""
    copies = {tree: Tree(tree.name, (), tree.sort) for tree in reachable([root])}
    for tree, copy in copies.items():
        copy.children = [copies[actual(child)] for child in tree.children]
    return copies[root]
