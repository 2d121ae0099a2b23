"""The worker's side: take a call, run it, send what came of it."""

import contextlib
import fcntl
import gc
import os
import pickle
import signal
import sys
import threading
from typing import Any, BinaryIO

from reductions.errors import TamisError

HEADER = 8
"""A message on a pipe is its length in this many bytes, then a pickle."""
_replies: BinaryIO | None = None


def packed(message: Any) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(HEADER) + data


def notify(note: Any) -> None:
    """Tell the caller something while the call goes on. Outside a worker, nobody listens."""
    _send("note", note)


def serve(requests: int, replies: int, lifeline: int) -> None:
    global _replies
    _die_with_parent(lifeline)
    gc.set_threshold(50_000, 20, 100)  # Encodings make many small objects and few cycles.
    with open(requests, "rb") as incoming, open(replies, "wb") as _replies:
        while header := incoming.read(HEADER):
            _answer(incoming.read(int.from_bytes(header)))


def _answer(request: bytes) -> None:
    try:
        folder, function, arguments = pickle.loads(request)
        with contextlib.suppress(OSError):
            os.chdir(folder)
        _send("return", function(*arguments))
    except TamisError as error:
        _send("raise", error)
    except MemoryError:
        _send("stop", ("memory", "the machine ran out of memory"))
    except Exception as error:
        _send("stop", ("crash", f"internal error: {type(error).__name__}: {str(error)[:300]} ({_origin(error)})"))


def _send(kind: str, content: Any) -> None:
    if _replies is not None:
        _replies.write(packed((kind, content)))
        _replies.flush()


def _origin(error: Exception) -> str:
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{os.path.basename(frame.filename)}:{frame.lineno}"


def _die_with_parent(lifeline: int) -> None:
    """The parent never writes to the lifeline, so the only event on it is the parent's end, however that came."""
    if sys.platform == "linux":
        # The kernel does the killing, as a solver may hold the interpreter lock for good.
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)

    def watch() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
