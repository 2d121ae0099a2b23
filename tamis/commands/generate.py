"""`tamis generate`."""

import argparse
import os

from backends.batch import manifest
from backends.batch.generation import COUNT, SEED
from backends.formats.registry import FORMATS
from backends.runtime.settings import MEMORY, TIMEOUT
from reductions.registry import FAMILIES, OPTIONS
from tamis import campaigns, flags, sweeps
from tamis.messages import DECIDED, plain


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", metavar="FAMILY", choices=FAMILIES, help=f"one of {', '.join(FAMILIES)}")
    parser.add_argument("-o", "--output", required=True, metavar="FOLDER")
    parser.add_argument("--to", choices=FORMATS, help="also export each instance for outside solvers")
    flags.add_encoding(parser)
    flags.add_options(parser, (SEED, COUNT, TIMEOUT, MEMORY))
    free = sweeps.add_parameters(parser, sweeps.family_in(parser.get_default("words")))
    flags.add_options(parser.add_argument_group("options of encodings"), free)


def run(arguments: argparse.Namespace) -> int:
    keywords = flags.given(arguments, (SEED, COUNT, TIMEOUT, MEMORY, *OPTIONS.values()))
    keywords |= {"to": arguments.to, "encoding": arguments.encoding}
    paths = campaigns.generate(arguments.family, arguments.output, sweeps.parameters(arguments), **keywords)
    print(plain(f"{os.path.join(arguments.output, manifest.NAME)}: {len(paths)} written"))
    return DECIDED
