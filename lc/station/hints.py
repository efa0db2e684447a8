"""Hints for the track diagram. They change no logic, and are left out of the configuration hash."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lc.files.problems import Problems
from lc.files.shapes import Either, Entries, Lined, ListOf, MapOf, Name, Number, Record

_ENDS = Either(Lined(Name()), ListOf(Lined(Name()), "an end"))

HINTS = Record({"left": _ENDS, "rows": MapOf(Number(-100, 100, whole=True), "section")})


@dataclass(frozen=True)
class Hints:
    left: tuple[str, ...] = ()  # ends at which the track runs out to the left
    rows: Mapping[str, int] = field(default_factory=dict)  # section → its row, counted downwards


def read_hints(drawing: Entries, file: Entries, problems: Problems) -> Hints:
    given = drawing.value("left", [])
    left: list[tuple[str, int]] = given if isinstance(given, list) else [given]
    ends = file.value("ends", {})
    for name, line in left:
        if name not in ends:
            problems.unknown(line, "end", name, ends)
    rows: Entries = drawing.value("rows", Entries(0))
    sections = dict.fromkeys(track["section"] for track in file.value("tracks", []) if track.get("section"))
    for name in rows:
        if name not in sections:
            problems.unknown(rows.line_of(name), "section", name, sections)
    return Hints(tuple(name for name, _ in left), {name: row for name, row in rows.items() if row is not None})
