"""The records of results files, merged into runs, and grouped by instance and by configuration."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, TypeVar

from backends.batch import results
from backends.batch.results import TIME, Record, time_of
from tamis.messages import complain
from tamis.reporting.identity import Contents, reading

K = TypeVar("K")
STAGES = ("read", "encode", "solve", "check")


@dataclass(slots=True)
class Run:
    """A record without its model. A field that the record lacks is None."""

    file: str
    index: int
    sha256: str | None
    name: str | None
    problem: str | None
    configuration: str
    encoding: str | None
    backend: str | None
    external: str | None
    label: str | None
    status: str
    expected: str | None
    wrong: bool
    checked: bool
    certified: bool | None
    cause: str | None
    reason: str | None
    warnings: str | None
    seconds: float
    cpu: float | None
    peak_mb: float | None
    timeout: float | None
    memory: float | None
    family: str | None
    parameters: dict[str, Any]
    stages: list[float | None]
    variables: float | None
    constraints: float | None
    options: dict[str, Any]
    format: str | None
    time: float
    """The one that the report compares."""
    instance: tuple[str, str, int] = ("", "", 0)
    """The content, the options that it was read with, and the index."""

    @property
    def verdict(self) -> str | None:
        return self.status if self.status in ("sat", "unsat") else None

    @property
    def proven(self) -> bool:
        return self.checked if self.status == "sat" else self.status == "unsat" and bool(self.certified)

    @property
    def solved(self) -> bool:
        return self.status in ("sat", "unsat") and not self.wrong

    @property
    def megabytes(self) -> int | None:
        return None if self.peak_mb is None else round(self.peak_mb)

    @property
    def place(self) -> str:
        return f"{self.file}[{self.index}]"


class Runs:
    def __init__(self, paths: Sequence[str], time: str = TIME.default) -> None:
        self.time = TIME.checked(time)
        self.versions: dict[str, set[str]] = defaultdict(set)
        found = self._read(paths)
        _tell_commands_apart(found)
        self.all = sorted(_without_repeats(found), key=attrgetter("file", "index", "instance", "configuration"))
        self.left_out = len(found) - len(self.all)
        self.by_instance = grouped(self.all, attrgetter("instance"))
        self.by_configuration = dict(sorted(grouped(self.all, attrgetter("configuration")).items()))
        for own in self.by_instance.values():
            proven = {run.status for run in own if run.proven}
            for run in own:
                run.wrong |= bool(run.verdict and proven and run.verdict not in proven)
        self._longest = max((run.time for run in self.all), default=0)

    def _read(self, paths: Sequence[str]) -> list[Run]:
        contents, found = Contents(), []
        for path in paths:
            for record in results.records(path, complain):
                found.append((_run(record, self.time), contents.note(path, record)))
                for name, version in (record.get("versions") or {}).items():
                    self.versions[name].add(str(version))
        for run, places in found:
            content = contents.of(run.sha256, places)
            run.family, run.parameters = contents.origin(content, places)
            run.instance = content, reading(run.problem, run.options, run.parameters), run.index
        return [run for run, _ in found]

    def faults(self) -> list[list[Run]]:
        """The runs of each instance that has a wrong answer, or both verdicts."""
        return [
            own
            for own in self.by_instance.values()
            if any(run.wrong for run in own) or {"sat", "unsat"} <= {run.status for run in own}
        ]

    def remarks(self) -> list[str]:
        """What a reader of the figures has to know."""
        untimed = sum(run.cpu is None for run in self.all) if self.time == "cpu" else 0
        counts = {
            "records left out because a later one repeats the same run": self.left_out,
            "runs that have no CPU time, and stand at their wall time": untimed,
        }
        return [f"{words}: {count}" for words, count in counts.items() if count]

    def censored(self, run: Run) -> float:
        """Its time if solved; else its limit or, with no limit, the time of the longest run."""
        return run.time if run.solved else run.timeout or self._longest

    def penalised(self, run: Run) -> float:
        """PAR-2: an unsolved run counts twice."""
        return self.censored(run) * (1 if run.solved else 2)


def grouped(runs: Iterable[Run], key: Callable[[Run], K]) -> dict[K, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def _without_repeats(runs: list[Run]) -> Iterable[Run]:
    """The last record of each run, and each earlier one whose answer or fault no later one has."""

    def asked(run: Run) -> object:
        # A decoded answer does not say which solver gave it, so only a copy of its record repeats it.
        unnamed = run.backend == "external" and run.external is None
        return run.instance, run.configuration, run.format, str(run.options.get("calculus")), unnamed and run.seconds

    for repeats in grouped(runs, asked).values():
        said: list[tuple[str | None, bool, bool]] = []
        for run in reversed(repeats):
            claim = run.verdict, run.wrong, run.proven
            if not said or (any(claim) and claim not in said):
                said.append(claim)
                yield run


def _tell_commands_apart(runs: list[Run]) -> None:
    for own in grouped(runs, attrgetter("configuration")).values():
        if len({run.external for run in own}) > 1:
            for run in own:
                run.configuration += f" by {run.external}" if run.external else ""


def _run(record: Record, time: str) -> Run:
    asked, size = record.get("run") or record, record.get("size") or {}
    options = asked["options"] if isinstance(asked.get("options"), dict) else {}
    words = [results.method(asked)]
    words += [f"{name}={value}" for name, value in sorted(options.items()) if name != "calculus"]
    words += [f"threads={asked['threads']}"] if asked.get("threads", 1) != 1 else []
    words += ["certify"] if asked.get("certify") else []
    words += [f"({record['label']})"] if record.get("label") else []
    against_claim = record["status"] in ("sat", "unsat") and record.get("expected") not in (None, record["status"])
    texts = ("sha256", "name", "problem", "encoding", "backend", "label", "expected", "cause", "reason", "family")
    fields: dict[str, Any] = {name: _text(record.get(name)) for name in texts}
    return Run(
        file=record["file"] or "",
        index=record["index"],
        status=record["status"],
        configuration=" ".join(words),
        external=_text(asked.get("external")),
        wrong=bool(record.get("wrong")) or record.get("cause") == "wrong" or against_claim,
        checked=bool(record.get("checked")),
        certified=record.get("certified"),
        warnings="; ".join(map(str, record.get("warnings") or ())) or None,
        seconds=time_of(record, "wall"),
        time=time_of(record, time),
        stages=[record["seconds"].get(stage) for stage in STAGES],
        cpu=record.get("cpu"),
        peak_mb=_number(record.get("peak_mb")),
        timeout=_number(asked.get("timeout")),
        memory=_number(asked.get("memory")),
        variables=_number(size.get("variables")),
        constraints=_number(size.get("constraints")),
        parameters={},
        options=options,
        format=_text(asked.get("format")),
        **fields,
    )


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _number(value: object) -> float | None:
    return value if isinstance(value, int | float) and 0 <= value < 1e12 else None
