"""The network file, format 1: where each unit listens, and where its keys and retained state are kept."""

import ipaddress
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fc.drivers.wired_driver import IoPlan
from lc.channel.neighbours import neighbour_ids
from lc.files.document import read_text
from lc.files.problems import Problem, Problems
from lc.files.shapes import Choice, Either, Entries, Lined, ListOf, MapOf, Name, Record, Version, read_record
from lc.logic.evaluators.kinds import EVALUATORS, USUAL_EVALUATORS
from lc.site.addresses import UnitAddresses, read_address, written
from lc.site.evaluators import read_evaluators
from lc.site.io_file import IO, IoReader, warn_of_dead_track
from lc.site.monitor_settings import MONITOR, MonitorSettings, read_monitor
from lc.station.loader import load_station
from lc.station.model import Station
from lc.station.wiring import wire
from protocol.port import CHANNELS, EMULATOR, FIRST_FIELD_CONTROLLER
from protocol.udp import Address

# No unit can have this name, since names are trimmed.
MONITOR_UNIT = " monitor"
ONE_FAMILY = "Give one network IPv4 addresses alone, or IPv6 alone. A second network may use the other."

_PATH = Name(limit=4096)
_ADDRESSES = Either(Lined(Name()), ListOf(Lined(Name()), "an address"))
_UNIT = Record({"address": _ADDRESSES, "host": Name(), "io": IO, "evaluator": Choice(EVALUATORS)}, ("address",))
NETWORK = Record(
    {
        "format": Version(1),
        "station": _PATH,
        "keys": _PATH,
        "state": _PATH,
        "medium": Choice(("ethernet", "pon")),
        "units": MapOf(_UNIT, "unit"),
        "links": MapOf(Record(dict.fromkeys(CHANNELS, _ADDRESSES), tuple(CHANNELS)), "link"),
        "this_host": Name(),
        "configuration": Name(),
        "monitor": MONITOR,
        "emulator": Record({"address": _ADDRESSES}, ("address",)),
    },
    ("format", "station", "units"),
)


@dataclass(frozen=True)
class Network:
    file: Path
    station: Station
    keys: Path
    state: Path
    medium: str
    ids: Mapping[str, int]  # channels and field controllers
    addresses: Mapping[int, tuple[Address, ...]]  # one for each network
    monitor: MonitorSettings
    hosts: Mapping[str, tuple[str, ...]]  # the names of each one's units
    io: Mapping[str, IoPlan]  # by field controller
    this_host: str | None  # these two are a bundle's
    configuration: str | None
    neighbours: Mapping[int, tuple[Address, ...]]  # where the channels beyond the links are reached
    warnings: Mapping[str, list[Problem]] = field(default_factory=dict)  # by unit
    evaluators: Mapping[str, str] = field(default_factory=USUAL_EVALUATORS.copy)  # by channel

    def addresses_of(self, unit: int) -> UnitAddresses:
        via = self.addresses.get(EMULATOR) if unit != EMULATOR else None
        peers = CHANNELS.values() if unit >= FIRST_FIELD_CONTROLLER else self.ids.values()
        beyond = self.neighbours if unit < FIRST_FIELD_CONTROLLER else {}
        known = {**{peer: self.addresses[peer] for peer in peers}, **beyond}
        return UnitAddresses(str(self.file), self.addresses[unit], {peer: via or at for peer, at in known.items()})

    def with_panel_port(self, port: int) -> "Network":
        listen = self.monitor.listen
        return replace(self, monitor=replace(self.monitor, listen=listen and (listen[0], port)))

    @property
    def networks(self) -> int:
        return len(self.addresses[CHANNELS["A"]])

    @property
    def is_testbed(self) -> bool:
        return EMULATOR in self.addresses

    @property
    def history_file(self) -> Path:
        return self.state / "history.sqlite"

    @property
    def users_file(self) -> Path:
        return self.keys / "users.json"

    @property
    def controllers(self) -> list[str]:
        return [name for name in self.ids if name not in CHANNELS]


def unit_ids(station: Station) -> dict[str, int]:
    return CHANNELS | {wiring.name: wiring.id for wiring in wire(station)}


def load_network(path: Path) -> Network:
    problems = Problems(str(path))
    if not path.exists():
        # A line has a folder for each of its stations.
        below = " or ".join(map(str, sorted(path.parent.glob("*/network.yaml"))))
        remedy = f"Give --network {below}." if below else "Start the station with `kubun up`, or give --network."
        problems.add(None, "there is no network file", remedy)
        problems.raise_any()
    entries = read_record(read_text(path), NETWORK, "the network file", problems)
    if not entries.get("station") or entries.get("units") is None:
        problems.raise_any()
    station = load_station(path.parent / entries["station"])
    ids, units = unit_ids(station), entries["units"]
    for name in units.keys() - ids.keys():
        problems.unknown(units.line_of(name), "unit", name, ids)
    for name in ids.keys() - units.keys():
        problems.add(entries.line_of("units"), f"unit '{name}' has no address", "Add it under 'units'.")
    listed = {ids[name]: entry for name, entry in units.items() if name in ids}
    listed |= {EMULATOR: entries["emulator"]} if "emulator" in entries else {}
    taken: dict[Address, int] = {}
    addresses = {
        unit: _addresses(entry.value("address", []), taken, problems) for unit, entry in listed.items() if entry
    }
    neighbours = _neighbours(entries.value("links", Entries(0)), station, addresses.get(CHANNELS["A"], ()), problems)
    monitor = read_monitor(entries.get("monitor"), path.parent, problems)
    problems.raise_any()
    for unit, own in addresses.items():
        if len(own) not in (1, 2) or len(own) != len(addresses[CHANNELS["A"]]):
            problems.add(
                listed[unit].line, "this unit is not on the same networks as A", "Give all one address, or all two."
            )
        elif unlike := _unlike(own, addresses[CHANNELS["A"]]):
            problems.add(listed[unit].line, unlike, ONE_FAMILY)
    problems.raise_any()
    hosts, io = _hosts(entries, addresses, ids, problems), {}
    evaluators, warnings = read_evaluators(units, problems)
    reader, wirings = IoReader(station, problems), {wiring.name: wiring for wiring in wire(station)}
    for host, name in ((host, name) for host, names in hosts.items() for name in names):
        if "io" in units.get(name, ()) and name not in wirings:
            problems.add(units[name].line_of("io"), f"channel {name} has 'io'", "Only a field controller has wires.")
        elif "io" in units.get(name, ()):
            io[name] = reader.read(units[name]["io"], wirings[name], host)
            warnings[name] = reader.warnings
    for name in io:
        warnings[name] += warn_of_dead_track(io, name, problems.file, units[name].line_of("io"))
    problems.raise_any()
    keys, state = (path.parent / entries.value(key, key) for key in ("keys", "state"))
    medium, this_host, configuration = (
        entries.value("medium", "ethernet"),
        entries.get("this_host"),
        entries.get("configuration"),
    )
    return Network(
        path,
        station,
        keys,
        state,
        medium,
        ids,
        addresses,
        monitor,
        hosts,
        io,
        this_host,
        configuration,
        neighbours,
        warnings,
        evaluators,
    )


def _neighbours(
    links: Entries, station: Station, of_a: Sequence[Address], problems: Problems
) -> dict[int, tuple[Address, ...]]:
    """All three of a testbed's are at its emulator, so these may be alike."""
    ids, found = neighbour_ids(station), {}
    for name, entry in links.items():
        if name not in station.lineside.links:
            problems.unknown(links.line_of(name), "link", name, station.lineside.links)
            continue
        for channel, given in (entry or {}).items():
            found[ids[f"{name}/{channel}"]] = own = _addresses(given or [], {}, problems)
            if len(own) != len(of_a):
                problems.add(entry.line_of(channel), "this is not on the same networks as A", "Give one for each.")
            elif unlike := _unlike(own, of_a):
                problems.add(entry.line_of(channel), unlike, ONE_FAMILY)
    return found


def _unlike(own: Sequence[Address], of_a: Sequence[Address]) -> str:
    for ours, theirs in zip(own, of_a, strict=True):
        versions = [ipaddress.ip_address(host).version for host, _ in (ours, theirs)]
        if versions[0] != versions[1] and min(ours[1], theirs[1]) > 0:
            return f"{written(ours)} is IPv{versions[0]}, and cannot reach A, which is IPv{versions[1]}"
    return ""


def _hosts(
    entries: Entries, addresses: Mapping[int, tuple[Address, ...]], ids: Mapping[str, int], problems: Problems
) -> dict[str, tuple[str, ...]]:
    """A host goes by its address unless it is named. The monitor is with channel A unless it says otherwise."""
    listed: dict[str, Entries] = {name: entries["units"][name] for name in ids}
    at = {name: addresses[unit][0][0] for name, unit in ids.items()}
    called = {at[name]: entry["host"] for name, entry in listed.items() if entry.get("host")}
    where = {
        name: entry.get("host") or called.get(at[name]) or at[name].replace(":", "-") for name, entry in listed.items()
    }
    for name in (name for name in ids if where[name] != called.get(at[name], where[name])):
        problems.add(listed[name].line, f"{at[name]} is also host '{called[at[name]]}'", "An address has one host.")
    if entries.get("monitor") is not None:
        listed[MONITOR_UNIT] = entries["monitor"]
        where[MONITOR_UNIT] = entries["monitor"].get("host") or where["A"]
    hosts: dict[str, tuple[str, ...]] = {}
    for name, host in where.items():
        hosts[host] = (*hosts.get(host, ()), name)
        if "host" in listed[name] and not re.fullmatch(r"[^\W_][\w.-]{0,62}", host):
            problems.add(listed[name].line_of("host"), f"'{host}' is no host name", "Use letters, digits, '.' and '-'.")
    return hosts


def _addresses(given: Any, taken: dict[Address, int], problems: Problems) -> tuple[Address, ...]:
    found = []
    for text, line in given if isinstance(given, list) else [given]:
        address = read_address(text, line, problems)
        if ipaddress.ip_address(address[0]).is_unspecified:
            problems.add(line, f"'{text}' is not one host's address", "The other units must know where to send.")
        elif address in taken:
            problems.add(line, f"duplicate address '{text}', first on line {taken[address]}", "Change a port.")
        taken[address] = line
        found.append(address)
    return tuple(found)
