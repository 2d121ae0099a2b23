"""One instance, put to everyone in a comparison. This runs where the runner is, which may be on a cluster."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from backends.runtime.result import Result
from backends.runtime.runner import Runner
from backends.solvers.registry import MAIN_BACKENDS
from reductions.contract import Instance
from reductions.errors import TamisError
from verify.comparison import Comparison
from verify.contestants import Contestant, Opinions
from verify.counts import counts
from verify.faults import Fault, faults, peers


@dataclass(frozen=True)
class Examination:
    instance: Instance
    opinions: Opinions
    counted: Opinions
    seconded: Opinions
    """Second opinions, which only help to tell who is at fault."""
    faults: list[Fault]
    subject: str = ""
    """For a question that tamis derives from the instance: `difference` or `finite`."""


def examinations(runner: Runner, comparison: Comparison, instance: Instance, seconds: float) -> list[Examination]:
    """Of the instance and, for a tree query, of its difference from its solved form. No run starts after `seconds`."""
    deadline = time.monotonic() + seconds
    found = [examine(runner, comparison, instance, list(comparison.contestants(instance)), deadline)]
    if comparison.is_open and instance.problem == "trees":
        with suppress(TamisError):  # The tree solver has already been heard on this query.
            for subject, query in runner.worker.call(_differences, instance, limits=comparison.base.limits).items():
                ours = replace(next(comparison.contestants(query)), invited=False)
                oracles = [one for one in comparison.uninvited(query) if subject != "finite" or one.solver != "cvc5"]
                found.append(replace(examine(runner, comparison, query, [ours, *oracles], deadline), subject=subject))
    return found


def examine(
    runner: Runner, comparison: Comparison, instance: Instance, field: list[Contestant], deadline: float = inf
) -> Examination:
    def ask(one: Contestant) -> Result:
        late = time.monotonic() > deadline
        return Result(cause="timeout", reason="the hunt is over") if late else asked(runner, one, instance)

    given = [(one, asked(runner, one, instance)) for one in field if time.monotonic() <= deadline]
    found = faults(given, instance.expected)
    counted = counts(given, ask) if comparison.counting and not found else []
    disputed = counted or given
    found = faults(counted, None) if counted else found
    seconded = [(one, ask(one)) for one in _second_opinions(comparison, instance, disputed, found)]
    if seconded:
        heard = {id(one) for one, _ in disputed}
        found = faults(disputed + seconded, instance.expected)
        found = [fault for fault in found if not fault.suspects or heard & {id(one) for one, _ in fault.suspects}]
    return Examination(instance, given, counted, seconded, found)


def asked(runner: Runner, one: Contestant, instance: Instance) -> Result:
    """A worker that Ctrl-C has killed must not pass for a solver that crashed."""
    result = one.ask(runner, instance)
    if runner.worker.interrupted:
        raise InterruptedError
    return result


def _second_opinions(
    comparison: Comparison, instance: Instance, given: Opinions, found: list[Fault]
) -> Iterator[Contestant]:
    """Another backend behind an encoding on which all failed, and the oracles on a verdict that lacks a proof."""
    suspects = [one for fault in found for one, _ in fault.suspects if one.encoding and one.encoding.uses_backend]
    for one in {one.route: one for one in suspects}.values():
        same_ir = [one, *peers(one, given)]
        unheard = [name for name in MAIN_BACKENDS if not any(other.solver.startswith(name) for other in same_ir)]
        if unheard and all(other in suspects for other in same_ir):
            yield one.but(backend=unheard[-1], external=None)
    if any(fault.disputed for fault in found):
        heard = {one.solver for one, _ in given if one.outside}
        yield from (one for one in comparison.uninvited(instance) if one.solver not in heard)


def _differences(query: Any) -> dict[str, Instance]:
    from verify.trees import cross

    return dict(cross.differences(query))
