"""`--certify`: which proof an unsat gets, and what the record then says."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

from backends.runtime.result import Result
from backends.runtime.settings import Settings
from backends.runtime.task import BackendTask, Clock
from backends.solvers.registry import BACKENDS, Backend
from reductions.contract import Instance, Session
from reductions.errors import Refusal, Undecided
from reductions.registry import PROBLEMS
from verify.proof import disputed

if TYPE_CHECKING:
    from reductions.ir import IR


@dataclass
class Audit:
    """What the sessions of one run have shown. A procedure may open several, and ask each many times."""

    complete: bool = True
    """Whether every session was one that proves its refutations."""
    refuted: bool = False
    """Whether the latest answer was a refutation."""
    complaint: str | None = None
    """Why the checker rejected a proof."""


def compiled() -> bool:
    return BACKENDS["order"].installed and find_spec("verify.certificates._native") is not None


class Certifier:
    """`order` proves as it solves. After any other backend, or a presolve, the instance is decided once more."""

    def __init__(self) -> None:
        self._audit = Audit()
        self._second_run = False

    def open(self, backend: Backend, ir: IR, *, incremental: bool, threads: int) -> Session:
        if self._second_run:
            from backends.passes.counting.session import counted

            if session := counted(ir):  # Its Hall certificate has passed a check of its own.
                self._audit.refuted = True
                return session
        if compiled() and (self._second_run or backend is BACKENDS["order"]):
            from verify.certificates.hinted import CheckedOrder

            return CheckedOrder(ir, self._audit)
        if self._second_run:
            from verify.certificates.drat import CheckedCadical

            return CheckedCadical(ir, self._audit)
        self._audit.complete = False
        return backend.open(ir, incremental=incremental, threads=threads)

    def conclude(
        self, instance: Instance, conflict: Sequence[int] | None, result: Result, settings: Settings
    ) -> Result:
        result = replace(result, certified=False)
        first, presolved = self._audit, (result.details or {}).get("presolved")
        if not first.complaint and (presolved or not (first.complete and first.refuted)):
            blamed = [PROBLEMS[instance.problem].restrict(instance, sorted(set(conflict)))] if conflict else []
            try:
                if not any(self._refutes(one, settings) for one in (*blamed, instance)):
                    return disputed(result, "the answer was unsat, but the run that was to prove it found a model")
            except (Refusal, Undecided) as obstacle:
                return result.warned(f"not certified: {obstacle}")
        if self._audit.complaint:
            return disputed(result, f"the checker rejects the proof: {self._audit.complaint}")
        return replace(result, certified=True)

    def _refutes(self, instance: Instance, settings: Settings) -> bool:
        self._audit, self._second_run = Audit(), True
        encoding = settings.chosen_encoding(instance)
        if not encoding.uses_backend:
            encoding = settings.chosen_encoding(instance, to_ir=True)
        proving = Settings(backend="pysat", encoding=encoding, options={**settings.options, "presolve": False})
        task = BackendTask(proving, "verdict", Clock(Result().seconds), certifier=self)
        if task.decide(instance, encoding).status != "unsat":
            return False
        if self._audit.refuted:
            return True
        if encoding.encode is None:
            raise Refusal(f"the encoding {encoding.name} builds no IR")
        return task.open(task.encode(instance, encoding).ir).solve() is None  # The procedure had asked no solver.
