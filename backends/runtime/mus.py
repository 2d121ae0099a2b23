"""A minimal unsatisfiable subset (MUS) of an instance's parts, by QuickXplain (Junker 2004)."""

from collections.abc import Callable, Sequence

from backends.runtime.pipeline import BackendTask
from reductions.catalog import Encoding
from reductions.contract import Instance
from reductions.registry import PROBLEMS


def conflict(instance: Instance, encoding: Encoding, task: BackendTask, *, use_labels: bool) -> list[int]:
    """The places of the parts of an MUS.

    The solver's core is only a first guess, since an encoding may have drawn on other parts than a constraint's label
    names. Each claim is settled by encoding the restricted instance afresh.
    """
    problem = PROBLEMS[instance.problem]

    def conflicts(places: Sequence[int]) -> bool:
        return task.decide(problem.restrict(instance, sorted(places)), encoding).status == "unsat"

    places = list(range(len(problem.parts(instance))))
    if use_labels and encoding.labelled and encoding.encode is not None:
        from backends.passes.selectors import with_selectors  # Work that needs no IR never loads NumPy.

        encoded = task.encode(instance, encoding)
        ir, labels = with_selectors(encoded.ir)
        session = task.open(ir, incremental=True, prefer=encoded.prefer) if labels else None
        if session and session.solve(list(labels)) is None:
            guess = sorted(labels[selector] for selector in session.core())
            places = guess if conflicts(guess) else places
    return minimal(places, conflicts)


def minimal(items: Sequence[int], enough: Callable[[Sequence[int]], bool]) -> list[int]:
    """A subset that is enough, from which no item can go. `enough` holds of `items` and of every superset of a set that
    is enough. It recurses only as deep as the logarithm of the number of items."""

    def needed(kept: list[int], candidates: list[int], grown: bool) -> list[int]:
        if not candidates or (grown and enough(kept)):
            return []
        if len(candidates) == 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_second = needed(kept + first, second, True)
        return needed(kept + from_second, first, bool(from_second)) + from_second

    return needed([], list(items), True)
