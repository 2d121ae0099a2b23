"""Cross-validation: is the solved form that the solver gives equivalent to the query?"""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from math import inf
from typing import Any, Literal

from backends.runtime.result import Result
from reductions.common.seeded import Seeded
from reductions.errors import Refusal
from reductions.source import Source
from reductions.trees.check.evaluator import truth
from reductions.trees.check.graphs import Tree, actual, forbidden_cycle, graph, reachable
from reductions.trees.language.formulas import TRUE, Formula, iff
from reductions.trees.language.query import Query
from reductions.trees.language.reader import read
from reductions.trees.language.writer import write
from reductions.trees.rewrite import find_witness, solved_form

Opinion = Literal["agreed", "disagreed", "undecided"]
POINTS = 24
STEPS = 3000
SECONDS = 1.0


def differences(query: Query) -> dict[str, Query]:
    """Queries for the oracles, which ask where this one differs from its solved form.

    Z3 has finite trees only, so a query over infinite ones is also taken under `theory finite`.
    """
    readings = {"difference": query}
    if not query.finite and query.signature is None:
        readings["finite"] = replace(query, finite=True)
    return {
        name: replace(_about(one, ~iff(one.formula, solved_form(one))), expected="unsat")
        for name, one in readings.items()
    }


def self_check(name: str, query: Any) -> Result:
    """The verdict of the solved form, if that form passes the check `evaluator` or `laws`."""
    form = solved_form(query)
    opinion = by_laws(query, form) if name == "laws" else by_evaluation(query, form, SECONDS)
    if opinion == "disagreed":
        return Result(status="error", cause="wrong", reason=f"the solved form fails the check by {name}")
    if opinion == "undecided":
        return Result(cause="incomplete", reason="no point could be evaluated")
    return Result(status="unsat" if repr(form) == "false" else "sat")


def by_evaluation(query: Query, form: Formula, seconds: float) -> Opinion:
    """Compare the two at solutions, at non-solutions and near both. It has agreed if it could decide one point."""
    opinion: Opinion = "undecided"
    deadline = time.monotonic() + seconds
    for trees in islice(_points(query, form), POINTS):
        expected = truth(query, query.formula, trees, STEPS)
        if expected is not None:
            if truth(query, form, trees, inf) != expected:
                return "disagreed"
            opinion = "agreed"
        if time.monotonic() > deadline:
            break
    return opinion


def by_laws(query: Query, form: Formula) -> Opinion:
    """The solved forms of a formula and its negation are complements, and solving twice changes nothing."""
    negation, again = solved_form(_about(query, ~query.formula)), solved_form(_reread(_about(query, form)))
    holds = (
        _satisfiable(query, query.formula) == (repr(form) != "false") == (negation is not TRUE)
        and (form is TRUE) == (repr(negation) == "false")
        and not _satisfiable(query, iff(form, negation))
        and not _satisfiable(query, ~iff(form, again))
    )
    return "agreed" if holds else "disagreed"


def _about(query: Query, formula: Formula) -> Query:
    return replace(query, formula=formula, written=None)


def _satisfiable(query: Query, formula: Formula) -> bool:
    return find_witness(_about(query, formula)) is not None


def _reread(query: Query) -> Query:
    """The query after a trip through its text, if it has one."""
    try:
        (reread,) = read(Source("<solved form>", write(query).text.encode()))
    except Refusal:
        return query
    if not isinstance(reread, Query):
        raise reread
    return reread


def _points(query: Query, form: Formula) -> Iterator[dict[str, Tree]]:
    """Values for the free variables: a few from each side of the solved form, then changed copies of those."""
    mention = Formula("&", (), tuple(Formula("=", (term, term)) for term in query.variables.values()))
    regions = [~form, *(form.parts[: POINTS // 3] if form.kind == "|" else [form])]
    witnesses = filter(None, (find_witness(_about(query, region & mention)) for region in regions))
    values = [witness.values for witness in witnesses]
    yield from map(graph, values)
    seeded = Seeded(repr(form))
    symbols = sorted(query.symbols()) if query.signature is None else []
    for _ in range(2 * POINTS if query.variables and values else 0):
        trees = graph(seeded.choice(values))
        nodes = reachable([*trees.values(), *graph(seeded.choice(values)).values()])
        for _ in range(seeded.between(1, 3)):
            _mutate(seeded.choice(reachable(trees.values())), nodes, symbols, seeded)
        if not forbidden_cycle(query, trees.values()):
            yield trees


def _mutate(node: Tree, nodes: list[Tree], symbols: list[tuple[str, int]], seeded: Seeded) -> None:
    """Give a node one of the symbols over other nodes, or make it a copy of another node."""
    if symbols and seeded.chance(0.6):
        node.name, arity = seeded.choice(symbols)
        node.children = [seeded.choice(nodes) for _ in range(arity)]
    else:
        other = seeded.choice([one for one in nodes if one.sort == node.sort])
        node.name, node.children = other.name, list(map(actual, other.children))
