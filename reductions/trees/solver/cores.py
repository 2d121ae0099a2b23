"""An unsat core among a query's conjuncts, by QuickXplain (Junker 2004) with its background kept in the store.

Each conjunct is posted a few times in all, where deciding one subset after another would post it once for each.
"""

from collections.abc import Sequence

from reductions.recursion import unwind
from reductions.trees.language.formulas import conjuncts
from reductions.trees.language.query import Query
from reductions.trees.language.vocabulary import Vocabulary
from reductions.trees.solver.agenda import Either, Item
from reductions.trees.solver.goals import Normaliser
from reductions.trees.solver.search import Solver
from reductions.trees.solver.store import Store


def core(query: Query) -> list[int]:
    """The places of a few conjuncts of an unsatisfiable query that conflict. Under a signature it is only a guess."""
    goals = list(map(Normaliser(query.definitions).goal, conjuncts(query.formula)))
    store = Store(Vocabulary(query))
    solver = Solver(store)
    values = {name: store.variable(store.vocabulary.domain(term)) for name, term in query.variables.items()}

    def post(places: Sequence[int]) -> list[Item] | None:
        return next(Either([[goals[place] for place in places]], values).branches(store), None)

    def needed(agenda: list[Item], assumed: Sequence[int], candidates: Sequence[int]) -> list[int]:
        """The candidates that it takes to conflict with the store, its agenda and the assumed conjuncts."""
        mark, found = len(store.trail), []
        if (added := post(assumed)) is not None:
            agenda = agenda + added
            if not searching or unwind(solver.search(iter([agenda]), lambda case: True)):
                found = list(candidates) if len(candidates) < 2 else halved(agenda, candidates)
        store.undo(mark)
        return found

    def halved(agenda: list[Item], candidates: Sequence[int]) -> list[int]:
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        later = needed(agenda, first, second)
        return needed(agenda, later, first) + later

    searching = post(range(len(goals))) is not None  # Otherwise the atoms conflict, and no disjunction need be opened.
    store.undo(0)
    return needed([], [], range(len(goals)))
