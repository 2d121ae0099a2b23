"""`tamis close`."""

import argparse
import json

from backends.runtime.result import Result
from backends.runtime.runner import results_of
from reductions.qualitative.catalog import READING
from reductions.qualitative.model import Network, numbered, triples
from reductions.qualitative.readers import csp, sparq
from tamis.closing import closing, network_in
from tamis.commands import flags
from tamis.commands.output import exit_status, place
from tamis.messages import complain, plain, worst


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="- is standard input")
    parser.add_argument("--minimal", action="store_true", help="keep just the relations that hold in some solution")
    parser.add_argument("--reduce", action="store_true", help="print the links less those that the others imply")
    parser.add_argument("--backend", default="auto", metavar="NAME", help=f"for --minimal: {flags.BACKEND_HELP}")
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each network")
    flags.add_common(parser, READING)


def run(arguments: argparse.Namespace) -> int:
    given = flags.common(arguments)
    options = {option.name: given.pop(option.name) for option in READING if option.name in given}
    settings = closing(
        minimal=arguments.minimal, reduce=arguments.reduce, backend=arguments.backend, options=options, **given
    )
    return worst(_report(result, arguments) for path in arguments.files for result in results_of(path, settings))


def _report(result: Result, arguments: argparse.Namespace) -> int:
    network = network_in(result)
    done = "reduced" if arguments.reduce else "minimal" if arguments.minimal else "closed"
    status = done if result.status == "sat" else result.status
    if result.reason:
        complain(result.reason if result.cause == "input" else f"{place(result)}: {result.reason}")
    for warning in result.warnings or ():
        complain(f"{place(result)}: warning: {warning}")
    if arguments.json:
        record: dict[str, object] = {"file": result.file, "index": result.index, "name": result.name, "status": status}
        if network is not None and result.status == "sat":
            record |= {"nodes": network.nodes, "constraints": triples(network)}
        texts = {"reason": result.reason, "note": result.note, "warnings": result.warnings}
        record |= {name: text for name, text in texts.items() if text}
        print(json.dumps(record), flush=True)
    elif network is not None:
        remarks = filter(None, (f"{place(result)}: {status}", result.note))
        print("\n".join(map(plain, _lines(network, list(remarks)))), flush=True)
    return exit_status(result)


def _lines(network: Network, remarks: list[str]) -> list[str]:
    """GQR's format for numbered nodes, and SparQ's for named ones."""
    has_names = network.nodes != numbered(len(network.nodes))
    comment, text = (";", sparq.write(network)) if has_names else ("#", csp.write(network).text)
    return [*(f"{comment} {remark}" for remark in remarks), *text.rstrip("\n").split("\n")]
