"""The results file: JSON Lines, one writer at a time, whole lines only."""

import codecs
import contextlib
import fcntl
import io
import json
import mmap
import os
import stat
import time
from collections.abc import Callable, Iterator
from typing import Any

from reductions.catalog import Option
from reductions.errors import InputError, UsageError
from reductions.source import COMPRESSED_SUFFIXES, Source, decode

VERSION = 1
Record = dict[str, Any]
TIME = Option("time", str, "wall", "a run's time on the clock or the CPU, or its solver's", ("wall", "cpu", "solve"))

_OPENINGS = (b'{"version": ', b'{"file": ')
_SHAPE = {"file": str | None, "index": int, "status": str, "seconds": dict}
_OPTIONAL: dict[str, type] = {"run": dict, "size": dict, "versions": dict, "sha256": str, "reason": str}
_OPTIONAL |= {"cause": str, "parameters": dict, "family": str, "warnings": list, "certified": bool}


def records(path: str, warn: Callable[[str], None]) -> Iterator[Record]:
    """The records of a batch or of `solve --json`. A damaged line is passed over with a warning."""
    any_good, damaged = False, []
    for number, line in enumerate(_lines(path), 1):
        record = _parsed(line)
        if record is not None:
            version = record.get("version", VERSION)
            if not isinstance(version, int) or version > VERSION:
                raise InputError(f"holds a record of version {version}, from a later tamis", number, path)
            any_good = True
            yield record
        elif line.strip() and (line.endswith(("\n", "\r")) or not _is_torn(line.encode())):
            damaged.append(number)
    if damaged and not any_good:
        raise InputError("is not a results file", damaged[0], path)
    for number in damaged[:10]:
        warn(f"{path}:{number}: is not a record, and was passed over")


def method(run: Record) -> str:
    return f"{run.get('encoding') or 'default'} on {run.get('backend') or 'auto'}"


def time_of(record: Record, time: str) -> float:
    """One of `TIME`. A record that lacks it has its wall time."""
    chosen = {"cpu": record.get("cpu"), "solve": record["seconds"].get("solve")}.get(time)
    return round(float(sum(record["seconds"].values()) if chosen is None else chosen), 6)


class Appender:
    """Holds the file's lock while it is open. The lock goes with the process, so a crash leaves none behind."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._synced = time.monotonic()
        with self._explained():
            self._file = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        self.regular = stat.S_ISREG(os.fstat(self._file).st_mode)
        try:
            if self.regular:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if b"\0" in os.pread(self._file, 4, 0) or path.lower().endswith(COMPRESSED_SUFFIXES):
                    raise UsageError(f"{path}: a batch appends to plain UTF-8 text only")
        except (OSError, UsageError) as error:
            os.close(self._file)
            busy = isinstance(error, BlockingIOError)
            raise UsageError(f"{path}: another batch is writing to it" if busy else str(error)) from None

    def mend(self) -> None:
        """Drop a half-written last line, or end one that only lacks its newline."""
        if self.regular and (size := os.fstat(self._file).st_size):
            with self._explained():
                with mmap.mmap(self._file, size, access=mmap.ACCESS_READ) as content:
                    tail = content[max(content.rfind(b"\n"), content.rfind(b"\r")) + 1 :]
                if _parsed(tail.decode(errors="replace")) is None and (_is_torn(tail) or tail.startswith(b"{")):
                    os.ftruncate(self._file, size - len(tail))
                else:
                    os.write(self._file, b"\n")

    def append(self, record: Record) -> None:
        rest = memoryview((json.dumps({"version": VERSION} | record) + "\n").encode())
        size = os.fstat(self._file).st_size
        with self._explained():
            try:
                while rest:
                    rest = rest[os.write(self._file, rest) :]
            except OSError:
                with contextlib.suppress(OSError):
                    os.ftruncate(self._file, size)
                raise
            if self.regular and time.monotonic() > self._synced + 1:
                os.fsync(self._file)
                self._synced = time.monotonic()

    def close(self) -> None:
        os.close(self._file)

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            advice = "the records so far are kept, and the same command goes on from them"
            raise UsageError(f"{self._path}: cannot be written: {error.strerror or error}; {advice}") from None


def _lines(path: str) -> Iterator[str]:
    try:
        with open(path, "rb") as file:
            start = file.peek(4)[:4]
            if b"\0" in start or path.lower().endswith(COMPRESSED_SUFFIXES):
                yield from io.StringIO(decode(Source(path).content()))
            else:
                lines = (line for piece in file for line in piece.splitlines(keepends=True))  # Also at a lone CR.
                yield from (line.removeprefix(codecs.BOM_UTF8).decode(errors="replace") for line in lines)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", file=path) from None


def _parsed(line: str) -> Record | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    sound = (
        isinstance(record, dict)
        and all(name in record and isinstance(record[name], kind) for name, kind in _SHAPE.items())
        and all(isinstance(record.get(name), kind | None) for name, kind in _OPTIONAL.items())
        and all(_is_time(seconds) for seconds in record["seconds"].values())
        and (record.get("cpu") is None or _is_time(record["cpu"]))
    )
    return record if sound else None


def _is_time(seconds: object) -> bool:
    return isinstance(seconds, int | float) and 0 <= seconds < 1e12


def _is_torn(tail: bytes) -> bool:
    """Whether a last line can be the start of a record. After a power cut it may be zero bytes."""
    tail = tail.rstrip(b"\0")
    return any(tail.startswith(opening) or opening.startswith(tail) for opening in _OPENINGS)
