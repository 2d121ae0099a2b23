"""What a paper's table says of each configuration, and of the virtual best solver."""

from collections import Counter
from statistics import fmean

from tamis.reporting.runs import Run, Runs

VIRTUAL_BEST = "virtual best"
TIME_NAMES = {"wall": "wall time", "cpu": "CPU time", "solve": "solver time"}
HEADER = ("configuration", "runs", "solved", "sat", "unsat", "unknown", "error", "wrong", "unique", "PAR-2 (s)")


class Scores:
    def __init__(self, runs: Runs) -> None:
        self._runs = runs
        self.ranked = dict(sorted(runs.by_configuration.items(), key=lambda item: self._par2(item[1])))
        """The runs of each configuration, the one with the lowest PAR-2 first."""
        rivalled = list(runs.by_instance.values()) if len(self.ranked) > 1 else []
        self.virtual_best = [min(own, key=lambda run: (not run.solved, runs.penalised(run))) for own in rivalled]
        """The best run on each instance."""
        solvers = ({run.configuration: run for run in own if run.solved} for own in rivalled)
        self.unique = [run for own in solvers if len(own) == 1 for run in own.values()]
        """The runs that solved an instance which no other configuration solved."""

    def rows(self) -> list[list[str | int | float | None]]:
        """Under `HEADER`."""
        unique = Counter(run.configuration for run in self.unique)
        rows = [self._row(name, own, unique[name] if self.virtual_best else None) for name, own in self.ranked.items()]
        return rows + ([self._row(VIRTUAL_BEST, self.virtual_best, None)] if self.virtual_best else [])

    def _row(self, name: str, own: list[Run], unique: int | None) -> list[str | int | float | None]:
        statuses = Counter(run.status for run in own)
        counts = [statuses[status] for status in ("sat", "unsat", "unknown", "error")]
        solved, wrong = sum(run.solved for run in own), sum(run.wrong for run in own)
        return [name, len(own), solved, *counts, wrong, unique, self._par2(own)]

    def _par2(self, own: list[Run]) -> float:
        return fmean(map(self._runs.penalised, own))
