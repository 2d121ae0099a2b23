"""Deciding and counting with either encoding."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

from reductions.contract import Answer, Encoded, Task
from reductions.errors import Refusal, Undecided
from reductions.ir import IR, Assignment, Builder
from reductions.sets.language.model import Formula
from reductions.sets.solution import Solution, joined


@dataclass(frozen=True)
class System:
    """An IR whose assignments give solutions. Unless there is a `shortfall`, it has one whenever the formula does."""

    ir: IR
    decode: Callable[[Assignment], Solution]
    prefer: str
    shortfall: str | None
    unnamed: int
    """When counting, a literal that can hold exactly if some solution has an unnamed atom."""
    distinguishing: Sequence[int]
    """When counting and `unnamed` cannot hold, Booleans that match the solutions one to one."""
    refuted_without_bounds: Callable[[Task], bool] | None = None
    """With a `shortfall`, another way to show that the formula has no solution."""

    def encoded(self) -> Encoded[Solution]:
        if self.shortfall:
            raise Refusal(self.shortfall)
        return Encoded(self.ir, self.decode, prefer=self.prefer)

    def requiring(self, literal: int) -> IR:
        ir = Builder(self.ir)
        ir.clause([literal])
        return ir.build()


Translation = Callable[..., System]
"""`(formula, counting=, modest=)`. A `modest` system is an under-approximation: small, but it may lose solutions."""


def decide(parts: Sequence[Formula], task: Task, translate: Translation) -> Answer[Solution]:
    """Decide the conjunction of formulas that share no unknown."""
    counting = task.want in ("count", "all")
    if counting and any(part.places("integer") for part in parts):
        raise Refusal("solutions with integer variables cannot be counted")
    firsts, doubt = [], None
    for part in parts:
        try:
            first, _ = _search(part, task, translate, counting=False)
        except (Undecided, Refusal) as error:
            doubt = error  # Another part may still be unsatisfiable.
            continue
        if first is None:
            return Answer("unsat", count=0 if counting else None)
        firsts.append(first)
    if doubt:
        raise doubt
    return _counted(parts, firsts, task, translate) if counting else Answer("sat", [joined(firsts)])


def _search(part: Formula, task: Task, translate: Translation, *, counting: bool) -> tuple[Solution | None, System]:
    """A solution, and the system that settled the matter. When counting, only one with an unnamed atom will do."""
    for modest in (True, False):
        with task.timed("encode"):
            system = translate(part, counting=counting, modest=modest)
        if system.refuted_without_bounds and system.refuted_without_bounds(task):
            return None, system
        ir = system.requiring(system.unnamed) if counting else system.ir
        if (assignment := task.open(ir, prefer=system.prefer).solve()) is not None:
            return system.decode(assignment), system
        if system.shortfall is None:
            return None, system
    raise Undecided(f"no solution was found, but {system.shortfall}")


def _counted(parts: Sequence[Formula], firsts: list[Solution], task: Task, translate: Translation) -> Answer[Solution]:
    systems = []
    for number, part in enumerate(parts):
        endless, system = _search(part, task, translate, counting=True)
        if endless is not None:
            example = joined([*firsts[:number], endless, *firsts[number + 1 :]])
            note = "this solution has an unnamed atom, and any other atom could take its place"
            return Answer("sat", [example], count="infinite", facts={"note": note})
        systems.append(system)
    each = [_solutions(system, task) for system in systems]
    if len(each) == 1:
        return Answer("sat", each[0])
    listed = [list(solutions) for solutions in each]
    return Answer("sat", map(joined, product(*listed)), count=prod(map(len, listed)))


def _solutions(system: System, task: Task) -> Iterator[Solution]:
    session = task.open(system.requiring(-system.unnamed), incremental=True, prefer="pysat")
    return map(system.decode, session.solutions(system.distinguishing))
