"""The extended interval algebra (Reich 1994), in which an interval may be a point."""

from collections.abc import Mapping

from reductions.qualitative.calculi.calculus import Calculus
from reductions.qualitative.calculi.geometry import Geometric

_ORDER = "< m pfi o fi di ps s = si pe psi d f oi pf mi >"
_CONVERSES = "> mi pf oi f d psi si = s pe ps di fi o pfi m <"
_OF_POINTS = {
    "ps": "pointstarts",
    "psi": "pointstartedby hasbeginning",
    "pf": "pointfinishes",
    "pfi": "pointfinishedby hasend",
    "pe": "pointequals hasbeginning hasend",
}


class Extended(Geometric):
    """Allen's relations, and five in which a point coincides with an end or with another point.

    A node's relation to itself is `pe` if it is a point, and `=` if it is a proper interval.
    """

    proper = False

    def __init__(self, name: str, allen: Mapping[str, str]) -> None:
        spellings = {relation: allen.get(relation) or f"{_OF_POINTS[relation]} vague" for relation in _ORDER.split()}
        super().__init__(name, spellings, 1, 2)
        self.converses = tuple(self.places[relation] for relation in _CONVERSES.split())
        self.identity = self.places["="]

    def converse(self, label: int) -> int:
        return Calculus.converse(self, label)


def reflexive(calculus: Calculus) -> int:
    """The relations that a node can have to itself."""
    return 1 << calculus.identity | (1 << calculus.places["pe"] if isinstance(calculus, Extended) else 0)
