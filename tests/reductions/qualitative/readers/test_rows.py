from fractions import Fraction
from itertools import pairwise

import pytest

import tamis
from reductions.qualitative.model import parts
from reductions.qualitative.readers import rows
from tamis.qualitative import network, triples
from tests.support import command

LINKS = [("mix", ["<", "m"], "bake it"), ("bake it", ["mi"], "cool")]


def weights(found):
    return [part.weight for part in parts(found)]


@pytest.mark.parametrize(
    "text",
    [
        'source,relation,target,weight\nmix,"before, meets",bake it,0.5\nbake it,met by,cool,\n',
        "Title; with, signs;;\n;;\nTO;From;Confidence (%);REL\nbake it;mix;0,5;< m\n;;;\ncool;bake it;1;Met-By;\n",
        "id\tsubject\tpredicate\tobject\tscore\n1\tmix\tb or m\tbake it\t50%\n2\tbake it\ttime:intervalMetBy\tcool\n",
        'sep=|\nfrom | type | to | cost\n mix | "< m" | “bake it” | 5e-1\n# no\nfrom|type|to|cost\nbake it|mi|cool|1.0',
    ],
)
def test_spreadsheets_give_one_network(text):
    found = tamis.parse(text, "csv")
    assert (triples(found), weights(found), found.warnings) == (LINKS, [Fraction(1, 2), 1], ())


def test_columns_relations_and_several_networks(tmp_path):
    (tmp_path / "a.tsv").write_text("d1\tx\ty\ts\t?\nd2\tx\ty\tv\t?\nd1\ty\tz\tb\t?\n")
    found = tamis.read(tmp_path / "a.tsv", columns="doc,source,target,relation,-", relations="s=equals,v=< >")
    assert [(one.name, triples(one)) for one in found] == [
        ("d1", [("x", ["="], "y"), ("y", ["<"], "z")]),
        ("d2", [("x", ["<", ">"], "y")]),
    ]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("a,before,b\n", 1, "--columns"),
        ("from,subject,relation,to\n", 1, "could both be the source"),
        ("source,relation,target,weight\na,<,b,0,5\n", 2, "needs quotes"),
        ("source;relation;target;weight\na;<;b;1,250\n", 2, "decimal or count thousands"),
        ("source,relation,target,weight\na,<,b,-1\n", 2, "from 0 up"),
        ("source,relation,target\n\na,,b\n", 3, "no relation"),
        ("source,relation,target\na,near,b\n", 2, "unknown relation 'near'"),
        ('source,relation,target,note\na,<,b,"open\nb,<,a,\n', 2, "not closed"),
    ],
)
def test_what_is_ambiguous_names_its_cause(text, line, words):
    with pytest.raises(tamis.InputError, match=words) as caught:
        tamis.parse(text, "csv")
    assert caught.value.line == line


def test_the_other_cells_tell_the_decimal_sign():
    start = "source;relation;target;weight\na;<;b;1,250\n"
    assert weights(tamis.parse(start + "a;<;b;0,5", "csv"))[0] == Fraction(5, 4)
    assert weights(tamis.parse(start + "a;<;b;0.5", "csv"))[0] == 1250


def test_written_names_stay_text_and_read_back():
    names = ["=1+1", "'=x", "# a", 'say "hi", twice', "-", "@b"]
    given = network([(a, "=", b, 0.25) for a, b in pairwise(names)] + [("@b", "", "-", None)])
    text = rows.write(given)
    assert not [cell for line in text.split("\n") for cell in line.split(",") if cell.startswith(tuple("=-@"))]
    back = tamis.parse(text, "csv")
    assert (triples(back), weights(back)) == (triples(given), weights(given))


def test_a_folder_may_hold_other_tables(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,relation\na,b,before\n")
    (tmp_path / "expected.tsv").write_text("file\tstatus\nlinks.csv\tsat\n")
    total = tamis.batch(tmp_path, tmp_path / "results.jsonl", jobs=1)
    assert (total.sat, total.error) == (1, 0)


def test_close_takes_the_options_of_the_reader(tmp_path):
    (tmp_path / "a.tsv").write_text("x\ty\tsooner\ny\tz\tsooner\n")
    run = command("close", tmp_path / "a.tsv", "--columns", "source,target,relation", "--relations", "sooner=before")
    assert "(x (<) z)" in run.stdout
