"""The status line and the instantiation with which XCSP3 solvers answer."""

import re
from collections.abc import Callable

import numpy as np

from backends.formats.answers import cleaned, undecided
from backends.formats.xcsp3 import Variables
from reductions.cnf.readers.xcsp3 import repeated
from reductions.errors import InputError, NoModel, WrongAnswer, quoted
from reductions.ir import IR, Assignment

_STATUS = re.compile(r"^s +(SATISFIABLE|OPTIMUM FOUND|UNSATISFIABLE|UNKNOWN|UNSUPPORTED|TIMEOUT|MEMOUT)\b", re.M)
_PREFIX = re.compile(r"^(?:[cd] .*|v\b)", re.M)
_INSTANTIATION = re.compile(r"<list>([^<]*)</list>\s*<values>([^<]*)</values>\s*</instantiation>")


def read_answer(ir: IR, text: str) -> Assignment | None:
    given = instantiation(text)
    return None if given is None else _assignment(ir, given)


def instantiation(text: str, expanded: Callable[[str], list[str]] = lambda word: [word]) -> dict[str, str] | None:
    """The last one in a solver's output, or None for unsat. `expanded` gives the variables of a word such as `x[]`."""
    text = cleaned(text)
    statuses, found = _STATUS.findall(text), _INSTANTIATION.findall(_PREFIX.sub("", text))
    if found:
        names = [name for word in found[-1][0].split() for name in expanded(word)]
        return dict(zip(names, repeated(found[-1][1], len(names), None), strict=True))
    if not statuses:
        raise InputError("holds neither an <instantiation> nor a line such as 's UNSATISFIABLE'")
    if statuses[-1] == "UNSATISFIABLE":
        return None
    if statuses[-1] not in ("SATISFIABLE", "OPTIMUM FOUND"):
        raise undecided(statuses[-1])
    raise NoModel("says satisfiable but gives no <instantiation>; ask the solver to print its solution")


def _assignment(ir: IR, given: dict[str, str]) -> Assignment:
    """Solvers leave out a variable that no constraint names, or give it `*`. It takes its lowest value."""
    variables, domains = Variables(ir), ir.domains
    places = {name: place for place, name in enumerate(variables.names)}
    values = np.array(variables.lowest, np.int64)
    for name, word in given.items():
        if name not in places or not re.fullmatch(r"\*|[-+]?[0-9]{1,18}", word):
            raise InputError(f"{quoted(f'{name} = {word}')} does not belong to this export")
        if word != "*":
            if not variables.lowest[places[name]] <= int(word) <= variables.highest[places[name]]:
                raise WrongAnswer(f"{name} = {word} is outside its domain")
            values[places[name]] = int(word)
    chosen, truths, integers = np.split(values, [len(domains), len(domains) + len(variables.booleans)])
    booleans = np.zeros(ir.booleans + 1, bool)
    booleans[domains.first + chosen] = True
    booleans[variables.booleans] = truths != 0
    return Assignment(booleans, integers)
