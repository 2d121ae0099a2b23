"""A script's sorts as the tree solver's signature."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from reductions.smtlib.model import BOOL, Datatypes, Sort
from reductions.trees import signature as trees

Sizes = Mapping[Sort, int]
"""The uninterpreted sorts that are taken to be finite, with their sizes."""


def signature(sorts: Iterable[Sort], datatypes: Datatypes, sizes: Sizes | None = None) -> trees.Signature:
    """A sort without constructors is open, unless it is given a size: then its values are named 0, 1, and so on."""

    def translated(sort: Sort) -> trees.Sort:
        if sort in datatypes:
            fields = {name: tuple(map(key, own.values())) for name, own in datatypes[sort].items()}
            return trees.Sort(key(sort), "datatype" if sort.kind == "datatype" else "codatatype", fields)
        if sizes and sort in sizes:
            return trees.Sort(key(sort), "datatype", {str(number): () for number in range(sizes[sort])})
        return trees.BOOL if sort == BOOL else trees.Sort(key(sort), "open")

    held = (inner for own in datatypes.values() for fields in own.values() for inner in fields.values())
    return trees.Signature(map(translated, dict.fromkeys([*sorts, *held])))


@lru_cache(maxsize=4096)
def key(sort: Sort) -> str:
    """A sort's name in the signature. A script may give its own sort the name of a built-in one."""
    return f"{sort} " if sort.kind in ("int", "set", "parameter") else str(sort)
