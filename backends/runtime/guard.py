"""The worker's parent process, which keeps the limits and leaves nothing behind.

It does not rest on the caller, who may be suspended or killed, nor on the worker, whose solver may hold the interpreter
lock for good. On Linux it is a subreaper, so a process that leaves its group or loses its parent is still found.
"""

import contextlib
import fcntl
import math
import os
import pickle
import select
import signal
import struct
import sys
import time
from resource import RUSAGE_CHILDREN, RUSAGE_SELF, getrusage
from typing import Literal, NamedTuple, NoReturn

from backends.runtime.usage import Memory, OwnMemory, Usage, cpu_seconds, descendants, megabytes_of, memory

Limit = Literal["timeout", "memory"]
TICK = 0.01
"""Seconds between two looks at a call. The guard leaves a younger call alone, so a short one need not wait for it."""
KILL = signal.SIGUSR1
"""Makes the guard kill the worker."""
_PR_SET_CHILD_SUBREAPER = 36
_CALL, _ANSWER = struct.Struct("6d"), struct.Struct("2d")


class _Call(NamedTuple):
    """When a call began, its limits, and the worker's state at that time."""

    started: float = 0.0
    seconds: float = math.inf
    megabytes: float = math.inf
    cpu: float = 0.0
    resident: float = 0.0
    peak: float = 0.0

    def peak_of(self, now: Memory) -> float:
        """A peak from before the call, which the system did not let us reset, does not count."""
        return max(self.resident, now.resident, now.peak if now.peak > self.peak else 0)

    def exceeded(self, wall: float, peak: float) -> Limit | None:
        return "memory" if peak > self.megabytes else "timeout" if wall >= self.seconds else None


class Meter:
    """The worker's end of its pipes to the guard."""

    def __init__(self, calls: int, questions: int, answers: int) -> None:
        self._calls, self._questions, self._answers = calls, questions, answers
        self._memory = OwnMemory()

    def start(self, seconds: float, megabytes: float) -> None:
        own = self._memory.reset_peak()
        self._children = getrusage(RUSAGE_CHILDREN)
        self._call = _Call(time.monotonic(), seconds, megabytes, self._cpu(), *own)
        os.write(self._calls, _CALL.pack(*self._call))

    def stop(self) -> tuple[Usage, Limit | None]:
        """What the call took, and the limit that it passed between two looks, if any."""
        os.write(self._calls, _CALL.pack(*_Call()))
        wall, own = time.monotonic() - self._call.started, self._memory.now()
        cpu, peak = self._cpu() - self._call.cpu, self._call.peak_of(own)
        # Once the guard has answered, it cannot be about to kill us for this call.
        if wall >= TICK or getrusage(RUSAGE_CHILDREN) != self._children:
            os.write(self._questions, b"?")
            orphans_cpu, peak_seen = _ANSWER.unpack(os.read(self._answers, _ANSWER.size))
            cpu, peak = cpu + orphans_cpu, max(peak, peak_seen)
        return Usage(wall, cpu, peak, own.resident), self._call.exceeded(wall, peak)

    @staticmethod
    def _cpu() -> float:
        return cpu_seconds(RUSAGE_SELF) + cpu_seconds(RUSAGE_CHILDREN)


def fork_worker(requests: int, replies: int, report: int) -> Meter:
    """Returns in the worker. This process becomes its guard, and in the end writes to `report` how the worker ended."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    calls, questions, answers, lifeline = (os.pipe() for _ in range(4))
    if worker := os.fork():
        for pipe in (requests, replies, calls[1], questions[1], answers[0], lifeline[0]):
            os.close(pipe)
        _Guard(worker, calls[0], questions[0], answers[1], report).run()
    for pipe in (report, calls[0], questions[0], answers[1], lifeline[1]):
        os.close(pipe)
    for pipe in (requests, replies):
        os.set_inheritable(pipe, False)
    os.setpgid(0, 0)
    if sys.platform == "linux":  # Should the guard itself be killed, the kernel kills the worker's group.
        fcntl.fcntl(lifeline[0], fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline[0], fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline[0], fcntl.F_SETFL, os.O_ASYNC)
    return Meter(calls[1], questions[1], answers[0])


class _Guard:
    def __init__(self, worker: int, calls: int, questions: int, answers: int, report: int) -> None:
        self._worker, self._calls, self._questions, self._answers = worker, calls, questions, answers
        self._report = report
        self._status: int | None = None
        self._call, self._running, self._peak = _Call(), False, 0.0
        self._orphans_cpu = 0.0

    def run(self) -> NoReturn:
        for number in (KILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
            signal.signal(number, lambda *_: self._kill_worker())
        limit = None
        with contextlib.suppress(BrokenPipeError):
            limit = self._watch()
        wall = time.monotonic() - self._call.started
        self._kill_worker()
        if self._status is None:
            self._status = os.waitpid(self._worker, 0)[1]
        self._kill_strays()
        cpu = cpu_seconds(RUSAGE_CHILDREN) - self._orphans_cpu - self._call.cpu
        usage = Usage(wall, cpu, self._peak) if self._call.started else Usage()
        remove_folder(os.environ["TMPDIR"])
        with contextlib.suppress(BrokenPipeError):
            os.write(self._report, pickle.dumps((limit, os.waitstatus_to_exitcode(self._status), usage)))
        os._exit(0)

    def _watch(self) -> Limit | None:
        """Until a limit is reached, or the worker or the caller has ended."""
        busy, idle = select.poll(), select.poll()
        for poller in (busy, idle):
            poller.register(self._questions, select.POLLIN)
            poller.register(self._report, 0)  # Its only event is the caller's end, however that came.
        idle.register(self._calls, select.POLLIN)
        os.set_blocking(self._calls, False)
        heard = False
        while self._status is None:
            events = dict(busy.poll(TICK * 1000) if heard or self._running else idle.poll())
            now = time.monotonic()
            heard = self._listen()
            if self._report in events or (self._questions in events and not os.read(self._questions, 1)):
                break
            if self._questions in events:
                self._answer()
            elif self._running and (wall := now - self._call.started) >= TICK:
                self._look()
                if limit := self._call.exceeded(wall, self._peak):
                    return limit
        return None

    def _listen(self) -> bool:
        """Catch up with the calls that began and ended. Gives whether there were any."""
        try:
            news = os.read(self._calls, _CALL.size << 15)  # More than a pipe holds.
        except BlockingIOError:
            return False
        for call in map(_Call._make, _CALL.iter_unpack(news[-2 * _CALL.size :])):
            self._running = bool(call.started)
            if self._running:
                self._call, self._peak = call, call.resident
        return True

    def _look(self) -> None:
        self._reap()
        own = memory(self._worker)
        self._peak = max(self._peak, self._call.peak_of(own), own.resident + megabytes_of(self._others()))

    def _answer(self) -> None:
        self._kill_strays()
        before, self._orphans_cpu = self._orphans_cpu, cpu_seconds(RUSAGE_CHILDREN)
        os.write(self._answers, _ANSWER.pack(self._orphans_cpu - before, self._peak))

    def _others(self) -> list[tuple[int, int]]:
        return [(pid, parent) for pid, parent in descendants(os.getpid()) if pid != self._worker]

    def _kill_worker(self) -> None:
        if self._status is None:
            _killed(self._worker)
        _killed(-self._worker)

    def _kill_strays(self) -> None:
        """Every process but the worker. Those that are not the worker's to wait for are gone afterwards."""
        while [pid for pid, parent in self._others() if _killed(pid) and parent != self._worker]:
            time.sleep(TICK / 10)
            self._reap()

    def _reap(self) -> None:
        with contextlib.suppress(ChildProcessError):
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] == self._worker:
                    self._status = ended[1]


def remove_folder(path: str) -> None:
    try:
        os.rmdir(path)
    except FileNotFoundError:
        pass
    except OSError:
        import shutil

        shutil.rmtree(path, ignore_errors=True)


def _killed(pid: int) -> bool:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.kill(pid, signal.SIGKILL)
        return True
    return False
