"""`tamis report`."""

import argparse

from backends.batch.results import TIME
from tamis.commands import flags
from tamis.messages import DECIDED, WRONG, complain
from tamis.reporting import report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", metavar="RESULTS.jsonl", help="from a batch, or from `solve --json`")
    kinds = "a page (.html), the runs (.csv), the summary (.tex) or the plots (.pdf, .svg, .png); may be repeated"
    parser.add_argument("-o", "--output", action="append", required=True, metavar="FILE", help=kinds)
    flags.add_options(parser, [TIME])


def run(arguments: argparse.Namespace) -> int:
    faults = report(arguments.results, arguments.output, **flags.given(arguments, [TIME]))
    if faults:
        complain(f"instances with a wrong answer or a disagreement: {faults}")
    return WRONG if faults else DECIDED
