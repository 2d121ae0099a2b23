"""Records grouped by instance and by configuration, and the scores that follow."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter
from typing import Any

from backends.batch.results import Record, method

COLUMNS = (
    *("file", "index", "name", "problem", "configuration", "encoding", "backend", "status", "expected", "wrong"),
    *("checked", "seconds", "variables", "constraints", "reason"),
)


@dataclass(frozen=True, slots=True)
class Run:
    instance: tuple[str, int]
    file: str
    index: int
    name: str
    problem: str
    configuration: str
    encoding: str
    backend: str
    status: str
    expected: str
    wrong: bool
    checked: bool
    seconds: float
    variables: Any
    constraints: Any
    reason: str
    limit: float | None

    @property
    def solved(self) -> bool:
        return self.status in ("sat", "unsat") and not self.wrong

    @property
    def place(self) -> str:
        return f"{self.file}[{self.index}]"

    def cells(self) -> list[Any]:
        return [getattr(self, column) for column in COLUMNS]


class Runs:
    """A later record replaces an earlier one of the same run, and a file's latest content its earlier ones."""

    def __init__(self, records: Iterable[Record]) -> None:
        self.versions: dict[str, set[str]] = defaultdict(set)
        latest: dict[tuple[tuple[str, int], str], tuple[Run, str | None]] = {}
        content: dict[str, str | None] = {}
        for record in records:
            run = _run(record)
            latest[run.instance, run.configuration] = run, record.get("sha256")
            content[run.instance[0]] = record.get("sha256")
            for name, version in (record.get("versions") or {}).items():
                self.versions[name].add(str(version))
        current = [run for run, digest in latest.values() if digest == content[run.instance[0]]]
        proven = {run.instance for run in current if run.status == "sat" and run.checked}
        self.all = sorted(
            (replace(run, wrong=True) if run.status == "unsat" and run.instance in proven else run for run in current),
            key=lambda run: (run.instance, run.configuration),
        )
        by_name = attrgetter("configuration")
        self.by_configuration = {name: list(own) for name, own in groupby(sorted(self.all, key=by_name), by_name)}
        self.longest = max((run.seconds for run in self.all), default=0)

    def faults(self) -> list[list[Run]]:
        """The runs of each instance that has a wrong answer, or both verdicts."""
        groups = (list(runs) for _, runs in groupby(self.all, attrgetter("instance")))
        return [own for own in groups if any(r.wrong for r in own) or {"sat", "unsat"} <= {r.status for r in own}]

    def penalised(self, run: Run) -> float:
        """Its seconds if solved; else twice its limit or, with no limit, twice the longest run."""
        return run.seconds if run.solved else 2 * (run.limit or self.longest)


def _run(record: Record) -> Run:
    asked, size = record.get("run") or record, record.get("size") or {}
    options = asked["options"] if isinstance(asked.get("options"), dict) else {}
    extras = [f"{name}={value}" for name, value in sorted(options.items()) if name != "calculus"]
    extras += [f"threads={asked['threads']}"] if asked.get("threads", 1) != 1 else []
    texts = {name: str(record.get(name) or "") for name in ("file", "name", "problem", "encoding", "backend")}
    texts |= {name: str(record.get(name) or "") for name in ("status", "expected", "reason")}
    decided = record["status"] in ("sat", "unsat")
    against_claim = decided and record.get("expected") not in (None, record["status"])
    calculus = f" as {options['calculus']}" if "calculus" in options else ""
    limit = asked.get("timeout")
    return Run(
        instance=(str(asked.get("path") or record["file"]) + calculus, record["index"]),
        index=record["index"],
        configuration=" ".join([method(asked), *extras]),
        wrong=bool(record.get("wrong")) or record.get("cause") == "wrong" or against_claim,
        checked=bool(record.get("checked")),
        seconds=round(float(sum(record["seconds"].values())), 6),
        variables=size.get("variables", ""),
        constraints=size.get("constraints", ""),
        limit=limit if isinstance(limit, int | float) and 0 < limit < 1e12 else None,
        **texts,
    )
