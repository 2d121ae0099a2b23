"""`tamis generate`."""

import argparse
import os

from backends.batch import manifest
from backends.batch.calibration import MEDIAN, SAMPLES
from backends.batch.generation import COUNT, SEED
from backends.batch.results import TIME
from backends.batch.trial import KEEP
from backends.formats.registry import FORMATS
from backends.runtime.scheduler import JOBS
from backends.runtime.settings import MEMORY, TIMEOUT
from reductions.errors import UsageError, WrongAnswer
from reductions.registry import FAMILIES, OPTIONS
from tamis import campaigns
from tamis.commands import flags, sweeps
from tamis.messages import DECIDED, WRONG, complain, plain

_OF_CALIBRATION = (MEDIAN, TIME, SAMPLES)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", metavar="FAMILY", choices=FAMILIES, help=f"one of {', '.join(FAMILIES)}")
    parser.add_argument("-o", "--output", metavar="FOLDER", help="needed unless you calibrate")
    parser.add_argument("--to", choices=FORMATS, help="also export each instance for outside solvers")
    flags.add_encoding(parser)
    flags.add_options(parser, (SEED, COUNT, TIMEOUT, MEMORY))
    solving = parser.add_argument_group("with a solver")
    flags.add_options(solving, [KEEP])
    solving.add_argument("--certify", action="store_true", help="prove each unsat that is kept, and check the proof")
    aim = "write nothing, but print the command for the value at which about half the instances are sat"
    solving.add_argument("--calibrate", metavar="PARAMETER", help=aim)
    flags.add_options(solving, (*_OF_CALIBRATION, JOBS))
    solving.add_argument("--backend", metavar="B", help=flags.BACKEND_HELP)
    solving.add_argument("--external", metavar="'[NAME=]FORMAT:COMMAND {}'", help="a program in place of a backend")
    free = sweeps.add_parameters(parser, sweeps.family_in(parser.get_default("words")))
    flags.add_options(parser.add_argument_group("options of encodings"), free)


def run(arguments: argparse.Namespace) -> int:
    keywords = flags.given(arguments, (SEED, COUNT, TIMEOUT, MEMORY, JOBS, *OPTIONS.values()))
    keywords |= {name: getattr(arguments, name) for name in ("output", "to", "encoding", "backend", "external")}
    keywords |= {"parameters": sweeps.parameters(arguments), "progress": True}
    calibrating, keeping = flags.given(arguments, _OF_CALIBRATION), flags.given(arguments, [KEEP])
    try:
        if arguments.calibrate is not None:
            if keeping or arguments.certify:
                raise UsageError(
                    "--calibrate writes no instance; add --keep or --certify to the command that it prints"
                )
            print(campaigns.calibrate(arguments.family, arguments.calibrate, **keywords, **calibrating).command)
        elif calibrating:
            raise UsageError(f"--{next(iter(calibrating))} applies to --calibrate: give that as well")
        elif arguments.output is None:
            raise UsageError("give the folder to write to, with -o")
        else:
            paths = campaigns.generate(arguments.family, certify=arguments.certify, **keywords, **keeping)
            print(plain(f"{os.path.join(arguments.output, manifest.NAME)}: {len(paths)} written"))
    except WrongAnswer as error:
        complain(str(error))
        return WRONG
    return DECIDED
