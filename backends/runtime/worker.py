"""A process that can be killed, so that limits hold whatever a solver does. `child` is what runs in it."""

import atexit
import contextlib
import os
import pickle
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeVar

from backends.runtime.child import HEADER, packed
from reductions.errors import TamisError

StopCause = Literal["timeout", "memory", "crash"]
T = TypeVar("T")
POLL_SECONDS = 0.01

# A fresh interpreter, not a fork and not `multiprocessing`: it never runs the caller's script or inherits its threads.
_BOOT = """
import sys
pipes, sys.path[:] = sys.argv[1:4], sys.argv[4:]
from backends.runtime.child import serve
import backends.runtime.runner
serve(*map(int, pipes))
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


class Worker:
    """A process that starts at the first call, and again after each time that it was killed.

    `with Worker.take() as worker` reuses an idle one, and keeps it for the next caller.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self.interrupted = False

    @staticmethod
    def take() -> "Worker":
        try:
            return _idle.pop()
        except IndexError:
            return Worker()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self.running and not self.interrupted:
            _idle.append(self)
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
        request = packed((_folder(), function, arguments))
        try:
            self.start()
            deadline = None if limits.seconds is None else time.monotonic() + limits.seconds
            self._write(request)
            while (reply := self._receive(deadline, limits))[0] == "note":
                listen(reply[1])
            if reply[0] == "stop":
                raise Stopped(*reply[1])
        except BaseException:
            self.close()
            raise
        if reply[0] == "raise":
            raise reply[1]
        value: T = reply[1]
        return value

    def megabytes(self) -> float:
        """Its resident memory."""
        import psutil

        with contextlib.suppress(psutil.Error):
            return psutil.Process(self._process.pid).memory_info().rss / 2**20 if self._process else 0
        return 0

    def interrupt(self) -> None:
        """From any thread: make the call in progress, and every later one, raise `Stopped`."""
        self.interrupted = True
        self.kill()

    def close(self) -> None:
        self.kill()
        process, self._process = self._process, None
        if process is not None:
            process.wait()
            self._close_pipes()

    def disown(self) -> None:
        """In a forked copy of the caller: let go of a process that is not ours."""
        if self._process is not None:
            self._process.returncode = 0
            self._process = None
            self._close_pipes()

    def kill(self) -> None:
        """From any thread: make the call in progress raise `Stopped`."""
        process = self._process
        if process is not None and process.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)

    def _close_pipes(self) -> None:
        for pipe in (self._requests, self._replies, self._lifeline):
            os.close(pipe)
        self._chatter.close()

    def start(self) -> None:
        if self.running:
            return
        self.close()
        self._chatter = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the process.
        (requests, self._requests), (self._replies, replies), (lifeline, self._lifeline) = (os.pipe() for _ in "123")
        theirs = (requests, replies, lifeline)
        self._received = bytearray()
        self._poller = select.poll()
        self._poller.register(self._replies, select.POLLIN)
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *map(str, theirs), *(os.path.abspath(entry) for entry in sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=self._chatter,
                stderr=self._chatter,
                pass_fds=theirs,
                env=os.environ | _ENVIRONMENT,
                start_new_session=True,  # Ctrl-C reaches the caller alone, who kills the whole group.
            )
        except OSError as error:
            self._close_pipes()
            raise Stopped("crash", f"no worker process could be started: {error}") from None
        finally:
            for pipe in theirs:
                os.close(pipe)

    def _write(self, request: bytes) -> None:
        if self.interrupted:
            raise Stopped("crash", "the worker was interrupted")
        rest = memoryview(request)
        try:
            while rest:
                rest = rest[os.write(self._requests, rest) :]
        except BrokenPipeError:
            raise self._death() from None

    def _receive(self, deadline: float | None, limits: Limits) -> tuple[str, Any]:
        received = self._received
        while len(received) < HEADER or len(received) < (end := HEADER + int.from_bytes(received[:HEADER])):
            wait = 3600.0 if limits.megabytes is None else POLL_SECONDS
            if deadline is not None:
                wait = min(wait, deadline - time.monotonic())
            if wait <= 0:
                raise Stopped("timeout", f"timeout: the time limit of {limits.seconds:g} s was reached")
            if self._poller.poll(wait * 1000):
                piece = os.read(self._replies, 1 << 16)
                if not piece:
                    raise self._death()
                received += piece
            if limits.megabytes is not None and self.megabytes() > limits.megabytes:
                raise Stopped("memory", f"the memory limit of {limits.megabytes} MB was reached")
        reply: tuple[str, Any] = pickle.loads(received[HEADER:end])
        del received[:end]
        return reply

    def _death(self) -> Stopped:
        assert self._process is not None
        status = self._process.wait()
        size = self._chatter.seek(0, os.SEEK_END)
        self._chatter.seek(max(0, size - 300))
        last_words = self._chatter.read().decode(errors="replace").strip().splitlines()[-1:]
        how = f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
        return Stopped("crash", ": ".join([f"the solver's process died ({how})", *last_words]))


_idle: list[Worker] = []


def _release_idle(release: Callable[[Worker], None]) -> None:
    while _idle:
        release(_idle.pop())


atexit.register(_release_idle, Worker.close)
os.register_at_fork(after_in_child=lambda: _release_idle(Worker.disown))


def _folder() -> str:
    with contextlib.suppress(OSError):
        return os.getcwd()
    return os.curdir
