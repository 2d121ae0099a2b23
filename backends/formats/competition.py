"""The `s`, `v` and `o` lines with which SAT, MaxSAT and pseudo-Boolean solvers answer."""

import re

import numpy as np

from backends.formats.answers import optimum, undecided
from reductions.errors import InputError, NoModel, quoted
from reductions.ir import IR, Assignment, Flags

_VERDICT = re.compile(r"(?:s\s+)?(SAT(?:ISFIABLE)?|OPTIMUM(?: FOUND)?|UNSAT(?:ISFIABLE)?)", re.I)
_STOPPED = re.compile(r"(?:[cs]\s+)?(UNKNOWN|INDET(?:ERMINATE)?)|(?:s\s+)?(TIMEOUT|MEMOUT|UNSUPPORTED)", re.I)
_LITERAL = re.compile(r"([-~]?)x?([0-9]{1,10})")
_COST = re.compile(r"o\s+(-?[0-9]{1,30})")

Lines = list[tuple[int, list[str]]]


def read_answer(ir: IR, text: str, *, bits: bool = False) -> Assignment | None:
    """MiniSat's bare lines are read too. With `bits`, so are the MaxSAT Evaluation's, such as `v 0110`."""
    verdicts, stopped, cost, given, bare = set(), None, None, Lines(), Lines()
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        words = line.split()
        if found := _VERDICT.fullmatch(line):
            verdicts.add(found[1][0].upper())
        elif _STOPPED.fullmatch(line):
            stopped = line
        elif found := _COST.fullmatch(line):
            cost = int(found[1])
        elif words[:1] == ["v"]:
            given.append((number, words[1:]))
        elif verdicts and words and all(map(_LITERAL.fullmatch, words)):
            bare.append((number, words))
    if not given and sum(len(words) for _, words in bare) > (ir.booleans > 1):  # A lone number is Z3's optimum.
        given = bare
    if not verdicts:
        raise undecided(stopped) if stopped else InputError("holds no line such as 's SATISFIABLE'")
    if "U" in verdicts:
        if len(verdicts) > 1:
            raise InputError("says both satisfiable and unsatisfiable")
        return None
    if not given and ir.booleans:
        raise NoModel
    assignment = Assignment(_values(ir.booleans, given, bits))
    return optimum(ir, assignment, cost) if "O" in verdicts and len(ir.soft) else assignment


def _values(count: int, given: Lines, bits: bool) -> Flags:
    """An optimiser may print several solutions, of which the last one counts."""
    booleans = np.zeros(count + 1, bool)
    if bits and given and all(len(words) == 1 and not words[0].strip("01") for _, words in given):
        number, (word,) = given[-1]
        if len(word) > count:
            raise InputError(f"gives {len(word)} values, and this export has {count} variables", number)
        booleans[1 : len(word) + 1] = np.frombuffer(word.encode(), np.uint8) == ord("1")
        return booleans
    for number, words in given:
        for word in words:
            literal = _LITERAL.fullmatch(word)
            if not literal or int(literal[2]) > max(count, 1):
                raise InputError(f"{quoted(word)} is not a literal of this export", number)
            if int(literal[2]) <= count:
                booleans[int(literal[2])] = not literal[1]
    return booleans
