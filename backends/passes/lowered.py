"""What every pass gives, and how passes are chained."""

from collections.abc import Callable
from dataclasses import dataclass

from reductions.ir import IR, Assignment


@dataclass(frozen=True)
class Lowered:
    """An IR in which the old Booleans keep their numbers and can take exactly the values that they could before.

    `lift` gives the old integer variables their values back.
    """

    ir: IR
    lift: Callable[[Assignment], Assignment] = lambda assignment: assignment


Pass = Callable[[IR], Lowered]


def lower(ir: IR, *passes: Pass) -> Lowered:
    booleans = ir.booleans
    lifts = []
    for step in passes:
        lowered = step(ir)
        ir = lowered.ir
        lifts.append(lowered.lift)

    def lift(assignment: Assignment) -> Assignment:
        for back in reversed(lifts):
            assignment = back(assignment)
        return Assignment(assignment.booleans[: booleans + 1], assignment.integers)

    return Lowered(ir, lift)
