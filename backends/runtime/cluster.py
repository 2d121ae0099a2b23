"""Runners on a Dask cluster. A file's bytes travel with each task, so no disk is shared.

A Dask worker does not solve in its own process: it drives a killable worker, as a local batch does.
"""

import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar, cast

from backends.runtime.runner import Runner
from backends.runtime.worker import Stopped
from reductions.errors import TamisError, UsageError
from reductions.source import Source

T = TypeVar("T")
CONNECT_SECONDS = 10
ORPHANED_SECONDS = 10
"""How long a cluster may have no worker. A nanny restarts one sooner."""
_ADVICE = "the records so far are kept, and the same command goes on from them"
_here = threading.local()


@contextmanager
def connected(address: str, jobs: int | None) -> Iterator[list["RemoteRunner"]]:
    """A runner for each job; by default, for each thread of the cluster."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs Dask: install tamis with its extra [dask]") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * CONNECT_SECONDS)
        except TimeoutError:
            raise UsageError(f"the Dask scheduler at {address} has no worker") from None
        yield [RemoteRunner(client) for _ in range(jobs or sum(client.nthreads().values()) or 1)]


class RemoteRunner:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._interrupted = False
        self._with_bytes = lru_cache(1)(lambda source: replace(source, data=source.stored()))

    def interrupt(self) -> None:
        self._interrupted = True

    def run(self, job: Callable[..., T], *arguments: Any) -> T:
        """Dask runs a task again on another machine if the one that had it dies."""
        from distributed import KilledWorker

        sent = [self._with_bytes(one) if isinstance(one, Source) else one for one in arguments]
        try:
            future = self._client.submit(_run, pickle.dumps((job, *sent)), pure=False)  # Dask takes no pickle apart.
            staffed = time.monotonic()
            while not self._interrupted:
                with suppress(TimeoutError):
                    return cast(T, future.result(timeout=0.5))
                if self._client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() > staffed + ORPHANED_SECONDS:
                    raise UsageError(f"the cluster has lost its last worker; {_ADVICE}")
            future.cancel()
        except KilledWorker:
            raise Stopped("crash", "each Dask worker that took this instance died") from None
        except TamisError:
            raise
        except (Exception, CancelledError) as error:
            reason = f"{type(error).__name__}: {str(error)[:200]}"
            raise UsageError(f"the cluster failed ({reason}); {_ADVICE}") from None
        raise Stopped("crash", "the work was interrupted")


def _run(parcel: bytes) -> Any:
    if not hasattr(_here, "runner"):
        _here.runner = Runner()
    return _here.runner.run(*pickle.loads(parcel))
