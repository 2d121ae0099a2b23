"""`tamis report`."""

import argparse

from tamis.messages import DECIDED, WRONG, complain
from tamis.reporting import report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", metavar="RESULTS.jsonl", help="from a batch, or from `solve --json`")
    parser.add_argument("-o", "--output", required=True, metavar="REPORT.html", help="a name in .csv gives a table")


def run(arguments: argparse.Namespace) -> int:
    faults = report(arguments.results, arguments.output)
    if faults:
        complain(f"instances with a wrong answer or a disagreement: {faults}")
    return WRONG if faults else DECIDED
