"""JSON to elements: an object is an element under its key's name, and a plain value is an attribute."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lc.files.problems import InputError, Problem
from lc.importers.elements import MAX_DEPTH, MAX_ELEMENTS, Element, too_deep, too_large

# A string need not end, or a file that was cut short would be searched again from each of its quotes.
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[{}\[\]]')


def read_json(text: str, file: str) -> Element:
    if text.count("{") + text.count("[") > MAX_ELEMENTS or text.count(",") > 3 * MAX_ELEMENTS:
        raise too_large(file)
    lines = iter(_opening_lines(text, file))

    def element(pairs: list[tuple[str, Any]]) -> Element:
        made = Element(file, next(lines), "railjson", {})
        for key, value in pairs:
            values = list(_flat(value))
            for child in (each for each in values if isinstance(each, Element)):
                child.tag = key
                made.children.append(child)
            # An empty list is not null: a speed for no routes binds no train.
            if (words := [str(each) for each in values if not isinstance(each, Element)]) or value == []:
                made.attributes[key] = " ".join(words)
        return made

    try:
        root: Element = json.loads(text, object_pairs_hook=element, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise InputError(Problem(file, error.lineno, f"not valid JSON: {error.msg}", "Export it again.")) from None
    return root


def _flat(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for each in value:
            yield from _flat(each)
    elif value is not None:
        yield value


def _opening_lines(text: str, file: str) -> list[int]:
    """The line on which each object opens, in the order in which they close.

    Nesting is refused here, since the depth at which `json` gives up differs between versions of Python.
    """
    line, position = 1, 0
    opened: list[int] = []
    closed: list[int] = []
    for token in _TOKEN.finditer(text):
        if token[0] in ("{", "["):
            line += text.count("\n", position, token.start())
            position = token.start()
            opened.append(line)
            if len(opened) > MAX_DEPTH:
                raise too_deep(file, line)
        elif token[0] == "}" and opened:
            closed.append(opened.pop())
        elif token[0] == "]" and opened:
            opened.pop()
    return closed
