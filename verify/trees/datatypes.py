"""Tree formulas as SMT-LIB over algebraic datatypes, and the answers of Z3 and cvc5 to that."""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from backends.workers.pool import borrowed
from backends.workers.worker import Limits, Stopped
from reductions.trees.definitions import Member, member
from reductions.trees.formulas import Formula, Term, bottom_up, free_variables, subformulas, subterms
from reductions.trees.query import Query

GRACE_SECONDS = 1.5
MEGABYTES = 2000
Outcome = Literal["sat", "unsat", "unknown"]
Piece = str | Term | Formula
_OPERATORS = {"~": "not", "&": "and true", "|": "or false", "->": "=>", "<->": "=", "=": "="}


def is_coinductive(query: Query) -> bool:
    if query.signature is None:
        return not query.finite
    return any(sort.kind == "codatatype" for sort in query.signature.sorts.values())


def is_expressible(query: Query) -> bool:
    """SMT-LIB cannot say that a value of a codatatype is finite."""
    return query.finite or all(part.kind != "finite" for body in query.bodies for part in subformulas(body))


def script(query: Query, formula: Formula) -> str:
    """Declarations for a query's theory and abbreviations, and the assertion of a formula that may use them."""
    return _Script(query, formula).text()


def ask(solver: Literal["z3", "cvc5"], text: str, seconds: float) -> Outcome:
    """A solver's answer, from a worker process: both can overrun their limits, and cvc5 can abort on codatatypes."""
    limits = Limits(seconds + GRACE_SECONDS, MEGABYTES)
    try:
        with borrowed() as worker:
            outcome: Outcome = worker.call(_ask_z3 if solver == "z3" else _ask_cvc5, text, seconds, limits=limits)
    except Stopped as stop:
        if str(stop).startswith("internal error"):
            raise
        return "unknown"
    return outcome


def _ask_z3(text: str, seconds: float) -> Outcome:
    """Half the time goes to the default solver, and what is left to the tactic `qsat`."""
    import z3

    context, deadline = z3.Context(), time.monotonic() + seconds
    for solver, share in ((z3.Solver(ctx=context), 0.5), (z3.Tactic("qsat", context).solver(), 1)):
        solver.set(timeout=max(1, int(1000 * share * (deadline - time.monotonic()))))
        solver.from_string(text)
        try:
            answer = solver.check()
        except z3.Z3Exception:
            continue
        if answer != z3.unknown:
            return "sat" if answer == z3.sat else "unsat"
    return "unknown"


def _ask_cvc5(text: str, seconds: float) -> Outcome:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(max(1, int(1000 * seconds))))
    solver.setOption("fresh-binders", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, "(set-logic ALL)" + text, "query")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    try:
        answer = solver.checkSat()
    except RuntimeError:
        return "unknown"
    return "sat" if answer.isSat() else "unsat" if answer.isUnsat() else "unknown"


class _Script:
    """Every name is generated, so none of the user's can be a word of SMT-LIB."""

    def __init__(self, query: Query, formula: Formula) -> None:
        self._query = query
        self._formula = formula
        self._numbers: dict[tuple[object, ...], int] = {}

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
        written: list[str] = []
        stack: list[Piece] = [root]
        while stack:
            piece = stack.pop()
            if isinstance(piece, str):
                written.append(piece)
            else:
                stack += reversed(self._term(piece) if isinstance(piece, Term) else self._pieces(piece, k))
        return " ".join(written)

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
