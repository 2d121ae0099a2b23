"""Deciding a check over datatypes with the tree solver, or through its encoding `equalities`."""

from collections.abc import Callable
from functools import partial

from reductions.contract import Answer, Encoded, Task
from reductions.errors import Refusal, Undecided
from reductions.smtlib.model import BOOL, INT, Check
from reductions.smtlib.translate.instantiation import with_instances
from reductions.smtlib.translate.signature import Sizes, key, signature
from reductions.smtlib.translate.skolem import skolemised
from reductions.smtlib.translate.to_trees import Translation
from reductions.smtlib.translate.universes import Universes
from reductions.smtlib.values import Cell, Element, Model, Tree, Value, completed, require_one_model
from reductions.trees.check import graphs
from reductions.trees.check.witness import check as check_trees
from reductions.trees.language.formulas import subterms
from reductions.trees.language.query import Query, Witness
from reductions.trees.rewrite import find_witness

Solve = Callable[[Query], Witness | None]


def rewrite(check: Check, task: Task) -> Answer[Model]:
    return _decided(check, task, find_witness)


def equalities(check: Check, task: Task) -> Answer[Model]:
    def solve(query: Query) -> Witness | None:
        with task.timed("encode"):
            encoded = _encoded(query)
        return next(iter(task.run(encoded).models), None)

    return _decided(check, task, solve)


def encode(check: Check) -> Encoded[Model]:
    procedure = _Procedure(check, skolemised(check))
    if procedure.loose:
        procedure = procedure.instantiated()
    if procedure.doubt() or procedure.universes.sorts:
        raise Refusal(f"no single IR decides this: {procedure.doubt() or 'several sizes of a sort have to be tried'}")
    query = procedure.query({})
    inner = _encoded(query)
    return Encoded(inner.ir, lambda values: procedure.model(query, inner.decode(values), {}), prefer=inner.prefer)


def _encoded(query: Query) -> Encoded[Witness]:
    from reductions.trees.equalities.encoding import encode  # NumPy is loaded only for this encoding.

    return encode(query)


def _decided(check: Check, task: Task, solve: Solve) -> Answer[Model]:
    require_one_model(task)
    procedure = _Procedure(check, skolemised(check))
    answer = procedure.decide(solve)
    if answer is None:
        procedure = procedure.instantiated()
        answer = procedure.decide(solve)
    if answer is None:
        raise Undecided(procedure.doubt())
    return answer


class _Procedure:
    """`check` is skolemised, and has a model exactly when the original has."""

    def __init__(self, original: Check, check: Check) -> None:
        self._original, self._check = original, check
        self._translation = Translation(check)
        self.loose = self._translation.loose
        self.universes = Universes(check)

    def instantiated(self) -> "_Procedure":
        return _Procedure(self._original, with_instances(self._check, self.loose))

    def decide(self, solve: Solve) -> Answer[Model] | None:
        """None if the answer depends on a loose application."""
        for sizes in self.universes:
            query = self.query(sizes)
            if (witness := solve(query)) is not None:
                return Answer("sat", [self.model(query, witness, sizes)])
        if self.loose and any(solve(self.query(sizes, generous=True)) for sizes in self.universes):
            return None
        if not self.universes.complete:
            raise Undecided(self.doubt(loose=False))
        return Answer("unsat")

    def doubt(self, *, loose: bool = True) -> str | None:
        if loose and self.loose:
            operator, _, _, name = self._check.terms[self.loose[0]]
            if operator == "apply":
                return f"the function {name} stands under a quantifier, on an argument that no equation fixes"
            return f"the selector {name} stands under a quantifier with no tester to guard it"
        if not self.universes.complete:
            return f"no model has the sort {self.universes.sorts[0]} small or infinite, but one may have another size"
        return None

    def query(self, sizes: Sizes, *, generous: bool = False) -> Query:
        sorts = signature(self._check.sorts, self._check.datatypes, sizes)
        return Query(formula=self._translation.formula(generous=generous), signature=sorts)

    def model(self, query: Query, witness: Witness, sizes: Sizes) -> Model:
        check, translated = self._check, self._translation.trees
        quantified = any(term.operator == "variable" for term in self._original.terms)
        model = Model(sizes=sizes, evidence=partial(check_trees, query, witness) if quantified else None)
        scope = graphs.graph(witness.values)
        constants = {term.name: place for place, term in enumerate(check.terms) if term.operator == "constant"}
        applications = [(*check.terms[place].operands, place) for place in self._translation.uninterpreted]
        wanted = [*constants.values(), *(place for row in applications for place in row)]
        # A variable that no formula mentions has no value in the witness, and needs none.
        known = [one for one in wanted if all(t.name in scope for t in subterms(translated[one]) if t.is_variable)]
        roots = {place: graphs.actual(graphs.planted(translated[place], scope)) for place in known}
        values = self._values(model, graphs.reachable(roots.values()))
        model.constants = {name: values[roots[place]] for name, place in constants.items() if place in roots}
        for row in applications:
            if all(place in roots for place in row):
                *arguments, value = (values[roots[place]] for place in row)
                model.record(check, check.terms[row[-1]], arguments, value)
        return completed(self._original, model)

    def _values(self, model: Model, nodes: list[graphs.Tree]) -> dict[graphs.Tree, Value]:
        """The value of each node of the witness. Those of datatypes become the model's cells."""
        sorts = {key(sort): sort for sort in self._check.sorts}
        numbers: dict[str, dict[str, int]] = {name: {} for name in sorts}
        built = [node for node in nodes if sorts[str(node.sort)] in self._check.datatypes]
        values: dict[graphs.Tree, Value] = {node: Tree(place) for place, node in enumerate(built)}
        for node in nodes:
            name, sort = str(node.name), sorts[str(node.sort)]
            if node in values:
                continue
            number = numbers[key(sort)].setdefault(name, len(numbers[key(sort)]))
            if sort == INT:
                values[node] = int(name[1:]) if name.startswith("=") else self._check.unused_number + number
            else:
                values[node] = name == "true" if sort == BOOL else Element(number)
        for node in built:
            fields = tuple(values[graphs.actual(child)] for child in node.children)
            model.cells.append(Cell(sorts[str(node.sort)], str(node.name), fields))
        return values
