"""`tamis decode`."""

import argparse

from tamis import api
from tamis.commands import flags
from tamis.commands.output import report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the file that was exported")
    parser.add_argument("solver_output", metavar="SOLVER_OUTPUT", help="- is standard input")
    parser.add_argument("--json", action="store_true", help="print one line of JSON")
    flags.add_exchange(parser)


def run(arguments: argparse.Namespace) -> int:
    result = api.decode(arguments.file, arguments.solver_output, **flags.exchange(arguments))
    return report(result, as_json=arguments.json)
