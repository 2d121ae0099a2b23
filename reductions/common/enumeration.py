"""All-solutions enumeration with blocking clauses."""

from collections.abc import Callable, Iterator

from reductions.contract import Session
from reductions.ir import Assignment, Ints


def each_solution(session: Session, identity: Callable[[Assignment], Ints]) -> Iterator[Assignment]:
    """One assignment for each solution. This uses the session up.

    `identity` gives literals that hold in an assignment, and that together set its solution apart from every other.
    """
    while (assignment := session.solve()) is not None:
        yield assignment
        literals = identity(assignment)
        if not len(literals):
            return
        session.add_clause((-literals).tolist())
