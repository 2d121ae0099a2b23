"""Subsets of an instance's parts: deciding one, and finding a minimal unsatisfiable subset (MUS)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from backends.optimise.quickxplain import minimal
from backends.runtime.settings import Settings
from backends.runtime.task import BackendTask, Clock
from reductions.catalog import Encoding
from reductions.contract import Answer, Instance, Want
from reductions.errors import Refusal
from reductions.registry import PROBLEMS

SMALL = 16
"""So few parts are not worth narrowing before QuickXplain."""


@dataclass(frozen=True)
class Subsets:
    instance: Instance
    encoding: Encoding
    settings: Settings
    clock: Clock

    def task(self, want: Want) -> BackendTask:
        return BackendTask(self.settings, want, self.clock)

    def restricted(self, places: Sequence[int]) -> Instance:
        return PROBLEMS[self.instance.problem].restrict(self.instance, sorted(places))

    def decide(self, places: Sequence[int], want: Want = "verdict") -> Answer[object]:
        """The answer's `conflict` has places in the whole instance."""
        ordered = sorted(places)
        answer = self.task(want).decide(self.restricted(ordered), self.encoding)
        return replace(answer, conflict=answer.conflict and [ordered[place] for place in answer.conflict])

    def mus(self, places: Sequence[int], guess: Sequence[int] | None, *, use_labels: bool = False) -> list[int]:
        """An MUS of parts that conflict, with earlier ones preferred. `guess` is a procedure's own account of them.

        That and a solver's core only narrow the search, since an encoding may have drawn on other parts than a
        constraint's label names. Each claim is settled by deciding the restricted instance afresh.
        """
        if guess is None and self.encoding.core and len(places) > SMALL:
            ordered = sorted(places)
            guess = [ordered[place] for place in self.encoding.core(self.restricted(places))]
        if guess is None and use_labels and len(places) > SMALL:
            guess = self._core(places)
        named = set(places if guess is None else guess)
        fewer = [place for place in places if place in named]
        if len(fewer) < len(places) and self._conflicts(fewer):
            places = fewer
        while len(places) > SMALL:  # A conflict is often local, and halving costs no more than two runs in all.
            halves = places[: len(places) // 2], places[len(places) // 2 :]
            if (half := next(filter(self._conflicts, halves), None)) is None:
                break
            places = half
        return sorted(minimal(places, self._conflicts))

    def _conflicts(self, places: Sequence[int]) -> bool:
        return self.decide(places).status == "unsat"

    def _core(self, places: Sequence[int]) -> list[int] | None:
        backend, task = self.settings.chosen_backend(), self.task("verdict")
        encoding = self.encoding
        if not (encoding.for_cores or (encoding.labelled and encoding.encode)) or (backend and not backend.incremental):
            return None
        from backends.passes.selectors import with_selectors  # Work that needs no IR never loads NumPy.

        instance, ordered = self.restricted(places), sorted(places)
        try:
            encoded = encoding.for_cores(instance, task) if encoding.for_cores else task.encode(instance, encoding)
        except Refusal:
            return None
        ir, labels = with_selectors(encoded.ir)
        session = task.open(ir, incremental=True, prefer=encoded.prefer) if labels else None
        if session is None or session.solve(list(labels)) is not None:
            return None
        return [ordered[labels[selector]] for selector in session.core()]
