"""`tamis diff`."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict, replace

from backends.batch.generation import COUNT, SEED
from backends.runtime.scheduler import JOBS
from reductions.registry import FAMILIES
from tamis import differential, flags, sweeps
from tamis.messages import BAD_INPUT, DECIDED, UNDECIDED, WRONG, complain, plain
from tamis.output import table
from verify.differential import Tally

_VERDICTS = ("agreed", "disagreed", "undecided")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Each run has 10 seconds unless --timeout says otherwise."
    parser.add_argument("paths", nargs="*", metavar="PATH", help="a file, a folder or a manifest")
    parser.add_argument("--generate", metavar="FAMILY", choices=FAMILIES, help=f"one of {', '.join(FAMILIES)}")
    external = "another solver: {} is the exported file, and {out} a file for its answer; may be repeated"
    parser.add_argument("--external", action="append", default=[], metavar="'FORMAT:COMMAND {}'", help=external)
    parser.add_argument("-o", "--output", default="tamis-diff", metavar="FOLDER", help="where disagreements are saved")
    parser.add_argument("--json", action="store_true", help="print the outcome as one line of JSON")
    flags.add_choices(parser)
    flags.add_options(parser, (SEED, replace(COUNT, default=100), JOBS))
    flags.add_common(parser, sweeps.add_parameters(parser, sweeps.family_in(parser.get_default("words"))))


def run(arguments: argparse.Namespace) -> int:
    total = differential.diff(
        arguments.paths,
        generate=arguments.generate,
        parameters=sweeps.parameters(arguments),
        externals=arguments.external,
        output=arguments.output,
        progress=True,
        **flags.choices(arguments) | flags.common(arguments) | flags.given(arguments, (SEED, COUNT, JOBS)),
    )
    for message in total.bad_inputs:
        complain(message)
    record = vars(total) | {"judges": total.judges}
    print(json.dumps(record, default=asdict) if arguments.json else "\n".join(map(plain, _lines(total))))
    if total.disagreed:
        return WRONG
    return BAD_INPUT if total.bad_inputs else UNDECIDED if total.undecided or total.undecided_runs else DECIDED


def _lines(total: Tally) -> Iterator[str]:
    for finding in total.findings:
        yield f"disagreement on {finding.origin}"
        yield f"  wrong: {'; '.join(finding.wrong) or 'no checked model shows who'}"
        yield f"  shrunk to {finding.constraints} constraints: {finding.file}"
        yield from table(list(finding.answers.items()), "    ")
        yield f"  repeat: {finding.command}"
    yield f"{total.instances} instances: " + ", ".join(f"{getattr(total, one)} {one}" for one in _VERDICTS)
    outcomes = ("sat", "unsat", "wrong", "refused", "undecided")
    yield f"{total.runs.total()} runs: " + ", ".join(f"{total.runs[outcome]} {outcome}" for outcome in outcomes)
    yield from table([(number, reason) for reason, number in total.undecided_runs.most_common(20)])
    for oracle, verdicts in total.oracles.items():
        yield f"{oracle}: " + ", ".join(f"{verdicts[one]} {one}" for one in _VERDICTS)
