"""A model as text in SMT-LIB's syntax."""

from reductions.recursion import Recursive, unwind
from reductions.smtlib.model import Check, Sort
from reductions.smtlib.parser.sexpr import spelled
from reductions.smtlib.values import Crowd, Element, Model, Tree, Value

MAX_INLINE = 2000
"""A longer part of a value gets a name, since values that share parts can be exponentially long."""


def show(check: Check, model: Model) -> dict[str, str]:
    """Each constant, each selection, each row of a function, and each `@n` that stands for a cyclic or long part."""
    speller = _Speller(check, model)
    shown = {spelled(name): speller.text(value, check.constants[name]) for name, value in model.constants.items()}
    for selector, subject, value in model.selections:
        sort = model.cells[subject.place].sort
        inner = check.datatypes[sort][check.owners[sort, selector][0]][selector]
        shown.setdefault(f"({spelled(selector)} {speller.text(subject, sort)})", speller.text(value, inner))
    rows: dict[str, dict[str, str]] = {name: {} for name in check.functions}
    for name, arguments, value in model.applications:
        takes, gives = check.functions[name]
        rows[name][" ".join(map(speller.text, arguments, takes))] = speller.text(value, gives)
    for name, (takes, gives) in check.functions.items():
        rows[name][" ".join("_" * len(takes))] = speller.text(model.defaults[gives], gives)
        shown |= {f"({spelled(name)} {arguments})": value for arguments, value in rows[name].items()}
    return shown | speller.named


class _Speller:
    def __init__(self, check: Check, model: Model) -> None:
        self._check, self._cells = check, model.cells
        self._texts: dict[Tree, str | None] = {}
        self._names: dict[Tree, str] = {}
        self.named: dict[str, str] = {}

    def text(self, value: Value, sort: Sort) -> str:
        if isinstance(value, Tree):
            return unwind(self._tree(value))
        if isinstance(value, frozenset):
            members = sorted((self.text(one, sort.arguments[0]) for one in value), key=lambda text: (len(text), text))
            empty = f"(as set.empty {sort})"
            return f"(set.insert {' '.join(members)} {empty})" if members else empty
        if isinstance(value, Crowd):
            return f"<{value.count} others, from number {value.first}>"
        if isinstance(value, Element):
            return f"(as {spelled(f'@{sort.name}_{value.number}')} {sort})"
        return str(value).lower() if value >= 0 else f"(- {-value})"

    def _tree(self, tree: Tree) -> Recursive[str]:
        if tree in self._texts:
            return self._texts[tree] or self._name(tree)
        self._texts[tree] = None
        sort, constructor, fields = self._cells[tree.place]
        words = [f"(as {spelled(constructor)} {sort})" if sort.arguments else spelled(constructor)]
        for value, inner in zip(fields, self._check.datatypes[sort][constructor].values(), strict=True):
            words.append((yield self._tree(value)) if isinstance(value, Tree) else self.text(value, inner))
        text = f"({' '.join(words)})" if fields else words[0]
        if tree in self._names or len(text) > MAX_INLINE:
            self.named[self._name(tree)], text = text, self._name(tree)
        self._texts[tree] = text
        return text

    def _name(self, tree: Tree) -> str:
        return self._names.setdefault(tree, f"@{len(self._names) + 1}")
