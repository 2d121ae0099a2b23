"""`tamis diff`."""

import argparse
import json
import os
import shlex
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from backends.batch.generation import COUNT, SEED
from backends.runtime.scheduler import JOBS
from reductions.registry import FAMILIES
from tamis import differential
from tamis.commands import flags, sweeps
from tamis.commands.output import table
from tamis.messages import BAD_INPUT, DECIDED, UNDECIDED, WRONG, complain, plain
from verify.differential import Tally
from verify.findings.folder import Finding
from verify.oracles import OPTIONS

MAX_SHOWN = 1000
"""The most bytes of a finding's file that the summary prints."""
_VERDICTS = ("agreed", "disagreed", "undecided")
_COUNT = replace(COUNT, default=None, help=f"{COUNT.help} (default: 100, or no limit with --duration)")
_NUMBERS = (SEED, _COUNT, differential.DURATION, JOBS)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Each run has 10 seconds unless --timeout says otherwise."
    parser.add_argument("paths", nargs="*", metavar="PATH", help="a file, a folder or a manifest")
    parser.add_argument("--generate", metavar="FAMILY", choices=FAMILIES, help=f"one of {', '.join(FAMILIES)}")
    swarm = "draw the parameters that are not given anew for each instance (default: with --duration)"
    parser.add_argument("--swarm", action=argparse.BooleanOptionalAction, help=swarm)
    external = "another solver: {} is the exported file, and {out} a file for its answer; may be repeated"
    parser.add_argument("--external", action="append", default=[], metavar="'[NAME=]FORMAT:COMMAND {}'", help=external)
    oracle = f"ask {', '.join(OPTIONS)} or 'NAME[option=value,…]' about the problem itself; may be repeated"
    parser.add_argument("--oracle", action="append", default=[], metavar="NAME", help=oracle)
    parser.add_argument("--certify", action="store_true", help="prove each unsat of a backend, and check the proof")
    parser.add_argument("--repair", action="store_true", help="compare the cost of the cheapest repair of each unsat")
    parser.add_argument("-o", "--output", default="tamis-diff", metavar="FOLDER", help="where findings are saved")
    parser.add_argument("--json", action="store_true", help="print the outcome as one line of JSON")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    flags.add_choices(parser)
    flags.add_options(parser, _NUMBERS)
    flags.add_common(parser, sweeps.add_parameters(parser, sweeps.family_in(parser.get_default("words"))))


def run(arguments: argparse.Namespace) -> int:
    named = {
        name: getattr(arguments, name) for name in ("generate", "swarm", "certify", "repair", "output", "scheduler")
    }
    try:
        tally = differential.diff(
            arguments.paths,
            parameters=sweeps.parameters(arguments),
            externals=arguments.external,
            oracles=arguments.oracle,
            progress=True,
            **named | flags.choices(arguments) | flags.common(arguments) | flags.given(arguments, _NUMBERS),
        )
    except differential.Interrupted as interruption:
        _print(interruption.tally, arguments.json)
        raise
    _print(tally, arguments.json)
    if tally.disagreed:
        return WRONG
    undecided = tally.undecided or tally.undecided_runs or not tally.instances
    return BAD_INPUT if tally.bad_inputs else UNDECIDED if undecided else DECIDED


def _print(tally: Tally, as_json: bool) -> None:
    for message in tally.bad_inputs:
        complain(message)
    record = vars(tally) | {"judges": tally.judges}
    print(json.dumps(record, default=asdict) if as_json else "\n".join(map(plain, _lines(tally))), flush=True)


def _lines(tally: Tally) -> Iterator[str]:
    for finding in tally.findings:
        yield from _finding(finding)
    yield from (
        f"not saved, as the limit of findings was reached: {one} ({_times(n)})" for one, n in tally.unsaved.items()
    )
    counted = f"; solutions counted on {tally.counted}" if tally.counted else ""
    yield f"{tally.instances} instances: " + ", ".join(f"{getattr(tally, one)} {one}" for one in _VERDICTS) + counted
    outcomes = ["sat", "unsat", "wrong", *filter(tally.runs.get, ("crashed", "unreadable")), "refused", "undecided"]
    yield f"{tally.runs.total()} runs: " + ", ".join(f"{tally.runs[outcome]} {outcome}" for outcome in outcomes)
    reasons = [*tally.undecided_runs.most_common(20), *tally.refused_runs.most_common(10)]
    yield from table([(number, reason) for reason, number in reasons])
    for solver, number in tally.unchecked.items():
        yield f"{solver}: its sat was not checked {_times(number)}, as it gave no usable model"
    for oracle, verdicts in tally.oracles.items():
        yield f"{oracle}: " + ", ".join(f"{verdicts[one]} {one}" for one in _VERDICTS)


def _finding(finding: Finding) -> Iterator[str]:
    yield f"{finding.kind} of {finding.solver}, met {_times(finding.times)}: {finding.signature}"
    yield f"  why: {finding.why}"
    yield f"  first on: {finding.origin}"
    data = Path(finding.input).read_bytes()
    yield f"  input, {len(data)} bytes: {finding.input}"
    yield from (f"    {line}" for line in data.decode(errors="replace").splitlines() if len(data) <= MAX_SHOWN)
    yield f"  repeat: sh {shlex.quote(os.path.join(finding.folder, 'repeat.sh'))}"


def _times(number: int) -> str:
    return "once" if number == 1 else f"{number} times"
