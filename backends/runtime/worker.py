"""A process that can be killed, so that limits hold whatever a solver does.

This is the caller's side. `child` is what runs in the process, and `guard` is its parent, which keeps the limits.
"""

import atexit
import contextlib
import math
import os
import pickle
import signal
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

from backends.runtime import guard
from backends.runtime.child import HEADER, LIMITS, packed
from backends.runtime.usage import Usage
from reductions.errors import TamisError

if TYPE_CHECKING:
    import subprocess

StopCause = Literal["timeout", "memory", "crash"]
T = TypeVar("T")

# A fresh interpreter, not a fork and not `multiprocessing`: it never runs the caller's script or inherits its threads.
_BOOT = """
import sys
pipes, sys.path[:] = [*map(int, sys.argv[1:4])], sys.argv[4:]
from backends.runtime.guard import fork_worker
meter = fork_worker(*pipes)
from backends.runtime.child import serve
import backends.runtime.runner
serve(*pipes[:2], meter)
"""
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}


class Stopped(TamisError):
    """A call ended at a limit, or its worker failed."""

    def __init__(self, cause: StopCause, reason: str) -> None:
        super().__init__(reason)
        self.cause = cause

    def __reduce__(self) -> tuple[Any, ...]:
        return Stopped, (self.cause, str(self))


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    megabytes: int | None = None

    def reached(self, limit: guard.Limit) -> Stopped:
        if limit == "memory":
            return Stopped(limit, f"the memory limit of {self.megabytes} MB was reached")
        return Stopped(limit, f"timeout: the time limit of {self.seconds:g} s was reached")


class Worker:
    """A process that starts at the first call, and again after each time that it was killed.

    `with Worker.take() as worker` reuses an idle one, and keeps it for the next caller. No process that a call starts
    outlives the call, and no temporary file outlives the worker.
    """

    def __init__(self, purpose: str = "") -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self.purpose = purpose
        self.interrupted = False
        self.usage = Usage()
        """Of the last call, however it ended."""
        self.fresh_mb = self.settled_mb = 0.0
        """The memory of the process after its first call, and after it last released some."""

    @staticmethod
    def take(purpose: str = "") -> "Worker":
        """A worker with a purpose has served no other."""
        try:
            return _idle[purpose].pop()
        except LookupError:
            return Worker(purpose)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self.running and not self.interrupted:
            _idle.setdefault(self.purpose, []).append(self)
        else:
            self.close()

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def call(
        self,
        function: Callable[..., T],
        *arguments: Any,
        limits: Limits | None = None,
        listen: Callable[[Any], object] = lambda note: None,
    ) -> T:
        """What the function returns there. Its `TamisError` is raised here; anything else raises `Stopped`."""
        limits = limits or Limits()
        bounds = (math.inf if limit is None else limit for limit in (limits.seconds, limits.megabytes))
        request = LIMITS.pack(*bounds) + packed((_folder(), function, arguments))
        self.usage = Usage()
        try:
            self.start()
            self._write(request, limits)
            while (reply := self._receive(limits))[0] == "note":
                listen(reply[1])
            self.usage = Usage(*self._receive(limits)[1])
            if reply[0] in ("limit", "stop"):
                raise limits.reached(reply[1]) if reply[0] == "limit" else Stopped(*reply[1])
        except BaseException:
            self.close()
            raise
        self._old_chatter = os.fstat(self._chatter.fileno()).st_size  # It would not explain a later crash.
        if not self.fresh_mb:
            self.fresh_mb = self.settled_mb = self.usage.left_mb
        if reply[0] == "raise":
            raise reply[1]
        value: T = reply[1]
        return value

    def interrupt(self) -> None:
        """From any thread: make the call in progress, and every later one, raise `Stopped`."""
        self.interrupted = True
        self.kill()

    def close(self) -> None:
        self.kill()
        process, self._process = self._process, None
        if process is not None:
            self._close_pipes()
            process.wait()
            guard.remove_folder(self._scratch)  # In case the guard was killed.

    def disown(self) -> None:
        """In a forked copy of the caller: let go of a process that is not ours."""
        if self._process is not None:
            self._process.returncode = 0
            self._process = None
            self._close_pipes()

    def kill(self) -> None:
        """From any thread: make the call in progress raise `Stopped`."""
        if process := self._process:
            process.send_signal(guard.KILL)

    def _close_pipes(self) -> None:
        for pipe in (self._requests, self._replies, self._report):
            os.close(pipe)
        self._chatter.close()

    def start(self) -> None:
        if self.running:
            return
        import subprocess  # Not at the top, since a worker loads this module too.
        import tempfile

        self.close()
        self.fresh_mb = self.settled_mb = 0.0
        self._scratch = tempfile.mkdtemp(prefix="tamis-")
        self._chatter = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the process.
        (requests, self._requests), (self._replies, replies), (self._report, report) = (os.pipe() for _ in "123")
        theirs = (requests, replies, report)
        self._received, self._old_chatter = bytearray(), 0
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *map(str, theirs), *(os.path.abspath(entry) for entry in sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=self._chatter,
                stderr=self._chatter,
                pass_fds=theirs,
                env=os.environ | _ENVIRONMENT | {"TMPDIR": self._scratch},
                start_new_session=True,  # Ctrl-C and Ctrl-Z reach the caller alone.
            )
        except OSError as error:
            self._close_pipes()
            guard.remove_folder(self._scratch)
            raise Stopped("crash", f"no worker process could be started: {error}") from None
        finally:
            for pipe in theirs:
                os.close(pipe)

    def _write(self, request: bytes, limits: Limits) -> None:
        if self.interrupted:
            raise Stopped("crash", "the worker was interrupted")
        rest = memoryview(request)
        try:
            while rest:
                rest = rest[os.write(self._requests, rest) :]
        except BrokenPipeError:
            raise self._death(limits) from None

    def _receive(self, limits: Limits) -> tuple[str, Any]:
        received = self._received
        while len(received) < HEADER or len(received) < (end := HEADER + int.from_bytes(received[:HEADER])):
            if not (piece := os.read(self._replies, 1 << 16)):
                raise self._death(limits)
            received += piece
        reply: tuple[str, Any] = pickle.loads(received[HEADER:end])
        del received[:end]
        return reply

    def _death(self, limits: Limits) -> Stopped:
        assert self._process is not None
        report = os.read(self._report, 1 << 16)
        limit, status, self.usage = pickle.loads(report) if report else (None, self._process.wait(), Usage())
        if limit:
            return limits.reached(limit)
        size = self._chatter.seek(0, os.SEEK_END)
        self._chatter.seek(max(self._old_chatter, size - 300))
        last_words = self._chatter.read().decode(errors="replace").strip().splitlines()[-1:]
        how = f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
        return Stopped("crash", ": ".join([f"the solver's process died ({how})", *last_words]))


_idle: dict[str, list[Worker]] = {}


def _release_idle(release: Callable[[Worker], None]) -> None:
    while _idle:
        for worker in _idle.popitem()[1]:
            release(worker)


atexit.register(_release_idle, Worker.close)
os.register_at_fork(after_in_child=lambda: _release_idle(Worker.disown))


def _folder() -> str:
    with contextlib.suppress(OSError):
        return os.getcwd()
    return os.curdir
