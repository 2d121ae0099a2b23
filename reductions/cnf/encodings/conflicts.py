"""The pairs of local models that contradict each other (section 4), found in time that follows their number."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reductions.cnf.encodings.normal_form import limit_conflicts, spans
from reductions.ir import Ints, Rows
from reductions.ir.rows import NO_ROWS, bounds_of

_STEP = 1 << 17
Masks = NDArray[np.unsignedinteger[Any]]


def conflicts(sizes: Ints, models: Rows, partners_from: int = 0) -> Rows:
    """Each pair of models, from different domains, of which one has a literal and the other its opposite.

    The models are numbered from 1, domain after domain. Only those from the place `partners_from` on may be the
    second of a pair.
    """
    found, total = [], 0
    for bases, partners, masks in _clashes(sizes, models, partners_from):
        total += int(np.bitwise_count(masks).sum(dtype=np.int64))
        limit_conflicts(total)
        found.append((bases.astype(np.int32), partners.astype(np.int32), masks))
    pairs, filled = np.empty((total, 2), np.int32), 0
    for bases, partners, masks in found:
        width = 8 * masks.itemsize
        bits = np.flatnonzero(np.unpackbits(masks.view(np.uint8), bitorder="little").view(bool))
        counts = np.bitwise_count(masks)
        pairs[filled : filled + len(bits), 0] = np.repeat(bases + 1, counts) + (bits & (width - 1))
        pairs[filled : filled + len(bits), 1] = np.repeat(partners + 1, counts)
        filled += len(bits)
    return Rows.from_matrix(pairs) if total else NO_ROWS


def _clashes(sizes: Ints, models: Rows, partners_from: int) -> Iterator[tuple[Ints, Ints, Masks]]:
    """Triples of a block's first model, a later model, and the mask of those in the block that contradict it.

    A block is up to 64 models of one domain. Working on masks merges the pairs that clash on several variables.
    """
    if not len(models.values):
        return
    count, bounds = len(models), bounds_of(sizes)
    holders = np.repeat(np.arange(count), models.lengths)
    codes = 2 * np.abs(models.values).astype(np.int64) + (models.values < 0)
    index = np.sort(codes * count + holders)

    offsets = (spans(np.zeros_like(sizes), sizes) % 64)[holders]
    word = np.dtype(np.min_scalar_type(1 << int(offsets.max()))).newbyteorder("<")
    span = int(codes.max()) + 1
    keys, masks = _merged((holders - offsets) * span + codes, (np.uint64(1) << offsets.astype(np.uint64)).astype(word))
    bases, opposites = keys // span, keys % span ^ 1
    later = np.maximum(bounds[bounds.searchsorted(bases, "right")], partners_from)
    starts = index.searchsorted(opposites * count + later)
    lengths = index.searchsorted((opposites + 1) * count) - starts
    # No pair clashes on more variables than the shorter of its models has.
    limit_conflicts(int(lengths @ np.bitwise_count(masks)) // int(models.lengths[partners_from:].max(initial=1)))

    index %= count
    work = np.cumsum(lengths)
    cuts = bases.searchsorted(bases[work.searchsorted(np.arange(0, work[-1], _STEP), "right")])
    for start, stop in pairwise([*np.unique(cuts).tolist(), len(bases)]):
        repeats = lengths[start:stop]
        pairs = np.repeat(bases[start:stop] * count, repeats) + index[spans(starts[start:stop], repeats)]
        pairs, clashing = _merged(pairs, np.repeat(masks[start:stop], repeats))
        yield pairs // count, pairs % count, clashing


def _merged(keys: Ints, masks: Masks) -> tuple[Ints, Masks]:
    """The distinct keys in order, each with the union of its masks."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[firsts], np.bitwise_or.reduceat(masks[order], firsts)
