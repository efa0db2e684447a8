"""A program's dicts and lists as the text of a file, so that one reader checks both.

Each value gets a line of its own. An error on that line is then told by the keys that lead to it.
"""

import contextlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace

from lc.files.document import MAX_DEPTH, MAX_VALUES, Node, Scalar
from lc.files.problems import InputError, Problem


def _quoted(value: object) -> str:
    text = "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    return json.dumps(text, ensure_ascii=False).encode(errors="backslashreplace").decode()


@contextlib.contextmanager
def as_text(data: object, what: str) -> Iterator[str]:
    """`with as_text(data, "station") as text: parse_station(text, "station")`"""
    lines: list[tuple[str, tuple[str, ...]]] = []

    def write(value: object, lead: str, keys: tuple[str, ...]) -> None:
        if len(keys) > MAX_DEPTH or len(lines) > MAX_VALUES:
            cause = f"it is over the limit of {MAX_DEPTH} levels, or of {MAX_VALUES:,} values"
            raise InputError(Problem(what, None, cause, "Check that it does not hold itself."))
        end = "," * bool(keys)
        if isinstance(value, Mapping):
            lines.append((lead + "{", keys))
            for key, each in value.items():
                write(each, f"{_quoted(key)}: ", (*keys, str(key)))
            lines.append(("}" + end, keys))
        elif isinstance(value, list | tuple):
            lines.append((lead + "[", keys))
            for index, each in enumerate(value):
                write(each, "", (*keys, str(index)))
            lines.append(("]" + end, keys))
        else:
            lines.append((lead + _quoted(value) + end, keys))

    def placed(problem: Problem) -> Problem:
        if problem.file != what or not problem.line:
            return problem
        keys = lines[min(problem.line, len(lines)) - 1][1]
        return replace(problem, file=f"{what}, at {'.'.join(keys)}" if keys else what, line=None)

    write(data, "", ())
    try:
        yield "\n".join(text for text, _ in lines)
    except InputError as error:
        raise InputError(*map(placed, error.problems)) from None


def as_data(node: Node) -> object:
    """The other way. Every value is text, as it was typed."""
    if isinstance(node, Scalar):
        return node.text
    values = [as_data(each) for each in node.items]
    return dict(zip(map(str, values[::2]), values[1::2], strict=True)) if node.is_mapping else values
