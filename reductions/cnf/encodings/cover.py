"""CNF to DNF by distribution, one clause at a time: the local models of a packet (Roussel 2005, section 7)."""

from collections import defaultdict
from collections.abc import Sequence

from reductions.common.bits import members

Clause = Sequence[int]
Model = tuple[int, ...]


class Cover:
    """Partial models, either minimal or exclusive. No clause may name a variable twice.

    For each literal it keeps the set of the models that have it, as a bit mask.

    >>> cover = Cover(exclusive=True)
    >>> cover.multiply([1, 2]), cover.models
    (True, [(1,), (-1, 2)])
    """

    def __init__(self, *, exclusive: bool) -> None:
        self.models: list[Model] = [()]
        self._exclusive = exclusive
        self._holders: dict[int, int] = {}

    def score(self, clause: Clause) -> int:
        """How many models `multiply` would leave, if it removed none for being subsumed."""
        holders, count = self._holders, len(self.models)
        sharing = 0
        for literal in clause:
            if literal in holders:
                sharing |= holders[literal]
        kept = sharing.bit_count()
        score = kept + (count - kept) * len(clause)
        for literal in clause:
            if -literal in holders:
                score -= (holders[-literal] & ~sharing).bit_count()
        return score

    def multiply(self, clause: Clause) -> bool:
        """Distribute the models over a clause, and say whether that changed them."""
        sharing = 0
        for literal in clause:
            sharing |= self._holders.get(literal, 0)
        if sharing.bit_count() == len(self.models):
            return False
        barred = [(literal, self._barred(literal)) for literal in clause]
        models = []
        for place, model in enumerate(self.models):
            if sharing >> place & 1:
                models.append(model)
                continue
            for literal, mask in barred:
                if not mask >> place & 1:
                    models.append((*model, literal))
                    if self._exclusive:
                        model = (*model, -literal)
        holders: dict[int, int] = defaultdict(int)
        for place, model in enumerate(models):
            bit = 1 << place
            for literal in model:
                holders[literal] |= bit
        self.models, self._holders = models, dict(holders)
        return True

    def _barred(self, literal: int) -> int:
        """The models that the literal contradicts, or would turn into one that a shortened model subsumes."""
        barred = self._holders.get(-literal, 0)
        for place in () if self._exclusive else members(self._holders.get(literal, 0)):
            supersets = -1
            for other in self.models[place]:
                if other != literal:
                    supersets &= self._holders[other]
            barred |= supersets
        return barred
