"""XML text to a tree of elements that know their lines. Nothing is expanded, and nothing is fetched."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from xml.parsers import expat

from reductions.errors import InputError, quoted
from reductions.source import normal, straightened

MAX_DEPTH = 200


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return normal("".join(self.pieces))

    def descendants(self) -> Iterator["Element"]:
        """Itself and all below it, in the order of the text."""
        waiting = [self]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += reversed(element.children)

    def leaf_text(self) -> str:
        """The text of an element that may hold nothing else."""
        self.holding()
        return self.text

    def holding(self, *tags: str) -> list["Element"]:
        """The children, if all have one of these tags."""
        for child in self.children:
            if child.tag not in tags:
                raise InputError(f"tamis does not read <{child.tag}> inside <{self.tag}>", child.line)
        return self.children

    def only(self, *tags: str) -> "Element":
        """The one child with one of these tags."""
        found = [child for child in self.children if child.tag in tags]
        if len(found) != 1:
            raise InputError(f"<{self.tag}> needs exactly one {' or '.join(f'<{tag}>' for tag in tags)}", self.line)
        return found[0]

    def allow(self, *attributes: str) -> None:
        """Refuse any other attribute that could bear on the meaning."""
        for name in self.attributes:
            if name not in (*attributes, "id", "class", "note"):
                raise InputError(f"tamis does not read the attribute {quoted(name)} of <{self.tag}>", self.line)

    def refuse_text(self) -> None:
        if text := self.text.strip():
            raise InputError(f"<{self.tag}> holds stray text: {quoted(text)}", self.line)


def parse(text: str, *, doctype: bool = False) -> list[Element]:
    """The root, unless the text is blank. With `doctype`, one that declares no entity is let through."""
    try:
        return _parsed(text, doctype)
    except InputError:
        if straightened(text) == text:
            raise
        return _parsed(straightened(text), doctype)


def _parsed(text: str, doctype: bool) -> list[Element]:
    body = text.lstrip()
    if not body:
        return []
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        # A character reference can spell what `Source.text` has normalised everywhere else.
        attributes = {name: normal(value) for name, value in attributes.items()}
        element = Element(tag, attributes, parser.CurrentLineNumber + skipped)
        if len(stack) > MAX_DEPTH:
            raise InputError(f"elements are nested deeper than the limit of {MAX_DEPTH}", element.line)
        stack[-1].children.append(element)
        stack.append(element)

    def refuse(message: str, *_: object) -> None:
        raise InputError(message, parser.CurrentLineNumber + skipped)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: stack.pop()
    parser.CharacterDataHandler = lambda piece: stack[-1].pieces.append(piece)
    parser.EntityDeclHandler = partial(refuse, "declares an entity, which is not accepted")
    if not doctype:
        parser.StartDoctypeDeclHandler = partial(refuse, "a DOCTYPE is not accepted, since it can define entities")
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise InputError(f"is not well-formed XML: {expat.ErrorString(error.code)}", error.lineno + skipped) from None
    return stack[0].children
