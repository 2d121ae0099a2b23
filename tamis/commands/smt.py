"""`tamis smt`."""

import argparse
import os
import sys
from collections.abc import Iterator

from backends.runtime.settings import MEMORY, THREADS, TIMEOUT
from reductions.errors import InputError
from reductions.registry import PROBLEMS
from reductions.source import Source, read_limited
from tamis.commands import flags
from tamis.dialogue import Dialogue
from tamis.messages import DECIDED, WRONG, complain

_ENCODINGS = (encoding for name in ("datatypes", "finite-sets") for encoding in PROBLEMS[name].encodings)
_OPTIONS = (TIMEOUT, MEMORY, THREADS, *{option.name: option for one in _ENCODINGS for option in one.options}.values())


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", default="-", metavar="FILE", help="default: standard input")
    parser.add_argument("--backend", default="auto", metavar="NAME", help="see `tamis list`")
    flags.add_encoding(parser)
    flags.add_options(parser, _OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    keywords = flags.given(arguments, _OPTIONS)
    with Dialogue(backend=arguments.backend, encoding=arguments.encoding, **keywords) as dialogue:
        try:
            for response in dialogue.responses(_chunks(arguments.file)):
                sys.stdout.buffer.write(f"{response}\n".encode())
                sys.stdout.buffer.flush()
        except InputError as error:
            error.file = arguments.file
            raise
    for sentence in dialogue.wrong:
        complain(f"{arguments.file}: {sentence}")
    return WRONG if dialogue.wrong else DECIDED


def _chunks(path: str) -> Iterator[bytes]:
    """A pipe is read as its bytes come, unless they are compressed or in UTF-16, which no client sends."""
    if path != "-" and (os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path)):
        yield Source(path).text(exact=True).encode()
        return
    with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as stream:
        chunk = stream.read1()
        if b"\0" in chunk or chunk.startswith(b"BZh"):
            chunk = Source(path, chunk + read_limited(stream)).text(exact=True).encode()
        while chunk:
            yield chunk
            chunk = stream.read1(1 << 20)
