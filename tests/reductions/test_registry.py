"""Input as people type it: formats told by their content, names that look alike, and guessed code pages."""

import pytest

import tamis
from reductions.registry import SUFFIXES
from reductions.source import Source
from tests.support import DATA, solved


def read(tmp_path, data, name="input.txt", **options):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return tamis.read(tmp_path / name, **options)


def outcome(path):
    try:
        return [instance.problem for instance in tamis.read(path)]
    except tamis.InputError as error:
        return error.message


def test_every_example_is_read_alike_without_its_extension(tmp_path):
    paths = [path for path in sorted(DATA.rglob("*")) if Source(str(path)).suffix in SUFFIXES]
    for path in paths:
        (tmp_path / "input").write_bytes(path.read_bytes())
        assert outcome(tmp_path / "input") in (outcome(path), "could be sets or tree; give --format"), path
    assert len(paths) > 20


def test_a_text_of_no_format_or_of_two_is_refused(tmp_path):
    for text, words in (("hello", "neither its name"), ("?- X = a.", "could be sets or tree")):
        with pytest.raises(tamis.InputError, match=words):
            read(tmp_path, text)


def test_timeml_may_end_in_xml(tmp_path):
    assert read(tmp_path, '<TimeML><TLINK from="a" to="b" relType="AFTER"/></TimeML>', "a.xml")[0].nodes == ["a", "b"]


def test_a_generated_network_names_its_calculus(tmp_path):
    (path,) = tamis.generate("network-planted", tmp_path, {"calculus": "rcc8"})
    assert tamis.read(path)[0].calculus.name == "rcc8"


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("((caf\xe9 < walk) (walk < cafe\u0301))", "sparq"),
        ("((“tea” < walk) (walk < ‘tea’))", "sparq"),
        ('{"edges": [["caf\\u00e9", "b", "B"], ["b", "cafe\\u0301", "B"]]}', "json"),
        ("{“edges”: [[“a”, “b”, “B”], [“b”, “a”, “B”]]}", "json"),
        ('<TLINK from="\xe9" to="e&#x301;" relType="BEFORE"/>', "tml"),
        ("?- X’ = {किताब} & किताब notin X'.", "sets"),
    ],
)
def test_names_that_look_alike_are_one_name(text, format):
    assert solved(tamis.parse(text, format)).status == "unsat"


def test_the_builder_of_networks_normalises_names():
    assert solved(tamis.qualitative.network([("\xe9", "<", "e\u0301")])).status == "unsat"


def test_a_guessed_code_page_is_a_warning_except_in_a_comment(tmp_path):
    assert "line 2" in read(tmp_path, b"(\n(caf\xe9 < walk))", "a.sparq")[0].warnings[0]
    assert not read(tmp_path, b"; caf\xe9\n((tea < walk))", "a.sparq")[0].warnings


def test_a_plot_warns_of_characters_that_its_font_lacks(tmp_path):
    for name, warned in (("お茶", True), ("thé", False)):
        result = tamis.solve(tamis.qualitative.network([(name, "<", "walk")]), plot=tmp_path / "a.png")
        assert any(name in warning for warning in result.warnings or ()) == warned
