"""The `s` and `v` lines with which SAT and pseudo-Boolean solvers answer."""

import re

import numpy as np

from reductions.errors import InputError, NoModel, Undecided, quoted
from reductions.ir import IR, Assignment

_STATUS = re.compile(r"(?:s\s+)?(SAT(?:ISFIABLE)?|OPTIMUM FOUND|UNSAT(?:ISFIABLE)?|UNKNOWN|INDET(?:ERMINATE)?)", re.I)
_LITERAL = re.compile(r"([-~]?)x?([0-9]{1,10})")


def read_answer(ir: IR, text: str) -> Assignment | None:
    """The assignment in a solver's output, or None for unsat. MiniSat's bare lines are read too."""
    status, given = None, False
    booleans = np.zeros(ir.booleans + 1, bool)
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if found := _STATUS.fullmatch(line.strip()):
            status = found[1].upper()
        elif words and (words[0] == "v" or (status and all(map(_LITERAL.fullmatch, words)))):
            given = True
            for word in words[words[0] == "v" :]:
                literal = _LITERAL.fullmatch(word)
                if not literal or int(literal[2]) > max(ir.booleans, 1):
                    raise InputError(f"{quoted(word)} is not a literal of this export", number)
                if int(literal[2]) <= ir.booleans:
                    booleans[int(literal[2])] = not literal[1]
    if status is None:
        raise InputError("holds no line such as 's SATISFIABLE'")
    if status.startswith("UNSAT"):
        return None
    if status.startswith(("UNKNOWN", "INDET")):
        raise Undecided("the outside solver did not decide")
    if not given and ir.booleans:
        raise NoModel
    return Assignment(booleans)
