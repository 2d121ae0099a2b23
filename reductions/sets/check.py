"""Evaluates a formula in a solution. It shares nothing with the encodings."""

from typing import Any

from reductions.errors import WrongAnswer, quoted
from reductions.sets.language.model import Formula, Node, Sort
from reductions.sets.solution import Solution, Unnamed


def check(formula: Formula, solution: Solution) -> None:
    world = _World(solution)
    values: list[Any] = []
    for node in formula.nodes:
        if not all(isinstance(values[operand], frozenset) for operand in node.set_operands):
            raise WrongAnswer(f"an atom stands where {node.kind!r} needs a set")
        values.append(world.value(node, [values[operand] for operand in node.operands]))
    for number, conjunct in enumerate(formula.conjuncts, 1):
        if not values[conjunct]:
            raise WrongAnswer(f"conjunct {number} is false")
    world.require_sorts([(node.name, node.sort) for node in formula.nodes if node.kind == "variable" and node.sort])


class _World:
    """A named atom is its name, an unnamed one its place, and a set the `frozenset` of its members' numbers."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self._numbers: dict[Any, int] = {}
        self._crowds: dict[int, int] = {}
        self._objects: list[Any] = []
        for place, item in enumerate(solution.objects):
            if isinstance(item, frozenset):
                if not all(0 <= member < place for member in item):
                    raise WrongAnswer("a set is not built from earlier objects")
                self._objects.append(frozenset(self._number(self._objects[member]) for member in item))
            elif isinstance(item, Unnamed):
                if item.number < 1:
                    raise WrongAnswer("a count of atoms is not positive")
                if item != Unnamed():
                    self._crowds[self._number(place)] = item.number
                self._objects.append(place)
            else:
                self._objects.append(item)

    def value(self, node: Node, operands: list[Any]) -> Any:
        match node.kind:
            case "variable":
                value = self._objects[_given(self._solution.values, node.name)]
                if self._number(value) in self._crowds:
                    raise WrongAnswer(f"{quoted(node.name)} is given several values")
                return value
            case "boolean":
                return _given(self._solution.booleans, node.name)
            case "integer":
                return _given(self._solution.integers, node.name)
            case "atom":
                return node.name
            case "braces":
                return frozenset(map(self._number, operands))
            case "union":
                return operands[0] | operands[1]
            case "inter":
                return operands[0] & operands[1]
            case "minus":
                return operands[0] - operands[1]
            case "card":
                return sum(self._crowds.get(member, 1) for member in operands[0])
            case "=" | "iff":
                return operands[0] == operands[1]
            case "in":
                return self._number(operands[0]) in operands[1]
            case "subset":
                return operands[0] <= operands[1]
            case "<=" | "==":
                total = sum(weight * operand for weight, operand in zip(node.weights, operands, strict=True))
                return total <= node.bound if node.kind == "<=" else total == node.bound
            case "not":
                return not operands[0]
            case "and":
                return all(operands)
            case "or":
                return any(operands)

    def require_sorts(self, variables: list[tuple[str, Sort]]) -> None:
        waiting = [(self._solution.values[name], sort) for name, sort in variables]
        seen = set(waiting)
        homes: dict[int, str] = {}
        while waiting:
            place, sort = waiting.pop()
            item = self._solution.objects[place]
            if isinstance(item, frozenset):
                fits = sort.depth > 0
                members = {(member, sort.deeper(-1)) for member in item} - seen
                seen |= members
                waiting += members
            elif isinstance(item, Unnamed):
                fits = sort.depth == item.depth and homes.setdefault(place, sort.name) == sort.name
            else:
                fits = sort.depth == 0
            if not fits:
                raise WrongAnswer(f"a value is not of its sort, which is built on {quoted(sort.name)}")

    def _number(self, value: Any) -> int:
        return self._numbers.setdefault(value, len(self._numbers))


def _given(values: dict[str, Any], name: str) -> Any:
    if name not in values:
        raise WrongAnswer(f"{quoted(name)} has no value")
    return values[name]
