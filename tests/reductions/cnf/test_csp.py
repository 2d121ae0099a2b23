from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tamis
from reductions.cnf.check import check_csp
from reductions.cnf.csp import disguise, simplify
from reductions.cnf.readers import xcsp3
from reductions.common.seeded import Seeded
from reductions.errors import InputError, WrongAnswer
from tests.reductions.cnf.oracles import extension, instance
from tests.support import DATA, solved

XY = '<var id="x">1..3</var><var id="y" as="x"/>'


def solutions(csp, **how):
    return sorted(tuple(model.values()) for model in solved(csp, want="all", **how).models)


@st.composite
def csps(draw):
    domains = draw(st.lists(st.lists(st.integers(-1, 2), min_size=1, unique=True), min_size=1, max_size=3))
    domains += [[]] * (draw(st.integers(0, 25)) == 7)
    tables = []
    for scope in draw(st.lists(st.lists(st.integers(0, len(domains) - 1), min_size=1, max_size=3), max_size=3)):
        rows = draw(st.lists(st.tuples(*[st.sampled_from([-1, 0, 1, 2, "*"])] * len(scope)), max_size=8))
        tables.append((scope, rows, draw(st.sampled_from(["supports", "conflicts"]))))
    expected = [
        values
        for values in product(*map(sorted, domains))
        if all(
            any(all(entry in ("*", values[x]) for x, entry in zip(scope, row, strict=True)) for row in rows)
            == (tag == "supports")
            for scope, rows, tag in tables
        )
    ]
    variables = "".join(f'<var id="v{x}">{" ".join(map(str, domain))}</var>' for x, domain in enumerate(domains))
    constraints = "".join(
        extension(" ".join(f"v{x}" for x in scope), "".join(f"({', '.join(map(str, row))})" for row in rows), tag)
        for scope, rows, tag in tables
    )
    return instance(variables, constraints), expected, all(len(scope) < 3 for scope, _, _ in tables)


@settings(max_examples=150)
@given(csps())
def test_a_csp_agrees_with_brute_force(case):
    csp, expected, binary = case
    assert solutions(csp) == expected
    assert solutions(tamis.parse(xcsp3.write(csp).text, "xcsp3")) == expected
    assert solved(disguise(csp, Seeded(1)), want="count").count == len(expected)
    for k in (2, 3, 4) if binary else ():
        assert solutions(csp, options={"consistency": k}) == expected


def test_arrays_groups_blocks_and_short_forms():
    csp = instance(
        '<array id="m" size="[2][2]"><domain for="m[0][]">0 2..3</domain><domain for="m[1][1]">+5</domain></array>'
        '<array id="c" size="[2]" type="symbolic"><domain for="others">red green</domain></array>',
        f'<block class="rows"><group>{extension("%1 %...", "(3,02)(0,*)(9,9)")}'
        "<args>c[0] m[0][1] m[0][0]</args></group></block>"
        + extension("m[0][0]", "-7..0 3", "conflicts")
        + extension("c[1]", "red blue")
        + extension("m[1][] c[0]", "(5,red)", "conflicts")
        + "<instantiation><list>m[0][0..0]</list><values>2x1</values></instantiation>",
    )
    assert csp.names == ("m[0][0]", "m[0][1]", "m[1][1]", "c[0]", "c[1]")
    again = tamis.parse(xcsp3.write(csp).text, "xcsp3")
    assert again.names == csp.names
    assert solutions(csp) == solutions(again) == [(2, 0, 5, "green", "red"), (2, 3, 5, "green", "red")]


@pytest.mark.parametrize(
    ("variables", "constraints", "line", "words"),
    [
        (XY, "<circuit>x y</circuit>", 4, "not <circuit>"),
        (XY, "<group>\n<lex>%...</lex><args>x y</args></group>", 5, "not <lex>"),
        (XY, "<group><intension>lt(%0,%1)</intension>\n<args>x z</args></group>", 5, "'z' is not a declared"),
        (XY, "<intension>sin(x)</intension>", 4, "operator 'sin'"),
        (XY, "<intension>lt(x,y,1)</intension>", 4, "cannot take 3"),
        (XY, "<intension>lt(x y)</intension>", 4, "unexpected 'y'"),
        (XY, "<intension>lt(x,y</intension>", 4, "closing bracket"),
        (XY, "<intension>x y</intension>", 4, "one expression"),
        (XY, "<intension>lt(x,set(1))</intension>", 4, "of the types"),
        (XY + '<var id="c" type="symbolic">a</var>', "<allDifferent>x c</allDifferent>", 4, "needs a number"),
        (XY, "<sum><list>x y</list></sum>", 4, "needs its <condition>"),
        (XY, "<sum><list>x y</list><coeffs>1</coeffs><condition>(le,1)</condition></sum>", 4, "needs 2 entries"),
        (XY, "<sum><list>x</list>\n<index>y</index><condition>(le,1)</condition></sum>", 5, "<index> inside <sum>"),
        (XY, "<ordered><list>x</list>\n<list>y</list><operator>lt</operator></ordered>", 5, "second <list>"),
        (XY, '<allDifferent reifiedBy="x">x y</allDifferent>', 4, "reifiedBy"),
        (XY, extension("x z", "(1,2)"), 4, "'z' is not a declared"),
        (XY, extension("x y", "(1,2)\n(1,2,3)"), 5, "tuple of 2"),
        (XY, extension("x y", "(1,≠2)"), 4, "not a value"),
        (XY, extension("x y", "(1,2)").replace("<extension", '<extension reifiedBy="x"'), 4, "reifiedBy"),
        (XY, "<extension><list>x y</list></extension>", 4, "exactly one"),
        (XY, f"<group>{extension('%0 %1', '')}<args>x</args></group>", 5, "do not fit"),
        (XY, "<block>" * 300 + "</block>" * 300, 4, "nested deeper"),
        (XY, "<extension>", 4, "not well-formed"),
        (XY, "&secret;", 4, "undefined entity"),
        (XY + XY, "", 2, "twice"),
        ('<var id="x">0..99999999999</var>', "", 2, "limit"),
        ('<array id="x" size="[99999][99999]">0</array>', "", 2, "limit"),
        ('<array id="x" size="[2]">0</array>', extension("x[2]", "0"), 4, "outside its array"),
        ('<var id="x" type="real">[0,1]</var>', "", 2, "'real'"),
    ],
)
def test_bad_input_names_its_line(variables, constraints, line, words):
    with pytest.raises(InputError, match=words) as caught:
        instance(variables, constraints)
    assert caught.value.line == line


def test_entities_are_neither_expanded_nor_read(tmp_path):
    (tmp_path / "domain").write_text("1..3")
    for definition in ('"1..3"', f'SYSTEM "{(tmp_path / "domain").as_uri()}"'):
        body = '<instance format="XCSP3" type="CSP"><variables><var id="x">&d;</var></variables></instance>'
        with pytest.raises(InputError, match="DOCTYPE"):
            tamis.parse(f"<!DOCTYPE instance [<!ENTITY d {definition}>]>{body}", "xcsp3")


def test_other_documents_are_refused():
    for text, words in [('<instance format="XCSP3" type="COP"/>', "COP"), ("<html/>", "not XCSP3")]:
        with pytest.raises(InputError, match=words):
            tamis.parse(text, "xcsp3")


def test_the_checker_rejects():
    (less,) = tamis.read(DATA / "xcsp3" / "less.xml")
    for model in ([1, 1], [0, 3], [0]):
        with pytest.raises(WrongAnswer):
            check_csp(less, model)


def test_cores_and_shrinking():
    csp = instance(XY + '<var id="z">0</var>', extension("x", "1") + extension("y", "1 2") + extension("x y", "(2,1)"))
    assert solved(csp, explain=True).core == [
        {"line": 4, "text": "x supports 1"},
        {"line": 6, "text": "x y supports (2,1)"},
    ]
    sizes = [(len(smaller.names), sum(len(table.rows) for table in smaller.tables)) for smaller in simplify(csp)]
    assert sizes == [(2, 4)] + [(3, 3)] * 4


def test_names_and_quotes_as_people_type_them():
    rule = "<intension>ne(caf\u00e9,cafe&#769;)</intension>"
    assert solved(instance('<var id="cafe\u0301">1 2</var>', rule)).status == "unsat"
    assert instance("<var id=\u201cx\u201d>1</var>").names == ("x",)
