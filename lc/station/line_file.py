"""The line file, format 1: the stations whose controllers are run together."""

from collections.abc import Mapping
from pathlib import Path

from lc.files.document import has_key, read_text
from lc.files.problems import Problems
from lc.files.shapes import Lined, ListOf, Name, Record, Version, read_record
from lc.station.joined import joined
from lc.station.loader import load_station, parse_station
from lc.station.model import Station

MAX_STATIONS = 50
LINE = Record(
    {"format": Version(1), "line": Name(), "stations": ListOf(Lined(Name(limit=4096)), "a station file")},
    ("format", "line", "stations"),
)
_FACES = {"line": "line", "entry": "exit", "exit": "entry"}


def is_line_file(text: str, file: str) -> bool:
    return has_key(text, file, "stations") and not has_key(text, file, "tracks")


def load_rails(path: Path) -> Station:
    """A station, or all of a line's as one."""
    text = read_text(path)
    return joined(*read_line(path), str(path)) if is_line_file(text, str(path)) else parse_station(text, str(path))


def read_line(path: Path) -> tuple[str, dict[str, Station]]:
    problems = Problems(str(path))
    entries = read_record(read_text(path), LINE, "the line file", problems)
    problems.raise_any()
    if not 0 < len(entries["stations"]) <= MAX_STATIONS:
        problems.add(entries.line_of("stations"), f"a line has from 1 to {MAX_STATIONS} stations", "List their files.")
        problems.raise_any()
    stations: dict[str, Station] = {}
    lines: dict[str, int] = {}
    for file, line in entries["stations"]:
        if not (path.parent / file).is_file():
            problems.add(line, f"there is no file '{file}'", "Give its path from this file's folder.")
            continue
        station = load_station(path.parent / file)
        if station.name in stations or "/" in station.name:
            cause = "is listed twice" if station.name in stations else "has a '/' in its name"
            problems.add(line, f"station '{station.name}' {cause}", "Give each its own plain name.")
        stations[station.name], lines[station.name] = station, line
    for name, station in stations.items():
        _check_links(station, stations, lines[name], problems)
        gain = station.presets.acceleration_kmh_s
        for timed in (each for each in stations.values() if each.lineside.timed):
            if gain > (assumed := timed.presets.acceleration_kmh_s):
                cause = f"trains gain {gain:g} km/h/s at {name}, but {timed.name}'s timed crossings rely on {assumed:g}"
                problems.add(lines[name], cause, "Give every station the same preset 'acceleration'.")
    problems.raise_any()
    return entries["line"], stations


def _check_links(station: Station, stations: Mapping[str, Station], line: int, problems: Problems) -> None:
    for name, link in station.lineside.links.items():
        if (other := stations.get(link.neighbour)) is None:
            continue
        back, kind = other.lineside.links.get(name), station.ends[link.end]
        if back is None or back.neighbour != station.name:
            remedy = f"Add it to {other.file}, under the same name."
            problems.add(line, f"{other.name} has no link '{name}' back to {station.name}", remedy)
        elif other.ends[back.end] != _FACES[kind]:
            cause = f"link '{name}' joins an end of kind '{kind}' to one of kind '{other.ends[back.end]}'"
            problems.add(line, cause, "Join 'line' to 'line', and 'exit' to 'entry'.")
        elif other.presets.timeout_ms != station.presets.timeout_ms:
            problems.add(line, f"the two ends of link '{name}' have different telegram timeouts", "Make them equal.")
        elif other.cab_speeds_at(back.end) != station.cab_speeds_at(link.end):
            remedy = "Give both the same ATC 'speeds' in their sections at the link, or leave ATC out of both."
            problems.add(line, f"the two ends of link '{name}' have different cab signals", remedy)
