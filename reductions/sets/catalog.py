"""What this package offers."""

from collections.abc import Callable
from dataclasses import replace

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
from reductions.common.features import features


def _operations() -> Operations:
    from reductions.sets import check, show
    from reductions.sets.language import model, variation, writer

    return check.check, show.show, writer.parts, model.restrict, writer.write, variation.disguise, variation.simplify


def _venn() -> Procedure:
    from reductions.sets.venn.encoding import decide, encode

    return Procedure(decide, encode)


def _for_cores() -> Callable[..., object]:
    from reductions.sets.venn.encoding import for_cores

    return for_cores


def _ilp() -> Procedure:
    from reductions.sets.ilp.encoding import decide, encode, objection

    return Procedure(decide, encode, objection)


def _read_sets() -> Read:
    from reductions.sets.language.reader import read

    return read


def _families() -> tuple[Make, ...]:
    from reductions.sets import families

    return families.random, families.pigeon, families.chain


_REGIONS = Encoding.deferred(
    "regions",
    "membership bits for named elements, and counts by region for the others",
    _venn,
    labelled=False,
    compares=True,
)
CATALOG = Catalog(
    problems=(
        Problem.deferred(
            "sets",
            "hereditarily finite sets with atoms and cardinalities",
            _operations,
            replace(_REGIONS, for_cores=Deferred(_for_cores)),
            Encoding.deferred("ilp", "the integer system of Hibti, Legeard and Lombardi", _ilp),
        ),
    ),
    readers=(Reader("sets", (".sets",), "set formulas", Deferred(_read_sets)),),
    families=(
        Family(
            "sets-random",
            "random relations between set terms",
            Deferred(_families, 0),
            (
                Option("variables", int, 3, "how many variables", least=1, most=10**6, swarm=(2, 3, 5)),
                Option("atoms", int, 2, "how many atoms", least=0, most=10**6, swarm=(0, 2, 3)),
                Option("conjuncts", int, 4, "how many conjuncts", least=1, swarm=(2, 4, 8)),
                Option("depth", int, 1, "how deep terms are nested", least=0, most=20, swarm=(0, 1, 1, 2)),
                Option(
                    "largest",
                    int,
                    3,
                    "the largest constant beside a size; 0 for no sizes",
                    least=0,
                    most=10**15,
                    swarm=(0, 3, 3, 20, 10**6),
                ),
                Option(
                    "coefficient",
                    int,
                    0,
                    "compare sums of sizes, with weights up to this",
                    least=0,
                    most=10**15,
                    added=True,
                    swarm=(0, 0, 3, 1000),
                ),
                *features(member="in and notin", subset="subset", braces="listed sets", connectives="|, -> and <->"),
                *features(union="union", inter="inter", minus="minus"),
            ),
        ),
        Family(
            "sets-pigeon",
            "more different subsets than a set has",
            Deferred(_families, 1),
            (
                Option("size", int, 3, "how many elements the set lists", least=1, most=1000, swarm=(1, 2, 3)),
                Option("subsets", int, None, "how many subsets; one too many by default", least=1, most=1001),
            ),
        ),
        Family(
            "sets-chain",
            "a chain of memberships",
            Deferred(_families, 2),
            (
                Option("length", int, 6, "how many variables", least=2, most=10**6, swarm=(2, 4, 6)),
                Option("closed", bool, False, "close the chain into a cycle", swarm=(False, True)),
            ),
        ),
    ),
)
