"""Backtracking search with restarts, from any goal to a disjunction of cases.

Rule 16 is applied depth first. Each branch is a conjunction in the store, with an agenda of the disjunctions that it
has yet to choose from. At its end, rule 15 turns it into a case.
"""

from collections.abc import Callable, Iterator
from math import inf

from reductions.recursion import Recursive
from reductions.trees.solver.agenda import Among, Choice, Item, Split, Values, posted
from reductions.trees.solver.bucket_elimination import Bucket, cheapest_bucket, common_steps, tabulated
from reductions.trees.solver.exclusions import assume
from reductions.trees.solver.goals import Signed
from reductions.trees.solver.patterns import Case, Cases, Trie
from reductions.trees.solver.projection import project
from reductions.trees.solver.propagation import Agenda, Fork, Propagator, listed, pushed
from reductions.trees.solver.redundancy import is_covered, without_subsumed
from reductions.trees.solver.store import Node, Scope, Store

SUBSUMPTION_EFFORT = 1000
"""After so many cases in a row that no other implies, the rest are kept untested."""
PATIENCE = 100
"""How many branches may lead to nothing new, before a search restarts and eliminates variables first."""


class Findings:
    """The cases that one search has found."""

    def __init__(self, enough: Callable[[Case], bool] | None) -> None:
        self._enough = enough
        self._exceptions: dict[tuple[Case, ...], Cases] = {}
        self.cases: dict[Case, None] = {}
        self.trie = Trie()
        self.complete = False

    def add(self, case: Case) -> bool:
        """False if it is not new. Cases with the same exceptions share them, and so their index."""
        if case.exceptions:
            case = Case(case.pattern, self._exceptions.setdefault(tuple(case.exceptions.listed), case.exceptions))
        if case in self.cases:
            return False
        self.cases[case] = None
        self.complete = bool(self._enough and self._enough(case)) or case == Case(())
        self.trie.add(case)
        return True


class Solver:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._propagate = Propagator(store, self.search).propagate

    def solve(
        self, signed: Signed, values: Values, enough: Callable[[Case], bool] | None = None
    ) -> Recursive[list[Case]]:
        """The cases of a goal over the variables that exist now. They are relative to the store, which is restored.

        The search ends early at a case that is `enough`, which is then the last (section 4.4).
        """
        return self.search(posted(self._store, signed, values), enough)

    def search(
        self, start: Iterator[list[Item]], enough: Callable[[Case], bool] | None = None
    ) -> Recursive[list[Case]]:
        """Like `solve`, for the branches that `start` opens."""
        store, scope = self._store, self._store.scope()
        found = Findings(enough)
        for added in start:
            fork = yield from self._propagate(pushed(added, None), scope)
            patience: float = PATIENCE
            while fork and not (yield from self._explore(fork, scope, found, patience)):
                fork, patience = yield from self._eliminate(fork, scope, patience)
            if found.complete:
                break
        store.undo(scope.mark)
        cases = list(found.cases)
        return cases if enough else without_subsumed(store, cases, {}, SUBSUMPTION_EFFORT)

    def _explore(self, root: Fork, scope: Scope, found: Findings, patience: float) -> Recursive[bool]:
        """Follow every branch. False, with the store restored, if too many of them repeat what has been found."""
        store, mark = self._store, len(self._store.trail)
        if root[1] is None or root[1].rest is None:
            patience = inf  # A bucket takes two choices, and must leave a third.
        stack: list[tuple[Choice, Iterator[list[Item]], Agenda | None]] = []
        fork: Fork | None = root
        repeats = 0
        while True:
            fruitful = False
            if fork:
                outcome = fork[0] or project(store, scope)
                if isinstance(outcome, Case):
                    fruitful = found.add(outcome)
                elif fruitful := not is_covered(store, found.trie, {}):
                    choice = Split(outcome) if isinstance(outcome, Node) else outcome
                    stack.append((choice, choice.branches(store), fork[1]))
                repeats += not fruitful
            if stack and not fruitful:
                stack[-1][0].dead_ends += 1
            if found.complete:
                return True
            if _is_wasteful(repeats, patience, len(found.cases)):
                store.undo(mark)
                return False
            while stack and (added := next(stack[-1][1], None)) is None:
                stack.pop()
            if not stack:
                return True
            assert added is not None
            fork = yield from self._propagate(pushed(added, stack[-1][2]), scope)

    def _eliminate(self, fork: Fork, scope: Scope, budget: float) -> Recursive[tuple[Fork | None, float]]:
        """Solve apart each bucket that costs no more than has been wasted. Also give the waste that warrants more."""
        store = self._store
        factored: set[Item] = set()
        while fresh := [item for item in listed(*fork) if item not in factored]:
            factored.update(fresh)
            for item in fresh:  # What all branches agree on may settle other choices, and so separate the variables.
                if (cases := tabulated(store, item, budget)) and not assume(store, Case(common_steps(cases)), {}):
                    return None, inf
            if (settled := (yield from self._propagate(pushed(listed(*fork), None), scope))) is None:
                return None, inf
            fork = settled
        items = [
            item if (cases := tabulated(store, item, budget)) is None else Among(Cases(cases), {})
            for item in listed(*fork)
        ]
        while (bucket := cheapest_bucket(store, scope, items)) and bucket.cost <= budget:
            joined = Among(Cases((yield self.search(_opened(store, bucket)))), {})
            items = [*(item for item in items if item not in bucket.items), joined]
        patience = max(4 * budget, bucket.cost) if bucket else inf
        return (yield from self._propagate(pushed(items, None), scope)), patience


def _is_wasteful(repeats: int, patience: float, found: int) -> bool:
    return repeats > patience and 4 * repeats > found


def _opened(store: Store, bucket: Bucket) -> Iterator[list[Item]]:
    """The start of a search in which the bucket's own variables are the youngest, and so count as quantified."""
    for node in bucket.variables:
        node.age = store.clock
        store.clock += 1
    yield bucket.items
