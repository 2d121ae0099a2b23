"""Resuming: the runs that a results file already holds, in a few bytes each, and the counts of a batch."""

import hashlib
import json
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from backends.batch.results import Record
from backends.runtime.runner import ends_file

_IDENTITY = ("path", "encoding", "backend", "format", "options", "threads", "external", "label", "certify")


@dataclass
class Summary:
    """Counts over the runs of a batch, those that an earlier start finished among them."""

    sat: int = 0
    unsat: int = 0
    unknown: int = 0
    error: int = 0
    bad_input: int = 0
    """The errors that are a bad file or a refusal."""
    wrong: int = 0
    """Models that failed their check, and answers against the known one."""
    disagreements: int = 0
    """Instances that one run found sat and another unsat."""
    resumed: int = 0
    """Runs that the results file already held."""
    unchecked: int = 0
    """Sat answers whose model is missing or could not be checked."""
    uncertified: int = 0
    """Unsat answers that were to be certified, and are not."""

    def count(self, status: str) -> None:
        name = status if status in ("sat", "unsat", "unknown") else "error"
        setattr(self, name, getattr(self, name) + 1)


class Outcome(NamedTuple):
    """What counting and resuming need of a record."""

    status: str
    cause: str | None
    wrong: bool
    unproven: bool
    """Whether it lacks the checked model or the certificate that it should have."""
    ends_file: bool
    limit: float
    """The limit that stopped it, if one did."""

    @staticmethod
    def of(record: Record) -> "Outcome":
        status, cause, run = record["status"], record.get("cause"), record["run"]
        unproven = not record.get("checked") if status == "sat" else run.get("certify") and not record.get("certified")
        limit = run.get(cause) if cause in ("timeout", "memory") else None
        unread = ends_file(record.get("problem"), cause)
        stopper = limit if isinstance(limit, int | float) else math.inf
        return Outcome(status, cause, bool(record.get("wrong")), bool(unproven), unread, stopper)

    def stands_under(self, run: Record) -> bool:
        """A run that hit a limit is tried again under a higher one."""
        return self.cause not in ("timeout", "memory") or (run[self.cause] or math.inf) <= self.limit


@dataclass
class Ledger:
    summary: Summary = field(default_factory=Summary)
    _stored: dict[bytes, Outcome] = field(default_factory=dict)
    _shared: dict[Outcome, Outcome] = field(default_factory=dict)

    def remember(self, record: Record) -> None:
        if record.get("run"):
            outcome = Outcome.of(record)
            key = _key(record["run"], record.get("sha256"), record["index"])
            self._stored[key] = self._shared.setdefault(outcome, outcome)

    def stored(self, run: Record, sha256: str | None, index: int) -> Outcome | None:
        outcome = self._stored.get(_key(run, sha256, index)) if self._stored else None
        return outcome if outcome and outcome.stands_under(run) else None

    def count(self, outcome: Outcome) -> None:
        self.summary.count(outcome.status)
        self.summary.unchecked += outcome.unproven and outcome.status == "sat"
        self.summary.uncertified += outcome.unproven and outcome.status == "unsat"
        self.summary.bad_input += outcome.cause in ("input", "refused")
        self.summary.wrong += outcome.wrong


def _key(run: Record, *rest: Any) -> bytes:
    text = json.dumps([*(run.get(name) for name in _IDENTITY), *rest], sort_keys=True)
    return hashlib.blake2b(text.encode(), digest_size=16).digest()
