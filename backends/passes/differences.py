"""Each difference atom to two half-reified linear constraints."""

from dataclasses import replace

from backends.passes.lowered import Lowered
from reductions.ir import IR, Builder, Differences


def differences_to_linear(ir: IR) -> Lowered:
    atoms = ir.differences
    if not len(atoms):
        return Lowered(ir)
    out = Builder(replace(ir, differences=Differences()))
    columns = (column.tolist() for column in (atoms.booleans, atoms.x, atoms.y, atoms.bounds))
    for boolean, x, y, bound in zip(*columns, strict=True):
        out.linear(integers=[(1, x), (-1, y)], at_most=bound, when=boolean)
        out.linear(integers=[(1, x), (-1, y)], at_least=bound + 1, when=-boolean)
    return Lowered(out.build())
