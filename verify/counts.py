"""Solution counts for a comparison, where the solutions are few enough to enumerate with every solver."""

from collections.abc import Callable

from backends.runtime.result import Result
from backends.solvers.registry import Backend
from verify.audit import audited
from verify.contestants import Contestant, Opinions

MAX_SOLUTIONS = 32
"""Of one IR. An encoding may find far more from these, as the product of independent parts or by free variables."""


def counts(given: Opinions, ask: Callable[[Contestant], Result]) -> Opinions:
    """Ask those that said sat to count. The first does so on a ration; if that runs out, nobody counts."""
    able = [one for one, result in given if result.status == "sat" and _enumerator(one)]
    able.sort(key=lambda one: not one.solver.startswith("pysat"))  # It is the quickest to enumerate.
    while len(able) > 1:
        first, *rest = (one.but(want="count", repair=False, certifier=None) for one in able)
        backend = _enumerator(first)
        assert backend is not None
        result = ask(first.but(backend=audited(backend, MAX_SOLUTIONS)))
        if result.cause in ("incomplete", "timeout", "memory"):
            break
        if result.cause != "refused":
            return [(first, result), *((one, ask(one)) for one in rest)]
        able = [one for one in able if one.route != first.route]
    return []


def _enumerator(one: Contestant) -> Backend | None:
    plain = one.encoding and one.encoding.uses_backend and not one.outside and not one.disguised
    backend = one.settings.chosen_backend() if plain else None
    return backend if backend and backend.incremental else None
