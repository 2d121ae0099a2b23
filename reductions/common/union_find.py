"""Union-find over integers, with path halving."""


class Partition:
    """Each place is in a class of its own until it is joined."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def root(self, item: int) -> int:
        parent = self._parent
        while item in parent:
            parent[item] = parent.get(parent[item], parent[item])
            item = parent[item]
        return item

    def join(self, kept: int, other: int) -> None:
        """The root of `kept` stays a root."""
        kept, other = self.root(kept), self.root(other)
        if kept != other:
            self._parent[other] = kept
