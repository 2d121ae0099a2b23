"""Generated queries: random ones, and the games and the huge tree of Dao's chapter 3."""

from dataclasses import dataclass

from reductions.common.seeded import Seeded
from reductions.contract import Written
from reductions.recursion import Recursive, unwind
from reductions.trees.language.formulas import (
    Formula,
    Kind,
    Quantifier,
    Term,
    equal,
    finite,
    implies,
    quantified,
    symbol,
    variable,
)
from reductions.trees.language.query import Query
from reductions.trees.language.writer import write

_NUMBERS = """\
odd(N) := exists M: N = g(M).
pred(V, W) := (exists J: V = f(J) & (odd(J) & W = J | ~odd(J) & W = V))
  | (exists J: V = g(J) & (odd(J) & W = V | ~odd(J) & W = J))
  | ~(exists J: V = f(J)) & ~odd(V) & V != 0 & W = V.
"""
_MOVES = {
    1: """\
move(X, Y) := X = s(Y) | X = s(s(Y)) | X != 0 & ~(exists U: X = s(U)) & X = Y.
""",
    2: _NUMBERS
    + """\
succ(V, W) := odd(V) & W = f(V) | ~odd(V) & W = g(V).
move(X, Y) := (exists U, V, W: (X = c(U, V) & Y = c(U, W) | X = c(V, U) & Y = c(W, U))
                 & (odd(U) & succ(V, W) | ~odd(U) & pred(V, W)))
  | ~(exists U, V: X = c(U, V)) & X = Y.
""",
    3: _NUMBERS
    + """\
move(X, Y) := (exists U1, V1, U2, V2: X = c(U1, V1) & Y = c(U2, V2) & (
      V1 = 0 & V2 = V1 & pred(U1, U2)
    | V1 = 1 & odd(U1) & (U2 = f(U1) & V2 = V1 | U2 = U1 & V2 = 0)
    | V1 = 1 & ~odd(U1) & U2 = g(U1) & (V2 = V1 | V2 = 0)
    | V1 != 0 & V1 != 1 & U2 = U1 & V2 = V1))
  | ~(exists U, V: X = c(U, V)) & X = Y.
""",
}
_WINNING = """\
win[0](X) := false.
win[K+1](X) := exists Y: move(X, Y) & lose[K](Y).
lose[K](X) := forall Y: move(X, Y) -> win[K](Y).
"""
_HUGE = """\
form1(X) := exists A, B, C, D: X = f(A, f(B, B, B, B), f(C, C, C, C), D).
form2(X, Z, Y) := exists A, B, C, D, E, F: Z = f(A, f(A, B, C, X), f(Y, D, E, F), F).
step1(X, Y) := exists A, B, C, D: X = f(A, B, C, D) & (Y = B | Y = C).
step(T, X, Y) := (T = 1 -> step1(X, Y)) & (T = 2 -> step1(X, Y) | X = Y) & (T = 3 -> X = s(Y)).
triangle[0](T, X, Z, Y) := Z = X & Z = Y.
triangle[K+1](T, X, Z, Y) := (exists A, B: Z = f(X, A, B, Y))
  & (forall T1, Y1, Z1: (T1 = 1 | T1 = 2) & triangle[K](T1, Z, Z1, Y1) ->
      T1 = 1 & form1(Y1) | T1 = 2 & (exists U, V: form2(U, Y1, V) & step(T, U, V))).
huge[K](X) := exists Z: triangle[K](3, X, Z, 0).
"""
_SYMBOLS = (("a", 0), ("b", 0), ("f", 1), ("f", 1), ("g", 2))
_CONNECTIVES: tuple[Kind, ...] = ("&", "&", "&", "&", "|", "|", "->", "<->")
_QUANTIFIERS: tuple[Quantifier, ...] = (*("exists", "forall") * 7, "exists!", "exists?")


def game(seeded: Seeded, game: int, moves: int) -> Written:
    text = f"{_MOVES[game]}{_WINNING}?- win[{moves}](X).\n"
    return Written(text, ".tree", "%", expected="sat" if moves else "unsat")


def huge(seeded: Seeded, height: int) -> Written:
    return Written(f"{_HUGE}?- huge[{height}](X).\n", ".tree", "%", expected="sat")


def random_query(seeded: Seeded, atoms: int, free: int, nesting: int, theory: str) -> Written:
    if theory == "any":
        theory = seeded.choice(("finite", "infinite", "extended"))
    scope = [variable(f"X{number}") for number in range(1, free + 1)]
    formula = unwind(_Random(seeded, theory == "extended").quantifier(atoms, scope, nesting))
    return write(Query(formula=formula, finite=theory == "finite"))


@dataclass
class _Random:
    """Atoms favour the innermost variables, and most quantifiers have a guard, so that few formulas are trivial."""

    seeded: Seeded
    with_finite: bool

    def formula(self, atoms: int, scope: list[Term], nesting: int) -> Recursive[Formula]:
        seeded = self.seeded
        if nesting and seeded.chance(0.4):
            return (yield from self.quantifier(atoms, scope, nesting))
        if atoms == 1:
            tested = self.with_finite and seeded.chance(0.3)
            atom = finite(self.term(scope, 1)) if tested else equal(self.term(scope, 0), self.term(scope, 2))
            return ~atom if seeded.chance(0.4) else atom
        left = seeded.between(1, atoms - 1)
        parts = (yield self.formula(left, scope, nesting)), (yield self.formula(atoms - left, scope, nesting))
        return Formula(seeded.choice(_CONNECTIVES), (), parts)

    def quantifier(self, atoms: int, scope: list[Term], nesting: int) -> Recursive[Formula]:
        seeded = self.seeded
        if not nesting:
            return (yield from self.formula(atoms, scope, 0))
        kind = seeded.choice(_QUANTIFIERS)
        bound = [variable(f"Y{len(scope) + number}") for number in range(seeded.between(1, 2))]
        body: Formula = yield self.formula(atoms, scope + bound, nesting - 1)
        if scope and seeded.chance(0.6):
            guard = equal(self.term(scope, 0), symbol("fg"[len(bound) - 1], *bound))
            body = implies(guard, body) if kind == "forall" else guard & body
        return quantified(kind, bound, body)

    def term(self, scope: list[Term], depth: int) -> Term:
        if scope and (depth == 0 or self.seeded.chance(0.4)):
            return self.seeded.choice(scope[-3:] if self.seeded.chance(0.5) else scope)
        name, arity = self.seeded.choice(_SYMBOLS if depth else _SYMBOLS[:2])
        return symbol(name, *(self.term(scope, depth - 1) for _ in range(arity)))
