import pytest

from reductions.errors import InputError
from reductions.syntax.expressions import RELATION, Grammar, expression
from reductions.syntax.tokens import Tokens

GRAMMAR = Grammar({"=": (RELATION, "none"), "!=": (RELATION, "none")}, {})


def parsed(text):
    return expression(Tokens(text, frozenset({"exists", "forall"})), GRAMMAR)


def shape(node):
    return f"({node.text} {' '.join(map(shape, node.children))})" if node.children else node.text


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("~X = a & b | c -> d -> e <-> f", "(<-> (-> (| (& (~ (= X a)) b) c) (-> d e)) f)"),
        ("a & exists! X, Y: b | c", "(& a (exists! X Y (| b c)))"),
        ("¬a ∧ ∀X: X ≠ f(∅, {Y}) % a comment", "(& (~ a) (forall X (!= X (f {} ({} Y)))))"),
    ],
)
def test_precedence(text, meaning):
    assert shape(parsed(text)) == meaning


@pytest.mark.parametrize("text", ["a &\n& b", "f(a\nb)", "a = b\n= c", "\nexists x: a", "a &\n$"])
def test_an_error_has_its_line(text):
    with pytest.raises(InputError, match="line 2"):
        parsed(text)


def test_depth_does_not_reach_the_recursion_limit():
    node, depth = parsed("s(" * 20_000 + "0" + ")" * 20_000), 0
    while node.children:
        node, depth = node.children[0], depth + 1
    assert depth == 20_000
