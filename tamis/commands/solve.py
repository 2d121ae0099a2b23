"""`tamis solve`."""

import argparse

from backends.settings import THREADS
from tamis import api, flags
from tamis.output import report, worst
from tamis.pictures import numbered


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="- is standard input")
    parser.add_argument("--backend", default="auto", metavar="NAME", help="auto, cpsat, z3, pysat or pysat:NAME")
    flags.add_encoding(parser)
    many = parser.add_mutually_exclusive_group()
    many.add_argument("--all", action="store_true", help="give every solution")
    many.add_argument("--count", action="store_true", help="count the solutions")
    parser.add_argument("--explain", action="store_true", help="for an unsat, give a minimal set that conflicts")
    parser.add_argument("--plot", metavar="FILE", help="draw the model or the conflict as .png, .svg or .pdf")
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each instance")
    flags.add_options(parser, [THREADS])
    flags.add_common(parser)


def run(arguments: argparse.Namespace) -> int:
    keywords = {name: getattr(arguments, name) for name in ("backend", "encoding", "all", "count", "explain")}
    keywords |= flags.common(arguments) | flags.given(arguments, [THREADS])
    return worst(
        report(result, as_json=arguments.json)
        for number, path in enumerate(arguments.files)
        for result in api.solve_file(path, plot=arguments.plot and numbered(arguments.plot, number, "."), **keywords)
    )
