"""The keys for a station's further equipment: detectors, track indicators, and the operator's special levers."""

from collections.abc import Collection, Mapping

from lc.files.problems import Problems
from lc.files.shapes import Choice, Entries, Flag, ListOf, MapOf, Name, Record, Shape
from lc.station.model import Detector, DirectionLever, Equipment, TrackIndicator

_SECTIONS = ListOf(Name(), "a section")
_AREA = Record({"sections": _SECTIONS}, ("sections",))
EQUIPMENT: dict[str, Shape] = {
    "safety_sidings": MapOf(Record({"end": Name(), "protects": _SECTIONS}, ("end", "protects")), "safety siding"),
    "track_indicators": MapOf(
        Record({"signals": ListOf(Name(), "a signal"), "combine": Flag()}, ("signals",)), "track indicator"
    ),
    "direction_levers": MapOf(
        Record({"end": Name(), "control": Choice(("automatic", "manual")), "shunt": Flag()}, ("end",)),
        "direction lever",
    ),
    "areas": MapOf(_AREA, "area"),
    "closures": MapOf(_AREA, "closure"),
}


def read_equipment(file: Entries, known: Mapping[str, Collection[str]], problems: Problems) -> Equipment:
    def group(key: str) -> dict[str, Entries]:
        return {name: entry for name, entry in file.value(key, {}).items() if entry}

    def names(entry: Entries, key: str, noun: str) -> tuple[str, ...]:
        given = entry.value(key, [])
        if key in entry and given == []:
            problems.add(entry.line_of(key), f"'{key}' is empty", f"Name at least one {noun}.")
        listed = tuple(dict.fromkeys([given] if isinstance(given, str) else given))
        for name in listed:
            if name not in known[noun]:
                problems.unknown(entry.line_of(key), noun, name, known[noun])
        return listed

    def distinct(*groups: Collection[str], line: dict[str, int], what: str) -> None:
        seen: set[str] = set()
        for name in (name for each in groups for name in each):
            if name in seen:
                problems.add(line.get(name), f"duplicate name '{name}' among {what}", "Rename one.")
            seen.add(name)

    def lines(*keys: str) -> dict[str, int]:
        return {name: entry.line for key in keys for name, entry in group(key).items()}

    sidings = {
        name: Detector(names(entry, "protects", "section"), next(iter(names(entry, "end", "buffer")), None))
        for name, entry in group("safety_sidings").items()
    }
    obstacles = {
        name: Detector((), None) for name, entry in group("crossings").items() if entry.get("obstacle_detector")
    }
    indicators = {
        name: TrackIndicator(names(entry, "signals", "shunt signal"), entry.value("combine", False))
        for name, entry in group("track_indicators").items()
    }
    arrows = tuple(name for name, entry in group("crossings").items() if entry.get("direction_indicators"))
    directions = {
        name: DirectionLever(
            next(iter(names(entry, "end", "line end")), ""),
            entry.get("control") != "manual",
            entry.value("shunt", True),
        )
        for name, entry in group("direction_levers").items()
    }
    areas, closures = (
        {n: names(e, "sections", "section") for n, e in group(key).items()} for key in ("areas", "closures")
    )
    levers = ("direction_levers", "areas", "closures")
    distinct(directions, areas, closures, line=lines(*levers), what="direction levers, areas and closures")
    ends = [lever.end for lever in directions.values()]
    distinct(
        ends, line={lever.end: lines(*levers)[n] for n, lever in directions.items()}, what="direction levers' ends"
    )
    distinct(sidings, obstacles, line=lines("safety_sidings"), what="safety sidings and crossings")
    signals = [name for name, entry in group("signals").items() if entry.get("indicator")]
    distinct(signals, arrows, indicators, line=lines("crossings", "track_indicators"), what="things with an indicator")
    return Equipment(sidings | obstacles, indicators, arrows, directions, areas, closures)
