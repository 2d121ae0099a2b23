"""Qualitative networks, built and closed from Python."""

from backends.runtime.runner import Runner
from reductions.errors import Refusal, TamisError, Undecided, UsageError
from reductions.qualitative.model import Network, network, triples
from tamis.closing import closing, network_in

__all__ = ["Network", "close", "network", "triples"]


def close(
    network: Network,
    *,
    minimal: bool = False,
    reduce: bool = False,
    backend: str = "auto",
    timeout: float | None = None,
    memory: int | None = None,
) -> Network | None:
    """The algebraic closure or, with `minimal`, the relations that hold in some solution. None for a contradiction.

    With `reduce` it is the network's own links instead, less those that the others imply: by closure or, with
    `minimal`, in every solution.

    Raises a `TamisError` if the work ends without an answer, as at a limit.
    """
    if not isinstance(network, Network):
        raise UsageError(f"close takes one qualitative network, not a {type(network).__name__}")
    settings = closing(minimal=minimal, reduce=reduce, backend=backend, timeout=timeout, memory=memory)
    with Runner() as runner:
        result = runner.solve(network, settings)
    if not result.decided:
        error = Undecided if result.status == "unknown" else Refusal if result.cause == "refused" else TamisError
        raise error(result.reason)
    closed = network_in(result) if result.status == "sat" else None
    return closed and closed.unpacked()
