"""The parameters of the families. The catalog loads them at every start, which `families` is too heavy for."""

from reductions.catalog import Option
from reductions.common.features import features

_ATOMS = Option("atoms", int, 6, "how many atomic formulas", least=1, most=200, swarm=(2, 4, 6, 10))
DATATYPES = (
    Option("alternations", int, 0, "quantifier alternations; 0 for no quantifier", least=0, most=50, swarm=(0, 1, 2)),
    _ATOMS,
    Option("codata", bool, False, "make the recursive sorts codatatypes", swarm=(False, False, True)),
    Option(
        "leaves",
        str,
        "few",
        "the flat sorts have a few values, or one value, or hold an integer or an uninterpreted sort",
        ("few", "one", "Int", "U"),
        added=True,
        swarm=("few", "few", "one", "Int", "U"),
    ),
    Option("functions", int, 0, "how many uninterpreted functions", least=0, most=100, added=True, swarm=(0, 0, 1, 3)),
    Option("flat", bool, False, "give constants and most variables the flat sorts", added=True, swarm=(False, True)),
    *features(selectors="selectors", testers="testers as atoms"),
)
SETS = (
    _ATOMS,
    Option("nesting", int, 2, "how deep sets lie in sets", (1, 2, 3), added=True, swarm=(1, 1, 2, 3)),
    Option("coefficient", int, 2, "the largest factor of a size", least=2, most=10**9, added=True, swarm=(2, 2, 5)),
    Option("elements", str, "Int", "integers, or an uninterpreted sort", ("Int", "U"), added=True, swarm=("Int", "U")),
    *features(card="sizes", member="set.member", subset="set.subset", ite="ite", empty="set.empty"),
    *features(singleton="flat singletons and set.insert", union="set.union", inter="set.inter", minus="set.minus"),
)
LINEAR = (
    Option("variables", int, 4, "how many integers", least=1, most=10_000, swarm=(2, 3, 5, 8)),
    _ATOMS,
    Option("coefficient", int, 9, "the largest factor", least=1, most=10**12, swarm=(2, 9, 100, 10**4, 10**6, 10**9)),
    Option("bound", int, 10, "the largest size of an integer", least=1, most=10**12, swarm=(1, 3, 10, 100, 10**4)),
    *features(equations="=", disequations="distinct", disjunctions="or", negatives="negative lower bounds"),
    *features(mixed="small factors beside the large ones"),
)
