import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tamis
from reductions import registry
from reductions.errors import InputError
from reductions.qualitative.model import network, parts, triples
from reductions.qualitative.readers import csp, sparq, timeml
from reductions.source import Source
from tests.reductions.qualitative.oracle import networks
from tests.support import DATA, public, solved


def items(text, format="csp", **options):
    return list(registry.read(Source("in", text.encode()), format, options))


def tlink(attributes):
    return f"<TimeML>\n<TLINK {attributes}/>\n</TimeML>"


def test_csp_takes_the_ways_in_which_people_write_it():
    text = "# first\n\n2\t# two words\n0,1,(B, Meets)  # why\n\t1 2 ( p EQ e )\n2 2 (= <).\n1\n1 0 (met-by)"
    first, second = items(text)
    assert (first.name, second.name) == ("two words", None)
    assert triples(first) == [("0", ["<", "m"], "1"), ("1", ["<", "="], "2"), ("2", ["<", "="], "2")]
    assert [part.line for part in parts(first)] == [4, 5, 6]
    assert triples(second) == [("1", ["mi"], "0")]


@pytest.mark.parametrize(
    ("lines", "status"),
    [
        ("", "sat"),
        ("0 1 ( )", "unsat"),
        ("0 1 ( < m )\n1 0 ( mi )", "sat"),
        ("0 1 ( < )\n1 0 ( < )", "unsat"),
        ("0 1 ( < m )\n0 1 ( m o )\n0 1 ( < o )", "unsat"),
        ("1 1 ( = d )", "sat"),
        ("1 1 ( d )", "unsat"),
    ],
)
def test_what_csp_lines_mean(lines, status):
    assert solved(tamis.parse(f"1\n{lines}\n.", "csp")).status == status


def test_a_bad_network_spoils_only_itself():
    bad, good = items("1\n0 1 ( zz )\n.\n1\n0 1 ( < )\n.")
    assert isinstance(bad, InputError) and len(good.constraints) == 1
    bad, good, worse = items(
        "1\n0 1 ( zz )\n0 1 ( < ) # e.g.\n\n0 1 ( yy ).\n1\n0 1 ( < )\n.\n1\n0 7 ( < )\n0 1 ( < )\n"
    )
    assert (bad.line, good.constraints[0].line, worse.line) == (2, 7, 10)


@pytest.mark.parametrize(
    ("format", "text", "line", "message"),
    [
        ("csp", "1\n\n0 1 ( < zz )", 3, "unknown relation 'zz'; the calculus allen has < m o"),
        ("csp", "1\n0 2 ( < )", 2, "node 2 is above"),
        ("csp", "0 1 ( < )", 1, "expected a header"),
        ("csp", "1\n0 1 ( < )\n1\n", 3, "is a '.' missing"),
        ("csp", "1\n0 1 ( < m", 2, "expected a constraint"),
        ("csp", "99999999999", 1, "at most 1,000,000 nodes"),
        ("csp", "# nothing", None, "holds nothing"),
        ("csp", "2\n0 1 ( PO )\n1 2 ( NTPP )", 2, "try --calculus rcc8$"),
        ("csp", "2\n0 1 ( PO )\n1 2 ( PP )", 2, "try --calculus rcc5$"),
        ("csp", "1\n0 1 ( NW )", 2, "try --calculus cardinal$"),
        ("csp", "1\n0 1 ( b_o_d )", 2, "try --calculus block3$"),
        ("sparq", "((A b B)\n (B b C)", 1, "never closed"),
        ("sparq", "((A b B))\n)", 2, "expected a network"),
        ("sparq", "((A b B)\n (B b))", 2, "expected a constraint"),
        ("sparq", "((A b m o B))", 1, "brackets of their own"),
        ("sparq", "((A B (b) C))", 1, "expected a constraint"),
        ("sparq", "((A b B) C)", 1, "expected a constraint"),
        ("sparq", "((|A b B))", 1, "'\\|' is never closed"),
        ("sparq", "(" * 100_000 + ")" * 100_000, 1, "expected a constraint"),
        ("sparq", "(\n(A (po eq) B))", 2, "--calculus rcc5 or --calculus rcc8"),
        ("json", '{"edges":\n[,]}', 2, "is not JSON"),
        ("json", "[" * 100_000, None, "nested too deeply"),
        ("json", "[1]", None, "not a qualreas network"),
        ("json", '{"edges": [\n["a"]]}', 2, "expected an edge"),
        ("json", '{"edges": [["a", "b", 3]]}', 1, "expected relations"),
        ("json", '{"edges": [], "edges": [["a", "b"]]}', None, "has two values"),
        ("json", '{"nodes": ["a"], "edges": [\n["a", "b"]]}', 2, "'b' is not among"),
        ("json", '{"algebra": "interval", "nodes": [["a", ["Point"]]], "edges": []}', 1, "may be a Point"),
        ("json", '{"algebra": "Left_Branching_Point_Algebra", "edges": []}', None, "not built in"),
        ("tml", "\n<TimeML>\n<TLINK></TimeML>", 3, "is not well-formed XML"),
        ("tml", "<html/>", None, "is not TimeML"),
        ("tml", '<!DOCTYPE a [<!ENTITY b "c">]><TimeML/>', 1, "declares an entity"),
        ("tml", tlink('timeID="a" relatedToTime="b" relType="SOON"'), 2, "unknown relType 'SOON'"),
        ("tml", tlink('timeID="a" relType="BEFORE"'), 2, "exactly one relatedTo"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_names_its_cause_and_line(format, text, line, message):
    error = next(item for item in items(text, format) if isinstance(item, InputError))
    assert error.line == line and re.search(message, error.message)


def test_sparq_names_are_lisp_symbols():
    first, second = items('; two\n"((Ann (PO eq) bob)\n (BOB dc |ann|) (ann () Ann))" ()', "sparq", calculus="rcc8")
    assert triples(first) == [("Ann", ["PO", "EQ"], "bob"), ("bob", ["DC"], "ann"), ("Ann", [], "Ann")]
    assert (parts(first)[1].line, parts(first)[1].text) == (3, "(BOB dc |ann|)")
    assert not second.nodes
    assert triples(tamis.parse("(A b B) (B (m o) C)", "sparq")) == [("A", ["<"], "B"), ("B", ["m", "o"], "C")]


def test_qualreas_layouts():
    (baking,) = tamis.read(DATA / "allen" / "baking.json")
    assert triples(baking)[1] == ("rise", ["<", "m"], "bake") and parts(baking)[1].line == 13
    older = {
        "algebra": "RCC8_Algebra",
        "nodes": {"h": ["House", ["Region"]], "r": ["Road"]},
        "edges": [["h", "r", ["EC"]]],
    }
    assert triples(tamis.parse(json.dumps(older), "json")) == [("House", ["EC"], "Road")]
    points = {"algebra": "Linear_Point_Algebra", "edges": [["a", "b", "<|="], ["b", "c"]]}
    assert triples(tamis.parse(json.dumps(points), "json")) == [("a", ["<", "="], "b"), ("b", ["<", "=", ">"], "c")]


def test_timeml_links():
    (launch,) = tamis.read(DATA / "allen" / "launch.tml")
    assert launch.name == "launch" and triples(launch)[0] == ("ei1", ["d"], "t1")
    assert [part["line"] for part in solved(launch, explain=True).core] == [13, 14, 16]
    meant = {
        kind: triples(tamis.parse(tlink(f'timeID="a" relatedToTime="b" relType="{kind.lower()}"'), "tml"))[0][1]
        for kind in timeml.RELATIONS
    }
    assert [meant[kind] for kind in ("IBEFORE", "INCLUDES", "BEGINS", "ENDS", "DURING")] == [
        ["m"],
        ["di"],
        ["s"],
        ["f"],
        ["="],
    ]
    assert [meant[kind] for kind in ("IAFTER", "BEGUN_BY", "ENDED_BY", "AFTER")] == [["mi"], ["si"], ["fi"], [">"]]


def test_an_event_stands_for_its_only_instance():
    links = (
        '<TLINK eventID="e1" relatedToTime="t" relType="BEFORE"/><MAKEINSTANCE eventID="e1" eiid="ei1"/>'
        '<TLINK eventInstanceID="ei1" relatedToTime="t" relType="AFTER"/>'
    )
    assert solved(tamis.parse(f"<TimeML>{links}</TimeML>", "tml")).status == "unsat"


@given(st.sampled_from(["allen", "cardinal", "rcc5", "block3"]).flatmap(networks))
def test_csp_reads_what_it_writes(instance):
    written = csp.write(instance)
    assert triples(tamis.parse(written.text, "csp", **written.options)) == triples(instance)


@given(st.lists(st.text('aA|\\ ();#"', max_size=3), min_size=2, max_size=3, unique=True))
def test_sparq_reads_what_it_writes(names):
    instance = network([(names[0], "< m", names[1])], nodes=names)
    again = tamis.parse(sparq.write(instance), "sparq")
    assert again.nodes == names and triples(again)[0] == triples(instance)[0]


def test_the_files_of_qualreas():
    paths = sorted(public("calculi/qualreas").iterdir())
    assert [solved(tamis.read(path)[0]).status for path in paths] == ["unsat", "unsat", "sat", "sat", "sat"]


def test_a_label_seen_before_reads_the_same_in_every_place():
    text = "2\n0 1 ( < m )\n1 2 ( < m )\n0 2 ( o ) .\n1\n0 1 ( o ) .\n1\n0 1 ( < m )\n1 2 ( < m )\n.\n0 1 ( < m )\n"
    first, second, too_high, headless = registry.read(Source("a.csp", text.encode()), None, {})
    assert triples(first) == [("0", ["<", "m"], "1"), ("1", ["<", "m"], "2"), ("0", ["o"], "2")]
    assert [constraint.line for constraint in first.constraints] == [2, 3, 4]
    assert triples(second) == [("0", ["o"], "1")]
    assert (too_high.line, headless.line) == (9, 11)
