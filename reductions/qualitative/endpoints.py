"""The `endpoints` encoding: two integers for each interval, and clauses over their order."""

import numpy as np

from reductions.contract import Encoded
from reductions.ir import Assignment, Builder
from reductions.qualitative import allen
from reductions.qualitative.model import Network
from reductions.qualitative.primes import clauses_of


def encode(network: Network) -> Encoded[list[tuple[int, int]]]:
    ir = Builder()
    size = len(network.nodes)
    ends: list[list[int]] = ir.integers(2 * size, 0, 2 * size).reshape(size, 2).tolist()
    for start, end in ends:
        ir.clause([ir.less(start, end)])
    for place, (one, other, label, _) in enumerate(network.constraints):
        with ir.labelled(place):
            if one != other:
                endpoints_obey(ir, ends[one], ends[other], label)
            elif "=" not in allen.names(label):
                ir.clause([])

    def decode(assignment: Assignment) -> list[tuple[int, int]]:
        ranks = np.unique(assignment.integers, return_inverse=True)[1].tolist()
        return list(zip(ranks[0::2], ranks[1::2], strict=True))

    return Encoded(ir.build(), decode)


def endpoints_obey(ir: Builder, one: list[int], other: list[int], label: int) -> None:
    for clause in clauses_of(label):
        ir.clause((1 if sign else -1) * ir.difference(one[a], other[b], -strict) for (a, b, strict), sign in clause)
