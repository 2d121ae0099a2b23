"""A solution as text."""

import re
from collections.abc import Iterable
from itertools import count

from reductions.sets.language.model import UNKNOWNS, Formula
from reductions.sets.solution import Solution, Unnamed

MAX_INLINE = 2000
"""A member with a longer text is written as a name, since sets that share members can be exponentially long."""


def show(formula: Formula, solution: Solution) -> dict[str, str]:
    texts, helpers = spelled(formula, solution)
    shown = {name: texts[place] for name, place in solution.values.items()}
    shown |= {name: str(value).lower() for name, value in (solution.booleans | solution.integers).items()}
    return {node.name: shown[node.name] for node in formula.nodes if node.kind in UNKNOWNS} | helpers


def spelled(formula: Formula, solution: Solution) -> tuple[list[str], dict[str, str]]:
    """The text of each object, and the text behind each name that was made up for a long member."""
    taken = [node.name for node in formula.nodes if node.name]
    atom_prefix, helper_prefix = _unused("u", taken), _unused("S", taken)
    names = {place: name for name, place in reversed(solution.values.items())}
    helper_names = (f"{helper_prefix}{number}" for number in count(1))
    helpers: dict[str, str] = {}
    texts: list[str] = []
    atoms = 0

    def member(place: int) -> str:
        if len(texts[place]) <= MAX_INLINE or not isinstance(solution.objects[place], frozenset):
            return texts[place]
        if place not in names:
            names[place] = next(helper_names)
            helpers[names[place]] = texts[place]
        return names[place]

    def order(place: int) -> tuple[int, int, str]:
        item = solution.objects[place]
        return (0, len(item), item) if isinstance(item, str) else (1 if isinstance(item, Unnamed) else 2, place, "")

    for item in solution.objects:
        if isinstance(item, Unnamed):
            ends = atoms + 1, atoms + item.number
            first, last = ("{" * item.depth + f"{atom_prefix}{end}" + "}" * item.depth for end in ends)
            noun = "sets" if item.depth else "atoms"
            texts.append(first if item.number == 1 else f"<{item.number} {noun} {first}..{last}>")
            atoms += item.number
        else:
            texts.append(item if isinstance(item, str) else "{" + ", ".join(map(member, sorted(item, key=order))) + "}")
    return texts, helpers


def _unused(letter: str, names: Iterable[str]) -> str:
    """The letter, repeated until no name is that and a number."""
    lengths = {len(found[1]) for name in names if (found := re.fullmatch(f"({letter}+)[0-9]+", name))}
    return letter * next(length for length in count(1) if length not in lengths)
