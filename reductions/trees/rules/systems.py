"""The three systems: the rules of each level under their printed numbers, in the order in which they are tried."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from reductions.errors import Refusal
from reductions.trees.language.formulas import subformulas
from reductions.trees.language.query import Query
from reductions.trees.rules import basic, nested
from reductions.trees.rules.redundancy import drop_redundant
from reductions.trees.rules.working import Working

Rule = Callable[[Working], basic.Rewritten]
System = Mapping[int, Mapping[str, Rule]]
REDUNDANCY = "redundancy"
"""What stands for a rule's number in a step that drops redundant parts."""


def system(size: int, fresh: Iterator[int]) -> System:
    """The system with 11, 12 or 16 rules. Distribution takes its new variables from `fresh`."""
    unification = {
        "1": basic.drop_identity,
        "2": basic.orient,
        "3": basic.merge,
        "4": basic.clash,
        "5": basic.decompose,
    }

    def nesting(first: int) -> dict[str, Rule]:
        return {
            str(first + 2): nested.contradict,
            str(first + 1): nested.restore,
            str(first): nested.propagate,
            REDUNDANCY: drop_redundant,
            str(first + 4): partial(nested.distribute, fresh=fresh),
            str(first + 3): nested.eliminate,
        }

    finiteness = {
        "7": basic.drop_repeated_finite,
        "8": basic.finite_equal,
        "9": basic.finite_cycle,
        "10": basic.finite_arguments,
        "11": basic.atoms_solved,
    }
    systems: dict[int, System] = {
        11: {1: unification | {"6": basic.equations_solved}, 3: nesting(7)},
        12: {1: unification | {"6a": basic.occurs_check, "6b": basic.acyclic_equations_solved}, 3: nesting(7)},
        16: {1: unification | {"6": basic.equations_solved}, 2: finiteness, 4: nesting(12)},
    }
    return systems[size]


def size_for(query: Query, wanted: int | None) -> int:
    """The system of the query's theory, or the wanted one if that can express the theory."""
    uses_finite = any(part.kind == "finite" for body in query.bodies for part in subformulas(body))
    own = 12 if query.finite else 16 if uses_finite else 11
    if wanted in (None, own, 16):
        return wanted or own
    if wanted == 12:
        raise Refusal("the 12 rules hold for finite trees only; put 'theory finite.' before the query")
    raise Refusal(f"the 11 rules cannot say that a tree is finite; this query needs the {own} rules")
