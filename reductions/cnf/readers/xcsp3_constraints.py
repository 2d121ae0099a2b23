"""XCSP3's expressions, and the constraints that are made of them (Boussemart, Lecoutre, Audemard and Piette 2016)."""

import re
from collections.abc import Callable, Sequence
from math import inf

from reductions.cnf.csp import Constraint, Leaf, Term, Value, Variable, fold, tested
from reductions.cnf.readers.xcsp3_variables import INTERVAL, MAX_VARIABLES, Declarations, interval, is_name, is_symbolic
from reductions.common.markup import Element
from reductions.errors import InputError, quoted

ATTRIBUTES = {"list": ("startIndex",), "matrix": ("startRowIndex", "startColIndex"), "index": ("rank",)}
"""Those that the children of an `<element>` can have."""
CHILDREN = {
    "intension": ("function",),
    "allDifferent": ("list", "matrix", "except"),
    "sum": ("list", "coeffs", "condition"),
    "element": ("list", "matrix", "index", "value", "condition"),
    "ordered": ("list", "lengths", "operator"),
}
"""The tag of the first may be left out if there is no other."""

_ORDERS = {"increasing": "le", "strictlyIncreasing": "lt", "decreasing": "ge", "strictlyDecreasing": "gt"}
_ARITIES: dict[str, tuple[int, float]] = {
    **dict.fromkeys(["neg", "abs", "sqr", "not"], (1, 1)),
    **dict.fromkeys(["sub", "div", "mod", "pow", "dist", "lt", "le", "ge", "gt", "in", "notin", "imp"], (2, 2)),
    **dict.fromkeys(["add", "mul", "min", "max", "and", "or", "xor"], (1, inf)),
    **dict.fromkeys(["eq", "ne", "iff"], (2, inf)),
    "if": (3, 3),
    "set": (0, inf),
}
_TOKEN = re.compile(r"([^\s(){},]+)\s*\(|([^\s(){},]+)|(\S)")
_REPEATED = re.compile(r"([-+]?[0-9]{1,18})x([0-9]{1,9})")
_CONDITION = re.compile(r"\s*\(\s*(lt|le|ge|gt|eq|ne|in|notin)\s*,(.*)\)\s*", re.S)
_TUPLES = re.compile(r"(?:\s*+\([^()]*+\))++\s*+")


class Constraints:
    """Errors have no line: the caller knows whether to blame the element or its `<args>`."""

    def __init__(self, variables: Declarations) -> None:
        self._variables = variables
        self._symbols = set[Value]().union(*{id(one): one for one in variables.domains if is_symbolic(one)}.values())

    def read(self, element: Element, text_of: Callable[[Element], str], line: int) -> Constraint:
        element.allow(*["case"] * (element.tag == "ordered"))
        slots: dict[str, list[list[Term]]] = {}
        attributes: dict[str, Value] = {}
        if not element.holding(*CHILDREN[element.tag]):
            slots[CHILDREN[element.tag][0]] = [self.terms(text_of(element))]
        for child in element.children:
            element.refuse_text()
            own = ATTRIBUTES.get(child.tag, ()) if element.tag == "element" else ()
            child.allow(*own)
            attributes |= {name: _attribute(name, child.attributes[name]) for name in own if name in child.attributes}
            slot = "condition" if child.tag == "value" else child.tag
            if slot in slots and (element.tag, slot) != ("allDifferent", "list"):
                raise InputError(f"tamis does not read <{element.tag}> with a second <{child.tag}>", child.line)
            slots.setdefault(slot, []).extend(self._rows(child.tag, text_of(child)))
        if "case" in element.attributes and "operator" not in slots:
            slots["operator"] = self._rows("operator", _ORDERS.get(element.attributes["case"], ""))
        constraint = Constraint(element.tag, slots, attributes, line)
        _require_shape(constraint)
        self._require_types(constraint)
        return constraint

    def terms(self, text: str) -> list[Term]:
        """Those of a list, in which `x[]` and `7x3` stand for several."""
        terms: list[Term] = []
        tokens: list[Leaf] = []
        closers: list[str] = []
        complete = False  # Whether an operand has just ended.
        for call, word, sign in _TOKEN.findall(text):
            if closers and complete and sign == ",":
                complete = False
            elif closers and sign == closers[-1] and (complete or tokens[-1] == "set("):
                closers.pop()
                tokens.append(")")
                complete = True
            elif (closers and complete) or sign not in ("", "{"):
                raise InputError(f"unexpected {quoted(call or word or sign)} in {quoted(text.strip())}")
            elif not word:
                if (call or "set") not in _ARITIES:
                    raise InputError(f"tamis does not read the operator {quoted(call)}")
                tokens.append(f"{call or 'set'}(")
                closers.append(")" if call else "}")
                complete = False
            elif closers:
                tokens += self._leaves(word)
                complete = True
            else:
                terms += zip(self._leaves(word))
            if tokens and not closers:
                terms.append(tuple(tokens))
                tokens = []
            if len(terms) + len(tokens) > MAX_VARIABLES:
                raise InputError(f"a list has more than the limit of {MAX_VARIABLES:,} terms")
        if closers:
            raise InputError(f"{quoted(text.strip())} lacks a closing bracket")
        return terms

    def _leaves(self, word: str) -> Sequence[Leaf]:
        if found := INTERVAL.fullmatch(word):
            return [interval(word, None) if found[2] else int(word)]
        if found := _REPEATED.fullmatch(word):
            return [int(found[1])] * min(int(found[2]), MAX_VARIABLES + 1)
        if is_name(word) and not self._variables.declares(word):
            if word in self._symbols:
                return [word]
            if word in ("false", "true"):
                return [int(word == "true")]
        return list(map(Variable, self._variables.named(word, None)))

    def _rows(self, tag: str, text: str) -> list[list[Term]]:
        if tag == "operator":
            if text.strip() not in _ORDERS.values():
                raise InputError(f"an order is lt, le, ge or gt, or the case {', '.join(_ORDERS)}")
            return [[(text.strip(),)]]
        if tag in ("condition", "value"):
            if not (found := _CONDITION.fullmatch(text if tag == "condition" else f"(eq,{text})")):
                raise InputError(f"a condition must be like (le,5), not {quoted(text.strip())}")
            if len(operands := self.terms(found[2])) != 1:
                raise InputError(f"<{tag}> takes one operand, not {quoted(found[2].strip())}")
            return [[(f"{found[1]}(", *operands[0], ")")]]
        if tag in ("matrix", "except") and _TUPLES.fullmatch(text):
            return [self.terms(row.replace(",", " ")) for row in re.findall(r"\((.*?)\)", text, re.S)]
        if tag == "matrix":
            return [[(Variable(x),) for x in row] for row in self._variables.matrix(text.strip())]
        return [self.terms(text)]

    def _require_types(self, constraint: Constraint) -> None:
        """Symbols can only be told apart, so a constraint is checked as the expression that it most resembles."""
        listed = [*constraint.terms("list"), *constraint.terms("matrix")]
        alike = {self._type(term) for term in [*listed, *constraint.terms("except")]}
        numbers = [term for slot in ("function", "coeffs", "lengths", "index") for term in constraint.terms(slot)]
        numbers += listed if constraint.tag in ("sum", "ordered") else []
        numbers += [tested(listed[0] if listed else (0,), condition) for condition in constraint.terms("condition")]
        if not (alike <= {"number"} or alike == {"symbol"}) or set(map(self._type, numbers)) - {"number"}:
            raise InputError(f"<{constraint.tag}> has a symbol or a set where it needs a number")

    def _type(self, term: Term) -> str:
        def leaf(token: Leaf) -> str:
            if isinstance(token, Variable):
                return "symbol" if is_symbolic(self._variables.domains[token.place]) else "number"
            return "symbol" if isinstance(token, str) else "set of number" if isinstance(token, range) else "number"

        return fold(term, leaf, _result_type)


def _result_type(operator: str, operands: list[str]) -> str:
    least, most = _ARITIES[operator]
    if not least <= len(operands) <= most:
        raise InputError(f"{operator} cannot take {len(operands)} operands")
    kinds = set(operands)
    if operator in ("in", "notin"):
        if operands[0] in ("number", "symbol") and operands[1] in ("set of ", f"set of {operands[0]}"):
            return "number"
    elif operator == "if" and operands[0] == "number" and operands[1] == operands[2] in ("number", "symbol"):
        return operands[1]
    elif kinds <= {"number"} or (kinds == {"symbol"} and operator in ("eq", "ne", "set")):
        return "set of " + "".join(kinds) if operator == "set" else "number"
    raise InputError(f"{operator} cannot take operands of the types {', '.join(operands)}")


def _attribute(name: str, text: str) -> Value:
    if not re.fullmatch("any|first|last" if name == "rank" else r"[-+]?[0-9]{1,18}", text.strip()):
        raise InputError(f"{quoted(text)} is not a value of {name}")
    return text.strip() if name == "rank" else int(text)


def _require_shape(constraint: Constraint) -> None:
    tag, slots = constraint.tag, constraint.slots
    if tag == "intension":
        if len(constraint.terms("function")) != 1:
            raise InputError("<intension> takes one expression")
        return
    if ("list" in slots) == ("matrix" in slots):
        raise InputError(f"<{tag}> needs a <list>" + " or else a <matrix>" * ("matrix" in CHILDREN[tag]))
    if tag != "allDifferent" and (needed := CHILDREN[tag][-1]) not in slots:
        raise InputError(f"<{tag}> needs its <{needed}>" + " or <value>" * (tag == "element"))
    rows = slots.get("list") or slots["matrix"]
    width, tuples = len(rows[0]), len(slots.get("list", ())) > 1
    if any(len(row) != width for row in [*rows, *(slots.get("except", ()) if tuples else ())]):
        raise InputError(f"the lists or tuples of <{tag}> differ in length")
    if any(len(term) > 1 or isinstance(term[0], Variable) for term in constraint.terms("except")):
        raise InputError("<except> takes only values")
    for slot, count in (("coeffs", width), ("lengths", width - 1), ("index", len(constraint.starts))):
        if slot in slots and len(constraint.terms(slot)) != count:
            raise InputError(f"<{slot}> needs {count} entries, and has {len(constraint.terms(slot))}")
