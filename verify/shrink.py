"""Test-case reduction by delta debugging (Zeller and Hildebrandt 2002), and then by simplifying what is left."""

from collections.abc import Callable

from reductions.contract import Instance
from reductions.registry import PROBLEMS

Test = Callable[[Instance], bool]


def shrink(instance: Instance, faulty: Test) -> Instance:
    """An instance that is `faulty`, and is not once any one part is dropped or any one simplification made."""
    simplify = PROBLEMS[instance.problem].simplify
    instance = _fewer_parts(instance, faulty)
    while simplify and (simpler := next(filter(faulty, simplify(instance)), None)):
        instance = _fewer_parts(simpler, faulty)
    return instance


def _fewer_parts(instance: Instance, faulty: Test) -> Instance:
    """Drop ever shorter stretches. A fault need not survive in a superset, so go on until no single part goes."""
    problem = PROBLEMS[instance.problem]
    kept = list(range(len(problem.parts(instance))))
    stretch, smallest = max(1, len(kept) // 2), instance
    while True:
        before, start = len(kept), 0
        while start < len(kept):
            fewer = kept[:start] + kept[start + stretch :]
            if faulty(candidate := problem.restrict(instance, fewer)):
                kept, smallest = fewer, candidate
            else:
                start += stretch
        if stretch == 1 and len(kept) == before:
            return smallest
        stretch = max(1, min(stretch, len(kept)) // 2)
