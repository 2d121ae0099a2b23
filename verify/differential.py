"""Differential testing (McKeeman 1998): ask everyone about each instance, and shrink whatever they disagree on."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from backends.runtime.result import Result
from backends.runtime.runner import Runner
from backends.runtime.scheduler import Scheduler
from reductions.contract import Instance
from reductions.errors import InputError
from reductions.registry import PROBLEMS
from verify import findings
from verify.comparison import Comparison, Opinions, culprits, opinions, witnesses
from verify.findings import Finding
from verify.shrink import shrink

MAX_FINDINGS = 20
"""One fault tends to show on many instances. Past this many, they are counted but not shrunk and saved."""

Said = dict[str, str]
Case = tuple[str, Instance | InputError, dict[str, Any]]
"""Where an instance comes from, the instance, and the options that its manifest or family gives."""


@dataclass
class Tally:
    """What a differential test found. An instance is agreed only if at least two runs decided it alike."""

    instances: int = 0
    agreed: int = 0
    disagreed: int = 0
    undecided: int = 0
    runs: Counter[str] = field(default_factory=Counter)
    """By outcome: sat, unsat, wrong, refused or undecided."""
    undecided_runs: Counter[str] = field(default_factory=Counter)
    """By contestant and reason."""
    oracles: dict[str, Counter[str]] = field(default_factory=dict)
    """For each cross-validation, how often it agreed, disagreed and stayed undecided."""
    bad_inputs: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def judges(self) -> dict[str, Counter[str]]:
        """The name of `oracles` in release 0.2.0."""
        return self.oracles


class Differential:
    def __init__(self, cases: Iterator[Case], comparison: Comparison, folder: str, advance: Callable[[Tally], None]):
        self._cases, self._comparison, self._folder, self._advance = cases, comparison, folder, advance
        self._total = Tally()
        self._lock = threading.Lock()
        self._stopped = threading.Event()

    def run(self, scheduler: Scheduler) -> Tally:
        scheduler.spread(lambda slot: slot.run(self._work), self._stopped.set)
        return self._total

    def _work(self, runner: Runner) -> None:
        while not self._stopped.is_set():
            with self._lock:
                case = next(self._cases, None)
            if case is None:
                return
            origin, instance, options = case
            if isinstance(instance, InputError):
                self._total.bad_inputs.append(str(instance))
                continue
            base = self._comparison.base
            comparison = replace(self._comparison, base=replace(base, options={**base.options, **options}))
            given = opinions(runner, instance, comparison.contestants(instance))
            oracles = comparison.consult(runner, instance)
            with self._lock:
                disagreed = self._count(instance, given, oracles)
                worth_saving = disagreed and self._total.disagreed <= MAX_FINDINGS and not self._stopped.is_set()
            if worth_saving:
                self._total.findings.append(self._finding(runner, comparison, origin, instance, given, oracles))
            with self._lock:
                self._advance(self._total)

    def _count(self, instance: Instance, given: Opinions, oracles: Said) -> bool:
        total = self._total
        for contestant, result in given:
            outcome: str = result.status if result.decided else "undecided"
            outcome = result.cause if result.cause in ("wrong", "refused") else outcome
            total.runs[outcome] += 1
            if outcome == "undecided":
                total.undecided_runs[f"{contestant}: {result.reason}"] += 1
        for oracle, verdict in oracles.items():
            total.oracles.setdefault(oracle, Counter())[verdict] += 1
        verdicts = [result.status for _, result in given if result.decided]
        against_claim = instance.expected is not None and any(verdict != instance.expected for verdict in verdicts)
        disagreed = bool(witnesses(given)) or against_claim or "disagreed" in oracles.values()
        total.instances += 1
        total.disagreed += disagreed
        total.agreed += not disagreed and len(verdicts) > 1
        total.undecided = total.instances - total.agreed - total.disagreed
        return disagreed

    def _finding(
        self, runner: Runner, comparison: Comparison, origin: str, instance: Instance, given: Opinions, oracles: Said
    ) -> Finding:
        involved, shrunk = witnesses(given), instance
        if involved:
            shrunk = shrink(instance, lambda smaller: bool(witnesses(opinions(runner, smaller, involved))))
        elif "disagreed" in oracles.values():
            shrunk = shrink(instance, lambda smaller: "disagreed" in comparison.consult(runner, smaller).values())
        # What is left is an answer against the input's claim, which says nothing of a smaller instance.
        wrong = culprits(given, instance.expected)
        if shrunk is not instance:
            given = opinions(runner, shrunk, comparison.contestants(shrunk))
            oracles = comparison.consult(runner, shrunk)
            wrong = list(dict.fromkeys(wrong + culprits(given, None)))
        answers = {str(contestant): _said(result) for contestant, result in given} | oracles
        if shrunk is instance and instance.expected:
            answers["the input's claim"] = instance.expected
        path, command = findings.save(self._folder, instance, shrunk, involved or [one for one, _ in given], comparison)
        return Finding(origin, answers, wrong, len(PROBLEMS[shrunk.problem].parts(shrunk)), path, command)


def _said(result: Result) -> str:
    if not result.decided:
        return f"{result.status}: {result.reason}"
    facts = {"checked": result.checked, "valid": result.valid, f"{result.count} solutions": result.count}
    return ", ".join([result.status, *(fact for fact, holds in facts.items() if holds)])
