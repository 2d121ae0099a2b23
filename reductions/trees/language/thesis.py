"""The notation of Dao's section 6.2, turned into that of the `.tree` language token by token.

`!([U V] X=s(U), p(V))` becomes `~(exists U, V: X=s(U) & p(V))`, so the two can be mixed.
"""

import re
from collections.abc import Iterator

from reductions.errors import InputError
from reductions.syntax.tokens import Token, Tokens

_COMMENT = re.compile(r"%.*|/\*(?s:.*?)(\*/|\Z)")


def without_block_comments(text: str) -> str:
    """The text with each `/* … */` blanked out, so that all else keeps its place."""

    def blank(found: re.Match[str]) -> str:
        if found[1] == "":
            raise InputError("this comment is never closed", text.count("\n", 0, found.start()) + 1)
        return re.sub(r"[^\n]", " ", found[0]) if found[1] else found[0]

    return _COMMENT.sub(blank, text) if "/*" in text else text


class MixedTokens(Tokens):
    def __init__(self, text: str, keywords: frozenset[str]) -> None:
        super().__init__(text, keywords)
        if re.search(r"!(?!=)", text):
            self._stream = _translated(Tokens(text, keywords))
            self.next = self.last = next(self._stream)


def _translated(tokens: Tokens) -> Iterator[Token]:
    lists: list[bool] = []  # For each open bracket, whether its commas join formulas.
    previous = tokens.next._replace(kind="sign", text=".")
    in_variables = False
    while (token := tokens.take()).kind != "end":
        sign = token.text if token.kind == "sign" else None
        in_list = bool(lists) and lists[-1]
        if sign == "!" and previous.text != "exists" and tokens.at("("):
            yield token._replace(text="~")
        elif sign == "[" and previous.text == "(" and in_list:
            yield from _quantifier(token, tokens)
            token = token._replace(text=":")
        elif sign == "," and in_list and not in_variables:
            yield token._replace(text="&")
        else:
            if sign == "(":
                arguments = previous.kind == "symbol" or previous.text == "]"
                lists.append(previous.text == "!" or (in_list and not arguments))
            elif sign == ")" and lists:
                lists.pop()
            in_variables = sign in ("exists", "forall") or (in_variables and sign != ":")
            yield token
        previous = token
    yield token


def _quantifier(opening: Token, tokens: Tokens) -> Iterator[Token]:
    joint = "exists"
    while not tokens.accept("]"):
        if tokens.next.kind != "variable":
            raise tokens.unexpected("a variable or ']'")
        yield opening._replace(text=joint)
        yield tokens.take()
        tokens.accept(",")
        joint = ","
    if joint == ",":
        yield tokens.last._replace(text=":")
