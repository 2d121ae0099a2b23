"""XCSP3's core, against brute force. Each constraint is drawn as text and as a Python predicate of its own."""

import math
import random
from itertools import combinations, product

import pytest

import tamis
from reductions.cnf.check import check_csp
from reductions.cnf.csp import disguise, simplify
from reductions.cnf.encodings import constraints, terms
from reductions.cnf.readers import xcsp3
from reductions.common.seeded import Seeded
from reductions.errors import WrongAnswer
from tests.reductions.cnf.oracles import extension, instance
from tests.support import BACKENDS, solved

NUMBERS = {
    "neg(A)": "-A",
    "abs(A)": "abs(A)",
    "sqr(A)": "A ** 2",
    "add(A,B,C)": "A + B + C",
    "sub(A, B)": "A - B",
    "mul(A,B)": "A * B",
    "mul(-3,A)": "-3 * A",
    "div(A,B)": "trunc(A / B)",
    "mod(A,B)": "int(fmod(A, B))",
    "pow(A,X)": "trunc(A ** X)",
    "min(A,B,C)": "min(A, B, C)",
    "max(A,B)": "max(A, B)",
    "dist(A,B)": "abs(A - B)",
    "if(P,A,B)": "A if P else B",
    "P": "P",
}
TRUTHS = {
    **{f"{name}(A,B)": f"A {sign} B" for name, sign in [("lt", "<"), ("le", "<="), ("ge", ">="), ("gt", ">")]},
    "eq(A,B)": "A == B",
    "ne(A,B)": "A != B",
    "eq(A,B,C)": "len({A, B, C}) == 1",
    "ne(A,B,C)": "len({A, B, C}) == 3",
    "in(A,set(0,B))": "A in (0, B)",
    "notin(A,-1..1)": "abs(A) > 1",
    "not(P)": "not P",
    "and(P,Q)": "P and Q",
    "or(P,Q)": "P or Q",
    "xor(P,Q,X)": "P ^ Q ^ bool(X)",
    "iff(P,Q,X)": "P == Q == bool(X)",
    "imp(P,Q)": "P <= Q",
}


def attempt(truth):
    try:
        return bool(truth())
    except ZeroDivisionError:
        return False


class Drawn:
    """Pairs of XCSP3 and Python text, over the variables x[0] to x[3]."""

    def __init__(self, seed):
        self.chance = random.Random(seed)

    def variable(self):
        return (f"x[{self.chance.randrange(4)}]",) * 2

    def constant(self):
        number = self.chance.randint(-2, 3)
        return str(number), f"({number})"

    def leaf(self):
        return self.variable() if self.chance.random() < 0.75 else self.constant()

    def number(self, depth=1):
        return self.filled(NUMBERS, depth, "({})") if depth > 0 and self.chance.random() < 0.5 else self.leaf()

    def truth(self, depth):
        comparisons = {form: meaning for form, meaning in TRUTHS.items() if depth > 0 or "P" not in form}
        return self.filled(comparisons, depth + 1, "attempt(lambda: {})")

    def filled(self, forms, depth, around):
        form = self.chance.choice(list(forms))
        slots = {c: self.number(depth - 1) for c in "ABC" if c in form} | {"X": self.variable()}
        slots |= {c: self.truth(depth - 2) for c in "PQ" if c in form}
        text, code = (
            old.translate({ord(c): new[at] for c, new in slots.items()}) for at, old in enumerate((form, forms[form]))
        )
        return text, around.format(code)

    def row(self, draw, count=3):
        texts, codes = zip(*(draw() for _ in range(count)), strict=True)
        return " ".join(texts), f"[{', '.join(codes)}]"

    def condition(self):
        name, sign = self.chance.choice([("lt", "<"), ("ge", ">="), ("eq", "=="), ("ne", "!=")])
        text, code = self.leaf()
        return self.chance.choice(
            [(f"({name},{text})", f"{sign} {code}")] * 3
            + [("(in,0..2)", "in (0, 1, 2)"), ("(notin,{1,3})", "not in (1, 3)")]
        )

    def intension(self):
        return self.truth(self.chance.randint(0, 3))

    def allDifferent(self):
        (one, first), (other, second) = self.row(self.leaf, 2), self.row(self.leaf, 2)
        matrix, lists = f"({one})({other})".replace(" ", ","), f"<list>{one}</list><list>{other}</list>"
        text, code = self.row(self.chance.choice([self.variable, self.number]))
        return self.chance.choice(
            [
                (text, f"different({code})"),
                ("x[]", "different(x)"),
                (f"<list>{text}</list><except>0 1</except>", f"different([v for v in {code} if v not in (0, 1)])"),
                (f"<matrix>{matrix}</matrix>", f"all(map(different, [{first}, {second}, *zip({first}, {second})]))"),
                (f"{lists}<except>(0,1)(1,1)</except>", f"{first} != {second} or {first} in ([0, 1], [1, 1])"),
            ]
        )

    def sum(self):
        (text, code), (factors, weights) = (
            self.row(self.number),
            self.row(self.chance.choice([self.constant, self.leaf])),
        )
        condition, test = self.condition()
        if self.chance.random() < 0.3:
            return f"<list>{text}</list><condition>{condition}</condition>", f"sum({code}) {test}"
        parts = f"<list>{text}</list><coeffs>{factors}</coeffs><condition>{condition}</condition>"
        return parts, f"sum(a * b for a, b in zip({code}, {weights})) {test}"

    def element(self):
        (text, code), (i, _), (j, _), (value, wanted) = (
            self.row(self.leaf),
            self.variable(),
            self.variable(),
            self.leaf(),
        )
        condition, test = self.condition()
        tail, test = self.chance.choice(
            [(f"<value>{value}</value>", f"== {wanted}"), (f"<condition>{condition}</condition>", test)]
        )
        places = f"[at for at, v in enumerate({code}, -1) if v {test}]"
        rank, cut = self.chance.choice([("any", ""), ("first", "[:1]"), ("last", "[-1:]")])
        matrix = f'<matrix startColIndex="1">({text.replace(" ", ",")})(0,1,2)</matrix><index>{i} {j}</index>{tail}'
        return self.chance.choice(
            [
                (f"<list>{text}</list>{tail}", places),
                (f'<list startIndex="-1">{text}</list><index rank="{rank}">{i}</index>{tail}', f"{i} in {places}{cut}"),
                (matrix, f"0 <= {i} < 2 and 1 <= {j} < 4 and [{code}, [0, 1, 2]][{i}][{j} - 1] {test}"),
            ]
        )

    def ordered(self):
        (text, code), (lengths, gaps) = self.row(self.variable), self.row(self.leaf, 2)
        name, sign = self.chance.choice([("lt", "<"), ("le", "<="), ("ge", ">="), ("gt", ">")])
        lengths, gaps = self.chance.choice([(f"<lengths>{lengths}</lengths>", gaps), ("", "[0, 0]")])
        parts = f"<list>{text}</list>{lengths}<operator>{name}</operator>"
        return parts, f"all(a + gap {sign} b for a, gap, b in zip({code}, {gaps}, {code}[1:]))"

    def extension(self):
        text, code = self.row(self.variable, size := self.chance.randint(2, 3))
        rows = [
            self.chance.choices(["*", *"0011223", "-1"], k=size) for _ in range(self.chance.choice([0, 1, 2, 3, 5, 8]))
        ]
        tuples = "".join(f"({','.join(row)})" for row in rows)
        matches = f"any(all(a in ('*', str(b)) for a, b in zip(row, {code})) for row in {rows})"
        return f"<list>{text}</list><supports>{tuples}</supports>", matches


def drawn(tag, seed):
    draw = Drawn(f"{tag}{seed}")
    domains = [sorted(draw.chance.sample(range(-2, 4), draw.chance.choice([1, 2, 3, 4, 4]))) for _ in range(4)]
    text, code = getattr(draw, tag)()
    cells = "".join(f'<domain for="x[{x}]">{" ".join(map(str, domain))}</domain>' for x, domain in enumerate(domains))
    csp = instance(f'<array id="x" size="[4]">{cells}</array>', f"<{tag}>{text}</{tag}>")
    known = {"attempt": attempt, "trunc": math.trunc, "fmod": lambda a, b: math.fmod(a + 0 / b, b)}
    holds = eval(f"lambda x: attempt(lambda: {code})", known | {"different": lambda row: len(set(row)) == len(row)})
    return csp, [values for values in product(*domains) if holds(values)]


def solutions(csp, **how):
    result = solved(csp, want="all", **how)
    assert result.decided, result.reason
    return sorted(tuple(model.values()) for model in result.models)


TAGS = {"intension": 120, "allDifferent": 40, "sum": 40, "element": 40, "ordered": 15, "extension": 30}


@pytest.mark.parametrize("tag", TAGS)
def test_solutions_are_those_of_brute_force(tag, monkeypatch):
    telling = 0
    for seed in range(TAGS[tag]):
        csp, expected = drawn(tag, seed)
        assert solutions(csp) == expected, xcsp3.write(csp).text
        for places in product(*(range(len(domain)) for domain in csp.domains)):
            if tuple(domain[at] for domain, at in zip(csp.domains, places, strict=True)) not in expected:
                with pytest.raises(WrongAnswer):
                    check_csp(csp, places)
        with monkeypatch.context() as large:  # The ways that large instances take.
            for module, limit in [(constraints, "MAX_TABULATED"), (constraints, "MAX_PAIRWISE"), (terms, "MAX_STEPS")]:
                large.setattr(module, limit, 0)
            assert solutions(tamis.parse(xcsp3.write(csp).text, "xcsp3")) == expected, xcsp3.write(csp).text
        assert solved(disguise(csp, Seeded(seed))).status == ("sat" if expected else "unsat")
        telling += 0 < len(expected) < math.prod(map(len, csp.domains))
    assert telling > TAGS[tag] / 4


@pytest.mark.parametrize("backend", BACKENDS)
def test_every_backend_takes_long_sums(backend):
    digits = "<list>d[]</list><coeffs>100 10 1</coeffs><condition>(eq,n)</condition>"
    variables = '<array id="d" size="[3]">0..9</array><var id="n">1..200</var>'
    rules = (
        f'<sum>{digits}</sum><intension>eq(mod(n,97),26)</intension><ordered case="strictlyIncreasing">d[]</ordered>'
    )
    result = solved(instance(variables, rules + "<intension>ne(d[0],0)</intension>"), backend=backend)
    assert list(result.model.values()) == [1, 2, 3, 123]


def test_groups_take_numbers_symbols_and_expressions():
    csp = instance(
        '<array id="m" size="[2][2]">0..2</array><array id="c" size="[2]" type="symbolic">red किताब</array>',
        """<block><group><sum><list>%...</list><coeffs>1x2</coeffs><condition>(eq,%0)</condition></sum>
        <args>3 m[0][]</args><args>1 m[1][0] mul(m[1][1], 1)</args></group></block>
        <group><intension><function>imp(gt(add(%...), 2), eq(%0,%1))</function></intension>
        <args>c[0] किताब m[0][]</args></group>
        <allDifferent>c[]</allDifferent><allDifferent><matrix>m[][0..1]</matrix></allDifferent>
        <group><instantiation><list>%0</list><values>%1</values></instantiation><args>m[1][0] 1</args></group>""",
    )
    assert solutions(csp) == [(2, 1, 1, 0, "किताब", "red")]
    assert solved(tamis.parse(xcsp3.write(disguise(csp, Seeded(0))).text, "xcsp3"), want="count").count == 1


def test_few_supports_give_few_constraints():
    csp = instance('<array id="x" size="[6]">0..25</array>', extension("x[]", "(1,2,3,4,5,6)(7,8,9,10,11,12)"))
    result = solved(csp, want="count")
    assert result.count == 2 and result.size["constraints"] < 200


def test_a_deep_expression_needs_no_recursion():
    csp = instance('<var id="x">0..3</var>', f"<intension>eq({'add(1,' * 3000}x{')' * 3000},3002)</intension>")
    assert tamis.solve(tamis.parse(xcsp3.write(csp).text, "xcsp3")).model == {"x": 2}


def test_binary_expressions_can_be_made_consistent():
    rules = "".join(f"<intension>ne(dist(q[{i}],q[{j}]),{j - i})</intension>" for i, j in combinations(range(5), 2))
    queens = instance('<array id="q" size="[5]">1..5</array>', f"<allDifferent>q[]</allDifferent>{rules}")
    assert solved(queens, want="count", options={"consistency": 3}).count == 10
    total = instance(
        '<array id="q" size="[3]">1..5</array>', "<sum><list>q[]</list><condition>(le,4)</condition></sum>"
    )
    assert solved(total, options={"consistency": 2}).cause == "refused"


def test_a_conflict_is_explained_and_repaired():
    csp = instance(
        '<array id="x" size="[3]">0..2</array><var id="spare">0</var>',
        "<allDifferent>x[]</allDifferent>\n<intension>ge(x[0],0)</intension>\n"
        "<sum><list>x[]</list><condition>(in,{1,2})</condition></sum>",
    )
    assert solved(csp, explain=True).core == [
        {"line": 4, "text": "allDifferent x[0] x[1] x[2]"},
        {"line": 6, "text": "sum x[0] x[1] x[2], condition (in,{1,2})"},
    ]
    assert solved(csp, repair=True).repair["cost"] == 1
    assert [len(smaller.names) for smaller in simplify(csp)] == [3]


def test_numbers_too_large_to_add_are_refused():
    for expression in ("pow(x,x)", "mul(x,999999999999999999)"):
        assert "2^60" in solved(instance('<var id="x">0..99</var>', f"<intension>{expression}</intension>")).reason
