"""Differential testing (McKeeman 1998): ask everyone about each instance, and make a finding of each fault."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple

from backends.runtime.scheduler import Scheduler, Slot
from backends.runtime.worker import Stopped
from reductions.contract import Instance
from reductions.errors import InputError
from verify.comparison import Comparison
from verify.examination import Examination, examinations
from verify.faults import Symptom
from verify.findings.evidence import Evidence, shrunk, transcribed
from verify.findings.folder import Finding, Folder

MAX_FINDINGS = 20
"""Distinct ones. Any further are counted, but not shrunk and saved."""
SHRINK_SECONDS = 120
OVERTIME_SECONDS = 15
"""How long shrinking may go on once the hunt's time is up."""
_OUTCOMES = {"crash": "crashed", "unreadable-output": "unreadable"}


class Case(NamedTuple):
    origin: str
    instance: Instance | InputError
    options: Mapping[str, Any]
    """Those that its manifest or family gives."""
    counting: bool = True


@dataclass
class Tally:
    """What a differential test found. An instance is agreed only if two runs or more decided it, and none failed."""

    instances: int = 0
    agreed: int = 0
    disagreed: int = 0
    undecided: int = 0
    counted: int = 0
    """The instances on which solution counts were compared too."""
    runs: Counter[str] = field(default_factory=Counter)
    """By outcome: sat, unsat, wrong, crashed, unreadable, refused or undecided."""
    undecided_runs: Counter[str] = field(default_factory=Counter)
    """By contestant and reason."""
    refused_runs: Counter[str] = field(default_factory=Counter)
    """Those of outside solvers and named oracles, by solver and reason."""
    unchecked: Counter[str] = field(default_factory=Counter)
    """By solver, how often it said sat with no model that could be checked."""
    oracles: dict[str, Counter[str]] = field(default_factory=dict)
    """For each oracle and self-check, how often it agreed, disagreed and stayed undecided."""
    bad_inputs: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    unsaved: Counter[str] = field(default_factory=Counter)
    """How often each fault past `MAX_FINDINGS` was met."""

    @property
    def judges(self) -> dict[str, Counter[str]]:
        """The name of `oracles` in release 0.2.0."""
        return self.oracles

    def add(self, examined: list[Examination]) -> None:
        verdicts = sum(self._add_runs(examination) for examination in examined)
        disagreed = any(examination.faults for examination in examined)
        self.instances += 1
        self.counted += sum(result.count is not None for _, result in examined[0].counted) > 1
        self.disagreed += disagreed
        self.agreed += not disagreed and verdicts > 1
        self.undecided = self.instances - self.agreed - self.disagreed

    def _add_runs(self, examination: Examination) -> int:
        """Gives the number of verdicts on the instance itself."""
        kinds = {str(one): fault.symptom.kind for fault in examination.faults for one, _ in fault.suspects}
        decided = sum(result.decided for _, result in examination.opinions)
        for one, result in examination.opinions:
            outcome: str = result.status if result.decided else "refused" if result.cause == "refused" else "undecided"
            if kinds and str(one) in kinds:
                outcome = _OUTCOMES.get(kinds[str(one)], "wrong")
            if one.is_oracle and (one.invited or outcome != "refused"):
                opinion = "agreed" if result.decided and decided > 1 else "undecided"
                name = (one.solver if one.outside else str(one)) + "-finite" * (examination.subject == "finite")
                self.oracles.setdefault(name, Counter())["disagreed" if str(one) in kinds else opinion] += 1
            if one.invited:
                self.runs[outcome] += 1
                if outcome == "sat" and not result.checked:
                    self.unchecked[one.solver] += 1
                elif outcome == "undecided":
                    self.undecided_runs[f"{one}: {result.reason}"] += 1
                elif outcome == "refused" and one.outside:
                    self.refused_runs[f"{one.solver}: {result.reason}"] += 1
        return 0 if examination.subject else decided


@dataclass
class Hunt:
    """The cases are made and the findings written here. All that involves a solver goes to a slot."""

    cases: Iterator[Case]
    comparison: Comparison
    output: str
    seconds: float | None
    advance: Callable[[Tally], None]
    announce: Callable[[Finding], None]
    tally: Tally = field(default_factory=Tally)

    def __post_init__(self) -> None:
        self._folders: dict[tuple[str, Symptom], Folder] = {}
        self._lock, self._stopped = threading.Lock(), threading.Event()

    def run(self, scheduler: Scheduler) -> Tally:
        self._deadline = time.monotonic() + (self.seconds or inf)
        try:
            scheduler.spread(self._work, self._stopped.set)
        finally:
            self.tally.findings = [folder.finding for folder in self._folders.values()]
        return self.tally

    def _left(self) -> float:
        return self._deadline - time.monotonic()

    def _work(self, slot: Slot) -> None:
        while not self._stopped.is_set() and self._left() > 0:
            with self._lock:
                case = next(self.cases, None)
            if case is None:
                return
            origin, instance, options, counting = case
            if isinstance(instance, InputError):
                self.tally.bad_inputs.append(str(instance))
                continue
            comparison = self.comparison.for_case(options, counting)
            examined = slot.run(examinations, comparison, instance, self._left())
            with self._lock:
                if self._left() > 0 or any(examination.faults for examination in examined):  # Else it was cut short.
                    self.tally.add(examined)
                new = list(self._file(origin, examined, comparison))
                self.advance(self.tally)
            for folder, evidence in new:
                self._complete(slot, folder, evidence, comparison)

    def _file(
        self, origin: str, examined: list[Examination], comparison: Comparison
    ) -> Iterator[tuple[Folder, Evidence]]:
        """Count the faults that are known, and give each new one its folder."""
        met = {fault.key: (examination, fault) for examination in examined[::-1] for fault in examination.faults}
        for key, (examination, fault) in met.items():
            if key in self._folders:
                self._folders[key].repeated(examination.instance)
            elif len(self._folders) < MAX_FINDINGS:
                evidence = Evidence.of(examination, fault)
                place = origin + ", set against its solved form" * bool(examination.subject)
                self._folders[key] = Folder(self.output, place, evidence, comparison)
                yield self._folders[key], evidence
            else:
                self.tally.unsaved[f"{fault.symptom.kind} of {fault.solver}: {fault.symptom.signature}"] += 1

    def _complete(self, slot: Slot, folder: Folder, evidence: Evidence, comparison: Comparison) -> None:
        """The folder is whole after each step, so an interruption only leaves it less shrunk."""
        with suppress(Stopped):
            evidence = slot.run(transcribed, evidence)
            with self._lock:
                folder.save(evidence)
            seconds = min(SHRINK_SECONDS, max(0, self._left()) + OVERTIME_SECONDS)
            evidence = slot.run(shrunk, comparison, evidence, seconds)
            with self._lock:
                if not self._stopped.is_set():
                    folder.save(evidence)
        self.announce(folder.finding)
