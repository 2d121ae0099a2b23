"""Stations on a Dask cluster. A file's bytes travel with each task, so no disk is shared.

A Dask worker does not solve in its own process: it drives a killable worker, as a local batch does.
"""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

from backends.runtime.result import Result, failed
from backends.runtime.settings import Settings
from backends.station import Station
from backends.runtime.worker import Stopped
from reductions.errors import InputError, UsageError
from reductions.source import Source

CONNECT_SECONDS = 10
_here = threading.local()


@contextmanager
def connected(address: str, jobs: int | None) -> Iterator[list["RemoteStation"]]:
    """A station for each job; by default, for each thread of the cluster."""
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
        yield [RemoteStation(client) for _ in range(jobs or sum(client.nthreads().values()) or 1)]


class RemoteStation:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._interrupted = False
        self._sent: tuple[Source, Source] | None = None
        self.versions: dict[str, str] = {}

    def interrupt(self) -> None:
        self._interrupted = True

    def result_at(self, origin: Source, index: int, settings: Settings) -> Result | None:
        """Dask runs a task again on another machine if the one that had it dies."""
        from distributed import KilledWorker

        blank = Result(file=origin.path, index=index)
        try:
            if self._sent is None or self._sent[0] != origin:
                self._sent = origin, replace(origin, data=origin.stored())
        except InputError as error:
            return None if index else failed(blank, error)
        try:
            future = self._client.submit(_solve, _Parcel(self._sent[1], index, settings), pure=False)
            result, self.versions = self._awaited(future)
        except KilledWorker:
            return failed(blank, Stopped("crash", "each Dask worker that took this instance died"))
        except Stopped:
            raise
        except (Exception, CancelledError) as error:
            reason = f"{type(error).__name__}: {str(error)[:200]}"
            raise UsageError(f"the cluster failed ({reason}); the same command goes on from here") from None
        return result

    def _awaited(self, future: Any) -> tuple[Result | None, dict[str, str]]:
        while not self._interrupted:
            try:
                return cast("tuple[Result | None, dict[str, str]]", future.result(timeout=0.2))
            except TimeoutError:
                continue
        future.cancel()
        raise Stopped("crash", "the batch was interrupted")


class _Parcel:
    """Arguments in a form that Dask does not take apart."""

    def __init__(self, source: Source, index: int, settings: Settings) -> None:
        self.arguments = source, index, settings


def _solve(parcel: _Parcel) -> tuple[Result | None, dict[str, str]]:
    if not hasattr(_here, "station"):
        _here.station = Station()
    return _here.station.result_at(*parcel.arguments), _here.station.versions
