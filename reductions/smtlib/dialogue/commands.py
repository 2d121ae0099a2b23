"""Cutting a stream into commands, each as soon as its last parenthesis has come."""

import re
from collections.abc import Iterable, Iterator

from reductions.errors import InputError
from reductions.source import MAX_BYTES

_BLANKS = re.compile(rb"(?:[\s\x1a]+|;[^\r\n]*[\r\n]|\xef\xbb\xbf|\xc2\xa0|\xe2\x80[\x8b\xaf])*+")
_STRAY = re.compile(rb'\)|\|[^|]*\||"[^"]*"|[^\s()|";]++(?=.)', re.S)
_MARK = re.compile(rb'[()]|\|[^|]*\||"[^"]*"|;[^\r\n]*[\r\n]|(?P<unfinished>[|";])')


def commands(chunks: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each with its first line. A stray word counts as a command, and so does whatever is left at the end."""
    pending, line, scanned, depth = bytearray(), 1, 0, 0

    def taken(size: int) -> tuple[int, bytes]:
        nonlocal line
        first, text = line, bytes(pending[:size])
        line += text.count(b"\n")
        del pending[:size]
        return first, text

    for chunk in chunks:
        pending += chunk
        while True:
            if not depth:
                taken(blanks.end() if (blanks := _BLANKS.match(pending)) else 0)
                if not pending.startswith(b"("):
                    if not (stray := _STRAY.match(pending)):
                        break
                    yield taken(stray.end())
                    continue
                scanned = depth = 1
            scanned, depth = _scan(pending, scanned, depth)
            if depth:
                break
            yield taken(scanned)
        if len(pending) > MAX_BYTES:
            raise InputError(f"a command is longer than the limit of {MAX_BYTES >> 20} MB", line)
    if pending and not pending.startswith(b";"):
        yield taken(len(pending))


def _scan(text: bytearray, start: int, depth: int) -> tuple[int, int]:
    """Where the depth comes to 0, or else where to go on from when there is more text; and the depth there."""
    for found in _MARK.finditer(text, start):
        if found.lastgroup:
            return found.start(), depth
        depth += {b"(": 1, b")": -1}.get(bytes(found[0]), 0)
        if not depth:
            return found.end(), 0
    return len(text), depth
