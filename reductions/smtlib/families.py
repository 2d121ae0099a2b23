"""Random scripts over datatypes and over finite sets."""

from reductions.common.seeded import Seeded
from reductions.contract import Written

Constructors = dict[str, list[tuple[str, str]]]


def datatypes(seeded: Seeded, *, alternations: int, atoms: int, codata: bool) -> Written:
    signature = _signature(seeded, codata)
    formulas = _DatatypeFormulas(seeded, signature, guarded=alternations > 0)
    lines = ["(set-logic ALL)"]
    for group in (["Colour"], ["Pair"], ["S", "T"]):
        heads = " ".join(f"({sort} 0)" for sort in group)
        bodies = " ".join(f"({' '.join(_constructor(*one) for one in signature[sort].items())})" for sort in group)
        lines.append(f"(declare-{'co' * (codata and 'S' in group)}datatypes ({heads}) ({bodies}))")
    constants = [(f"c{number}", seeded.choice(_SORTS)) for number in range(3)]
    lines += [f"(declare-const {name} {sort})" for name, sort in constants]
    lines += [f"(declare-const any{sort} {sort})" for sort in signature]
    if alternations:
        lines.append(f"(assert {formulas.alternating(constants, alternations + 1, atoms)})")
    else:
        lines += [f"(assert {formulas.formula(constants, min(2, atoms - done))})" for done in range(0, atoms, 2)]
    return Written("\n".join([*lines, "(check-sat)\n"]), ".smt2", ";")


def finite_sets(seeded: Seeded, *, atoms: int) -> Written:
    def element() -> str:
        return seeded.choice(["x", "y", "1", "2"])

    def flat(depth: int = 2) -> str:
        if not depth or seeded.chance(0.5):
            return seeded.choice(["A", "B", "C", "A", "B", f"(set.singleton {element()})", "(as set.empty (Set Int))"])
        first = seeded.choice([f"set.{name} {flat(depth - 1)}" for name in ("union", "inter", "minus")])
        return f"({seeded.choice([first, first, f'set.insert {element()}', f'ite p {flat(0)}'])} {flat(depth - 1)})"

    def nested() -> str:
        return seeded.choice(["N", "N", f"(set.singleton {flat(1)})", f"(set.insert {flat(0)} N)"])

    def number() -> str:
        size = f"(set.card {nested() if seeded.chance(0.2) else flat(1)})"
        return seeded.choice([size, size, "n", f"(+ n {size})", f"(* 2 {size})", str(seeded.below(4))])

    def literal() -> str:
        pairs = [("set.member", element, flat), ("set.member", flat, nested), ("set.subset", flat, flat)]
        pairs += [("=", flat, flat), ("=", element, element), ("=", nested, nested)]
        name, left, right = seeded.choice([*pairs, *((sign, number, number) for sign in ("=", "<", ">="))])
        atom = f"({name} {left()} {right()})"
        return f"(not {atom})" if seeded.chance(0.35) else atom

    sorts = {"Int": "x y n", "Bool": "p", "(Set Int)": "A B C", "(Set (Set Int))": "N"}
    lines = ["(set-logic ALL)", *(f"(declare-const {name} {sort})" for sort in sorts for name in sorts[sort].split())]
    lines += [f"(assert {f'(or {literal()} {literal()})' if seeded.chance(0.2) else literal()})" for _ in range(atoms)]
    return Written("\n".join([*lines, "(check-sat)\n"]), ".smt2", ";")


_SORTS = ("S", "S", "T", "T", "Colour", "Pair", "Bool")


def _signature(seeded: Seeded, codata: bool) -> dict[str, Constructors]:
    """Two finite sorts, and two that may be recursive. A codatatype need not have a constructor that ends it."""
    shapes: dict[str, list[list[str]]] = {
        "Colour": [[] for _ in range(seeded.between(1, 3))],
        "Pair": [[seeded.choice(["Colour", "Bool"]) for _ in range(2)]],
    }
    for sort in ("S", "T"):
        base = [] if codata and seeded.chance(0.4) else [[seeded.choice(["Colour", "Bool"])] * seeded.below(2)]
        more = range(seeded.between(1, 2))
        shapes[sort] = base + [[seeded.choice([sort, *_SORTS]) for _ in range(seeded.between(1, 2))] for _ in more]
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
    """A scope lists terms with their sorts. Under a quantifier, a selector always stands behind its tester."""

    def __init__(self, seeded: Seeded, signature: dict[str, Constructors], guarded: bool) -> None:
        self._seeded, self._signature, self._guarded = seeded, signature, guarded

    def alternating(self, scope: list[tuple[str, str]], blocks: int, atoms: int) -> str:
        """A game, whose first move is the universal player's. Each move's variable is tied to those before it."""
        scopes = [scope]
        for level in range(blocks):
            sort = self._seeded.choice(_SORTS if self._seeded.chance(0.2) else ("S", "S", "S", "T"))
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
        if sort == "Bool" or seeded.chance(0.7):
            others = [one for one in scope if one[0] != name or seeded.chance(0.2)]
            subject = name if seeded.chance(0.7) else self._term(scope, sort, 1)
            atom = f"(= {subject} {self._term(others, sort, 2)})"
        else:
            constructor, fields = seeded.choice(list(self._signature[sort].items()))
            atom = f"((_ is {constructor}) {name})"
            if fields and seeded.chance(0.6):
                inner = self.formula([*scope, *((f"({selector} {name})", one) for selector, one in fields)], 1)
                atom = f"({seeded.choice(['and', '=>'])} {atom} {inner})"
        return f"(not {atom})" if seeded.chance(0.4) else atom

    def _term(self, scope: list[tuple[str, str]], sort: str, depth: int) -> str:
        seeded = self._seeded
        known = [name for name, one in scope if one == sort]
        if depth > 0 and seeded.chance(0.25):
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
        if depth < 0:
            return f"any{sort}"
        constructor, fields = seeded.choice(list(self._signature[sort].items()))
        arguments = [self._term(scope, one, depth - 1) for _, one in fields]
        return f"({constructor} {' '.join(arguments)})" if arguments else constructor
