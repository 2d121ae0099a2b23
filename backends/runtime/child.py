"""The worker's side: take a call, run it, send what came of it."""

import contextlib
import gc
import os
import pickle
import struct
from typing import Any, BinaryIO

from backends.runtime.guard import Meter
from reductions.errors import TamisError

HEADER = 8
"""A message on a pipe is its length in this many bytes, then a pickle."""
LIMITS = struct.Struct("2d")
"""Seconds and megabytes, which come before the message of a call."""
_replies: BinaryIO | None = None


def packed(message: Any) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(HEADER) + data


def serving() -> bool:
    """Whether this process is a worker."""
    return _replies is not None


def notify(note: Any) -> None:
    """Tell the caller something while the call goes on. Outside a worker, nobody listens."""
    _send(packed(("note", note)))


def serve(requests: int, replies: int, meter: Meter) -> None:
    """Each call is answered by its notes, its outcome, and then its `Usage`."""
    global _replies
    gc.set_threshold(50_000, 20, 100)  # Encodings make many small objects and few cycles.
    with open(requests, "rb") as incoming, open(replies, "wb") as _replies:
        while limits := incoming.read(LIMITS.size):
            request = incoming.read(int.from_bytes(incoming.read(HEADER)))
            meter.start(*LIMITS.unpack(limits))
            outcome = _outcome(request)
            usage, limit = meter.stop()
            _send((packed(("limit", limit)) if limit else outcome) + packed(("usage", tuple(usage))))


def release_memory() -> None:
    """Give the system what earlier calls have freed."""
    import ctypes

    gc.collect()
    with contextlib.suppress(AttributeError):  # Only glibc has it.
        ctypes.CDLL(None).malloc_trim(0)


def _outcome(request: bytes) -> bytes:
    try:
        folder, function, arguments = pickle.loads(request)
        with contextlib.suppress(OSError):
            os.chdir(folder)
        return packed(("return", function(*arguments)))
    except TamisError as error:
        return packed(("raise", error))
    except MemoryError:
        return packed(("stop", ("memory", "the machine ran out of memory")))
    except Exception as error:
        reason = f"internal error: {type(error).__name__}: {str(error)[:300]} ({_origin(error)})"
        return packed(("stop", ("crash", reason)))


def _send(messages: bytes) -> None:
    if _replies is not None:
        _replies.write(messages)
        _replies.flush()


def _origin(error: Exception) -> str:
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{os.path.basename(frame.filename)}:{frame.lineno}"
