"""TimeML as corpora write it, OWL-Time, GeoSPARQL, instants and dates."""

import random
from datetime import date, timedelta
from itertools import combinations_with_replacement, permutations, product

import pytest

import tamis
from reductions.qualitative import calculi
from tamis.qualitative import network, triples
from tests.support import BACKENDS, public, solved

TURTLE = "@prefix t: <http://www.w3.org/2006/time#> .\n@prefix : <http://example.org/> .\n"


def timeml(body, **options):
    return tamis.parse(f"<TimeML>\n{body}\n</TimeML>", "timeml", **options)


def link(one, relation, other):
    return f'<TLINK from="{one}" relType="{relation}" to="{other}"/>\n'


def timex(name, value, more=""):
    return f'<TIMEX3 tid="{name}" value="{value}" {more}/>'


@pytest.mark.parametrize(
    ("one", "other", "status"),
    [
        ("OVERLAP", "BEFORE", "unsat"),
        ("OVERLAP", "CONTAINS", "sat"),
        ("BEFORE-OR-OVERLAP", "INCLUDES", "sat"),
        ("BEFORE-OR-OVERLAP", "AFTER", "unsat"),
        ("OVERLAP-OR-AFTER", "BEFORE", "unsat"),
        ("BEGINS-ON", "BEGINS", "sat"),
        ("BEGINS-ON", "IS_INCLUDED", "unsat"),
        ("ENDS-ON", "AFTER", "unsat"),
    ],
)
def test_the_relations_of_corpora(one, other, status):
    assert solved(timeml(link("a", one, "b") + link("a", other, "b"))).status == status


def test_only_a_document_that_declares_ids_is_warned_of_others():
    assert not timeml(link("e1", "BEFORE", "e2")).warnings
    (warning,) = timeml('<EVENT eid="e1"/>' + link("e1", "BEFORE", "e2")).warnings
    assert "line 2" in warning and "'e2'" in warning


@pytest.mark.parametrize(
    ("one", "relation", "other", "fits"),
    [
        ("2021-03-04", "BEFORE", "2021-03-05", True),
        ("2021", "INCLUDES", "2021-01-01", True),
        ("2021-W09", "INCLUDES", "2021-03-04T10:30", True),
        ("199X", "AFTER", "2001-Q3", False),
        ("2021-H2", "INCLUDES", "2021-06", False),
        ("2021-03-04T23:00-05:00", "BEFORE", "2021-03-05T01:00Z", False),
        ("PRESENT_REF", "BEFORE", "1900", True),
        ("2021-02-30", "BEFORE", "1900", True),
    ],
)
def test_dates_warn_or_constrain(one, relation, other, fits):
    body = timex("t1", one) + timex("t2", other) + link("t1", relation, "t2")
    plain = solved(timeml(body))
    assert (plain.status, plain.warnings is None) == ("sat", fits)
    assert solved(timeml(body, dates=True)).status == ("sat" if fits else "unsat")


def test_the_few_links_between_dates_imply_the_order_of_every_pair():
    choose, spans = random.Random(1), {}
    for _ in range(12):
        day = date(2020, 12, 1) + timedelta(choose.randrange(90))
        monday, (year, week, _) = day - timedelta(day.weekday()), day.isocalendar()
        spans |= choose.choice([{str(day): (day, day)}, {f"{year}-W{week:02}": (monday, monday + timedelta(6))}])
    spans["2021-01"] = date(2021, 1, 1), date(2021, 1, 31)
    start = "".join(timex(f"t{value}", value) + link(f"t{value}", "VAGUE", "e") for value in spans)
    for one, other in permutations(spans, 2):
        result = solved(timeml(start + link(f"t{one}", "BEFORE", f"t{other}"), dates=True))
        assert (result.status == "sat") == (spans[one][1] < spans[other][0]), (one, other)


def test_a_conflict_names_its_triples_and_their_lines():
    text = TURTLE + ":a t:intervalIn :b ;\n  t:intervalDisjoint :c ,\n    :b ;\n  :note 3 .\n"
    assert solved(tamis.parse(text, "ttl"), explain=True).core == [
        {"line": 3, "text": ":a t:intervalIn :b"},
        {"line": 5, "text": ":a t:intervalDisjoint :b"},
    ]


def test_rdf_xml_reads_no_file_that_it_points_to(tmp_path):
    (tmp_path / "more.xml").write_text('<g:rcc8dc rdf:resource="#b"/>')
    text = f"""<?xml version="1.0"?>
<!DOCTYPE rdf:RDF [<!ENTITY g "http://www.opengis.net/ont/geosparql#"><!ENTITY more SYSTEM "{tmp_path}/more.xml">]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:g="&g;">
<rdf:Description rdf:about="#a">&more;<g:rcc8ntpp rdf:resource="#b"/></rdf:Description></rdf:RDF>"""
    found = tamis.parse(text, "rdf")
    assert (triples(found), found.constraints[0].line) == ([("<#a>", ["NTPP"], "<#b>")], 4)


def test_instants_and_their_positions():
    text = TURTLE + ':i a t:ProperInterval ; t:hasBeginning :x ; t:hasEnd :y .\n:x t:inXSDDate "2020-05-01" .\n'
    assert solved(tamis.parse(text, "ttl")).model == {":i": [0, 1], ":x": [0, 0], ":y": [1, 1]}
    for year, status in (("2020", "sat"), ("2019", "unsat")):
        assert solved(tamis.parse(text + f':y t:inXSDgYear "{year}" .', "ttl", dates=True)).status == status


def test_bad_turtle_has_a_line():
    with pytest.raises(tamis.InputError) as caught:
        tamis.parse(TURTLE + ":a t:before :b .\n:a nowhere:x :b .\n", "ttl")
    assert caught.value.line == 4


def test_the_geologic_timescale_has_a_repair_of_nine():
    (result,) = tamis.solve_file(public("timescale/isc2020.ttl.xz"), repair=True)
    assert (result.status, result.repair["cost"], result.repair["optimal"]) == ("unsat", 9, True)


def relation(one, other):
    """From the definitions of qualreas's extended algebra."""
    (a, b), (c, d) = one, other
    if b < c or d < a:
        return "<" if b < c else ">"
    if a == b or c == d:
        if a == b:
            return "pe" if c == d else "ps" if a == c else "pf" if a == d else "d"
        return "psi" if a == c else "pfi" if b == c else "di"
    if b == c or a == d:
        return "m" if b == c else "mi"
    return [["o", "fi", "di"], ["s", "=", "si"], ["d", "f", "oi"]][(a >= c) + (a > c)][(b >= d) + (b > d)]


def test_networks_with_instants_against_brute_force():
    pairs, names = list(combinations_with_replacement(range(3), 2)), calculi.named("extended").relations
    shapes = combinations_with_replacement(range(6), 2)
    scenarios = {tuple(relation(at[a], at[b]) for a, b in pairs) for at in product(shapes, repeat=3)}
    counts = []
    for seed in range(24):
        choose = random.Random(seed)
        labels = {place: choose.sample(names, choose.choice((2, 6, 11))) for place in choose.sample(range(6), 4)}
        counts.append(sum(all(one[place] in label for place, label in labels.items()) for one in scenarios))
        links = [(pairs[place][0], label, pairs[place][1]) for place, label in labels.items()]
        found = network(links, calculus="extended", nodes=range(3))
        assert solved(found).status == ("sat" if counts[-1] else "unsat")
        assert solved(found, backend=BACKENDS[seed % 4], want="count").count == counts[-1]
    assert 0 in counts and max(counts) > 1
