"""Random formulas as text with their meaning as a Python function, and brute force over a small universe."""

import re
from itertools import combinations, product
from operator import and_, eq, ge, gt, le, lt, ne, or_, sub
from random import Random

ATOMS = ("a", "b")
STRANGER = "stranger"
EMPTY = frozenset()


def subsets(items):
    return [frozenset(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size)]


UNIVERSE = [
    *ATOMS,
    STRANGER,
    *subsets([*ATOMS, STRANGER, EMPTY]),
    frozenset([frozenset("a")]),
    frozenset([frozenset([EMPTY])]),
]


class Sample:
    """`sizes` allows card. `confined` adds conjuncts that keep every solution inside the universe."""

    def __init__(self, seed, *, names="XY", conjuncts=3, depth=2, sizes=True, confined=False):
        self.random, self.names, self.sizes = Random(seed), names, sizes
        self.used, self.sets = set(), set()
        pieces = [self.proposition(depth) for _ in range(self.random.randint(1, conjuncts))]
        if confined:
            pieces += [self.fence(name) for name in sorted(self.used)]
        self.text = "?- " + " & ".join(text for text, _ in pieces) + "."
        self.meanings = [meaning for _, meaning in pieces]

    def solutions(self):
        names = sorted(self.used)
        ranges = [[v for v in UNIVERSE if name not in self.sets or isinstance(v, frozenset)] for name in names]
        worlds = (dict(zip(names, values, strict=True)) for values in product(*ranges))
        return [world for world in worlds if all(meaning(world) for meaning in self.meanings)]

    def fence(self, name):
        if name in self.sets:
            return f"{name} subset {{a, b, {{}}}}", lambda world: world[name] <= {"a", "b", EMPTY}
        allowed = ("a", "b", EMPTY, frozenset("a"))
        return f"{name} in {{a, b, {{}}, {{a}}}}", lambda world: world[name] in allowed

    def proposition(self, depth):
        pick = self.random.choice
        if self.random.random() < 0.2:
            (one, f), (other, g) = self.proposition(depth - 1), self.proposition(depth - 1)
            sign, connect = pick([("|", or_), ("&", and_), ("->", le), ("<->", eq)])
            text, meaning = f"({one} {sign} {other})", lambda world: connect(f(world), g(world))
        else:
            text, meaning = (
                self.comparison(depth) if self.sizes and self.random.random() < 0.3 else self.relation(depth)
            )
        return (f"~({text})", lambda world: not meaning(world)) if self.random.random() < 0.3 else (text, meaning)

    def relation(self, depth):
        sign, holds = self.random.choice([("=", eq), ("!=", ne), ("in", lambda x, s: x in s), ("subset", le)])
        (left, f), (right, g) = self.term(depth, sign == "subset"), self.term(depth, sign in ("in", "subset"))
        return f"{left} {sign} {right}", lambda world: holds(f(world), g(world))

    def comparison(self, depth):
        pick = self.random.choice
        terms = [(pick([1, 1, 1, 2, -1]), *self.term(depth - 1, True)) for _ in range(pick([1, 1, 2]))]
        (sign, holds), bound = (
            pick([("=", eq), ("!=", ne), ("<", lt), ("<=", le), (">", gt), (">=", ge)]),
            pick(range(4)),
        )
        text = " + ".join(f"{weight} * card({term})" for weight, term, _ in terms) + f" {sign} {bound}"
        return text, lambda world: holds(sum(weight * len(f(world)) for weight, _, f in terms), bound)

    def term(self, depth, is_set):
        roll, pick = self.random.random(), self.random.choice
        if not is_set and roll < 0.15:
            atom = pick(ATOMS)
            return atom, lambda world: atom
        if depth <= 0 or roll < 0.6:
            name = pick(self.names)
            self.used.add(name)
            self.sets.update(name if is_set else "")
            return name, lambda world: world[name]
        if roll < 0.8:
            listed = [self.term(depth - 1, False) for _ in range(pick([0, 1, 1, 2]))]
            return "{" + ", ".join(text for text, _ in listed) + "}", lambda world: frozenset(
                f(world) for _, f in listed
            )
        (left, f), (right, g) = self.term(depth - 1, True), self.term(depth - 1, True)
        sign, operate = pick([("union", or_), ("inter", and_), ("minus", sub)])
        return f"({left} {sign} {right})", lambda world: operate(f(world), g(world))


def has_stranger(values):
    return any(v == STRANGER or (isinstance(v, frozenset) and has_stranger(v)) for v in values)


def value_of(text):
    """A printed value as Python's own sets."""
    return eval(re.sub(r"\w+", r"'\g<0>'", text).replace("{", "frozenset([").replace("}", "])"))
