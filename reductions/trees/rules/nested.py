"""The rules that relate a formula to its parts: 7 to 11 of Dao's systems, which are 12 to 16 of the one with `finite`.

They are written with Dao's levels. In the 16 rules, each level from 2 on is one higher.
`a`, `b` and `c` are conjunctions of atoms, and `q` is a conjunction of working formulas.
"""

from collections.abc import Iterator

from reductions.trees.rules.basic import Rewritten
from reductions.trees.rules.working import Working, by_left_side, fresh_copy, mentions, reachable_part


def propagate(p: Working) -> Rewritten:
    """(7, 12) ¬³(∃x a ∧ q ∧ ¬⁰(∃y r)) ⟹ ¬³(∃x a ∧ q ∧ ¬¹(∃y a ∧ r))

    An equation that `r` already has is not repeated.
    """
    for place, part in enumerate(p.parts):
        if part.level == 0:
            equations = tuple(dict.fromkeys(p.equations + part.equations))
            return [p.with_part(place, part._replace(level=1, equations=equations, finite=p.finite + part.finite))]
    return None


def restore(p: Working) -> Rewritten:
    """(8, 13) ¬³(∃x a ∧ q ∧ ¬²(∃y a′ ∧ r)) ⟹ ¬³(∃x a ∧ q ∧ ¬³(∃y a ∧ r))

    `a` and `a′` are equations with the same left sides.
    """
    for place, part in enumerate(p.parts):
        if part.level == p.level - 1:
            outer = by_left_side(p.equations)
            own = tuple(equation for equation in part.equations if equation.left not in outer)
            return [p.with_part(place, part._replace(level=p.level, equations=p.equations + own))]
    return None


def contradict(p: Working) -> Rewritten:
    """(9, 14) ¬³(∃x a ∧ ¬⁴(∃y a) ∧ q) ⟹ true"""
    for part in p.parts:
        if part.level > p.level and not part.parts and _same_atoms(part, p):
            return []
    return None


def eliminate(p: Working) -> Rewritten:
    """(10, 15) ¬³(∃x a ∧ ⋀ ¬⁴(∃yᵢ bᵢ)) ⟹ ¬⁴(∃x′ a′ ∧ ⋀ ¬⁴(∃yᵢ′ bᵢ′) for i in K), where no `bᵢ` is `a`.

    `∃x′ a′` is the reachable part of `∃x a`. Of the other variables in `x`, the left sides are `determined`, and move
    into each part; the rest are `arbitrary`. `∃yᵢ′ bᵢ′` is what is then reachable in a part, less the unreachable
    `finite` atoms of `a`. K has the parts that mention no arbitrary variable.
    """
    if any(part.level <= p.level or part.parts or _same_atoms(part, p) for part in p.parts):
        return None
    kept = reachable_part(p)
    unreachable = set(p.variables).difference(kept.variables)
    determined = tuple(equation.left for equation in p.equations if equation.left in unreachable)
    arbitrary, assumed = unreachable.difference(determined), unreachable.intersection(p.finite)
    parts = []
    for part in p.parts:
        finite = tuple(one for one in part.finite if one not in assumed)
        parts.append(reachable_part(part._replace(variables=determined + part.variables, finite=finite)))
    return [kept._replace(level=p.level + 1, parts=tuple(part for part in parts if not mentions(part, arbitrary)))]


def distribute(p: Working, fresh: Iterator[int]) -> Rewritten:
    """(11, 16) ¬³(∃x a ∧ q ∧ ¬⁴(∃y b ∧ ⋀ ¬⁴(∃zᵢ cᵢ))) ⟹ ¬³(∃x a ∧ q ∧ ¬⁴(∃y b)) ∧ ⋀ ¬³(∃x y zᵢ cᵢ ∧ q₀)

    There is at least one `cᵢ`. `q₀` is `q` at level 0, and each copy gets `fresh` variables.
    """
    for place, part in enumerate(p.parts):
        if part.level > p.level and part.parts:
            outer, q = p.variables + part.variables, p.with_part(place).parts
            copies = (fresh_copy(c._replace(variables=outer + c.variables, parts=q), fresh) for c in part.parts)
            return [p.with_part(place, part._replace(parts=())), *(copy._replace(level=p.level) for copy in copies)]
    return None


def _same_atoms(part: Working, p: Working) -> bool:
    """Counting the equations is enough: from level 3 on, a part has all those of the formula around it."""
    return len(part.equations) == len(p.equations) and set(part.finite) == set(p.finite)
