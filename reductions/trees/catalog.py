"""What this package offers."""

from collections.abc import Callable
from typing import Any

from reductions.catalog import (
    Catalog,
    Deferred,
    Encoding,
    Family,
    Make,
    Operations,
    Option,
    Problem,
    Procedure,
    Read,
    Reader,
)
from reductions.contract import Encoded


def _operations() -> Operations:
    from reductions.trees.check.witness import check
    from reductions.trees.language import query, variation, writer

    return check, query.show, query.parts, query.restrict, writer.write, variation.disguise, variation.simplify


def _rewrite() -> tuple[Callable[..., object], ...]:
    from reductions.trees.rewrite import decide
    from reductions.trees.solver.cores import core

    return decide, core


def _rules() -> Procedure:
    from reductions.trees.rules.encoding import decide, objection

    return Procedure(decide, objection=objection)


def _equalities() -> Callable[..., Encoded[Any]]:
    from reductions.trees.equalities.encoding import encode

    return encode


def _read_trees() -> Read:
    from reductions.trees.language.reader import read

    return read


def _families() -> tuple[Make, Make, Make]:
    from reductions.trees.families import game, huge, random_query

    return random_query, game, huge


_RULES_OPTIONS = (
    Option(
        "rules",
        int,
        None,
        "the system of that many rules, not the theory's own",
        (11, 12, 16),
        compared=(16,),
        selects=True,
    ),
    Option("trace", bool, False, "show each step of the rewriting rules", selects=True),
    Option("max_steps", int, None, "give up after this many steps of the rules", least=1, budget=20_000),
)
CATALOG = Catalog(
    problems=(
        Problem.deferred(
            "trees",
            "first-order formulas over finite or infinite trees",
            _operations,
            Encoding(
                "rewrite",
                "rewriting to a solved form, with no backend",
                decide=Deferred(_rewrite, 0),
                core=Deferred(_rewrite, 1),
                uses_backend=False,
            ),
            Encoding(
                "equalities",
                "the existential part as equalities between subterms",
                Deferred(_equalities),
                compares=True,
            ),
            Encoding.deferred(
                "rules",
                "the rewriting rules of the tree papers, as printed",
                _rules,
                *_RULES_OPTIONS,
                uses_backend=False,
            ),
        ),
    ),
    readers=(Reader("tree", (".tree",), "tree formulas, also in the notation of Dao's thesis", Deferred(_read_trees)),),
    families=(
        Family(
            "tree-random",
            "random first-order formulas over trees",
            Deferred(_families, 0),
            (
                Option(
                    "atoms",
                    int,
                    8,
                    "how many atoms a formula has, besides guards",
                    least=1,
                    most=100_000,
                    swarm=(2, 4, 8),
                ),
                Option("free", int, 2, "how many free variables it may have", least=0, most=1000, swarm=(0, 1, 2, 3)),
                Option("nesting", int, 3, "how deep quantifiers may nest", least=0, most=1000, swarm=(0, 1, 2, 3)),
                Option(
                    "theory",
                    str,
                    "any",
                    "finite trees, finite or infinite ones, those with the predicate finite, or any of the three",
                    choices=("finite", "infinite", "extended", "any"),
                ),
            ),
        ),
        Family(
            "tree-game",
            "the winning positions of one of Dao's three games",
            Deferred(_families, 1),
            (
                Option("game", int, 1, "which game", choices=(1, 2, 3), swarm=(1, 2, 3)),
                Option("moves", int, 2, "in how many moves the first player must win", least=0, most=100_000),
            ),
        ),
        Family(
            "tree-huge",
            "a short formula whose one solution has a tower of twos as its size",
            Deferred(_families, 2),
            (Option("height", int, 1, "the height of the tower", least=0, most=100_000),),
        ),
    ),
)
