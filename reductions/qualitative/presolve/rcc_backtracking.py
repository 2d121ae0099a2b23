"""Backtracking over Horn labels under path consistency (Renz and Nebel 2001), with dom/wdeg and restarts."""

from functools import cache
from typing import Literal

import numpy as np

from reductions.common.bits import members
from reductions.ir import Ints
from reductions.qualitative import calculi
from reductions.qualitative.calculi.topology import Topological
from reductions.qualitative.encodings.cells import Regions
from reductions.qualitative.model import Pairs
from reductions.qualitative.presolve.rcc_least_model import grown, is_horn

MAX_NODES = 600
MAX_FAILURES = 5000
"""The search learns nothing, so a network that needs more is better left to a solver."""

_FROM_RCC5 = (0b11, 0b100, 0b11000, 0b1100000, 0b10000000)
_LOOSENESS = (5, 4, 5, 2, 2, 2, 2, 1)
"""How little each relation of RCC8 tells when composed with others."""


def settle_regions(calculus: Topological, size: int, pairs: Pairs) -> Regions | Literal["unsat", "open"]:
    if calculus.name != "rcc8":
        pairs = {pair: sum(_FROM_RCC5[relation] for relation in members(label)) for pair, label in pairs.items()}
    settled = grown(size, pairs)
    if settled != "open" or size > MAX_NODES:
        return settled
    narrowed = _split(size, pairs)
    if isinstance(narrowed, str):
        return narrowed
    settled = grown(size, narrowed)
    return "open" if settled == "unsat" else settled  # The narrowed labels can prove nothing about the others.


def _split(size: int, pairs: Pairs) -> Pairs | Literal["unsat", "open"]:
    """Closed Horn labels within the given ones. The tightest label at the nodes that failed most is split first."""
    matrix, (part, looseness) = _Matrix(size), _horn_parts()
    if not matrix.narrow([(one, other, label) for (one, other), label in pairs.items()]):
        return "unsat"
    ones, others = np.array(list(pairs)).T
    view, places = np.frombuffer(matrix.labels, np.uint8), ones * size + others
    start, failures, patience = bytes(matrix.labels), 0, 10
    while failures < MAX_FAILURES:
        matrix.labels[:] = start
        untried: list[tuple[bytes, tuple[int, int, int]]] = []
        restart = failures + patience
        while failures < restart:
            labels = view[places]
            urgency = (matrix.blame[ones] + matrix.blame[others]) / looseness[labels] * (part[labels] != labels)
            edge = urgency.argmax()
            if not urgency[edge]:
                return dict(zip(pairs, labels.tolist(), strict=True))
            one, other, label = int(ones[edge]), int(others[edge]), int(labels[edge])
            choice = (one, other, int(part[label]))
            untried.append((bytes(matrix.labels), (one, other, label ^ choice[2])))
            while not matrix.narrow([choice]):
                failures += 1
                if not untried:
                    return "unsat"
                matrix.labels[:], choice = untried.pop()
            if not untried:  # Nothing is assumed any more, so what is left holds for every restart.
                start = bytes(matrix.labels)
        patience += patience // 2
    return "open"


class _Matrix:
    """A byte for the label of each ordered pair, so that `bytes.translate` composes a label with a whole row."""

    def __init__(self, size: int) -> None:
        self.labels = bytearray(b"\xff" * size * size)
        self.labels[:: size + 1] = b"\x80" * size
        self.blame = np.ones(size)
        self._size = size

    def narrow(self, changes: list[tuple[int, int, int]]) -> bool:
        """Intersect with these labels and close under composition. False if a label becomes empty."""
        labels, size, (composed, converse), number = self.labels, self._size, _tables(), int.from_bytes
        stale: list[set[int]] = [set() for _ in range(size)]
        for one, other, label in changes:
            labels[one * size + other] &= label
            labels[other * size + one] &= converse[label]
            stale[one].add(other)
            stale[other].add(one)
        waiting = [node for node in range(size) if stale[node]]
        for node in waiting:
            row = labels[node * size : node * size + size]
            before = after = number(row, "little")
            middles, stale[node] = stale[node], set()
            for middle in middles:
                after &= number(labels[middle * size : middle * size + size].translate(composed[row[middle]]), "little")
            if after == before:
                continue
            narrowed = after.to_bytes(size, "little")
            if 0 in narrowed:
                self.blame[[node, narrowed.index(0)]] += 1
                return False
            labels[node * size : node * size + size] = narrowed
            labels[node::size] = narrowed.translate(converse)
            changed = np.frombuffer((before ^ after).to_bytes(size, "little"), np.uint8).nonzero()[0].tolist()
            stale[node].update(changed)
            for other in changed:
                if not stale[other]:
                    waiting.append(other)
                stale[other].add(node)
            waiting.append(node)
        return True


@cache
def _tables() -> tuple[list[bytes], bytes]:
    """For each label its composition with every label, and the converse of every label."""
    rcc8 = calculi.named("rcc8")
    flags = rcc8.flags(range(256)).astype(np.float32)
    composed = flags @ (flags @ rcc8.composition.reshape(8, 64)).reshape(256, 8, 8) > 0
    rows = np.packbits(composed, axis=2, bitorder="little")
    return [row.tobytes() for row in rows], bytes(map(rcc8.converse, range(256)))


@cache
def _horn_parts() -> tuple[Ints, Ints]:
    """For each label, the loosest Horn label within it, and its own looseness."""
    looseness = [sum(_LOOSENESS[relation] for relation in members(label)) for label in range(256)]
    horn = sorted(filter(is_horn, range(256)), key=looseness.__getitem__, reverse=True)
    return np.array([next(part for part in horn if not part & ~label) for label in range(256)]), np.array(looseness)
