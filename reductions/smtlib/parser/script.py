"""A script's commands, which give one instance for each check."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from reductions.contract import Part, Verdict
from reductions.errors import InputError, quoted
from reductions.smtlib.model import BOOL, Check, Sort, Table, reached
from reductions.smtlib.parser import datatypes, fragments
from reductions.smtlib.parser.declarations import MAX_SORT_SIZE, Declarations, Macro, Template, parameter
from reductions.smtlib.parser.sexpr import Expression, excerpt, expressions, outside, spelled
from reductions.smtlib.parser.terms import Elaborator
from reductions.source import Source

_CHECKS = ("check-sat", "check-sat-assuming")
_DATATYPES = ("declare-datatype", "declare-datatypes", "declare-codatatype", "declare-codatatypes")


def read(source: Source) -> Iterator[Check | InputError]:
    """A command that fails spoils every check until its scope is popped."""
    text = source.text()
    script, unreported = _Script(text), None
    for command in expressions(text):
        name = command.listed("a command", 1)[0].symbol("a command")
        if name == "exit":
            break
        try:
            if name in _CHECKS:
                unreported = None
                yield script.check(command)
            else:
                script.run(name, command)
        except InputError as error:
            error.line = error.line or command.line
            if name in _CHECKS:
                yield error
            elif script.level.error is None:
                script.level.error = unreported = error
    if unreported:
        raise unreported


@dataclass
class _Level:
    scope: Declarations
    assertions: int = 0
    """How many had been made when the level was left for a deeper one."""
    error: InputError | None = None


class _Script:
    def __init__(self, text: str) -> None:
        self._text = text
        self._table = Table()
        self._status: Verdict | None = None
        self.level = _Level(Declarations())
        self._global = False
        self._outer: list[tuple[_Level, int]] = []
        self._assertions: list[tuple[int, Part]] = []

    def check(self, command: Expression) -> Check:
        expected, self._status = self._status, None
        if self.level.error:
            raise InputError(self.level.error.message, self.level.error.line)
        given, scope, terms = list(self._assertions), self.level.scope, self._table.terms
        if command.items[0].text == "check-sat":
            command.listed("(check-sat) alone", 1, 1)
        else:
            given += map(self._assertion, command.listed("one list of assumptions", 2, 2)[1].listed("assumptions"))
        roots = [place for place, _ in given]
        used = reached(terms, roots)
        instances = scope.instances([*scope.constants.values(), *(terms[place].sort for place in used)])
        kind = fragments.classified(self._table, used, instances)
        sources = [part for _, part in given]
        empty = kind(terms=[], assertions=[], sources=sources, constants=dict(scope.constants), datatypes=instances)
        return replace(empty.asserting(terms, roots), expected=expected)

    def run(self, name: str, command: Expression) -> None:
        words = [item.text for item in command.items[1:]]
        if name == "assert":
            self._assertions.append(self._assertion(command.listed("assert with one term", 2, 2)[1]))
        elif name in ("push", "pop"):
            count = command.listed(f"({name} N)", 1, 2)[1].number() if words else 1
            (self._push if name == "push" else self._pop)(count)
        elif name in ("declare-sort", "define-sort"):
            self._name_sort(name, command)
        elif name in ("declare-const", "declare-fun", "define-const", "define-fun"):
            self._name_term(name, command)
        elif name in _DATATYPES:
            scope = self.level.scope.copy()
            datatypes.declare(scope, name, *command.listed(f"{name} with two operands", 3, 3)[1:])
            self.level.scope = scope
        elif name in ("reset", "reset-assertions"):
            self._global &= name != "reset"
            self.level = _Level(self.level.scope if self._global else Declarations())
            self._outer, self._assertions = [], []
        elif name == "set-info" and words[:1] == [":status"]:
            self._status = "sat" if words[1:] == ["sat"] else "unsat" if words[1:] == ["unsat"] else None
        elif name == "set-option" and words[:1] == [":global-declarations"]:
            self._global = words[1:] == ["true"]
        elif name not in ("echo", "set-info", "set-logic", "set-option") and not name.startswith("get-"):
            raise outside(f"the command {quoted(name)}", command.line)

    def _assertion(self, expression: Expression) -> tuple[int, Part]:
        place = Elaborator(self._table, self.level.scope).term(expression, BOOL)
        shown = excerpt(self._text, expression) if expression.kind == "list" else spelled(expression.text)
        return place, Part(expression.line, shown)

    def _name_sort(self, word: str, command: Expression) -> None:
        scope = self.level.scope
        if word == "declare-sort":
            _, name, *arity = command.listed("(declare-sort NAME 0)", 2, 3)
            parameters = tuple(parameter(str(n)) for n in range(min(arity[0].number() if arity else 0, MAX_SORT_SIZE)))
            scope.name_sort(name, Template(parameters, Sort("uninterpreted", name.symbol(), parameters)))
        else:
            _, name, listed, body = command.listed("(define-sort NAME (PARAMETERS) SORT)", 4, 4)
            local = {one.symbol(): parameter(one.text) for one in listed.listed("a list of parameters")}
            scope.name_sort(name, Template(tuple(local.values()), scope.sort(body, local)))

    def _name_term(self, word: str, command: Expression) -> None:
        scope, declared, function = self.level.scope, word.startswith("declare"), word.endswith("fun")
        length = 3 + function + (not declared)
        _, name, *rest = command.listed(f"{word} with {length - 1} operands", length, length)
        if declared and function and rest[0].listed("a list of sorts"):
            raise outside(f"the uninterpreted function {quoted(name.text)}", command.line)
        sort = scope.sort(rest[function])
        if declared:
            scope.name_macro(name, Macro((), self._table.add("constant", sort, name=name.symbol())))
            scope.constants[name.text] = sort
        else:
            elaborator = Elaborator(self._table, scope)
            parameters = elaborator.variables(rest[0]) if function else {}
            scope.name_macro(name, Macro(tuple(parameters.values()), elaborator.term(rest[-1], sort, parameters)))

    def _push(self, count: int) -> None:
        if count:
            saved = _Level(self.level.scope.copy(), len(self._assertions), self.level.error)
            self._outer.append((saved, count))

    def _pop(self, count: int) -> None:
        if count > sum(times for _, times in self._outer):
            raise InputError("there are not that many levels to pop")
        while count:
            level, times = self._outer.pop()
            if times > count:
                self._outer.append((level, times - count))
            count = max(0, count - times)
            self.level = replace(level, scope=self.level.scope if self._global else level.scope.copy())
            del self._assertions[level.assertions :]
