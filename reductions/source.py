"""The one place where files become text: compression, character encodings and line ends."""

import codecs
import io
import os
import re
import unicodedata
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from typing import BinaryIO, TypeVar

from reductions.errors import InputError

T = TypeVar("T")
MAX_BYTES = 512 << 20
COMPRESSED_SUFFIXES = (".gz", ".xz", ".lzma", ".bz2")
_COMPRESSORS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"\x5d\x00\x00": "lzma", b"BZh": "bz2"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Byte-order marks also turn up inside files that were joined with `cat`.
_UNSEEN = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " "}
_STRAIGHT = str.maketrans(dict.fromkeys("“”„‟", '"') | dict.fromkeys("‘’‚‛", "'"))


@dataclass(frozen=True)
class Source:
    """A file, or bytes that stand in for the file named `path`."""

    path: str
    data: bytes | None = None
    guessed: set[str] = field(default_factory=set, init=False, compare=False, repr=False)
    """The characters of `text()` that were not UTF-8, and were taken as Windows-1252."""

    @property
    def suffix(self) -> str:
        """The extension in lower case, looking behind that of a compressor."""
        stem, suffix = os.path.splitext(self.path.lower())
        return os.path.splitext(stem)[1] if suffix in COMPRESSED_SUFFIXES else suffix

    def stored(self) -> bytes:
        """The bytes as they are on disk."""
        if self.data is not None:
            return self.data
        try:
            with open(self.path, "rb") as file:
                _refuse_above_limit(os.fstat(file.fileno()).st_size)
                return read_limited(file)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None

    def content(self) -> bytes:
        """The bytes, decompressed."""
        return _decompressed(self.stored())

    def text(self, *, exact: bool = False) -> str:
        """The text, with `\\n` for every line end. Unless it must be `exact`, what looks alike is made the same."""
        return decode(self.content(), exact=exact, guessed=self.guessed)


def normal(text: str) -> str:
    """Unicode's form NFC, with no invisible character and one kind of space."""
    if text.isascii():
        return text
    for found, meant in _UNSEEN.items():
        text = text.replace(found, meant)
    return unicodedata.normalize("NFC", text)


def straightened(text: str) -> str:
    """With straight quotes for the curly ones that a word processor types."""
    return text if text.isascii() else text.translate(_STRAIGHT)


def parsed_with_any_quotes(parse: Callable[[str], T], text: str) -> T:
    """For a format in whose strings curly quotes are text: they count as quotes only if it cannot be read otherwise."""
    try:
        return parse(text)
    except InputError:
        if (straight := straightened(text)) != text:
            with suppress(InputError):
                return parse(straight)
        raise


def read_limited(stream: BinaryIO) -> bytes:
    """All of a stream, unless it holds more than `MAX_BYTES`."""
    gathered = io.BytesIO()
    while chunk := stream.read(1 << 22):
        _refuse_above_limit(gathered.tell() + len(chunk))
        gathered.write(chunk)
    return gathered.getvalue()


def decode(data: bytes, *, exact: bool = False, guessed: set[str] | None = None) -> str:
    """Read UTF-8, UTF-16 or UTF-32. Each byte that is not UTF-8 is taken as Windows-1252, and added to `guessed`."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"starts as {encoding} text but is damaged or cut short") from None
        text = data.decode("utf-8", "surrogateescape")
        legacy = {ord(escape): _as_legacy(escape) for escape in set(re.findall("[\udc80-\udcff]", text))}
        text = text.translate(legacy)
        if guessed is not None:
            guessed.update(legacy.values())
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.removeprefix("\ufeff") if exact else normal(text)
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("holds a zero byte, so it is not text", text.count("\n", 0, text.index("\0")) + 1)
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    if 2 * odd.count(0) > len(odd) > 4 * even.count(0):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) > 4 * odd.count(0):
        return "utf-16-be"
    return None


def _decompressed(data: bytes) -> bytes:
    for magic, name in _COMPRESSORS.items():
        if data.startswith(magic):
            module = import_module(name)
            try:
                with module.open(io.BytesIO(data)) as stream:
                    start = stream.read(MAX_BYTES // 8)
                    if not stream.read(1):
                        return bytes(start)
                    # Measure the rest before holding it, so that a refusal costs little memory.
                    _refuse_above_limit(stream.seek(MAX_BYTES + 1))
                    stream.seek(len(start))
                    return bytes(start + stream.read())
            except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
                raise InputError(f"is a damaged {name} file: {error}") from None
    return data


def _refuse_above_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MB of uncompressed input")


def _as_legacy(escape: str) -> str:
    """The five bytes that the code page lacks stay apart too, or two names could become one."""
    byte = ord(escape) - 0xDC00
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)
