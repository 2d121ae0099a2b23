"""Tree formulas as SMT-LIB over algebraic datatypes and codatatypes."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from backends.formats.export import Export
from backends.formats.native.scripts import Definitions, Node, script
from reductions.errors import NoModel, Refusal
from reductions.recursion import Recursive, unwind
from reductions.trees.language.definitions import Member, member
from reductions.trees.language.formulas import Formula, Term, bottom_up, free_variables, subformulas, subterms, variable
from reductions.trees.language.query import Query, Witness
from reductions.trees.language.writer import Piece, words

_OPERATORS = {"~": "not", "&": "and true", "|": "or false", "->": "=>", "<->": "=", "=": "="}


def is_coinductive(query: Query) -> bool:
    if query.signature is None:
        return not query.finite
    return any(sort.kind == "codatatype" for sort in query.signature.sorts.values())


def objection(query: Query, *, z3: bool) -> str | None:
    """Why SMT-LIB, or Z3's dialect of it, cannot say the query."""
    if not is_coinductive(query):
        return None
    if z3:
        return "Z3 has no codatatypes, which infinite trees need; use --to native for cvc5, or `theory finite`"
    if any(part.kind == "finite" for body in query.bodies for part in subformulas(body)):
        return "SMT-LIB cannot say that a value of a codatatype is finite"
    return None


def export(query: Query, *, z3: bool) -> Export:
    if reason := objection(query, z3=z3):
        raise Refusal(reason)
    translation = Script(query, query.formula)
    return script(translation.text(), translation.witness)


class Script:
    """Declarations for a query's theory and abbreviations, and the assertion of a formula that may use them.

    Every name is generated, so none of the user's can be a word of SMT-LIB.
    """

    def __init__(self, query: Query, formula: Formula) -> None:
        self._query = query
        self._formula = formula
        self._numbers: dict[tuple[Any, ...], int] = {}

    def text(self) -> str:
        lines = list(self._sorts())
        for callee in list(bottom_up(None, self._callees))[:-1]:
            assert callee is not None
            definition, k = self._query.definitions.lookup(callee)
            head = f"{self._name('p', callee)} ({self._binders(definition.parameters)}) Bool"
            lines.append(f"(define-fun {head} {self._expression(definition.body, k)})")
        for name, term in free_variables(self._formula).items():
            lines.append(f"(declare-const {self._name('v', name)} {self._name('S', term.sort)})")
        return "\n".join([*lines, f"(assert {self._expression(self._formula, 0)})\n"])

    def witness(self, definitions: Definitions) -> Witness:
        """The values of the free variables in a solver's model of the text. A cycle goes through a further name."""
        symbols = {f"c{number}": key[1:] for key, number in self._numbers.items() if key[0] == "c"}
        others = {f"other{number}": key[1] for key, number in self._numbers.items() if key[0] == "other"}
        variables = free_variables(self._formula)
        taken = {*variables, *(name for name, _, _ in symbols.values())}
        stem = "_"
        while any(name.startswith((f"other{stem}", f"V{stem}")) for name in taken):
            stem += "_"
        values: dict[str, Term] = {}
        terms: dict[Node, Term | None] = {}
        cycles: dict[Node, Term] = {}

        def term(node: Node) -> Recursive[Term]:
            if node.label in others and len(node.children) == 1:
                return Term(f"other{stem}{node.children[0].number()}".replace("-", "m"), (), others[node.label], False)
            if node.label not in symbols or symbols[node.label][1] != len(node.children):
                raise node.unknown()
            name, _, sort = symbols[node.label]
            if node in terms:
                return terms[node] or cycles.setdefault(node, variable(f"V{stem}{len(cycles) + 1}", sort))
            terms[node], arguments = None, []
            for child in node.children:
                arguments.append((yield term(child)))
            built = Term(name, tuple(arguments), sort, False)
            if node in cycles:
                values[cycles[node].name], built = built, cycles[node]
            terms[node] = built
            return built

        given = {name: definitions.value(self._name("v", name)) for name in variables}
        if not all(given.values()) and (self._query.signature or not any(given.values())):
            raise NoModel
        for name, node in given.items():  # A solver may leave out a variable whose value does not matter.
            values[name] = unwind(term(node)) if node else Term(f"other{stem}0", (), None, False)
        return Witness(values)

    def _callees(self, caller: Member | None) -> list[Member]:
        body, k = self._formula, 0
        if caller is not None:
            definition, k = self._query.definitions.lookup(caller)
            body = definition.body
        return [member(part, k) for part in subformulas(body) if part.kind == "call"]

    def _sorts(self) -> Iterator[str]:
        """An open sort has the symbols in use, and one constructor over the integers for all the others."""
        signature = self._query.signature
        constructors: dict[str | None, dict[tuple[str, int], Sequence[str | None]]] = {None: {}}
        if signature is not None:
            constructors = {
                name: {(symbol, len(fields)): fields for symbol, fields in sort.constructors.items()}
                for name, sort in signature.sorts.items()
            }
        for term in (term for body in (self._formula, *self._query.bodies) for term in subterms(body)):
            if not term.is_variable:
                constructors[term.sort][term.name, len(term.arguments)] = [one.sort for one in term.arguments]

        recursive: dict[frozenset[str | None], list[str | None]] = {}
        for name in constructors:
            within = bottom_up(name, lambda sort: (field for fields in constructors[sort].values() for field in fields))
            recursive.setdefault(frozenset(within), []).append(name)
        for within_group in sorted(recursive, key=len):
            group = recursive[within_group]
            kind = signature.sorts[str(group[0])].kind if signature else "open"
            bodies = []
            for name in group:
                listed = [self._constructor((*key, name), fields) for key, fields in constructors[name].items()]
                other = f"({self._name('other', name)} ({self._name('number', name)} Int))"
                bodies.append(f"({' '.join([*listed, other] if kind == 'open' else listed)})")
            co = "co" * (kind == "codatatype" if signature else not self._query.finite)
            heads = " ".join(f"({self._name('S', name)} 0)" for name in group)
            yield f"(declare-{co}datatypes ({heads}) ({' '.join(bodies)}))"

    def _constructor(self, key: tuple[object, ...], fields: Sequence[str | None]) -> str:
        name = self._name("c", *key)
        return f"({name}{''.join(f' ({name}_{n} ' + self._name('S', sort) + ')' for n, sort in enumerate(fields))})"

    def _expression(self, root: Formula, k: int) -> str:
        return " ".join(words(root, lambda one: self._term(one) if isinstance(one, Term) else self._pieces(one, k)))

    def _term(self, term: Term) -> list[Piece]:
        if term.is_variable:
            return [self._name("v", term.name)]
        return _applied(self._name("c", term.name, len(term.arguments), term.sort), term.arguments)

    def _pieces(self, formula: Formula, k: int) -> list[Piece]:
        kind, terms, parts = formula.kind, formula.terms, formula.parts
        if kind == "call":
            return _applied(self._name("p", member(formula, k)), terms)
        if kind == "finite" or not (terms or parts):
            return ["false" if kind == "|" else "true"]
        if kind in _OPERATORS:
            return _applied(_OPERATORS[kind], (*terms, *parts))
        binders = self._binders(terms)
        if kind in ("exists", "forall"):
            return [f"({kind} ({binders})", parts[0], ")"]
        pairs = {self._name("v", term.name): self._name("w", term.name) for term in terms}
        saved, same = (" ".join(form.format(*pair) for pair in pairs.items()) for form in ("({1} {0})", "(= {0} {1})"))
        opening = f"(exists ({binders}) (and" if kind == "exists!" else f"(forall ({binders}) (=>"
        return [opening, parts[0], f"(let ({saved}) (forall ({binders}) (=>", parts[0], f"(and true {same}))))))"]

    def _binders(self, variables: Iterable[Term]) -> str:
        return " ".join({f"({self._name('v', term.name)} {self._name('S', term.sort)})": None for term in variables})

    def _name(self, prefix: str, *key: object) -> str:
        return f"{prefix}{self._numbers.setdefault((prefix, *key), len(self._numbers))}"


def _applied(name: str, operands: Sequence[Piece]) -> list[Piece]:
    return [f"({name}", *operands, ")"] if operands else [name]
