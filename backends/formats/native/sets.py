"""Hereditarily finite sets in SMT-LIB's finite sets, whose elements must all have one sort.

So each object has an integer as its name, and a set is the `(Set Int)` of its members' names. The formula's atoms are
0, 1, 2…, and an integer that names none of the formula's sets is an unnamed atom. A set has a name only where the
formula uses it as an object. Two sets have the same name exactly when they are equal, and ranks rule out cycles.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product

from backends.formats.export import Export
from backends.formats.native.scripts import Definitions, script
from reductions.errors import NoModel, Refusal, WrongAnswer
from reductions.recursion import Recursive, unwind
from reductions.sets.language.model import COMPARISONS, Formula, Node
from reductions.sets.solution import Solution, Unnamed
from reductions.smtlib.parser.operators import Z3_SET_NAMES

MAX_NAMED_SETS = 1000
MAX_INLINE = 200


def export(formula: Formula, *, z3: bool) -> Export:
    if any(node.sort for node in formula.nodes):
        raise Refusal("a set formula with sorts has no native format; export the SMT-LIB script that it came from")
    translation = _Translation(formula, z3)
    return script("".join(f"{line}\n" for line in translation.statements()), translation.solution)


class _Translation:
    """For the node at place 7: `S7` is its members, `n7` its name, `r7` its rank, and `t7` any other long text."""

    def __init__(self, formula: Formula, z3: bool) -> None:
        self._formula, self._nodes, self._sets = formula, formula.nodes, formula.sets
        self._sort = "(FiniteSet Int)" if z3 else "(Set Int)"
        self._spellings = Z3_SET_NAMES if z3 else {}
        self._atoms = {place: number for number, place in enumerate(formula.places("atom"))}
        mixed = (node for node in self._nodes if node.kind == "=" and not self._sets.issuperset(node.operands))
        objects = {one for node in self._nodes for one in node.elements} | {
            one for node in mixed for one in node.operands
        }
        self._named = sorted(objects & self._sets)
        if len(self._named) > MAX_NAMED_SETS:
            raise Refusal(f"more than {MAX_NAMED_SETS:,} sets are elements, and SMT-LIB needs a formula for each pair")
        self._texts: list[str] = []

    def statements(self) -> Iterator[str]:
        uses, named = Counter(operand for node in self._nodes for operand in node.operands), set(self._named)
        for place, node in enumerate(self._nodes):
            number = node.kind in ("variable", "atom", "card", "integer")
            sort, name = (
                (self._sort, f"S{place}") if place in self._sets else ("Int" if number else "Bool", f"t{place}")
            )
            if node.kind in ("variable", "integer", "boolean"):
                text = f"n{place}" if node.kind == "variable" and place not in self._sets else name
                yield f"(declare-const {text} {sort}) ; {node.name!a}"
            else:
                text = self._text(place, node)
                if place in named:
                    yield f"(declare-const {name} {sort})\n(assert (= {name} {text}))"
                    text = name
                elif len(text) > (40 if uses[place] > 1 else MAX_INLINE):
                    yield f"(define-fun {name} () {sort} {text})"
                    text = name
            if place in named:
                yield f"(declare-const n{place} Int)\n(declare-const r{place} Int)"
            self._texts.append(text)
        for one, atom in product(self._named, self._atoms.values()):
            yield f"(assert (distinct n{one} {atom}))"
        for one, other in combinations(self._named, 2):
            yield f"(assert (= (= n{one} n{other}) (= S{one} S{other})))"
        for one, other in product(self._named, repeat=2):
            yield f"(assert (=> {self._applied('member', f'n{one}', f'S{other}')} (< r{one} r{other})))"
        yield from (f"(assert {self._texts[place]})" for place in self._formula.conjuncts)

    def solution(self, definitions: Definitions) -> Solution:
        """What the solver leaves out is empty, false, 0, or an object of its own."""
        solution, places, unfinished = Solution(), dict[int | str, int](), set[int]()

        def name(place: int) -> int | str:
            node = definitions.value(f"n{place}")
            return node.number() if node else f"n{place}"

        def of_set(place: int) -> Recursive[int]:
            if place in unfinished:
                raise WrongAnswer("a set contains itself")
            unfinished.add(place)
            node, members = definitions.value(f"S{place}"), []
            for member in node.members() if node else ():
                members.append((yield of_name(member.number())))
            unfinished.remove(place)
            return solution.place(frozenset(members))

        def of_name(number: int | str) -> Recursive[int]:
            if number not in places:
                places[number] = (yield of_set(sets[number])) if number in sets else solution.place(Unnamed())
            return places[number]

        unknowns = self._formula.places("variable", "integer", "boolean")
        if unknowns and not any(definitions.value(self._texts[place]) for place in unknowns):
            raise NoModel
        places |= {number: solution.place(self._nodes[place].name) for place, number in self._atoms.items()}
        sets = {name(place): place for place in self._named}
        for place in unknowns:
            node, given = self._nodes[place], definitions.value(self._texts[place])
            if node.kind == "variable":
                solution.values[node.name] = unwind(of_set(place) if place in self._sets else of_name(name(place)))
            elif node.kind == "integer":
                solution.integers[node.name] = given.number() if given else 0
            else:
                solution.booleans[node.name] = given is not None and given.label == "true"
        return solution

    def _text(self, place: int, node: Node) -> str:
        operands = [self._texts[operand] for operand in node.operands]
        names = [f"n{one}" if one in self._sets else self._texts[one] for one in node.operands]
        match node.kind:
            case "atom":
                return str(self._atoms[place])
            case "braces":
                singles = [self._applied("singleton", name) for name in names] or [f"(as set.empty {self._sort})"]
                while len(singles) > 1:
                    pairs = zip(singles[::2], singles[1::2], strict=False)
                    singles = [self._applied("union", *pair) for pair in pairs] + singles[len(singles) & ~1 :]
                return singles[0]
            case "in":
                return self._applied("member", names[0], operands[1])
            case "=" | "iff":
                return f"(= {' '.join(operands if self._sets.issuperset(node.operands) else names)})"
            case "not":
                return f"(not {operands[0]})"
            case "and" | "or":
                return _joined(node.kind, operands, "true" if node.kind == "and" else "false")
        if node.kind in COMPARISONS:
            terms = zip(node.weights, operands, strict=True)
            total = _joined(
                "+", [text if weight == 1 else f"(* {_number(weight)} {text})" for weight, text in terms], "0"
            )
            return f"({'=' if node.kind == '==' else '<='} {total} {_number(node.bound)})"
        return self._applied(node.kind, *operands)

    def _applied(self, operator: str, *operands: str) -> str:
        return f"({self._spellings.get(f'set.{operator}', f'set.{operator}')} {' '.join(operands)})"


def _joined(operator: str, operands: list[str], nothing: str) -> str:
    return f"({operator} {' '.join(operands)})" if len(operands) > 1 else operands[0] if operands else nothing


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"
