"""Messages on a pipe: a length, then a pickle."""

import pickle
from typing import Any

HEADER = 8


def packed(message: Any) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(HEADER) + data


def length(header: bytes | bytearray) -> int:
    return int.from_bytes(header[:HEADER])
