"""The name mapping, format 1: what a recording's columns are in our logic."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from lc.files.document import read_text
from lc.files.problems import Problems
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


def load_mapping(path: Path, ours: Collection[str]) -> Mapping:
    problems = Problems(str(path))
    entries = read_record(read_text(path), MAPPING, "the mapping", problems)
    given: Entries = entries.value("names", Entries(0))
    names: dict[str, tuple[str, bool]] = {}
    for theirs, text in ((theirs, text) for theirs, text in given.items() if text):
        inverted = text not in ours and text.lower().startswith("not ")
        name = text[4:].strip() if inverted else text
        if name not in ours:
            problems.unknown(given.line_of(theirs), "input or relay", name, ours)
        elif any(name == other for other, _ in names.values()):
            problems.add(given.line_of(theirs), f"a second name is mapped to '{name}'", "Keep one.")
        names[theirs] = name, inverted
    problems.raise_any()
    return Mapping(entries.get("time"), entries.get("unit"), names, given.lines, str(path))
