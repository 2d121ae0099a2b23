"""The existential part of a query: what is left once the solver has eliminated the inner quantifiers."""

from collections.abc import Mapping

from reductions.recursion import Recursive, unwind
from reductions.trees.language.formulas import Formula, Term, all_of, conjuncts, folded, iff, variable
from reductions.trees.language.query import Query
from reductions.trees.language.vocabulary import Vocabulary
from reductions.trees.solver.goals import INLINED_SIZE, Goal, Normaliser, Signed, free_names
from reductions.trees.solver.rendering import new_names, rendered
from reductions.trees.solver.search import Solver
from reductions.trees.solver.store import Node, Store, leaves

Meanings = dict[str, Term]
REQUIRED, POSITIVE, NEGATIVE, BOTH = 2, 1, -1, 0
"""How the truth of a goal bears on that of the query. `REQUIRED` is for its conjuncts, and `-REQUIRED` for a goal whose
negation is one."""


class Existential:
    """`formulas` has one entry for each conjunct of the query.

    Their free `variables` are the query's and one for each outer `exists`. The only quantifiers left are those of
    solved forms, whose variables name subtrees of the free ones.
    """

    def __init__(self, query: Query) -> None:
        self._store = Store(Vocabulary(query))
        self._solver = Solver(self._store)
        self._names = new_names(query.variables)
        self._nodes: dict[str, Node] = {}
        self._terms: dict[Node, Term] = {}
        self._done: dict[tuple[Goal, int, int], tuple[Formula, Meanings]] = {}
        self.variables: dict[str, Term] = {}
        free = {name: self._declare(term) for name, term in query.variables.items()}
        goals = list(map(Normaliser(query.definitions).goal, conjuncts(query.formula)))
        self.formulas = unwind(self._operands(goals, free, REQUIRED))

    def _declare(self, term: Term) -> Term:
        self.variables[term.name] = term
        self._nodes[term.name] = node = self._store.variable(self._store.vocabulary.domain(term))
        self._terms[node] = term
        return term

    def _operands(self, goals: list[Signed], meanings: Meanings, polarity: int) -> Recursive[list[Formula]]:
        if polarity == REQUIRED:
            for goal, positive in goals:
                if goal.kind == "=" and positive:
                    self._push_down(*(_substituted(term, meanings) for term in goal.terms))
        formulas = []
        for goal, positive in goals:
            key = (goal, polarity if positive else -polarity, id(meanings))
            if key not in self._done:
                self._done[key] = (yield self._formula(goal, meanings, key[1])), meanings
            formulas.append(self._done[key][0] if positive else ~self._done[key][0])
        return formulas

    def _formula(self, goal: Goal, meanings: Meanings, polarity: int) -> Recursive[Formula]:
        if goal.kind == "=" or goal.kind == "finite":
            return Formula(goal.kind, tuple(_substituted(term, meanings) for term in goal.terms))
        if goal.kind == "<->":
            return iff(*(yield self._operands(list(goal.parts), meanings, BOTH)))
        if goal.kind == "&":
            polarity = max(polarity, NEGATIVE) if len(goal.parts) > 1 else polarity
        elif goal.kind == "exists" and polarity >= POSITIVE:
            meanings = {name: meanings[name] for name in free_names(goal)}
            meanings |= {term.name: self._declare(variable(next(self._names), term.sort)) for term in goal.terms}
        elif goal.kind == "call" and not goal.family and goal.size <= INLINED_SIZE:
            pairs = zip(goal.parameters, goal.terms, strict=True)
            meanings = {parameter.name: _substituted(term, meanings) for parameter, term in pairs}
        else:
            return self._eliminated(goal, meanings)
        return all_of((yield self._operands(list(goal.parts), meanings, polarity)))

    def _push_down(self, left: Term, right: Term) -> None:
        """Let the solver assume an equation that the whole query requires."""
        store, mark = self._store, len(self._store.trail)
        if not (store.unify(store.build(left, self._nodes), store.build(right, self._nodes)) and store.settle(mark)):
            store.undo(mark)

    def _eliminated(self, goal: Goal, meanings: Meanings) -> Formula:
        values = {name: self._store.build(meanings[name], self._nodes) for name in free_names(goal)}
        cases = unwind(self._solver.solve((goal, True), values))
        free = {leaf: self._terms[leaf] for leaf in leaves(values.values())}
        return rendered(cases, free, (term.name for term in free.values()))


def _substituted(term: Term, meanings: Mapping[str, Term]) -> Term:
    return folded(term, meanings.__getitem__, lambda part, arguments: Term(part.name, arguments, part.sort, False))
