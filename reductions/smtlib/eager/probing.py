"""A short run of DPLL. It settles a small, easy set of clauses in less time than it takes to load a SAT solver."""

from collections.abc import Iterable, Sequence

from reductions.errors import Undecided

MAX_BACKTRACKS = 20


def probe(booleans: int, clauses: Iterable[Sequence[int]]) -> list[bool] | None:
    """The value of each Boolean, or None if there is no solution. Raises `Undecided` if that is not quickly seen."""
    holds = [False] * (2 * booleans + 1)  # A negative literal indexes from the end.
    shortened: list[list[Sequence[int]]] = [[] for _ in holds]
    rows = list(clauses)
    for clause in rows:
        for literal in clause:
            shortened[-literal].append(clause)
    trail: list[int] = []

    def propagate(waiting: list[Sequence[int]]) -> bool:
        for clause in waiting:
            unit = 0
            for literal in clause:
                if not holds[-literal]:
                    if holds[literal] or unit not in (0, literal):
                        break
                    unit = literal
            else:
                if not unit:
                    return False
                holds[unit] = True
                trail.append(unit)
                waiting += shortened[unit]
        return True

    decisions: list[tuple[int, int]] = []
    boolean, backtracks, consistent = 1, 0, propagate(rows)
    while consistent or decisions:
        if not consistent:
            if (backtracks := backtracks + 1) > MAX_BACKTRACKS:
                raise Undecided("the clauses need a SAT solver")
            boolean, length = decisions.pop()
            while len(trail) > length:
                holds[trail.pop()] = False
            consistent = propagate([(boolean,)])
        elif boolean > booleans:
            return holds[:boolean]
        elif holds[boolean] or holds[-boolean]:
            boolean += 1
        else:
            decisions.append((boolean, len(trail)))
            consistent = propagate([(-boolean,)])
    return None
