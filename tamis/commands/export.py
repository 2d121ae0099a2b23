"""`tamis export`."""

import argparse

from tamis import api
from tamis.commands import flags
from tamis.messages import DECIDED


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("-o", "--output", default="-", metavar="OUT", help="default: standard output")
    flags.add_exchange(parser)


def run(arguments: argparse.Namespace) -> int:
    api.export(arguments.file, arguments.output, **flags.exchange(arguments))
    return DECIDED
