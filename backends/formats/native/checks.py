"""A check of an SMT-LIB script as a script of its own.

A solver's model leaves open what a selector gives on another constructor, and evaluation cannot settle most
quantifiers. There tamis solves the check again with the solver's values fixed, and that model is the one checked.
"""

from dataclasses import replace
from itertools import combinations

from backends.formats.export import Export
from backends.formats.native import Solve
from backends.formats.native.scripts import Definitions, Node, script
from reductions.contract import Part
from reductions.errors import NoModel, Refusal, Undecided, WrongAnswer
from reductions.recursion import Recursive, unwind
from reductions.smtlib.check import check as evaluated
from reductions.smtlib.model import BOOL, INT, Check, Sort, Table, free_variables
from reductions.smtlib.parser.sexpr import spelled
from reductions.smtlib.values import Cell, Element, Model, Tree, Value, completed
from reductions.smtlib.writer import Names, statements


def export(check: Check, solve: Solve, *, z3: bool) -> Export:
    if z3 and any(sort.kind == "codatatype" for sort in check.sorts):
        raise Refusal("Z3 has no codatatypes; --to native writes them for cvc5")
    names = Names(check, z3=z3)
    return script(statements(check, names), lambda definitions: _model(check, names, definitions, solve))


def _model(check: Check, names: Names, definitions: Definitions, solve: Solve) -> Model:
    values = _Values(check, names)
    given = {name: definitions.value(names.of("constant", name)) for name in check.constants}
    constants = {name: unwind(values.of(node, check.constants[name])) for name, node in given.items() if node}
    used = {term.name for term in check.terms if term.operator == "constant"}
    if used and not used & constants.keys():
        raise NoModel
    model = completed(check, Model(dict(constants), values.cells))
    operators = {term.operator for term in check.terms}
    total = used <= constants.keys() and not operators & {"select", "apply"}
    unsized = any(sort.kind == "uninterpreted" for sort in check.sorts)  # A quantifier can tell a sort's size.
    if total and ("variable" not in operators or (not unsized and evaluated(check, model) is None)):
        return model
    evaluated(replace(check, terms=[], assertions=[], sources=[]), model)  # No value of a datatype may be infinite.
    fixed = _Fixed(check, names, values)
    fixed.constants({name: value for name, value in constants.items() if name in used})
    fixed.functions(definitions)
    try:
        whole: Model | None = next(iter(solve(fixed.check()).models), None)
    except (Undecided, Refusal) as error:
        raise NoModel(f"says sat, with a model that tamis cannot complete: {error}") from None
    if whole is None:
        raise WrongAnswer("the assertions do not hold with these values, whatever the model leaves open")
    whole.constants = {name: whole.constants[name] for name in check.constants}
    return whole


class _Values:
    """Nodes to values. The cells may form cycles."""

    def __init__(self, check: Check, names: Names) -> None:
        self._datatypes = check.datatypes
        self.constructors = {
            sort: {names.of(sort, name): name for name in check.datatypes[sort]} for sort in check.datatypes
        }
        self._elements: dict[Sort, dict[str, int]] = {}
        self._trees: dict[tuple[Node, Sort], Tree] = {}
        self.cells: list[Cell] = []

    def of(self, node: Node, sort: Sort) -> Recursive[Value]:
        if sort == INT:
            return node.number()
        if sort == BOOL and node.label in ("true", "false"):
            return node.label == "true"
        if sort.kind == "set":
            members = []
            for member in node.members():
                members.append((yield self.of(member, sort.arguments[0])))
            return frozenset(members)
        if sort.kind == "uninterpreted" and not node.children:
            numbers = self._elements.setdefault(sort, {})
            return Element(numbers.setdefault(node.label, len(numbers)))
        constructor = self.constructors.get(sort, {}).get(spelled(node.label))
        if constructor is None or len(node.children) != len(self._datatypes[sort][constructor]):
            raise node.unknown()
        if (node, sort) not in self._trees:
            self._trees[node, sort] = tree = Tree(len(self.cells))
            self.cells.append(Cell(sort, constructor, ()))
            fields = []
            for child, inner in zip(node.children, self._datatypes[sort][constructor].values(), strict=True):
                fields.append((yield self.of(child, inner)))
            self.cells[tree.place] = Cell(sort, constructor, tuple(fields))
        return self._trees[node, sort]


class _Fixed:
    """The check with equations for the model's values. Each element, and each value of a codatatype, is a constant."""

    def __init__(self, check: Check, names: Names, values: _Values) -> None:
        self._check, self._names, self._values = check, names, values
        self._table = Table(check.terms)
        self._equations: list[int] = []
        self._constants = dict(check.constants)
        self._places: dict[tuple[Value, Sort], int] = {}

    def constants(self, values: dict[str, Value]) -> None:
        for name, value in values.items():
            sort = self._check.constants[name]
            self._equate(self._table.add("constant", sort, name=name), unwind(self._term(value, sort)))

    def functions(self, definitions: Definitions) -> None:
        terms = self._check.terms
        for place, (term, free) in enumerate(zip(terms, free_variables(terms), strict=True)):
            if term.operator == "apply" and not free:
                arguments = [Node("") for _ in term.operands]
                if body := definitions.value(self._names.of("apply", term.name), arguments):
                    bound = dict(zip(arguments, term.operands, strict=True))
                    self._equate(place, unwind(self._body(body, term.sort, bound)))

    def check(self) -> Check:
        table = self._table
        elements = [place for (value, _), place in self._places.items() if isinstance(value, Element)]
        alike = (pair for pair in combinations(elements, 2) if table.terms[pair[0]].sort == table.terms[pair[1]].sort)
        added = self._equations + [table.formula("not", table.formula("=", *pair)) for pair in alike]
        sources = [*self._check.sources, *[Part(None, "")] * len(added)]
        wider = replace(self._check, constants=self._constants, sources=sources)
        return wider.asserting(table.terms, [*self._check.assertions, *added])

    def _equate(self, left: int, right: int) -> None:
        self._equations.append(self._table.formula("=", left, right))

    def _body(self, node: Node, sort: Sort, bound: dict[Node, int]) -> Recursive[int]:
        """Solvers write a function's table with `ite`, the connectives, and equations on its parameters."""
        if node in bound:
            return bound[node]
        compared = [self._table.terms[bound[child]].sort for child in node.children if child in bound]
        constructor = self._values.constructors.get(sort, {}).get(spelled(node.label))
        operator, name = node.label, ""
        if constructor and compared:
            operator, name, sorts = "construct", constructor, list(self._check.datatypes[sort][constructor].values())
        elif operator == "ite":
            sorts = [BOOL, sort, sort]
        elif sort == BOOL and operator in ("and", "or", "not"):
            sorts = [BOOL] * (1 if operator == "not" else len(node.children))
        elif sort == BOOL and operator == "=":
            sorts = (compared or [BOOL])[:1] * 2
        else:
            return (yield from self._term((yield self._values.of(node, sort)), sort))
        operands = []
        for child, inner in zip(node.children, sorts, strict=False):
            operands.append((yield self._body(child, inner, bound)))
        if len(node.children) != len(sorts) or [self._table.terms[one].sort for one in operands] != sorts:
            raise node.unknown()
        return self._table.add(operator, sort, operands, name)

    def _term(self, value: Value, sort: Sort) -> Recursive[int]:
        table, key = self._table, (value, sort)
        if key in self._places:
            return self._places[key]
        if isinstance(value, Element) or sort.kind == "codatatype":
            name = f"|{len(self._constants)}"  # No symbol of a script has a bar.
            self._constants[name], self._places[key] = sort, table.add("constant", sort, name=name)
        if isinstance(value, Tree):
            _, constructor, fields = self._values.cells[value.place]
            operands = []
            for field, inner in zip(fields, self._check.datatypes[sort][constructor].values(), strict=True):
                operands.append((yield self._term(field, inner)))
            built = table.add("construct", sort, operands, constructor)
            if self._places.setdefault(key, built) != built:
                self._equate(self._places[key], built)
        elif isinstance(value, frozenset):
            place = table.add("set.empty", sort)
            for member in value:
                single = table.add("set.singleton", sort, [(yield self._term(member, sort.arguments[0]))])
                place = table.add("set.union", sort, (place, single))
            self._places[key] = place
        elif sort == BOOL:
            return table.formula("and" if value else "or")
        elif sort == INT:
            return table.add("numeral", INT, name=str(value))
        return self._places[key]
