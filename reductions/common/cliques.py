"""A large clique, by branch and bound with greedy colouring as the bound (Tomita and Seki 2003), over bit sets."""

from collections.abc import Sequence


def large_clique(neighbours: Sequence[int], enough: int, effort: int) -> list[int]:
    """Bit `j` of `neighbours[i]` marks an edge. Nodes should come by falling degree.

    The search ends with `enough` nodes, or once it has found a maximal clique and coloured `effort` nodes.

    >>> sorted(large_clique([0b1110, 0b0101, 0b0011, 0b0001], 9, 100))
    [0, 1, 2]
    """
    best: list[int] = []
    clique: list[int] = []
    candidates = [(1 << len(neighbours)) - 1]
    branches = [_coloured(neighbours, candidates[0])]
    while branches and len(best) < enough and (effort > 0 or not best):
        if not branches[-1] or len(clique) + branches[-1][-1][0] <= len(best):
            del branches[-1], candidates[-1], clique[-1:]
            continue
        _, node = branches[-1].pop()
        candidates[-1] ^= 1 << node
        clique.append(node)
        candidates.append(candidates[-1] & neighbours[node])
        branches.append(_coloured(neighbours, candidates[-1]))
        effort -= 1 + len(branches[-1])
        if not candidates[-1] and len(clique) > len(best):
            best = list(clique)
    return best


def _coloured(neighbours: Sequence[int], nodes: int) -> list[tuple[int, int]]:
    """Each node after its colour, by rising colour. No clique among the nodes up to one is larger than its colour."""
    found, colour = [], 0
    while nodes:
        colour, open = colour + 1, nodes
        while open:
            bit = open & -open
            node = bit.bit_length() - 1
            found.append((colour, node))
            nodes ^= bit
            open &= ~(neighbours[node] | bit)
    return found
