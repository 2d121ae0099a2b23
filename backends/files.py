"""Files that appear whole or not at all, and input that only this process can read."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterator
from typing import IO

from reductions.errors import InputError, UsageError
from reductions.source import MAX_BYTES, Source, read_limited


def source_at(path: str | os.PathLike[str]) -> Source:
    """Standard input (`-`) and pipes are read here and now, since a worker could not open them."""
    path = os.fspath(path)
    try:
        if path == "-":
            return Source(path, read_limited(sys.stdin.buffer))
        with contextlib.suppress(OSError, ValueError):
            if path.startswith(("/dev/", "/proc/self/")) or stat.S_ISFIFO(os.stat(path).st_mode):
                with open(path, "rb") as stream:
                    return Source(path, read_limited(stream))
    except InputError as error:
        error.file = path
        raise
    return Source(path)


def digest(source: Source) -> str | None:
    """The SHA-256 of the stored bytes, or None if no reader could have them."""
    import hashlib

    if source.data is not None:
        return hashlib.sha256(source.data).hexdigest()
    with contextlib.suppress(OSError, ValueError):
        if os.path.isfile(source.path) and os.path.getsize(source.path) <= MAX_BYTES:
            with open(source.path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


@contextlib.contextmanager
def written_whole(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A stream whose bytes replace the file only if the block ends well. `-` is standard output."""
    path = os.fspath(path)
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        if path.startswith(("/dev/stdout", "/dev/fd/")) or (os.path.exists(path) and not os.path.isfile(path)):
            with open(path, "wb") as stream:
                yield stream
        else:
            with _replacing(os.path.realpath(path)) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(f"{path}: cannot be written: {error.strerror or error}") from None


def numbered(path: str, number: int, joint: str = "-") -> str:
    """`a.png` for 0, then `a-1.png`, and so on."""
    stem, suffix = os.path.splitext(path)
    return f"{stem}{joint}{number}{suffix}" if number else path


def made_folder(path: str) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise UsageError(f"{path}: cannot be made a folder: {error.strerror or error}") from None


def refuse_to_overwrite(output: str | os.PathLike[str], *inputs: str | os.PathLike[str]) -> None:
    for path in inputs:
        with contextlib.suppress(OSError):
            if os.path.isfile(output) and os.path.samefile(output, path):
                raise UsageError(f"{os.fspath(output)}: is an input, and would be overwritten")


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    folder = os.path.dirname(path)
    draft = os.path.join(folder, f".tamis-{os.urandom(8).hex()}.part")
    try:
        # A file with no name leaves nothing behind even after `kill -9`. Not every system has them.
        descriptor, nameless = os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), True
    except (AttributeError, OSError):
        descriptor, nameless = os.open(draft, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o666), False
    try:
        with open(descriptor, "wb") as stream:
            yield stream
            stream.flush()
            if os.path.exists(path):
                os.fchmod(descriptor, stat.S_IMODE(os.stat(path).st_mode))
            if nameless:
                # Python calls `linkat`, which can follow the link, only when it is given a descriptor.
                os.link(f"/proc/self/fd/{descriptor}", draft, src_dir_fd=descriptor)
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)
