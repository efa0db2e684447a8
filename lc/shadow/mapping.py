"""The name mapping, format 1: what a recording's columns are in our logic."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from lc.files.document import read_text
from lc.files.problems import Problems, fold
from lc.files.shapes import Choice, Entries, MapOf, Name, Record, Version, read_record
from lc.shadow.times import UNITS

MAPPING = Record(
    {"format": Version(1), "time": Name(), "unit": Choice(tuple(UNITS)), "names": MapOf(Name(limit=500), "name")}
)


@dataclass(frozen=True)
class Mapping:
    time: str | None = None
    unit: str | None = None
    names: dict[str, tuple[str, bool]] = field(default_factory=dict)  # → ours, and whether it is inverted
    lines: dict[str, int] = field(default_factory=dict)
    file: str = ""


class LooseNames:
    """Finds a name whatever its case, width or spacing, unless that would make it one of two."""

    def __init__(self, names: Collection[str]) -> None:
        self._names, self._loose = names, dict[str, str | None]()
        for name in names:
            self._loose[_loose(name)] = None if _loose(name) in self._loose else name

    def find(self, typed: str) -> str | None:
        return typed if typed in self._names else self._loose.get(_loose(typed))


def _loose(name: str) -> str:
    return " ".join(fold(name).split())


def load_mapping(path: Path, ours: Collection[str]) -> Mapping:
    problems = Problems(str(path))
    entries = read_record(read_text(path), MAPPING, "the mapping", problems)
    given: Entries = entries.value("names", Entries(0))
    names: dict[str, tuple[str, bool]] = {}
    known = LooseNames(ours)
    for theirs, text in ((theirs, text) for theirs, text in given.items() if text):
        inverted = not known.find(text) and fold(text).startswith("not ")
        name = text[4:].strip() if inverted else text
        name = known.find(name) or name
        if name not in ours:
            problems.unknown(given.line_of(theirs), "input or relay", name, ours)
        elif any(name == other for other, _ in names.values()):
            problems.add(given.line_of(theirs), f"a second name is mapped to '{name}'", "Keep one.")
        names[theirs] = name, inverted
    problems.raise_any()
    return Mapping(entries.get("time"), entries.get("unit"), names, given.lines, str(path))
