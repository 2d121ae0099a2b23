"""The CPU time and the memory of processes. Linux tells them in `/proc`, quickly; elsewhere psutil does."""

import contextlib
import os
import resource
from collections.abc import Sequence
from typing import NamedTuple

_PROC = os.path.exists("/proc/thread-self/children")
_FORKED_WITHOUT_EXEC = 0x40
_MEMORY = b"VmRSS:", b"VmHWM:"


class Usage(NamedTuple):
    """What one call took, with every process that it started."""

    wall: float = 0.0
    cpu: float = 0.0
    peak_mb: float = 0.0
    left_mb: float = 0.0
    """The resident memory of the worker afterwards."""


class Memory(NamedTuple):
    """Megabytes of one process: resident now, and the most since `reset_peak`. Both are 0 if it is gone."""

    resident: float = 0.0
    peak: float = 0.0


def cpu_seconds(who: int) -> float:
    spent = resource.getrusage(who)
    return spent.ru_utime + spent.ru_stime


def memory(pid: int) -> Memory:
    if _PROC:
        return Memory(*_megabytes(_read(f"/proc/{pid}/status"), *_MEMORY))
    import psutil

    with contextlib.suppress(psutil.Error):
        return Memory(psutil.Process(pid).memory_info().rss / 2**20)
    return Memory()


class OwnMemory:
    """Of this process. It is asked twice for each instance, so its files stay open."""

    def __init__(self) -> None:
        self._status = os.open("/proc/self/status", os.O_RDONLY) if _PROC else None
        self._reset: int | None = None
        with contextlib.suppress(OSError):
            self._pages = os.open("/proc/self/statm", os.O_RDONLY)
            self._reset = os.open("/proc/self/clear_refs", os.O_WRONLY)

    def now(self) -> Memory:
        if self._status is None:
            return memory(os.getpid())
        return Memory(*_megabytes(os.pread(self._status, 1 << 16, 0), *_MEMORY))

    def reset_peak(self) -> Memory:
        """Where the system allows it. Gives what `now` would give afterwards."""
        if self._reset is not None:
            with contextlib.suppress(OSError):
                os.write(self._reset, b"5")
                resident = int(os.pread(self._pages, 256, 0).split()[1]) * resource.getpagesize() / 2**20
                return Memory(resident, resident)
        return self.now()


def descendants(root: int) -> list[tuple[int, int]]:
    """Each process below `root`, with its parent."""
    found = [(root, 0)]
    for parent, _ in found:
        found += [(child, parent) for child in _children(parent)]
    return found[1:]


def megabytes_of(processes: Sequence[tuple[int, int]]) -> float:
    """Of these processes together, or the peak of one alone if that is more. A fork adds only the pages of its own."""
    total = most = 0.0
    for pid, parent in processes:
        fields = _read(f"/proc/{pid}/stat").rpartition(b")")[2].split()
        if _PROC and (not fields or int(fields[6]) & _FORKED_WITHOUT_EXEC):
            if memory(pid) != memory(parent):  # After `vfork` even the private pages are the parent's.
                total += sum(_megabytes(_read(f"/proc/{pid}/smaps_rollup"), b"Private_Clean:", b"Private_Dirty:"))
        else:
            own = memory(pid)
            total, most = total + own.resident, max(most, own.peak)
    return max(total, most)


def _children(pid: int) -> list[int]:
    if _PROC:
        with contextlib.suppress(OSError):
            threads = os.listdir(f"/proc/{pid}/task")
            return [int(child) for one in threads for child in _read(f"/proc/{pid}/task/{one}/children").split()]
        return []
    import psutil

    with contextlib.suppress(psutil.Error):
        return [child.pid for child in psutil.Process(pid).children()]
    return []


def _megabytes(text: bytes, *names: bytes) -> list[float]:
    return [int(text.partition(b"\n" + name)[2].partition(b"kB")[0] or 0) / 1024 for name in names]


def _read(path: str) -> bytes:
    with contextlib.suppress(OSError), open(path, "rb", buffering=0) as file:
        return file.readall()
    return b""
