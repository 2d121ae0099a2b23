"""Set formulas, built from Python.

>>> x, y = variables("X Y")
>>> formula(equal(x | y, set_of("a", "b")), card(x) < card(y)).problem
'sets'

`|`, `&` and `-` are union, intersection and difference on terms; `|`, `&` and `~` are connectives on conditions. A
string stands for the atom of that name. Sizes are added, multiplied by integers and compared with Python's signs.
"""

from reductions.sets.language.expressions import card, equal, formula, iff, implies, member, set_of, subset, variables

__all__ = ["card", "equal", "formula", "iff", "implies", "member", "set_of", "subset", "variables"]
