"""Random scripts over datatypes, finite sets and integers."""

from collections.abc import Callable
from dataclasses import dataclass

from reductions.common.features import kept
from reductions.common.seeded import Seeded
from reductions.contract import Written

Constructors = dict[str, list[tuple[str, str]]]


def datatypes(
    seeded: Seeded, *, alternations: int, atoms: int, codata: bool, leaves: str = "few", functions: int = 0, **on: bool
) -> Written:
    signature = _signature(seeded, codata, leaves)
    ranks = {f"f{n}": [seeded.choice(_SORTS) for _ in range(seeded.between(2, 3))] for n in range(functions)}
    formulas = _DatatypeFormulas(seeded, signature, ranks, alternations > 0, on)
    lines = ["(declare-sort U 0)", "(declare-const anyU U)"] if leaves == "U" else []
    for group in (["Colour"], ["Pair"], ["S", "T"]):
        heads = " ".join(f"({sort} 0)" for sort in group)
        bodies = " ".join(f"({' '.join(_constructor(*one) for one in signature[sort].items())})" for sort in group)
        lines.append(f"(declare-{'co' * (codata and 'S' in group)}datatypes ({heads}) ({bodies}))")
    constants = [(f"c{number}", seeded.choice(_FLAT if on.get("flat") else _SORTS)) for number in range(3)]
    lines += [f"(declare-const {name} {sort})" for name, sort in constants]
    lines += [f"(declare-const any{sort} {sort})" for sort in signature]
    lines += [f"(declare-fun {name} ({' '.join(takes)}) {gives})" for name, (*takes, gives) in ranks.items()]
    if alternations:
        lines.append(f"(assert {formulas.alternating(constants, alternations + 1, atoms)})")
    else:
        lines += [f"(assert {formulas.formula(constants, min(2, atoms - done))})" for done in range(0, atoms, 2)]
    return _script(lines)


def finite_sets(
    seeded: Seeded, *, atoms: int, nesting: int = 2, coefficient: int = 2, elements: str = "Int", **on: bool
) -> Written:
    terms = _SetTerms(seeded, nesting, coefficient, elements, on)
    flat, nested = f"(Set {elements})", f"(Set (Set {elements}))"
    sorts = {"x y": elements, "n": "Int", "p": "Bool", "A B C": flat}
    sorts |= [{}, {"N": nested}, {"N M": nested, "P": f"(Set {nested})"}][nesting - 1]
    lines = ["(declare-sort U 0)"] * (elements == "U")
    lines += [f"(declare-const {name} {sort})" for names, sort in sorts.items() for name in names.split()]
    return _script(lines + [f"(assert {terms.clause()})" for _ in range(atoms)])


@dataclass
class _SetTerms:
    seeded: Seeded
    nesting: int
    coefficient: int
    elements: str
    on: dict[str, bool]

    def clause(self) -> str:
        return f"(or {self._literal()} {self._literal()})" if self.seeded.chance(0.2) else self._literal()

    def _literal(self) -> str:
        element, flat, nested, deep, number = self._element, self._flat, self._nested, self._deep, self._number
        by_nesting: list[tuple[int, str, Callable[[], str], Callable[[], str]]] = [
            *((1, "set.member", element, flat), (2, "set.member", flat, nested), (1, "set.subset", flat, flat)),
            *((1, "=", flat, flat), (1, "=", element, element), (2, "=", nested, nested)),
            *((1, sign, number, number) for sign in ("=", "<", ">=") if self.on.get("card", True)),
            *((3, "set.subset", nested, nested), (3, "set.member", nested, deep), (3, "=", deep, deep)),
        ]
        allowed = [one for one in by_nesting if one[0] <= self.nesting and kept([one[1].removeprefix("set.")], self.on)]
        _, name, left, right = self.seeded.choice(allowed)
        atom = f"({name} {left()} {right()})"
        return f"(not {atom})" if self.seeded.chance(0.35) else atom

    def _element(self) -> str:
        return self.seeded.choice(["x", "y", "1", "2"] if self.elements == "Int" else ["x", "y"])

    def _flat(self, depth: int = 2) -> str:
        seeded, operations = self.seeded, kept(("union", "inter", "minus"), self.on)
        if not depth or not operations or seeded.chance(0.5):
            empty = f"(as set.empty (Set {self.elements}))"
            leaves = {"singleton": f"(set.singleton {self._element()})", "empty": empty}
            return seeded.choice([*"ABCAB", *(leaves[name] for name in kept(leaves, self.on))])
        first = seeded.choice([f"set.{name} {self._flat(depth - 1)}" for name in operations])
        others = {"singleton": f"set.insert {self._element()}", "ite": f"ite p {self._flat(0)}"}
        head = seeded.choice([first, first, *(others[name] for name in kept(others, self.on))])
        return f"({head} {self._flat(depth - 1)})"

    def _nested(self) -> str:
        seeded, operations = self.seeded, kept(("union", "inter", "minus"), self.on)
        if self.nesting > 2 and operations and seeded.chance(0.3):
            return f"(set.{seeded.choice(operations)} {seeded.choice('NM')} {self._nested()})"
        other = "M" if self.nesting > 2 else "N"
        return seeded.choice(["N", other, f"(set.singleton {self._flat(1)})", f"(set.insert {self._flat(0)} N)"])

    def _deep(self) -> str:
        return self.seeded.choice(["P", f"(set.singleton {self._nested()})", f"(set.insert {self._nested()} P)"])

    def _number(self) -> str:
        seeded = self.seeded
        size = f"(set.card {self._nested() if self.nesting > 1 and seeded.chance(0.2) else self._flat(1)})"
        factor = seeded.between(2, self.coefficient) if self.coefficient > 2 else 2
        return seeded.choice([size, size, "n", f"(+ n {size})", f"(* {factor} {size})", str(seeded.below(2 * factor))])


def linear(seeded: Seeded, *, variables: int, atoms: int, coefficient: int, bound: int, **on: bool) -> Written:
    """Linear constraints on bounded integers. Each is tight or just off at one hidden point, so both answers occur."""
    lowest = -bound if on.get("negatives", True) else 0
    ranges = [(seeded.between(lowest, 0), seeded.between(1, bound)) for _ in range(variables)]
    point = [seeded.between(*ends) for ends in ranges]

    def weight() -> int:
        largest = seeded.choice([min(3, coefficient), coefficient]) if on.get("mixed", True) else coefficient
        return seeded.choice((1, -1)) * seeded.between(1, largest)

    def atom() -> str:
        weights = {x: weight() for x in seeded.sample(range(variables), seeded.between(1, min(variables, 5)))}
        value = sum(factor * point[x] for x, factor in weights.items()) + seeded.choice((0, 0, 0, 0, 1, -1, weight()))
        total = " ".join(f"(* {_numeral(factor)} x{x})" for x, factor in weights.items())
        signs = {"lower": ">=", "upper": "<=", "equations": "=", "disequations": "distinct"}
        return f"({signs[seeded.choice(kept(signs, on))]} (+ {total} {_numeral(-value)}) 0)"

    def clause() -> str:
        return f"(or {atom()} {atom()})" if on.get("disjunctions", True) and seeded.chance(0.4) else atom()

    lines = [f"(declare-const x{x} Int)" for x in range(variables)]
    lines += [f"(assert (<= {_numeral(lower)} x{x} {upper}))" for x, (lower, upper) in enumerate(ranges)]
    return _script(lines + [f"(assert {clause()})" for _ in range(atoms)])


def _numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def _script(commands: list[str]) -> Written:
    return Written("\n".join(["(set-logic ALL)", *commands, "(check-sat)\n"]), ".smt2", ";")


_SORTS = ("S", "S", "T", "T", "Colour", "Pair", "Bool")
_FLAT = ("Colour", "Colour", "Colour", "Pair")


def _signature(seeded: Seeded, codata: bool, leaves: str) -> dict[str, Constructors]:
    """Two flat sorts, and two that may be recursive. A codatatype need not have a constructor that ends it."""
    shapes: dict[str, list[list[str]]] = {
        "Colour": [[] for _ in range(seeded.between(1, 3))],
        "Pair": [[seeded.choice(["Colour", "Bool"]) for _ in range(2)]],
    }
    for sort in ("S", "T"):
        base = [] if codata and seeded.chance(0.4) else [[seeded.choice(["Colour", "Bool"])] * seeded.below(2)]
        more = range(seeded.between(1, 2))
        shapes[sort] = base + [[seeded.choice([sort, *_SORTS]) for _ in range(seeded.between(1, 2))] for _ in more]
    if leaves == "one":
        shapes |= {"Colour": [[]], "Pair": [["Colour", "Colour"]], "T": [["Pair", "T" if codata else "Colour"]]}
    elif leaves != "few":
        shapes["Colour"][-1] = [leaves]
    return {
        sort: {
            f"{sort.lower()}{number}": [(f"{sort.lower()}{number}_{place}", one) for place, one in enumerate(fields)]
            for number, fields in enumerate(listed)
        }
        for sort, listed in shapes.items()
    }


def _constructor(name: str, fields: list[tuple[str, str]]) -> str:
    return f"({' '.join([name, *(f'({selector} {sort})' for selector, sort in fields)])})"


class _DatatypeFormulas:
    """A scope lists terms with their sorts. Under a quantifier, a selector always stands behind its tester, and a
    function takes ground terms only. `ranks` has the sorts that each function takes, and last the one that it gives."""

    def __init__(
        self,
        seeded: Seeded,
        signature: dict[str, Constructors],
        ranks: dict[str, list[str]],
        guarded: bool,
        on: dict[str, bool],
    ) -> None:
        self._seeded, self._signature, self._guarded = seeded, signature, guarded
        self._ranks = ranks
        self._favoured = _FLAT if on.get("flat") else ("S", "S", "S", "T")
        self._selectors, self._testers = on.get("selectors", True), on.get("testers", True)

    def alternating(self, scope: list[tuple[str, str]], blocks: int, atoms: int) -> str:
        """A game, whose first move is the universal player's. Each move's variable is tied to those before it."""
        scopes = [scope]
        for level in range(blocks):
            sort = self._seeded.choice(_SORTS if self._seeded.chance(0.2) else self._favoured)
            scopes.append([*scopes[-1], (f"x{level}", sort)])
        text = self.formula(scopes[-1], atoms)
        for level in reversed(range(blocks)):
            name, sort = scopes[level + 1][-1]
            move = f"(or {self._tie(scopes[level + 1])} {self._tie(scopes[level + 1])})"
            text = f"({'and' if level % 2 else '=>'} {move} {text})" if level else text
            text = f"({'exists' if level % 2 else 'forall'} (({name} {sort})) {text})"
        return text

    def _tie(self, scope: list[tuple[str, str]]) -> str:
        """The newest variable is built from earlier ones, or is a part of one, or differs from a term."""
        seeded, (name, sort), earlier = self._seeded, scope[-1], scope[:-1]
        holders = [
            (outer, constructor, [one for _, one in fields])
            for outer, its_sort in earlier[-2:]
            for constructor, fields in self._signature.get(its_sort, {}).items()
            if any(one == sort for _, one in fields)
        ]
        if holders and seeded.chance(0.5):
            outer, constructor, sorts = seeded.choice(holders)
            arguments = [self._term(earlier, one, 0) for one in sorts]
            arguments[sorts.index(sort)] = name
            return f"(= {outer} ({constructor} {' '.join(arguments)}))"
        return f"({seeded.choice(['=', '=', 'distinct'])} {name} {self._term(earlier, sort, 2)})"

    def formula(self, scope: list[tuple[str, str]], atoms: int) -> str:
        seeded = self._seeded
        if atoms > 1:
            left = seeded.between(1, atoms - 1)
            connective = seeded.choice(["and", "and", "or", "or", "=>", "="])
            return f"({connective} {self.formula(scope, left)} {self.formula(scope, atoms - left)})"
        name, sort = seeded.choice(scope[-3:])
        if self._ranks and seeded.chance(0.4):
            function = seeded.choice(list(self._ranks))
            name, sort = self._applied(scope, function, 1), self._ranks[function][-1]
        if sort not in self._signature or not self._testers or seeded.chance(0.7):
            others = [one for one in scope if one[0] != name or seeded.chance(0.2)]
            subject = name if seeded.chance(0.7) else self._term(scope, sort, 1)
            atom = f"(= {subject} {self._term(others, sort, 2)})"
        else:
            constructor, fields = seeded.choice(list(self._signature[sort].items()))
            atom = f"((_ is {constructor}) {name})"
            if fields and self._selectors and seeded.chance(0.6):
                inner = self.formula([*scope, *((f"({selector} {name})", one) for selector, one in fields)], 1)
                atom = f"({seeded.choice(['and', '=>'])} {atom} {inner})"
        return f"(not {atom})" if seeded.chance(0.4) else atom

    def _applied(self, scope: list[tuple[str, str]], function: str, depth: int) -> str:
        ground = [(term, sort) for term, sort in scope if "x" not in term]
        return f"({function} {' '.join(self._term(ground, sort, depth) for sort in self._ranks[function][:-1])})"

    def _term(self, scope: list[tuple[str, str]], sort: str, depth: int) -> str:
        seeded = self._seeded
        known = [name for name, one in scope if one == sort]
        if depth > 0 and (fitting := [f for f, rank in self._ranks.items() if rank[-1] == sort]) and seeded.chance(0.3):
            return self._applied(scope, seeded.choice(fitting), depth - 1)
        if depth > 0 and self._selectors and seeded.chance(0.25):
            for name, outer in seeded.shuffled(scope):
                for constructor, fields in self._signature.get(outer, {}).items():
                    for selected in (f"({selector} {name})" for selector, one in fields if one == sort):
                        if self._guarded or seeded.chance(0.3):
                            return f"(ite ((_ is {constructor}) {name}) {selected} {self._term(scope, sort, 0)})"
                        return selected
        if known and (depth <= 0 or seeded.chance(0.4)):
            return seeded.choice(known[-3:])
        if sort == "Bool":
            return seeded.choice(["true", "false"])
        if sort == "Int":
            return str(seeded.below(3))
        if depth < 0 or sort == "U":
            return f"any{sort}"
        constructor, fields = seeded.choice(list(self._signature[sort].items()))
        arguments = [self._term(scope, one, depth - 1) for _, one in fields]
        return f"({constructor} {' '.join(arguments)})" if arguments else constructor
