"""`tamis solve`."""

import argparse

from backends.files import numbered
from backends.runtime.settings import THREADS
from tamis import api
from tamis.commands import flags
from tamis.commands.output import report
from tamis.messages import worst


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="- is standard input")
    parser.add_argument("--backend", default="auto", metavar="NAME", help=flags.BACKEND_HELP)
    flags.add_encoding(parser)
    many = parser.add_mutually_exclusive_group()
    many.add_argument("--all", action="store_true", help="give every solution")
    many.add_argument("--count", action="store_true", help="count the solutions")
    parser.add_argument("--explain", action="store_true", help="for an unsat, give a minimal set that conflicts")
    parser.add_argument("--plot", metavar="FILE", help="draw the model or the conflict as .png, .svg or .pdf")
    parser.add_argument("--certify", action="store_true", help="for an unsat, make a proof and check it")
    parser.add_argument("--proof", metavar="FILE", help="for an unsat, write a DRAT proof, and its CNF as FILE.cnf")
    flags.add_repair(parser, "give the cheapest constraints to drop, and a model of the rest")
    parser.add_argument("--repaired", metavar="FILE", help="repair, and write the constraints that are kept")
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each instance")
    flags.add_options(parser, [THREADS])
    flags.add_common(parser)


def run(arguments: argparse.Namespace) -> int:
    asked = "backend", "encoding", "all", "count", "explain", "certify", "repair", "hard"
    keywords = {name: getattr(arguments, name) for name in asked}
    keywords |= flags.common(arguments) | flags.given(arguments, [THREADS])
    statuses = set()
    for number, path in enumerate(arguments.files):
        for name in ("plot", "proof", "repaired"):
            keywords[name] = getattr(arguments, name) and numbered(getattr(arguments, name), number, ".")
        statuses |= {report(result, as_json=arguments.json) for result in api.solve_file(path, **keywords)}
    return worst(statuses)
