"""The mapping of renamed devices, format 1, and from it which old relay is which new one."""

from collections.abc import Collection
from pathlib import Path

from lc.circuit.circuits import Circuits
from lc.files.document import read_text
from lc.files.problems import Problems
from lc.files.shapes import Entries, MapOf, Name, Record, Version, read_record

RENAMES = Record({"format": Version(1), "names": MapOf(Name(limit=500), "name")})


def new_names(old: Collection[str], new: Circuits, mapping: Path | None) -> dict[str, str]:
    """For each name in the old circuits, its name after the works."""
    problems = Problems(str(mapping))
    given = Entries(0)
    if mapping:
        given = read_record(read_text(mapping), RENAMES, "the mapping", problems).value("names", given)
    station, relays = new.table.station, set(new.labels.values())
    nodes = (node for track in station.tracks for node in (track.start, track.end))
    devices = {*(name for names in station.devices.values() for name in names), *station.equipment.levers, *nodes}
    devices |= set(station.points)
    was: dict[str, str] = {}
    for before, after in ((before, after) for before, after in given.items() if after):
        if after not in devices and after not in relays:
            problems.unknown(given.line_of(before), "device or relay of the new station", after, sorted(devices))
        elif not any(before.removesuffix("T") in name for name in old):
            problems.add(
                given.line_of(before), f"nothing in the old circuits is named after '{before}'", "Write OLD: NEW."
            )
        elif was.setdefault(after, before) != before:
            problems.add(given.line_of(before), f"a second name is mapped to '{after}'", "Keep one.")
    problems.raise_any()

    former = new.former_names({after: before for after, before in was.items() if after in devices})
    outright = [(before, after) for after, before in was.items() if after in relays]
    by_device = [(before, after) for after, before in former.items() if before != after]
    found: dict[str, str] = {}
    claimed: set[str] = set()
    # A name that is kept comes last: it may have gone with a device of another kind, or been given to a new one.
    for before, after in (*outright, *by_device, *((name, name) for name in former)):
        if before in old and before not in found and after not in claimed:
            found[before] = after
            claimed.add(after)
    for name in (name for name in old if name not in found):
        found[name] = name
        while found[name] in relays or (found[name] != name and found[name] in old):
            found[name] += "(old)"
    return found
