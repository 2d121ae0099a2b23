"""tamis as an SMT-LIB 2.6 solver, which answers command by command."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from backends.runtime.result import Result
from backends.runtime.runner import Runner
from backends.runtime.settings import Settings
from backends.solvers.registry import PORTFOLIO
from reductions.contract import Instance, Part
from reductions.errors import InputError, Refusal, TamisError, Undecided, UsageError, quoted
from reductions.smtlib.check import evaluate
from reductions.smtlib.dialogue.commands import commands
from reductions.smtlib.dialogue.models import Printer, with_crowds_listed
from reductions.smtlib.model import Check, Table
from reductions.smtlib.parser.script import Script
from reductions.smtlib.parser.sexpr import Expression, Unsupported, excerpt, expressions, spelled
from reductions.smtlib.values import Model
from reductions.source import decode
from tamis import __version__
from tamis.messages import plain

_SWITCHES = ("print-success", "produce-models", "produce-unsat-cores", "produce-unsat-assumptions")
_OPTIONS = {f":{name}": "false" for name in (*_SWITCHES, "global-declarations", "incremental")} | {
    ":random-seed": "0",
    ":verbosity": "0",
    ":timeout": "0",
    ":diagnostic-output-channel": '"stderr"',
    ":regular-output-channel": '"stdout"',
}
_INFO = {
    ":name": '"tamis"',
    ":version": f'"{__version__}"',
    ":authors": '"the tamis project"',
    ":error-behavior": "continued-execution",
}
_UNSUPPORTED = ("get-assertions", "get-assignment", "get-proof")
_REASONS = {"timeout": "timeout", "memory": "memout"}


@dataclass
class _Checked:
    """The last check, until the assertions or the declarations change."""

    result: Result
    check: Check | None
    names: list[str | None]
    assumptions: list[str]
    model: Model | None = None


class Dialogue:
    """The keywords are the flags of `tamis smt`. It is a context manager, which holds a worker process."""

    def __init__(
        self,
        *,
        backend: str = "auto",
        encoding: str | None = None,
        timeout: float | None = None,
        memory: int | None = None,
        threads: int = 1,
        **options: Any,
    ) -> None:
        if backend == PORTFOLIO:
            raise UsageError("the portfolio keeps no model to answer questions from; choose one backend")
        self._settings = Settings(
            backend=backend, encoding=encoding, timeout=timeout, memory=memory, threads=threads, options=options
        )
        self._runner = Runner()
        self._script, self._options, self._z3 = Script(), dict(_OPTIONS), False
        self._last: _Checked | None = None
        self._ended = False
        self.wrong: list[str] = []
        """A sentence for each answer that was not the script's `:status`, or whose model failed its check."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._runner.__exit__(*exception)

    def responses(self, script: str | Iterable[bytes]) -> Iterator[str]:
        """Each is given before more of the script is read. A command that has nothing to say gives none."""
        for line, data in commands([script.encode()] if isinstance(script, str) else script):
            confirming = self._options[":print-success"] == "true"
            try:
                text = decode(data, exact=True)
                response = self._response(next(expressions(text, line), None), text)
            except TamisError as error:
                message = f"line {error.line or line}: {error.message}" if isinstance(error, InputError) else error
                response = f"(error {_string(message)})"
            if response or self._options[":print-success"] == "true" or (confirming and b"reset" in data):
                yield response or "success"
            if self._ended:
                return

    def _response(self, command: Expression | None, text: str) -> str | None:
        if command is None:
            raise InputError("expected a command")
        name = command.listed("a command", 1)[0].symbol("a command")

        def operands(number: int) -> list[Expression]:
            return command.listed(f"{name} with {number} operand{'s' * (number != 1)}", number + 1, number + 1)[1:]

        match name:
            case "check-sat" | "check-sat-assuming":
                return self._check(command, text)
            case "get-value":
                return self._values(operands(1)[0].listed("a list of terms", 1), text)
            case "get-model" | "get-unsat-core" | "get-unsat-assumptions":
                operands(0)
                return self._model() if name == "get-model" else self._core(named=name == "get-unsat-core")
            case "get-info":
                return self._info(_keyword(operands(1)[0]))
            case "get-option":
                return self._options.get(_keyword(operands(1)[0]), "unsupported")
            case "set-option":
                operands(2)
                return self._set_option(command)
            case "echo":
                if not (said := operands(1)[0]).text.startswith('"') or said.kind != "literal":
                    raise said.unexpected("a string")
                return said.text
            case "set-logic":
                operands(1)[0].symbol("a logic")
            case "set-info":
                _keyword(command.listed("set-info with a keyword", 2, 3)[1])
                self._script.run(name, command, text)
            case "exit":
                operands(0)
                self._ended = True
            case _ if name in _UNSUPPORTED:
                return "unsupported"
            case _ if name.startswith("get-"):
                raise InputError(f"there is no command {quoted(name)}")
            case _:
                self._change(name, command, text)
        return None

    def _change(self, name: str, command: Expression, text: str) -> None:
        """A script passes over a declaration that tamis cannot use. A client has to hear of it at once."""
        self._script.run(name, command, text)
        if skipped := self._script.level.scope.skipped:
            error = next(iter(skipped.values()))
            skipped.clear()
            raise error
        self._last = None
        self._z3 |= "FiniteSet" in text
        if name == "reset":
            self._options, self._z3 = dict(_OPTIONS), False

    def _set_option(self, command: Expression) -> str | None:
        _, key, value = command.items
        default = _OPTIONS.get(_keyword(key))
        if default is None or (key.text == ":regular-output-channel" and value.text != default):
            return "unsupported"
        if default == "false" and value.text not in ("true", "false"):
            raise value.unexpected("true or false")
        if default.startswith('"') and value.kind != "literal":
            raise value.unexpected("a string")
        self._options[key.text] = str(value.number()) if default == "0" else value.text
        self._script.run("set-option", command, "")
        return None

    def _limited(self, **changes: Any) -> Settings:
        """`:timeout` is Z3's option, in milliseconds. It cannot lift the limit of the command line."""
        limits = filter(None, (self._settings.timeout, min(int(self._options[":timeout"]), 2**32) / 1000))
        return replace(self._settings, timeout=min(limits, default=None), **changes)

    def _check(self, command: Expression, text: str) -> str:
        check: Check | None = None
        try:
            check = self._script.check(command, text)
            result = self._runner.solve(check, self._limited(afterwards=(_with_model,)))
        except Unsupported as error:
            result = Result(reason=str(error))
        if result.wrong:
            self.wrong.append(f"line {command.line}: {result.reason or f'{result.status}, against its :status'}")
        if result.cause in ("wrong", "crash"):
            raise Undecided(result.reason)
        assumptions = [_spelling(one, text) for listed in command.items[1:] for one in listed.items]
        self._last = _Checked(result, check, self._script.names, assumptions)
        return result.status if result.decided else "unknown"

    def _after(self, status: str) -> tuple[_Checked, Check]:
        last = self._last
        if last is None or last.check is None or last.result.status != status:
            raise InputError(f"this needs a check that said {status}, with no change since")
        return last, last.check

    def _solution(self) -> tuple[Check, Model]:
        last, check = self._after("sat")
        if last.model is None:
            if not isinstance(last.result.model, Model):
                raise Undecided(f"the model was lost: {last.result.reason}")
            last.model = with_crowds_listed(check, last.result.model)
        return check, last.model

    def _model(self) -> str:
        return Printer(*self._solution(), z3=self._z3).model()

    def _values(self, terms: list[Expression], text: str) -> str:
        model, asked = self._solution()[1], self._script.terms(terms)
        if any(term.operator == "variable" for term in asked.terms):  # Only that can take long.
            values, model = self._runner.worker.call(_evaluated, asked, model, limits=self._limited().limits)
        else:
            values = evaluate(asked, model)
        printer, pairs = Printer(asked, model, z3=self._z3), []
        for term, place, value in zip(terms, asked.assertions, values, strict=True):
            if value is None:
                raise Refusal(f"evaluation cannot settle the quantifier in {quoted(_spelling(term, text))}")
            pairs.append(f"({_spelling(term, text)} {printer.value(value, asked.terms[place].sort)})")
        return f"({' '.join(pairs)})"

    def _core(self, *, named: bool) -> str:
        """All else is one part, which stands first. If a limit strikes, every candidate is given."""
        last, check = self._after("unsat")
        labels = [name if name is None else spelled(name) for name in last.names] + [None] * len(last.assumptions)
        if not named:
            labels = [*[None] * len(last.names), *last.assumptions]
        candidates = {label: place for label, place in zip(labels, check.assertions, strict=True) if label}
        if not candidates:
            return "()"
        table = Table(check.terms)
        rest = table.formula(
            "and", *(place for label, place in zip(labels, check.assertions, strict=True) if not label)
        )
        parts = replace(check, sources=[Part(None, label) for label in ("", *candidates)], expected=None)
        result = self._runner.solve(
            parts.asserting(table.terms, [rest, *candidates.values()]), self._limited(explain=True)
        )
        needed = candidates if result.core is None else [part["text"] for part in result.core]
        return f"({' '.join(filter(None, needed))})"

    def _info(self, key: str) -> str:
        result = self._last.result if self._last else None
        if key == ":reason-unknown":
            if result is None or result.decided:
                raise InputError("this needs a check that said unknown, with no change since")
            return f"({key} {_REASONS.get(result.cause or '', 'incomplete')})"
        if key == ":all-statistics":
            known = result or Result()
            words = {"encoding": known.encoding, "backend": known.backend, "reason": known.reason}
            pairs = [f":{name} {_string(word)}" for name, word in words.items() if word]
            return f"({' '.join([f':time {sum(known.seconds.values()):.3f}', *pairs])})"
        if key == ":assertion-stack-levels":
            return f"({key} {self._script.depth})"
        return f"({key} {_INFO[key]})" if key in _INFO else "unsupported"


def _with_model(instance: Instance, model: Model | None, result: Result, settings: Settings) -> Result:
    return replace(result, model=model and replace(model, evidence=None))


def _evaluated(terms: Check, model: Model) -> tuple[list[Any], Model]:
    return evaluate(terms, model), model


def _keyword(expression: Expression) -> str:
    if expression.kind != "keyword":
        raise expression.unexpected("a keyword")
    return expression.text


def _spelling(expression: Expression, text: str) -> str:
    if expression.kind == "list":
        return excerpt(text, expression)
    return spelled(expression.text) if expression.kind == "symbol" else expression.text


def _string(text: object) -> str:
    return '"' + plain(text).replace('"', '""') + '"'
