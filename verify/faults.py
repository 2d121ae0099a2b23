"""What the answers on one instance add up to: which is right, who is at fault, and in what way."""

import re
import signal
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from backends.runtime.result import Result
from verify.audit import BREAKS_THE_IR
from verify.contestants import TAMIS, Contestant, Opinions

CLAIM = "the input's claim"
SLOW_SECONDS = 0.1
_ALARMING = re.compile(r"assert|error|fatal|fail|exception|violation|panic|abort|unreachable|^File:|^Line:", re.I)
_PATH = re.compile(r"\S*/tamis-\S*")
_NUMBER = re.compile(r"0x[0-9a-f]+|(?<![\w.])(?<!\w:)(?<![Ll]ine )(?<!Line: )(?<!signal )(?<!status )-?[0-9][0-9.]*")
"""Numbers change from instance to instance, unless they are a place in the solver's source or say how it ended."""


class Symptom(NamedTuple):
    """What stays the same while an instance shrinks, and from one meeting with a fault to the next."""

    kind: str
    signature: str


@dataclass(frozen=True)
class Fault:
    solver: str
    symptom: Symptom
    suspects: Opinions
    """The runs that show it, the simplest first. There are none if the input's claim is at fault."""
    reference: tuple[Contestant, Result] | None
    """The best run to set against them, where they gave an answer."""

    @property
    def key(self) -> tuple[str, Symptom]:
        return self.solver, self.symptom

    @property
    def proven(self) -> bool:
        """Whether something that was checked shows the answer to be wrong."""
        failed = any(result.cause == "wrong" for _, result in self.suspects)
        return failed or self.symptom == COSTLIER or (self.on_verdict and not self.disputed)

    @property
    def on_verdict(self) -> bool:
        return self.symptom.kind == "wrong-answer" and self.symptom not in MEASURES

    @property
    def disputed(self) -> bool:
        """Whether the right verdict rests on the solvers' word."""
        return self.on_verdict and not (self.reference and is_proof(self.reference[1]))


def is_proof(result: Result) -> bool:
    return result.checked if result.status == "sat" else result.status == "unsat" and bool(result.certified)


def verdict(result: Result) -> str | None:
    """A solver whose model fails has still said sat."""
    return result.status if result.decided else "sat" if _model_failed(result) else None


def _optimum(result: Result) -> object:
    repair = result.repair
    return repair["cost"] if repair and repair["optimal"] and repair.get("checked") else None


COSTLIER = Symptom("wrong-optimum", "its repair is not the cheapest")
MEASURES: dict[Symptom, Callable[[Result], Any]] = {
    Symptom("wrong-answer", "another validity"): lambda result: result.valid,
    Symptom("wrong-count", "another count"): lambda result: result.count,
    COSTLIER: _optimum,
}
"""What is compared beside the verdict, wherever two runs both give it."""


def symptom(result: Result, right: Result | None) -> Symptom | None:
    """How a result goes wrong, by itself or beside the right one."""
    if result.cause == "crash":
        return Symptom("crash", crash_signature(result))
    if result.cause == "unreadable":
        complaint = (result.reason or "").removeprefix(f"the output of {result.backend}").lstrip(":0123456789 ")
        return Symptom("unreadable-output", re.sub(r"(?<!\w)'.*'|\".*\"|[0-9]+", "…", complaint))
    if right and right.decided and verdict(result) not in (None, right.status):
        return Symptom("wrong-answer", f"says {verdict(result)}")
    if _model_failed(result):
        return Symptom("invalid-model", "its model fails the check")
    if result.cause == "wrong":
        return Symptom("failed-check", _NUMBER.sub("…", result.reason or ""))
    for differs, measure in MEASURES.items():
        theirs, best = measure(result), measure(right) if right else None
        if None not in (theirs, best) and (theirs > best if differs == COSTLIER else theirs != best):
            return differs
    return None


def crash_signature(result: Result) -> str:
    """The signal or exit status, and the lines of the message that say what happened."""
    details = result.details or {}
    if "signal" not in details and "exit_status" not in details:
        return _NUMBER.sub("…", result.reason or "")
    lines = [line.strip() for line in _PATH.sub("…", details.get("stderr", "")).splitlines() if line.strip()]
    telling = [line for line in lines if _ALARMING.search(line)][:3] or lines[-1:]
    return ": ".join([ending(result), *(_NUMBER.sub("…", line)[:200] for line in telling)])


def ending(result: Result) -> str:
    details = result.details or {}
    if number := details.get("signal"):
        return f"signal {number} ({signal.strsignal(number)})"
    return f"exit status {details.get('exit_status', 0)}"


def faults(given: Opinions, claim: str | None) -> list[Fault]:
    """One for each solver and symptom.

    A fault is an encoding's if all the solvers behind it share it, or if a solution of its IR is no model of the input.
    """
    shown = list(_symptoms(given, claim))
    symptoms = {id(one): found for one, _, found, _ in shown}
    grouped: dict[tuple[str, Symptom], Fault] = {}
    for one, result, found, reference in sorted(shown, key=lambda row: (row[0].disguised, row[1].size["constraints"])):
        others = [symptoms.get(id(peer)) for peer in peers(one, given)]
        ours = one.solver == TAMIS or bool(others and all(other == found for other in others))
        if _model_failed(result):
            ours = not str(result.reason).endswith(BREAKS_THE_IR)
        solver = f"{TAMIS}:{one.encoding.name}" if ours and one.encoding else one.solver
        if one.outside and str(result.reason).startswith("internal error"):
            solver = TAMIS  # In writing the export, or in reading the answer.
        grouped.setdefault((solver, found), Fault(solver, found, [], reference)).suspects.append((one, result))
    right = _best(given, _status, claim)
    if right and claim not in (None, right[1].status):
        return [*grouped.values(), Fault(CLAIM, Symptom("wrong-answer", f"says {claim}"), [], right)]
    return list(grouped.values())


def peers(one: Contestant, given: Opinions) -> list[Contestant]:
    """The other solvers that got the same IR, and came to some end with it."""
    ended = (other for other, result in given if result.decided or result.cause in ("wrong", "crash"))
    return [other for other in ended if one.route and other.route == one.route and other.solver != one.solver]


def _symptoms(
    given: Opinions, claim: str | None
) -> Iterator[tuple[Contestant, Result, Symptom, tuple[Contestant, Result] | None]]:
    right = _best(given, _status, claim)
    references = {differs: _best(given, measure, claim) for differs, measure in MEASURES.items()}
    for one, result in given:
        found = symptom(result, right[1] if right else None)
        if found and found not in MEASURES:
            yield one, result, found, right if verdict(result) and found.kind != "crash" else None
            continue
        for differs, best in references.items():
            if best and symptom(result, best[1]) == differs:
                yield one, result, differs, best


def _status(result: Result) -> object:
    return result.status if result.decided else None


def _best(given: Opinions, measure: Callable[[Result], object], claim: str | None) -> tuple[Contestant, Result] | None:
    """A run with the best supported value: by a proof, else by most voices, else by tamis's own. Of the
    repairs, whose models are checked, it is the cheapest."""

    def rank(pair: tuple[Contestant, Result]) -> tuple[bool, bool, bool, bool]:
        """The first of a side is asked over and over while an instance shrinks, so it should not be slow."""
        one, result = pair
        return one.disguised, not is_proof(result), one.outside, sum(result.seconds.values()) > SLOW_SECONDS

    sides: dict[Any, Opinions] = {}
    for one, result in sorted(given, key=rank):
        if result.decided and (value := measure(result)) is not None:
            sides.setdefault(value, []).append((one, result))

    def support(value: object) -> tuple[bool, int, bool]:
        first, result = sides[value][0]
        voices = len({(one.solver, one.encoding and one.encoding.name) for one, _ in sides[value]}) + (value == claim)
        return measure is _status and is_proof(result), voices, not first.outside

    return sides[min(sides) if measure is _optimum else max(sides, key=support)][0] if sides else None


def _model_failed(result: Result) -> bool:
    return result.cause == "wrong" and (result.reason or "").startswith("the model failed")
