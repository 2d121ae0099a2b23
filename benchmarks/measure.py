"""What the benchmarks share: timing a call or a command, and printing a table."""

import compileall
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
TAMIS = [sys.executable, "-m", "tamis"]


@dataclass(frozen=True)
class Run:
    output: str
    seconds: float
    megabytes: float
    """The peak resident memory of the command or of one of its children, whichever is the largest."""
    timed_out: bool


def prepare(*, one_core: bool = True) -> None:
    """Compile the source, as an install does, and keep this process and all that it starts to one core."""
    for package in ("tamis", "verify", "backends", "reductions", "benchmarks"):
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    if one_core and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def timed(function: Callable[[], T]) -> tuple[T, float]:
    started = time.perf_counter()
    return function(), time.perf_counter() - started


def run(command: Sequence[object], limit: float = 600, **keywords: Any) -> Run:
    """Run a command to its end, or kill it at the limit."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, start_new_session=True, **keywords)
        killer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
        killer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            killer.cancel()
            process.kill()
        seconds = time.perf_counter() - started
        output.seek(0)
        return Run(output.read(), seconds, usage.ru_maxrss / 1024, seconds >= limit)


def best_of(count: int, command: Sequence[object]) -> Run:
    return min((run(command) for _ in range(count)), key=lambda one: one.seconds)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows as they come."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(_cell, row)) + " |", flush=True)
    print()


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if type(value) is int else str(value)
