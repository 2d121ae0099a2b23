"""`tamis batch`."""

import argparse

from backends.runtime.scheduler import JOBS
from backends.runtime.settings import THREADS
from tamis import campaigns
from tamis.commands import flags
from tamis.messages import BAD_INPUT, DECIDED, UNDECIDED, WRONG, plain


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a file, a folder or a manifest")
    parser.add_argument("-o", "--output", required=True, metavar="RESULTS.jsonl", help="appended to, and resumed from")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    flags.add_choices(parser)
    external = "an outside solver: {} is the exported file, and {out} a file for its answer; may be repeated"
    parser.add_argument("--external", action="append", default=[], metavar="'[NAME=]FORMAT:COMMAND {}'", help=external)
    parser.add_argument("--label", metavar="TEXT", help="tells these runs from those of another build or machine")
    parser.add_argument("--certify", action="store_true", help="for each unsat, make a proof and check it")
    flags.add_options(parser, (JOBS, THREADS))
    flags.add_common(parser)


def run(arguments: argparse.Namespace) -> int:
    keywords = flags.choices(arguments) | flags.common(arguments) | flags.given(arguments, (JOBS, THREADS))
    keywords |= {"externals": arguments.external, "label": arguments.label, "certify": arguments.certify}
    total = campaigns.batch(arguments.paths, arguments.output, scheduler=arguments.scheduler, progress=True, **keywords)
    counts = [f"{getattr(total, name)} {name}" for name in ("sat", "unsat", "unknown", "error")]
    rarer = ("wrong", "disagreements", "unchecked", "uncertified", "resumed")
    counts += [f"{number} {name}" for name in rarer if (number := getattr(total, name))]
    print(plain(f"{arguments.output}: {', '.join(counts)}"))
    if total.wrong or total.disagreements:
        return WRONG
    return BAD_INPUT if total.bad_input else UNDECIDED if total.unknown or total.error else DECIDED
