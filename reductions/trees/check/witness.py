"""Checking a witness: an independent evaluator must find the query itself true at it."""

from math import inf

from reductions.errors import WrongAnswer, quoted
from reductions.trees.check.evaluator import truth
from reductions.trees.check.graphs import Tree, actual, forbidden_cycle, graph, reachable
from reductions.trees.language.formulas import pieces, subterms
from reductions.trees.language.query import Query, Witness

STEPS = 300_000
STEPS_PER_SYMBOL = 50


def check(query: Query, witness: Witness) -> str | None:
    """None if the query holds; a sentence if that could not be decided. The solved form can only reject a witness."""
    trees = _checked_trees(query, witness)
    steps = STEPS + STEPS_PER_SYMBOL * sum(1 for body in query.bodies for _ in pieces(body))
    holds = truth(query, query.formula, trees, steps)
    if holds is False:
        raise WrongAnswer("the formula is false for these trees")
    if witness.evidence is not None and not truth(query, witness.evidence, trees, inf):
        raise WrongAnswer("the solved form does not hold for these trees")
    return None if holds else f"the model is not checked: the evaluator did not decide the formula in {steps:,} steps"


def _checked_trees(query: Query, witness: Witness) -> dict[str, Tree]:
    """The witness as a graph, if it gives every variable one tree that the theory has."""
    used = [term.name for value in witness.values.values() for term in subterms(value) if term.is_variable]
    for name in (*query.variables, *used):
        if name not in witness.values:
            raise WrongAnswer(f"{quoted(name)} has no value")
    trees = graph(witness.values)
    nodes = reachable(trees.values())
    if any(node.name is None for node in nodes):
        raise WrongAnswer("the equations have more than one solution")
    if query.signature is not None:
        for node in nodes:
            sort = query.signature.sorts.get(str(node.sort))
            fields = None if sort is None else sort.constructors.get(str(node.name)) if sort.constructors else ()
            if fields is None or list(fields) != [actual(child).sort for child in node.children]:
                raise WrongAnswer(f"{quoted(str(node.name))} is used against its sort")
        for name, term in query.variables.items():
            if trees[name].sort != term.sort:
                raise WrongAnswer(f"{quoted(name)} has a value of another sort")
    if forbidden_cycle(query, trees.values()):
        raise WrongAnswer("a tree is infinite where it must be finite")
    return trees
