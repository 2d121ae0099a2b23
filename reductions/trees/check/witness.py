"""Checking a witness: against the solved form, and against the query itself wherever the evaluator can decide that."""

from math import inf

from reductions.errors import WrongAnswer, quoted
from reductions.trees.check.evaluator import is_refuted, truth
from reductions.trees.check.graphs import Tree, actual, forbidden_cycle, graph, reachable
from reductions.trees.language.formulas import pieces, subterms
from reductions.trees.language.query import Query, Witness

STEPS = 20_000
STEPS_PER_SYMBOL = 10


def check(query: Query, witness: Witness) -> None:
    trees = _checked_trees(query, witness)
    size = sum(1 for body in query.bodies for _ in pieces(body))
    steps = STEPS + STEPS_PER_SYMBOL * size
    if witness.evidence is None:
        if not truth(query, query.formula, trees, steps):
            raise WrongAnswer("the formula is not found true for these trees")
    elif is_refuted(query, trees, steps):
        raise WrongAnswer("the formula is false for these trees")
    elif not truth(query, witness.evidence, trees, inf):
        raise WrongAnswer("the solved form does not hold for these trees")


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
