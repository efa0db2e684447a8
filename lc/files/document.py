"""A YAML or JSON file as a tree of text with line numbers.

Plain YAML loading turns `010` into 8 and `NO` into false, and drops a repeated key in silence.
So the tree is built from the parser's events, and every scalar stays text until a shape reads it.
"""

import codecs
import re
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from lc.files.problems import InputError, Problem, Problems, fold
from lc.files.spacing import mistyped, plain_spaces

MAX_BYTES = 16 * 1024 * 1024
MAX_DEPTH = 32
MAX_VALUES = 500_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_LEGACY = {"shift_jis": "cp932", "windows-31j": "cp932", "iso-8859-1": "cp1252"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(slots=True)
class Scalar:
    line: int
    text: str
    size: int = 1
    depth: int = 0


@dataclass(slots=True)
class Collection:
    """A list, or a mapping whose keys and values alternate in `items`."""

    line: int
    is_mapping: bool
    items: list["Node"] = field(default_factory=list)
    size: int = 1
    depth: int = 1


Node = Scalar | Collection


def path_of(given: object) -> Path:
    """For what a user's program has passed."""
    if isinstance(given, str | PathLike) and "\0" not in str(given):
        return Path(given)
    raise InputError(Problem("kubun", None, f"{given!r:.60} is not the name of a file", "Give a str or a Path."))


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    return decoded(read_bytes(path, max_bytes), str(path))


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(
            Problem(str(path), None, f"cannot read the file ({error.strerror})", "Check the path.")
        ) from None
    if len(data) > max_bytes:
        cause = f"the file is over the limit of {max_bytes >> 20} MB"
        raise InputError(Problem(str(path), None, cause, "Check that it is the right one."))
    return data


def decoded(data: bytes, file: str) -> str:
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    # XML names its encoding, though often wrongly when it is UTF-8.
    declared = re.search(rb"<\?xml[^>]{0,80}encoding *= *[\"']([\w.-]{1,30})", data[:4096])
    legacy = _LEGACY.get(name := declared[1].decode().lower(), name) if declared else "cp932"
    if not declared and not re.search(rb"[\x80-\xdf]", data):
        # Accented Latin letters alone, which Shift_JIS would take for rare kanji.
        legacy = "utf-8"
    reached = 0
    for encoding in encodings or ["utf-8", *[legacy] * (not legacy.startswith("utf"))]:
        try:
            return _lines_as_usual(data.decode(encoding))
        except (LookupError, ValueError) as error:
            reached = max(reached, getattr(error, "start", 0))
    known = f"UTF-8 or {legacy}" if declared else "UTF-8, UTF-16 or Shift_JIS"
    remedy = "Unpack it, if it is an archive." if data.startswith(b"PK\3") else "Save it as UTF-8."
    raise InputError(Problem(file, data.count(b"\n", 0, reached) + 1, f"the text is not {known}", remedy))


def _lines_as_usual(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def parse(text: str, problems: Problems) -> Node:
    text = plain_spaces(text)
    try:
        return _build(text, problems)
    except yaml.MarkedYAMLError as error:
        lines = text.split("\n")
        # The parser may notice a slip only on the line after it.
        marked = [min(mark.line + 1, len(lines)) for mark in (error.problem_mark, error.context_mark) if mark] or [1]
        slips = ((line, slip) for line in (*marked, max(marked[0] - 1, 1)) if (slip := mistyped(lines[line - 1][:999])))
        begun = f", {error.context} from line {marked[-1]}" if error.context_mark else ""
        unknown = (f"not valid YAML: {error.problem}{begun}", "Check the brackets and indentation.")
        line, (cause, remedy) = next(slips, (min(marked[0], text.rstrip().count("\n") + 1), unknown))
        problems.add(line, cause, remedy)
    except yaml.YAMLError as error:
        line = text.encode().count(b"\n", 0, getattr(error, "position", 0)) + 1
        problems.add(line, "the text holds a control character", "Remove it, or save the file as plain text.")
    raise InputError(*problems.found)


def _build(text: str, problems: Problems) -> Node:
    def refusal(line: int, cause: str, remedy: str) -> InputError:
        return InputError(Problem(problems.file, line, cause, remedy))

    documents = Collection(1, is_mapping=False)
    unfinished: list[tuple[Collection, str | None]] = [(documents, None)]
    anchors: dict[str | None, Node] = {}
    values = 0
    for event in yaml.parse(text, Loader=_LOADER):
        line = event.start_mark.line + 1 if event.start_mark else 1
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node = anchors[event.anchor] = Scalar(line, event.value)
            values += 1
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(unfinished) > MAX_DEPTH:
                raise refusal(line, f"nesting is over the limit of {MAX_DEPTH}", "Check the brackets.")
            unfinished.append((Collection(line, isinstance(event, yaml.MappingStartEvent)), event.anchor))
            continue
        elif isinstance(event, yaml.CollectionEndEvent):
            node, anchor = unfinished.pop()
            anchors[anchor] = node
            values += 1
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise refusal(line, f"the alias '*{event.anchor}' has no anchor", "Define it above, or quote it.")
            node = anchors[event.anchor]
            values += node.size
            if node.depth + len(unfinished) > MAX_DEPTH:
                raise refusal(line, f"an alias expands past the limit of {MAX_DEPTH} levels", "Use fewer aliases.")
        else:
            continue
        if values > MAX_VALUES:
            raise refusal(
                line, f"the file expands past the limit of {MAX_VALUES:,} values", "Split it, or use fewer aliases."
            )
        parent = unfinished[-1][0]
        parent.items.append(node)
        parent.size += node.size
        if node.depth >= parent.depth:
            parent.depth = node.depth + 1
    found = [node for node in documents.items if not is_empty(node)]
    if not found:
        raise refusal(1, "the file is empty", "Start from an example; `kubun examples` copies them.")
    if len(found) > 1:
        raise refusal(found[1].line, "the file holds a second document", "Remove the '---' above this line.")
    return found[0]


def is_empty(node: Node) -> bool:
    return isinstance(node, Scalar) and node.text in ("", "~", "null")


def plain(node: Node) -> Any:
    """The tree as lists, dicts and text; keys in lower case, as a record reads them."""
    if isinstance(node, Scalar):
        return node.text
    values = [plain(item) for item in node.items]
    return (
        {fold(str(key)): value for key, value in zip(values[::2], values[1::2], strict=True)}
        if node.is_mapping
        else values
    )


def has_key(text: str, file: str, key: str) -> bool:
    """At the top level, which is how one kind of file is told from another."""
    root = parse(text, Problems(file)) if key in fold(text) else None
    keys = root.items[::2] if isinstance(root, Collection) and root.is_mapping else []
    return any(isinstance(each, Scalar) and fold(each.text) == key for each in keys)
