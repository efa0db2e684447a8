"""The mapping of renamed devices, format 1, and from it which old relay is which new one."""

from collections.abc import Collection, Mapping
from pathlib import Path

from lc.circuit.algebra.net import names
from lc.circuit.relays.circuits import Circuits
from lc.circuit.relays.relay import Relay
from lc.files.document import read_text
from lc.files.problems import Problems
from lc.files.shapes import Entries, MapOf, Name, Record, Version, read_record

RENAMES = Record({"format": Version(1), "names": MapOf(Name(limit=500), "name")})


def new_names(circuits: Mapping[str, Relay], new: Circuits, mapping: Path | None) -> dict[str, str]:
    """For each name in the old circuits, its name after the works."""
    old = dict.fromkeys(name for relay in circuits.values() for name in (relay.name, *names(relay.net)))
    problems = Problems(str(mapping))
    given = Entries(0)
    if mapping:
        given = read_record(read_text(mapping), RENAMES, "the mapping", problems).value("names", given)
    station, relays = new.table.station, set(new.labels.values())
    nodes = (node for track in station.tracks for node in (track.start, track.end))
    devices = {*(name for each in station.devices.values() for name in each), *station.equipment.levers, *nodes}
    devices |= set(station.points)
    was: dict[str, str] = {}
    for before, after in ((before, after) for before, after in given.items() if after):
        if after not in devices and after not in relays:
            problems.unknown(given.line_of(before), "device or relay of the new station", after, sorted(devices))
        elif was.setdefault(after, before) != before:
            problems.add(given.line_of(before), f"a second name is mapped to '{after}'", "Keep one.")
    by_device = {after: before for after, before in was.items() if after in devices}
    outright = [(before, after) for after, before in was.items() if after in relays]

    def unlike(found: dict[str, str]) -> int:
        kept = ((relay, new.relays[found[name]]) for name, relay in circuits.items() if found.get(name) in new.relays)
        return sum(len({found.get(name) for name in names(a.net)} ^ set(names(b.net))) for a, b in kept)

    # An edit can turn the station's drawing round, and with it the R and L of route locking.
    ways = {each: _matched(old, outright, new.former_names(by_device, each)) for each in (False, True)}
    mirrored = min(ways, key=lambda each: (-len(ways[each]), unlike(ways[each])))
    found = ways[mirrored]
    for after, before in was.items():
        others = {key: value for key, value in by_device.items() if key != after}
        if before not in (after, *old) and _matched(old, outright, new.former_names(others, mirrored)) == found:
            cause = f"nothing in the old circuits is named after '{before}'"
            problems.add(given.line_of(before), cause, "Write OLD: NEW.")
    problems.raise_any()

    _match_shared(circuits, new, found)
    for name in (name for name in old if name not in found):
        found[name] = name
        while found[name] in relays or (found[name] != name and found[name] in old):
            found[name] += "(old)"
    return found


def _matched(old: Collection[str], outright: list[tuple[str, str]], former: Mapping[str, str]) -> dict[str, str]:
    by_device = [(before, after) for after, before in former.items() if before != after]
    found: dict[str, str] = {}
    claimed: set[str] = set()
    # A name that is kept comes last: it may have gone with a device of another kind, or been given to a new one.
    for before, after in (*outright, *by_device, *((name, name) for name in former)):
        if before in old and before not in found and after not in claimed:
            found[before] = after
            claimed.add(after)
    return found


def _match_shared(old: Mapping[str, Relay], new: Circuits, found: dict[str, str]) -> None:
    """A shared ASR or MSlR is named after its first signal, so it is known again by a route that it serves."""
    for suffix in ("MSlR", "ASR"):
        for name in (name for name in old if name.endswith(suffix) and name not in found):
            routes = {found.get(each) for each in names(old[name].net) if "(" in each or each.endswith(".QR")}
            spare = (each for each in new.relays if each.endswith(suffix) and each not in found.values())
            if same := next((each for each in spare if routes & set(names(new.relays[each].net))), None):
                found[name] = same
