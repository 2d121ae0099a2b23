"""The built-in functions: their sorts, and their meaning in the few operators that a `Term` has."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, pairwise

from reductions.errors import InputError, quoted
from reductions.smtlib.model import BOOL, INT, Sort, Table
from reductions.smtlib.parser.declarations import bounded
from reductions.smtlib.parser.sexpr import MAX_DIGITS, outside

MAX_DISTINCT = 1000
MAX_RANGE = 1000


def applied(table: Table, name: str, operands: list[int], sorts: list[Sort]) -> int | None:
    """None if there is no such function."""
    if name not in _THEORIES:
        return None
    place = _THEORIES[name](table, name, operands, sorts)
    if place is None:
        raise misapplied(name, sorts, table.line)
    return place


def misapplied(name: str, sorts: Sequence[Sort], line: int | None) -> InputError:
    return InputError(f"{quoted(name)} cannot be applied to ({' '.join(map(str, sorts[:8]))})", line)


def numeral(table: Table, value: int) -> int:
    if abs(value) >= 10**MAX_DIGITS:
        raise InputError(f"a number may have at most {MAX_DIGITS} digits", table.line)
    return table.add("numeral", INT, name=str(value))


def _boolean(table: Table, name: str, operands: list[int], sorts: list[Sort]) -> int | None:
    if set(sorts) - {BOOL}:
        return None
    match name, len(operands):
        case "true" | "false", 0:
            return table.formula("and" if name == "true" else "or")
        case ("not", 1) | ("and" | "or", _) if operands:
            return table.formula(name, *operands)
        case "=>", count if count > 1:
            return table.formula("or", *(table.formula("not", one) for one in operands[:-1]), operands[-1])
        case "xor", count if count > 1:
            return reduce(lambda left, right: table.formula("not", table.formula("=", left, right)), operands)
    return None


def _equality(table: Table, name: str, operands: list[int], sorts: list[Sort]) -> int | None:
    if name == "ite":
        fits = len(sorts) == 3 and sorts[0] == BOOL and sorts[1] == sorts[2]
        return table.add("ite", sorts[1], operands) if fits else None
    if len(sorts) < 2 or sorts.count(sorts[0]) < len(sorts):
        return None
    if len(sorts) == 2:
        same = table.add("=", BOOL, operands)
        return same if name == "=" else table.add("not", BOOL, (same,))
    if name == "=":
        return _all(table, [table.formula("=", *pair) for pair in pairwise(operands)])
    if len(operands) > MAX_DISTINCT:
        raise InputError(f"distinct may have at most {MAX_DISTINCT:,} operands", table.line)
    return _all(table, [table.formula("not", table.formula("=", *pair)) for pair in combinations(operands, 2)])


def _arithmetic(table: Table, name: str, operands: list[int], sorts: list[Sort]) -> int | None:
    if set(sorts) != {INT}:
        return None
    if name == "-":
        negated = [_scaled(table, -1, operand) for operand in operands[1:] or operands]
        return _sum(table, [operands[0], *negated]) if len(operands) > 1 else negated[0]
    if name == "+":
        return _sum(table, operands)
    if name == "*":
        unknown, *numerals = sorted(operands, key=lambda one: table.terms[one].operator == "numeral")
        if any(table.terms[one].operator != "numeral" for one in numerals):
            raise outside("a product (*) of two unknowns", table.line)
        return reduce(lambda product, one: _scaled(table, int(table.terms[one].name), product), numerals, unknown)
    links = [table.formula("<=", *(pair if name in ("<=", ">") else pair[::-1])) for pair in pairwise(operands)]
    return _all(table, links if name.endswith("=") else [table.formula("not", one) for one in links]) if links else None


def _sets(table: Table, name: str, operands: list[int], sorts: list[Sort]) -> int | None:
    name = _SET_NAMES[name]
    if name == "set.singleton" and len(sorts) == 1:
        return table.add(name, bounded(Sort("set", "Set", (sorts[0],))), operands)
    if not sorts or (whole := sorts[-1]).kind != "set":
        return None
    alike, elements = set(sorts) == {whole}, set(sorts[:-1]) == set(whole.arguments)
    match name, len(operands):
        case "set.union" | "set.inter" | "set.minus", count if alike and count > 1:
            return reduce(lambda left, right: table.add(name, whole, (left, right)), operands)
        case "set.subset", 2 if alike:
            return table.formula(name, *operands)
        case "set.member", 2 if elements:
            return table.formula(name, *operands)
        case "set.insert", _ if elements:
            return _inserted(table, operands[:-1], operands[-1])
        case "set.card", 1:
            return table.add(name, INT, operands)
        case "set.is_empty", 1:
            return table.formula("=", operands[0], table.add("set.empty", whole))
    return None


def _range(table: Table, name: str, operands: list[int], sorts: list[Sort]) -> int | None:
    if sorts != [INT, INT]:
        return None
    ends = [int(table.terms[one].name) for one in operands if table.terms[one].operator == "numeral"]
    if len(ends) < 2 or ends[1] - ends[0] >= MAX_RANGE:
        raise outside(f"{name} with an unknown end, or with more than {MAX_RANGE:,} elements,", table.line)
    whole = Sort("set", "Set", (INT,))
    elements = [numeral(table, number) for number in range(ends[0], ends[1] + 1)]
    return _inserted(table, elements, table.add("set.empty", whole))


def _inserted(table: Table, elements: list[int], rest: int) -> int:
    whole = table.terms[rest].sort
    for element in elements:
        rest = table.add("set.union", whole, (table.add("set.singleton", whole, [element]), rest))
    return rest


def _all(table: Table, formulas: list[int]) -> int:
    return formulas[0] if len(formulas) == 1 else table.formula("and", *formulas)


def _sum(table: Table, operands: list[int]) -> int:
    if all(table.terms[one].operator == "numeral" for one in operands):
        return numeral(table, sum(int(table.terms[one].name) for one in operands))
    return operands[0] if len(operands) == 1 else table.add("+", INT, operands)


def _scaled(table: Table, factor: int, operand: int) -> int:
    if table.terms[operand].operator == "numeral":
        return numeral(table, factor * int(table.terms[operand].name))
    return table.add("*", INT, (numeral(table, factor), operand))


Z3_SET_NAMES = {
    "set.inter": "set.intersect",
    "set.minus": "set.difference",
    "set.member": "set.in",
    "set.card": "set.size",
}
"""Where Z3's names differ from those of cvc5, which a `Term` has."""
_SET_NAMES = {"intersection": "set.inter", "setminus": "set.minus"}
_SET_NAMES |= {name: f"set.{name}" for name in ("union", "subset", "member", "singleton", "insert", "card")}
_SET_NAMES |= {name: name for name in (*_SET_NAMES.values(), "set.is_empty")}
_SET_NAMES |= {theirs: name for name, theirs in Z3_SET_NAMES.items()}
_THEORIES = {
    **dict.fromkeys(("true", "false", "not", "and", "or", "=>", "xor"), _boolean),
    **dict.fromkeys(("=", "distinct", "ite"), _equality),
    **dict.fromkeys(("+", "-", "*", "<", "<=", ">", ">="), _arithmetic),
    **dict.fromkeys(_SET_NAMES, _sets),
    "set.range": _range,
}
