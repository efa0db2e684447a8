"""Shapes: declarations of what a file may hold.

A shape reads a node into a Python value. A bad value is reported and read as None while the rest
goes on, so that the checks of meaning can run too and one run shows every error.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from lc.files.document import Collection, Node, Scalar, is_empty, parse
from lc.files.problems import InputError, Problems, fold, nearest, suggest
from lc.files.spacing import mistyped

MAX_NAME = 100

METRES = {"m": 1.0, "km": 1000.0}
SECONDS = {"s": 1.0, "sec": 1.0, "秒": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
KMH = {"km/h": 1.0, "kmh": 1.0, "m/s": 3.6}

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)")


class Shape(Protocol):
    def read(self, node: Node, what: str, problems: Problems) -> Any: ...


class Entries(dict[str, Any]):
    """A mapping as read, which remembers where it and each of its keys stood."""

    def __init__(self, line: int) -> None:
        super().__init__()
        self.line = line
        self.lines: dict[str, int] = {}

    def line_of(self, key: str) -> int:
        return self.lines.get(key, self.line)

    def value(self, key: str, default: Any) -> Any:
        found = self.get(key)
        return default if found is None else found


def _text(node: Node, what: str, problems: Problems) -> str | None:
    if not isinstance(node, Scalar):
        problems.add(node.line, f"{what} must be a single value", "Remove the brackets, or quote it.")
    elif not node.text.strip():
        problems.add(node.line, f"{what} is empty", "Give it a value.")
    else:
        return node.text.strip()
    return None


@dataclass(frozen=True)
class Name:
    limit: int = MAX_NAME

    def read(self, node: Node, what: str, problems: Problems) -> str | None:
        text = _text(node, what, problems)
        if text is None:
            return None
        if len(text) > self.limit:
            problems.add(node.line, f"{what} is over the limit of {self.limit} characters", "Shorten it.")
        elif not text.isprintable() and any(unicodedata.category(c) in ("Cc", "Zl", "Zp") for c in text):
            problems.add(node.line, f"{what} {text!r} holds a control character", "Remove it.")
        else:
            return text
        return None


@dataclass(frozen=True)
class Choice:
    words: tuple[str, ...]

    def read(self, node: Node, what: str, problems: Problems) -> str | None:
        text = Name().read(node, what, problems)
        if text is None:
            return None
        for word in self.words:
            if fold(word) == fold(text):
                return word
        problems.add(node.line, f"{what} cannot be '{text}'", suggest(text, self.words))
        return None


@dataclass(frozen=True)
class Flag:
    def read(self, node: Node, what: str, problems: Problems) -> bool | None:
        word = Choice(("yes", "no", "true", "false")).read(node, what, problems)
        return None if word is None else word in ("yes", "true")


@dataclass(frozen=True)
class Number:
    """A number within bounds, in the first of `units` unless it names another."""

    low: float
    high: float
    units: Mapping[str, float] = field(default_factory=dict)
    whole: bool = False

    def read(self, node: Node, what: str, problems: Problems) -> float | None:
        text = Name().read(node, what, problems)
        if text is None:
            return None
        unit = next(iter(self.units), "")
        kind = "a whole number" if self.whole else "a number"
        remedy = f"Write {kind} from {self.low:,.12g} to {self.high:,.12g} {unit}".rstrip() + "."
        match = _QUANTITY.fullmatch(fold(text).replace("\u2212", "-"))
        if not match or (match[2] and match[2] not in self.units):
            problems.add(node.line, f"{what} '{text}' is not {kind}{f' of {unit}' if unit else ''}", remedy)
            return None
        value = round(float(match[1]) * self.units.get(match[2], 1.0), 9)
        if not self.low <= value <= self.high or (self.whole and value % 1):
            problems.add(node.line, f"{what} {text} is out of range", remedy)
            return None
        return int(value) if self.whole else value


@dataclass(frozen=True)
class Version:
    newest: int

    def read(self, node: Node, what: str, problems: Problems) -> float | None:
        version = Number(1, 1_000_000, whole=True).read(node, what, problems)
        if version is not None and version > self.newest:
            remedy = f"This Kubun reads format {self.newest}; upgrade it."
            problems.add(node.line, f"format {version} is newer than this release", remedy)
        return version


@dataclass(frozen=True)
class Lined:
    """A value together with its line."""

    shape: Shape

    def read(self, node: Node, what: str, problems: Problems) -> tuple[Any, int] | None:
        value = self.shape.read(node, what, problems)
        return None if value is None else (value, node.line)


@dataclass(frozen=True)
class Either:
    scalar: Shape
    collection: Shape

    def read(self, node: Node, what: str, problems: Problems) -> Any:
        return (self.scalar if isinstance(node, Scalar) else self.collection).read(node, what, problems)


@dataclass(frozen=True)
class ListOf:
    item: Shape
    noun: str

    def read(self, node: Node, what: str, problems: Problems) -> list[Any] | None:
        if is_empty(node):
            return []
        if isinstance(node, Scalar) or node.is_mapping:
            problems.add(node.line, f"{what} must be a list", "Start each entry with '- ', or write [a, b].")
            return None
        values = (self.item.read(item, self.noun, problems) for item in node.items)
        return [value for value in values if value is not None]


def _pairs(node: Collection) -> Iterator[tuple[Node, Node]]:
    """Keys and values, with YAML's merge key `<<` worked in."""
    pairs = list(zip(node.items[::2], node.items[1::2], strict=True))
    taken = {key.text for key, _ in pairs if isinstance(key, Scalar)}
    for key, value in pairs:
        if isinstance(key, Scalar) and key.text == "<<" and isinstance(value, Collection) and value.is_mapping:
            yield from (p for p in _pairs(value) if not (isinstance(p[0], Scalar) and p[0].text in taken))
        else:
            yield key, value


def _keyed(node: Node, what: str, problems: Problems, limit: int = MAX_NAME) -> list[tuple[str, int, Node]] | None:
    if is_empty(node):
        return []
    if isinstance(node, Scalar) or not node.is_mapping:
        problems.add(node.line, f"{what} must be a mapping", "Write 'key: value' pairs, a space after the colon.")
        return None
    named = ((Name(limit).read(key, f"a key in {what}", problems), key.line, value) for key, value in _pairs(node))
    return [(name, line, value) for name, line, value in named if name is not None]


def _claim(entries: Entries, key: str, line: int, noun: str, problems: Problems) -> bool:
    if key in entries.lines:
        problems.add(line, f"duplicate {noun} '{key}', first on line {entries.lines[key]}", "Rename or remove one.")
        return False
    entries.lines[key] = line
    return True


@dataclass(frozen=True)
class MapOf:
    """Things by the names that the user gave them."""

    item: Shape
    noun: str
    limit: int = MAX_NAME

    def read(self, node: Node, what: str, problems: Problems) -> Entries | None:
        pairs = _keyed(node, what, problems, self.limit)
        if pairs is None:
            return None
        entries = Entries(node.line)
        for name, line, value in pairs:
            if _claim(entries, name, line, self.noun, problems):
                entries[name] = self.item.read(value, f"{self.noun} '{name}'", problems)
        return entries


@dataclass(frozen=True)
class Record:
    """Fixed keys, in any letter case."""

    keys: Mapping[str, Shape]
    required: tuple[str, ...] = ()

    def read(self, node: Node, what: str, problems: Problems) -> Entries | None:
        pairs = _keyed(node, what, problems)
        if pairs is None:
            return None
        entries = Entries(node.line)
        misspelt = set()
        for typed, line, value in pairs:
            key = typed if typed in self.keys else fold(typed)
            if key not in self.keys:
                cause, remedy = mistyped(typed) or (f"unknown key '{typed}' in {what}", suggest(typed, self.keys))
                problems.add(line, cause, remedy)
                misspelt.add(nearest(key.partition(":")[0], self.keys))
            elif _claim(entries, key, line, "key", problems):
                entries[key] = self.keys[key].read(value, f"'{key}'", problems)
        for key in self.required:
            if key not in entries and key not in misspelt:
                problems.add(node.line, f"{what} has no '{key}'", f"Add '{key}:'.")
        return entries


@dataclass(frozen=True)
class Later:
    """A mapping whose keys depend on something elsewhere in the file. `usual` has those that an editor offers."""

    usual: Record

    def read(self, node: Node, what: str, problems: Problems) -> "Unread | None":
        if not is_empty(node) and (isinstance(node, Scalar) or not node.is_mapping):
            self.usual.read(node, what, problems)
            return None
        return Unread(node, what, self.usual)


class Unread:
    def __init__(self, node: Node, what: str, usual: Record) -> None:
        self._node, self._what, self.usual, self.line = node, what, usual, node.line
        self._values = {fold(key): value for key, _, value in _keyed(node, what, Problems("")) or ()}

    def has(self, key: str) -> bool:
        return key in self._values

    def word(self, key: str) -> str | None:
        return Name().read(self._values[key], key, Problems("")) if self.has(key) else None

    def read(self, shape: Record, problems: Problems, **more: Shape) -> Entries:
        found = Record({**shape.keys, **more}, shape.required).read(self._node, self._what, problems)
        return Entries(self.line) if found is None else found


def read_record(text: str, shape: Record, what: str, problems: Problems) -> Entries:
    entries = shape.read(parse(text, problems), what, problems)
    if entries is None:
        raise InputError(*problems.found)
    return entries
