"""XML to elements. No entity is ever expanded or fetched: a file that declares one is refused."""

import re
from xml.parsers import expat

from lc.files.problems import InputError, Problem
from lc.importers.elements import MAX_DEPTH, MAX_ELEMENTS, Element, too_deep, too_large

_DECLARATION = re.compile(r"<\?xml\s[^>]*>")


def read_xml(text: str, file: str) -> Element:
    if text.count("<") - text.count("</") > MAX_ELEMENTS or text.count("=") > 3 * MAX_ELEMENTS:
        raise too_large(file)
    # The text is decoded already, and real files have space or comments before their declaration.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text[:4096], count=1) + text[4096:]
    parser = expat.ParserCreate("utf-8")
    document = Element(file, 1, "", {})
    stack: list[tuple[Element, dict[str, str]]] = [(document, {})]
    home: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_DEPTH:
            raise too_deep(file, parser.CurrentLineNumber)
        parent, spaces = stack[-1]
        if declared := {key[6:]: uri for key, uri in attributes.items() if key.partition(":")[0] == "xmlns"}:
            if len(spaces) + len(declared) > 1000:
                raise parent.refusal("is over the limit of 1,000 namespaces")
            spaces = spaces | declared
        prefix, _, tag = name.rpartition(":")
        space = spaces.get(prefix, prefix)
        home[:] = home or [space]
        # An extension's <signal> is not railML's.
        own = space in ("", home[0]) or "railml.org/schemas" in space
        element = Element(file, parser.CurrentLineNumber, tag if own else f"{prefix}:{tag}", attributes)
        parent.children.append(element)
        stack.append((element, spaces))

    def words(data: str) -> None:
        if data.strip() and len(stack[-1][0].text) < 200:
            stack[-1][0].text += data[:200]

    def entity(name: str, *_: object) -> None:
        cause = f"the XML entity {name[:40]!r} is declared or used, and entities are never expanded"
        raise InputError(Problem(file, parser.CurrentLineNumber, cause, "Write its text out, and remove the DOCTYPE."))

    def default_value(tag: str, *_: object) -> None:
        cause = f"the DOCTYPE declares attributes for {tag[:40]!r}"
        raise InputError(Problem(file, parser.CurrentLineNumber, cause, "An export needs no DOCTYPE; remove it."))

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = words
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    parser.AttlistDeclHandler = default_value
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        inside = f", in {stack[-1][0]} from line {stack[-1][0].line}" if len(stack) > 1 else ""
        cause = f"not well-formed XML: {expat.ErrorString(error.code)}{inside}"
        raise InputError(Problem(file, error.lineno, cause, "Export it again, or mend that line.")) from None
    return document.children[0]
