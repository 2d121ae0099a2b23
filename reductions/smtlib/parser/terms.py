"""Expressions to sorted terms. `let`, `match` and defined functions are expanded here."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from reductions.errors import InputError, quoted
from reductions.recursion import Recursive, unwind
from reductions.smtlib.model import BOOL, QUANTIFIERS, Sort, Table
from reductions.smtlib.parser import operators
from reductions.smtlib.parser.declarations import Declarations, Macro, Member, filled, matches, pieces
from reductions.smtlib.parser.sexpr import Expression, Unsupported, outside


def given_names(expression: Expression) -> list[Expression]:
    """The names in `(! TERM :named NAME)`."""
    if not expression.starts_with("!"):
        return []
    return [name for key, name in pairwise(expression.items[2:]) if key.kind == "keyword" and key.text == ":named"]


class Elaborator:
    """Reads the terms of one command."""

    def __init__(self, table: Table, scope: Declarations) -> None:
        self._table, self._scope = table, scope
        self._local: dict[str, list[int]] = defaultdict(list)

    def term(self, expression: Expression, sort: Sort | None, local: Mapping[str, int] | None = None) -> int:
        place = unwind(self._within(local, expression) if local else self._term(expression))
        return self._expect(place, sort, expression) if sort else place

    def variables(self, expression: Expression, least: int = 0) -> dict[str, int]:
        """New variables for a list such as `((x Nat) (y Nat))`."""
        found = {}
        for name, sort in (one.listed("a name with its sort", 2, 2) for one in expression.listed("variables", least)):
            if name.symbol() in found:
                raise InputError(f"{quoted(name.text)} is bound twice", name.line)
            self._table.line = name.line
            found[name.text] = self._table.add("variable", self._scope.sort(sort), name=str(len(self._table.terms)))
        return found

    def _term(self, expression: Expression) -> Recursive[int]:
        if expression.kind != "list":
            return self._leaf(expression)
        head, *rest = expression.listed("a term", 2)
        if head.kind == "reserved":
            return self._applied(expression, []) if head.text == "as" else (yield from self._special(expression))
        operands = []
        for operand in rest:
            if operand.kind == "symbol":
                operands.append(self._plain(operand, []))
            else:
                operands.append((yield self._term(operand)))
        return self._plain(head, operands) if head.kind == "symbol" else self._applied(head, operands)

    def _plain(self, symbol: Expression, operands: list[int]) -> int:
        if not operands and (bound := self._local.get(symbol.text)):
            return bound[-1]
        key, resolved = (symbol.text, *operands), self._scope.resolved
        if (place := resolved.get(key)) is None:
            place = resolved[key] = self._applied(symbol, operands)
        self._table.lines[place] = symbol.line
        return place

    def _within(self, local: Mapping[str, int], body: Expression) -> Recursive[int]:
        for name, place in local.items():
            self._local[name].append(place)
        result: int = yield self._term(body)
        for name in local:
            self._local[name].pop()
        return result

    def _special(self, expression: Expression) -> Recursive[int]:
        word, table = expression.items[0].text, self._table
        if word == "!":
            place: int = yield self._term(expression.items[1])
            for name in given_names(expression):
                if not self._under_binder():
                    self._scope.macros[self._scope.unused(name)] = Macro((), place)
            return place
        if word not in ("let", "match", *QUANTIFIERS):
            raise outside(quoted(expression.items[1].text if word == "_" else word), expression.line)
        _, first, second = expression.listed(f"{word} with two operands", 3, 3)
        if word == "match":
            return (yield from self._match((yield self._term(first)), second))
        if word == "let":
            values = {}
            for name, value in (one.listed("a name with its term", 2, 2) for one in first.listed("bindings")):
                values[name.symbol()] = yield self._term(value)
            return (yield from self._within(values, second))
        variables = self.variables(first, 1)
        body = self._expect((yield from self._within(variables, second)), BOOL, second)
        table.line = expression.line
        return table.formula(word, *variables.values(), body)

    def _match(self, subject: int, cases: Expression) -> Recursive[int]:
        """A chain of `ite` over testers, with selectors for the patterns' variables."""
        table, sort = self._table, self._table.terms[subject].sort
        if sort.kind not in ("datatype", "codatatype"):
            raise InputError(f"match needs a datatype, not {sort}", cases.line)
        constructors = self._scope.fields(sort)
        bodies: dict[str | None, int] = {}
        for pattern, body in (one.listed("a pattern with its term", 2, 2) for one in cases.listed("cases", 1)):
            head, *names = pattern.listed("a pattern", 1) if pattern.kind == "list" else [pattern]
            if pattern.kind != "list" and head.text not in constructors:
                constructor, local = None, {head.text: subject}
            elif head.symbol() not in constructors or len(names) != len(constructors[head.text]):
                raise InputError(f"{sort} has no constructor {quoted(head.text)} with {len(names)} fields", head.line)
            else:
                constructor, fields = head.text, constructors[head.text].items()
                selected = [table.add("select", inner, [subject], selector) for selector, inner in fields]
                local = {name.text: place for name, place in zip(names, selected, strict=True)}
            place = yield from self._within(local, body)
            self._expect(place, table.terms[next(iter(bodies.values()), place)].sort, body)
            if None not in bodies and len(bodies) < len(constructors):
                bodies.setdefault(constructor, place)
        if None not in bodies and len(bodies) < len(constructors):
            raise InputError(f"this match has no case for {quoted(min(constructors.keys() - bodies))}", cases.line)
        _, result = bodies.popitem()
        for constructor, place in reversed(bodies.items()):
            test = table.add("test", BOOL, [subject], str(constructor))
            result = table.add("ite", table.terms[place].sort, (test, place, result))
        return result

    def _leaf(self, expression: Expression) -> int:
        self._table.line = expression.line
        if expression.kind == "numeral":
            return operators.numeral(self._table, expression.number())
        if expression.kind == "literal":
            raise outside(f"the literal {quoted(expression.text)}", expression.line)
        return self._applied(expression, [])

    def _applied(self, head: Expression, operands: list[int]) -> int:
        table, wanted = self._table, None
        table.line = head.line
        if head.starts_with("as"):
            _, head, given = head.listed("(as NAME SORT)", 3, 3)
            wanted = self._scope.sort(given)
        if head.starts_with("_"):
            _, word, index, *_ = head.listed("(_ is CONSTRUCTOR)", 3)
            if word.text != "is":
                raise outside(quoted(word.text), head.line)
            name = "is-" + (index.items[1] if index.starts_with("as") and len(index.items) > 1 else index).symbol()
            place = self._member(name, operands, wanted, only="test")
        else:
            name = head.symbol("a term")
            place = self._named(name, operands, wanted)
        if place is None:
            raise self._unknown(name, operands)
        return place if wanted is None else self._expect(place, wanted, head)

    def _unknown(self, name: str, operands: list[int]) -> InputError:
        scope, table = self._scope, self._table
        scope.refuse_skipped("symbol", name)
        if name in scope.macros or name in scope.members or name in scope.functions:
            return operators.misapplied(name, [table.terms[one].sort for one in operands], table.line)
        return Unsupported(f"{quoted(name)} is not declared, or is outside the supported fragments", table.line)

    def _named(self, name: str, operands: list[int], wanted: Sort | None) -> int | None:
        table = self._table
        if not operands and self._local.get(name):
            return self._local[name][-1]
        scope, terms = self._scope, table.terms
        sorts = [terms[one].sort for one in operands]
        macro, function = scope.macros.get(name), scope.functions.get(name)
        fits = macro and [terms[one].sort for one in macro.parameters] == sorts
        if macro and fits and wanted in (None, terms[macro.body].sort):
            return table.substituted(macro.body, dict(zip(macro.parameters, operands, strict=True)))
        if function and list(function.takes) == sorts and wanted in (None, function.gives):
            return table.add("apply", function.gives, operands, name)
        if name in scope.members:
            return self._member(name, operands, wanted)
        if macro or function or ("symbol", name) in scope.skipped:
            return None
        if name in ("set.empty", "emptyset") and not operands:
            if wanted is None or wanted.kind != "set":
                raise InputError(f"write the empty set with its sort, as (as {name} (Set ...))", table.line)
            return table.add("set.empty", wanted)
        return operators.applied(table, name, operands, sorts)

    def _member(self, name: str, operands: list[int], wanted: Sort | None, only: str | None = None) -> int | None:
        sorts = [self._table.terms[operand].sort for operand in operands]
        members = self._scope.members.get(name, ())
        if len(members) == 1 and wanted is None and members[0].is_plain(sorts) and only in (None, members[0].operator):
            return self._table.add(members[0].operator, members[0].gives, operands, members[0].name)
        fitting: list[tuple[Member, Sort]] = []
        for member in members:
            values: dict[Sort, Sort] = {}
            fits = only in (None, member.operator) and matches(member.takes, sorts, values)
            if fits and (wanted is None or matches([member.gives], [wanted], values)):
                fitting.append((member, filled(member.gives, values)))
        if not fitting:
            return None
        # `is-C` is only a customary spelling of a tester, so a name that the script declares goes first.
        fitting = [one for one in fitting if one[0].operator != "test"] or fitting
        member, sort = fitting[0]
        if len(fitting) > 1 or any(piece.kind == "parameter" for piece in pieces(sort)):
            raise InputError(f"the sort of {quoted(name)} is not clear here; write (as {name} SORT)", self._table.line)
        return self._table.add(member.operator, sort, operands, member.name)

    def _under_binder(self) -> bool:
        """A name given there could carry a variable out of its scope."""
        bound = {one for places in self._local.values() for one in places}
        return any(self._table.terms[one].operator == "variable" for one in bound)

    def _expect(self, place: int, sort: Sort, expression: Expression) -> int:
        if self._table.terms[place].sort != sort:
            raise InputError(f"expected a term of sort {sort}, not {self._table.terms[place].sort}", expression.line)
        return place
