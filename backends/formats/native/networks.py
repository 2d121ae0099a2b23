"""A network in GQR's `.csp` format, and what `gqr c -S` answers: `NAME: 0`, or `NAME: 1` and a refined network."""

import re
from dataclasses import replace
from typing import Any

from backends.formats.export import Export
from backends.formats.native import Solve
from reductions.contract import Answer
from reductions.errors import InputError, NoModel, WrongAnswer
from reductions.qualitative.model import Constraint, Network
from reductions.qualitative.readers import csp
from reductions.qualitative.readers.labels import Labels

_GQR_NAMES = {"rcc5": {"DR": "DC", "PPI": "PPC", "EQ": "="}, "cardinal": {"EQ": "Eq"}}
_VERDICT = re.compile(r"^[ \t]*(?:#.*)?: ([01])[ \t]*$", re.M)
_CONSTRAINT = re.compile(r"\s*([0-9]{1,18})\s+([0-9]{1,18})\s*\(([^()]*)\)\s*")


def export(network: Network, solve: Solve) -> Export:
    text, names = csp.write(network).text, _GQR_NAMES.get(network.calculus.name)
    if names:
        text = re.sub(r"(?m)^[0-9]+ [0-9]+ \(.*", lambda line: " ".join(names.get(w, w) for w in line[0].split()), text)
    return Export(".csp", "# {}", lambda: [text], lambda output: _answer(network, output, solve))


def _answer(network: Network, text: str, solve: Solve) -> Answer[Any]:
    """GQR stops refining once every label is tractable, so its network still has to be given a model."""
    verdict = _VERDICT.search(text)
    if verdict is None:
        raise InputError("holds no line such as GQR's '#name: 1'")
    if verdict[1] == "0":
        return Answer("unsat")
    lines = text[verdict.end() :].split("\n")
    if "." not in map(str.strip, lines):
        raise NoModel("says consistent but gives no network; run GQR with -S")
    labels, refined = Labels(network.calculus), list(network.constraints)
    for number, line in enumerate(lines, text.count("\n", 0, verdict.end()) + 1):
        if found := _CONSTRAINT.fullmatch(line):
            one, other = int(found[1]), int(found[2])
            if max(one, other) >= len(network.nodes):
                raise InputError(f"the node {max(one, other)} does not belong to this export", number)
            refined.append(Constraint(one, other, labels.parse(found[3], number)))
    answer = solve(replace(network, constraints=refined))
    if answer.status == "unsat":
        raise WrongAnswer("no solution of the input has the relations that the solver gives")
    return Answer("sat", answer.models)
