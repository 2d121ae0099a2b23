"""Which input formats a text looks like, for a file whose name does not tell."""

import re

SAMPLE = 1 << 20
_PROLOG = r"\A(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>)*+"
_NUMBERED = r"(?:\s+|#[^\n]*)*+"
_SMT_COMMAND = r"\(\s*(?:set-(?:logic|info|option)|de(?:clare|fine)-[a-z]+|assert|check-sat|push)[\s()]"
_LISP = r"\A(?:\s+|;[^\n]*)*+"
_QUERY = r"(?:%[^\n]*|[^%?]+|\?(?!-))*+\?-"
_SIGNS = {
    "dimacs": r"\A(?:\s+|c[^\n]*)*+p\s+cnf\s",
    "wcnf": r"\A(?:\s+|c[^\n]*)*+(?:p\s+wcnf\s|(?:[0-9]+(?: +-?[0-9]+)* +0\s+)*+h(?: +-?[0-9]+)* +0\s)",
    "xcsp3": _PROLOG + r"<instance[\s>]",
    "timeml": _PROLOG + r"<(?:(?:\w+:)?TimeML[\s>/]|\w.*?<TLINK\s)",
    "rdf": rf"{_PROLOG}<(?:\w+:)?RDF[\s>]|\A{_NUMBERED}(?:@?(?:prefix|base)\s[^\n]*<|(?:<[^\s>]+>|_:\w+)\s+<\w+:)",
    "smt2": _LISP + _SMT_COMMAND,
    "sparq": rf"{_LISP}(?!{_SMT_COMMAND})\(",
    "qualreas": r"\A\s*\{.*[\"“]edges[\"”]\s*:",
    "csp": rf"\A{_NUMBERED}[0-9]+{_NUMBERED}(?:\.|[0-9]+[\s,]+[0-9]+[\s,]*\()",
    "csv": r"^\W*(?:[^\n]*[,;\t|]\W*)?(?:source|from)\W*[,;\t|][^\n]*\b(?:target|to)\b",
    "sets": _QUERY,
    "tree": rf"{_QUERY}|.*?!\s*\(",
}


def candidates(text: str) -> list[str]:
    """The names of readers. Rows with a header can be seen in almost anything, so they come into question last."""
    sample = text[:SAMPLE]
    found = [name for name, sign in _SIGNS.items() if name != "csv" and re.match(sign, sample, re.I | re.S)]
    return found or ["csv"] * any(re.match(_SIGNS["csv"], line[:500], re.I) for line in sample.split("\n", 50)[:50])
