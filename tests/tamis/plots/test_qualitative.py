import pytest

from reductions.qualitative.model import network
from tamis.plots import Plot
from tests.support import solved

CASES = {
    "timeline": ("allen", [("$tea$", "m", "<walk>")]),
    "points": ("point", [("$tea$", "<", "<walk>")]),
    "map": ("cardinal", [("$tea$", "n", "<walk>")]),
    "boxes": ("rectangle", [("$tea$", "d_o", "<walk>")]),
    "axes": ("block3", [("$tea$", "d_o_b", "<walk>")]),
    "table": ("rcc8", [("$tea$", "ec", "<walk>")]),
    "legend": ("rcc5", [("$tea$", "pp", "<walk>"), *((node, "po", node + 1) for node in range(20))]),
    "conflict": ("allen", [("$tea$", "m", "<walk>"), ("<walk>", "m", "$tea$"), ("<walk>", "m", "bystander")]),
}


@pytest.mark.parametrize("case", CASES)
def test_a_picture_names_the_nodes(case, tmp_path):
    calculus, triples = CASES[case]
    path = tmp_path / "picture.svg"
    result = solved(network(triples, calculus=calculus), explain=True, afterwards=(Plot(str(path)),))
    text = path.read_text()
    assert result.reason is None and "$tea$" in text and "&lt;walk&gt;" in text and "bystander" not in text
