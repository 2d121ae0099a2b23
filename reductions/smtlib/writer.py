"""A check as a script of its own."""

import re
from collections import Counter
from collections.abc import Iterator

from reductions.contract import Written
from reductions.smtlib.model import QUANTIFIERS, Check, Sort, free_variables
from reductions.smtlib.parser.declarations import FOREIGN_SORTS
from reductions.smtlib.parser.operators import Z3_SET_NAMES
from reductions.smtlib.parser.sexpr import spelled

MAX_INLINE = 400
_PREDEFINED = re.compile(
    r"Int|Bool|(Finite)?Set|true|false|not|and|x?or|ite|distinct|[-+*/^<=>]+|div|mod|abs|exp|sqrt|(arc)?(sin|cos|tan|cot|sec"
    r"|csc)|(to|is)_(int|real)|select|store|eqrange|concat|tuple|bag|sep|pto|wand|lambda|par|match|fp|RN[AE]|RT[NPZ]"
    r"|([@.]|is-|bv|(set|str|seq|re|fp|bag|rel|int|real|tuple)\.).*",
    re.DOTALL,
)


def write(check: Check) -> Written:
    return Written(f"(set-logic ALL)\n{statements(check)}(check-sat)\n", ".smt2", ";")


def statements(check: Check, names: "Names | None" = None) -> str:
    """Each instance of a parametric sort is declared by itself, and a shared or long term is defined once."""
    names = names or Names(check)
    lines = list(_sorts(check, names))
    lines += [
        f"(declare-const {names.of('constant', name)} {names.sort(sort)})" for name, sort in check.constants.items()
    ]
    for name, (takes, gives) in check.functions.items():
        lines.append(
            f"(declare-fun {names.of('apply', name)} ({' '.join(map(names.sort, takes))}) {names.sort(gives)})"
        )
    uses, free = Counter(operand for term in check.terms for operand in term.operands), free_variables(check.terms)
    texts: list[str] = []

    def declared(variables: list[int]) -> str:
        return " ".join(f"({texts[one]} {names.sort(check.terms[one].sort)})" for one in variables)

    for place, term in enumerate(check.terms):
        words = [names.operator(place), *(texts[operand] for operand in term.operands)]
        if term.operator in QUANTIFIERS:
            words[1:-1] = [f"({declared(list(term.operands[:-1]))})"]
        text = f"({' '.join(words)})" if term.operands else words[0]
        if term.operator in ("and", "or") and len(term.operands) == 1:
            text = words[1]
        if term.operands and len(text) > (40 if uses[place] > 1 else MAX_INLINE):
            name, parameters = names.of(place, "t"), sorted(free[place])
            lines.append(f"(define-fun {name} ({declared(parameters)}) {names.sort(term.sort)} {text})")
            text = f"({name} {' '.join(texts[one] for one in parameters)})" if parameters else name
        texts.append(text)
    lines += [f"(assert {texts[place]})" for place in check.assertions]
    return "".join(f"{line}\n" for line in lines)


def _sorts(check: Check, names: "Names") -> Iterator[str]:
    yield from (f"(declare-sort {names.sort(sort)} 0)" for sort in check.sorts if sort.kind == "uninterpreted")
    within = {sort: check.closure([sort]) for sort in check.sorts if sort in check.datatypes}
    written: set[Sort] = set()
    for sort in sorted(within, key=lambda sort: len(within[sort])):
        group = [other for other in within[sort] if other not in written and sort in within.get(other, ())]
        written.update(group)
        if group:
            heads = " ".join(f"({names.sort(one)} 0)" for one in group)
            yield f"(declare-{sort.kind}s ({heads}) ({' '.join(_constructors(check, one, names) for one in group)}))"


def _constructors(check: Check, sort: Sort, names: "Names") -> str:
    written = []
    for constructor, fields in check.datatypes[sort].items():
        selectors = [f"({names.of((sort, 'select'), name)} {names.sort(inner)})" for name, inner in fields.items()]
        written.append(f"({' '.join([names.of(sort, constructor), *selectors])})")
    return f"({' '.join(written)})"


class Names:
    """The script's own names, changed wherever two things would share one, or Z3 or cvc5 would refuse one.

    With `z3`, sets have Z3's names.
    """

    def __init__(self, check: Check, *, z3: bool = False) -> None:
        self._check, self._z3 = check, z3
        self._given: dict[tuple[object, str], str] = {}
        self._taken: set[str] = set()
        self._next: Counter[str] = Counter()

    def of(self, owner: object, name: str) -> str:
        if (owner, name) not in self._given:
            unique = stem = f"_{name}" if _PREDEFINED.fullmatch(name) or FOREIGN_SORTS.fullmatch(name) else name
            while unique in self._taken:
                self._next[stem] += 1
                unique = f"{stem}_{self._next[stem]}"
            self._taken.add(unique)
            self._given[owner, name] = spelled(unique)
        return self._given[owner, name]

    def sort(self, sort: Sort) -> str:
        if sort.kind == "set":
            return f"({'FiniteSet' if self._z3 else 'Set'} {self.sort(sort.arguments[0])})"
        return sort.name if sort.kind in ("bool", "int") else self.of((sort, "sort"), sort.name)

    def operator(self, place: int) -> str:
        operator, sort, operands, name = self._check.terms[place]
        subject = self._check.terms[operands[0]].sort if operands else sort
        match operator:
            case "constant" | "apply":
                return self.of(operator, name)
            case "variable":
                return self.of(place, "x")
            case "numeral":
                return f"(- {name[1:]})" if name.startswith("-") else name
            case "construct":
                return self.of(sort, name)
            case "test":
                return f"(_ is {self.of(subject, name)})"
            case "select":
                return self.of((subject, "select"), name)
            case "set.empty":
                return f"(as set.empty {self.sort(sort)})"
            case "and" | "or" if not operands:
                return "true" if operator == "and" else "false"
        return Z3_SET_NAMES.get(operator, operator) if self._z3 else operator
