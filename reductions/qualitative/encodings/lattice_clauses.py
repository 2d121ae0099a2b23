"""The clauses of Sat_I and Sat'_I (Condotta and Le Berre 2012, sections 3 and 5)."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from reductions.ir import Flags, Ints, Rows
from reductions.ir.rows import bounds_of
from reductions.qualitative.encodings.clause_templates import Templates, blocks, spread
from reductions.qualitative.encodings.graph import Graph, require_room
from reductions.qualitative.encodings.lattice import Interval, Lattice

Family = tuple[str, Rows | Templates]


class Parts:
    """The intervals that each arc's label is split into, with their variables.

    Arc `d` has `count[d]` parts from `start[d]` on. Part `p` is the interval numbered `shape[p]`, and is the converse
    of part `mirror[p]`. Boolean `first[p] + rank[shape[p], a]` says that the pair lies in that part, at or above `a`. A
    bottom has rank 0, so `first[p]` says just that the pair lies in the part.
    """

    def __init__(self, lattice: Lattice, splits: Sequence[Sequence[Interval]]) -> None:
        self.lattice = lattice
        self.edges = len(splits)
        self.count = np.array([len(split) for split in splits] * 2, np.int32)
        self.start = bounds_of(self.count).astype(np.int32)
        forward = np.array([part for split in splits for part in split], int).reshape(-1, 2)
        self.forward = np.arange(len(forward))
        self.mirror = np.concatenate([self.forward + len(forward), self.forward])
        both = np.concatenate([forward, lattice.converse[forward[:, ::-1]]])
        keys, self.shape = np.unique(both[:, 0] * len(lattice.converse) + both[:, 1], return_inverse=True)
        self.bottom, self.top = np.divmod(keys, len(lattice.converse))
        self.inside = lattice.at_most[self.bottom] & lattice.at_most.T[self.top]
        self.rank = self.inside.cumsum(axis=1, dtype=np.int16) - 1
        self.sizes = self.inside.sum(axis=1)
        self.members = Rows(np.nonzero(self.inside)[1], bounds_of(self.sizes))
        self.booleans = int(self.sizes[self.shape].sum())
        require_room(self.booleans)
        self.first = (bounds_of(self.sizes[self.shape])[:-1] + 1).astype(np.int32)

    def member_pairs(self, one: Ints, other: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
        """In blocks: each `n`, with each member of the shape `one[n]` and each of the shape `other[n]`."""
        lengths = self.sizes[one] * self.sizes[other]
        require_room(int(lengths.sum()) // 10)
        for block in blocks(lengths):
            row, place = spread(lengths[block])
            row += block.start
            mine, theirs = np.divmod(place, self.sizes[other[row]])
            values, bounds = self.members.values, self.members.bounds
            yield row, values[bounds[one[row]] + mine], values[bounds[other[row]] + theirs]


def families(parts: Parts, graph: Graph, *, reduced: bool) -> Iterator[Family]:
    """Each family of clauses, under the paper's label."""
    yield from one_part_is_chosen(parts)
    yield "II", lower_bounds_join(parts)
    yield "III", lower_bound_is_below_upper(parts)
    triples = Triples(parts, graph)
    yield from parts_compose(triples)
    yield from lower_bounds_compose(triples, reduced=reduced)
    if reduced:
        yield "V", lower_bounds_descend(parts)


def one_part_is_chosen(parts: Parts) -> Iterator[Family]:
    """(Ia) A pair lies in some part, (Ib, Ic) its converse in the converse part, and (Id) neither in two."""
    first, count = parts.first, parts.count[: parts.edges]
    yield "Ia", Rows(first[parts.forward], bounds_of(count))
    alone = np.repeat(parts.count == 1, parts.count)
    yield "Ib", _clauses(first[parts.mirror[parts.forward[alone[parts.forward]]]])
    yield "Ic", _clauses(-first[~alone], first[parts.mirror[~alone]])
    part, earlier = spread(spread(count)[1])
    yield "Id", _clauses(-first[part - earlier - 1], -first[part])


def lower_bounds_join(parts: Parts) -> Templates:
    """(II) What is above two relations is above their supremum."""
    shapes, rank = np.arange(len(parts.sizes)), parts.rank

    def pattern(shape: Ints, a: Ints, b: Ints) -> list[Ints]:
        c = parts.lattice.supremum[a, b]
        return _where((a < b) & (c != b), shape, rank[shape, a], rank[shape, b], rank[shape, c])

    owner, offsets = _patterns(3, pattern, parts.member_pairs(shapes, shapes))
    return Templates((-1, -1, 1), owner, offsets, parts.shape, [parts.first] * 3)


def lower_bound_is_below_upper(parts: Parts) -> Templates:
    """(III) A lower bound of the converse pair is an upper bound of the pair, so the two may not cross."""
    shapes, rank, lattice = np.arange(len(parts.sizes)), parts.rank, parts.lattice
    mirrored = np.empty_like(shapes)
    mirrored[parts.shape] = parts.shape[parts.mirror]

    def pattern(shape: Ints, a: Ints, b: Ints) -> list[Ints]:
        return _where(~lattice.at_most[a, lattice.converse[b]], shape, rank[shape, a], rank[mirrored[shape], b])

    owner, offsets = _patterns(2, pattern, parts.member_pairs(shapes, mirrored))
    bases = [parts.first[parts.forward], parts.first[parts.mirror[parts.forward]]]
    return Templates((-1, -1), owner, offsets, parts.shape[parts.forward], bases)


class Triples:
    """Every choice of a part for each of the arcs `il`, `lj` and `ij` of a triangle.

    Choice `n` has the Booleans `chosen[0..2][n]`, and the shapes `shapes[0..2][which[n]]`. Choices that differ only in
    the part of `ij` have the same `group`.
    """

    def __init__(self, parts: Parts, graph: Graph) -> None:
        self.parts = parts
        il, lj, ij = (np.concatenate(arcs) for arcs in zip(*graph.paths(), strict=True))
        count, start, lattice = parts.count, parts.start, parts.lattice
        require_room(int((count[il].astype(np.int64) * count[lj] * count[ij]).sum()))
        path, place = spread(count[il] * count[lj])
        k, k1 = np.divmod(place, count[lj[path]])
        self.group, k2 = spread(count[ij[path]])
        picked = [
            (start[il[path]] + k)[self.group],
            (start[lj[path]] + k1)[self.group],
            start[ij[path]][self.group] + k2,
        ]
        self.chosen = [parts.first[part] for part in picked]
        self.ascending = (ij[path] < parts.edges)[self.group]
        self.leading = k2 == 0

        dimensions = [max(len(parts.sizes), 1)] * 3
        keys = np.ravel_multi_index([parts.shape[part] for part in picked], dimensions)
        distinct, self.which = np.unique(keys, return_inverse=True)
        self.shapes = one, other, direct = np.unravel_index(distinct, dimensions)
        least = lattice.supremum[lattice.lowest[parts.bottom[one], parts.bottom[other]], parts.bottom[direct]]
        highest = lattice.highest(parts.top[one], parts.top[other])
        self.meet = lattice.at_most[least, highest] & lattice.at_most[least, parts.top[direct]]
        """For each triple of shapes, whether the composition of the first two meets the third."""


def parts_compose(triples: Triples) -> Iterator[Family]:
    """(IVa) Two parts whose composition misses the third label conflict; (IVb) else they exclude each part missed."""
    meet = triples.meet[triples.which]
    meets_label = (np.bincount(triples.group, meet) > 0)[triples.group]
    negated = [-chosen for chosen in triples.chosen]
    yield "IVa", _clauses(*_where(triples.ascending & triples.leading & ~meets_label, *negated[:2]))
    yield "IVb", _clauses(*_where(triples.ascending & meets_label & ~meet, *negated))


def lower_bounds_compose(triples: Triples, *, reduced: bool) -> Iterator[Family]:
    """Lower bounds on `il` and `lj` (IVc) push `ij` out of a part, or (IVd) raise its lower bound there.

    (IVc)′ and (IVd)′ keep a clause only if no lower pair of bounds has the same effect. The effect grows with the
    bounds, so it is enough to try the pairs just below.
    """
    parts, lattice = triples.parts, triples.parts.lattice
    met = np.flatnonzero(triples.meet)
    one, other, direct = (shapes[met] for shapes in triples.shapes)

    def effect(row: Ints, a: Ints, b: Ints) -> Ints:
        """The rank of the new lower bound, or -1 if that lies outside the part."""
        shape = direct[row]
        c = lattice.supremum[lattice.lowest[a, b], parts.bottom[shape]]
        return np.where(parts.inside[shape, c], parts.rank[shape, c], -1)

    def pattern(row: Ints, a: Ints, b: Ints) -> list[Ints]:
        c = effect(row, a, b)
        row, a, b, c = _where(c != 0, row, a, b, c)
        for below in lattice.predecessors.T if reduced else ():
            same = (below[a] != a) & parts.inside[one[row], below[a]] & (effect(row, below[a], b) == c)
            same |= (below[b] != b) & parts.inside[other[row], below[b]] & (effect(row, a, below[b]) == c)
            row, a, b, c = _where(~same, row, a, b, c)
        return [met[row], parts.rank[one[row], a], parts.rank[other[row], b], np.zeros_like(c), c]

    owner, offsets = _patterns(4, pattern, parts.member_pairs(one, other))
    out, chosen, prime = offsets[:, 3] < 0, triples.chosen, "′" * reduced
    yield "IVc" + prime, Templates((-1, -1, -1), owner[out], offsets[out, :3], triples.which, chosen)
    yield "IVd" + prime, Templates((-1, -1, -1, 1), owner[~out], offsets[~out], triples.which, [*chosen, chosen[2]])


def lower_bounds_descend(parts: Parts) -> Templates:
    """(V) What is above a relation is above those just below it in the same part."""
    shape, a = np.nonzero(parts.inside)
    below = parts.lattice.predecessors[a]
    row, column = np.nonzero((below != a[:, None]) & parts.inside[shape[:, None], below])
    offsets = np.stack([parts.rank[shape[row], a[row]], parts.rank[shape[row], below[row, column]]], axis=1)
    return Templates((-1, 1), shape[row], offsets, parts.shape, [parts.first] * 2)


def _patterns(
    width: int, pattern: Callable[[Ints, Ints, Ints], list[Ints]], pairs: Iterator[tuple[Ints, Ints, Ints]]
) -> tuple[Ints, Ints]:
    """The owners and the offsets that `pattern` gives for each block."""
    owners: list[Ints] = [np.zeros(0, np.int64)]
    offsets: list[Ints] = [np.zeros((0, width), np.int16)]
    for block in pairs:
        owner, *columns = pattern(*block)
        owners.append(owner)
        offsets.append(np.stack(columns, axis=1))
        require_room(sum(map(len, owners)))
    return np.concatenate(owners), np.concatenate(offsets)


def _where(kept: Flags, *columns: Ints) -> list[Ints]:
    return [column[kept] for column in columns]


def _clauses(*columns: Ints) -> Rows:
    return Rows.from_matrix(np.stack(columns, axis=1))
