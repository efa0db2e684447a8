"""From a station file to a `Station`, or to every error in it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from os import PathLike

from lc.files.collector import collector_paused
from lc.files.document import has_key, path_of, read_text
from lc.files.from_data import as_text
from lc.files.problems import InputError, Problem, Problems
from lc.files.shapes import Entries, read_record
from lc.station.accepted import read_accepted
from lc.station.derailers import add_derailers
from lc.station.equipment import read_equipment
from lc.station.hints import read_hints
from lc.station.joints import Joints
from lc.station.lineside import read_lineside
from lc.station.model import DirectionLever, Place, Signal, Station, Track, Transponder
from lc.station.presets_file import read_presets
from lc.station.schema import DEVICE_LISTS, STATION
from lc.station.settings import ASPECT_ORDER, HEADS
from protocol.devices import Device

RESERVED_UNIT_NAMES = ("A", "B", "C", "console")


def load_station(path: str | PathLike[str] | Mapping[str, object]) -> Station:
    """Read a station file, or a dict with the same keys. Raises `InputError` with every fault that it holds."""
    if isinstance(path, Mapping):
        with as_text(path, "station") as text:
            return parse_station(text)
    return parse_station(read_text(path_of(path)), str(path))


@collector_paused()
def parse_station(text: str, file: str = "station") -> Station:
    problems = Problems(file)
    try:
        return _Loader(read_record(text, STATION, "the station file", problems), problems).station()
    except InputError:
        if has_key(text, file, "stations") and not has_key(text, file, "tracks"):
            raise InputError(Problem(file, None, "this is a line file", "Give one of its station files.")) from None
        raise


class _Loader:
    def __init__(self, file: Entries, problems: Problems) -> None:
        self.file = file
        self.problems = problems
        self.derailed_at = add_derailers(file, problems)
        self.joints = Joints(file, problems)
        self.tracks: list[Entries] = file.value("tracks", [])
        self.named_tracks: dict[str, int] = {}
        self.assigned_at: dict[Device, int] = {}
        for index, track in enumerate(self.tracks):
            if name := track.get("name"):
                if name in self.named_tracks:
                    first = self.tracks[self.named_tracks[name]].line
                    problems.add(track.line, f"duplicate track name '{name}', first on line {first}", "Rename one.")
                self.named_tracks.setdefault(name, index)

    def group(self, key: str) -> Entries:
        entries: Entries = self.file.value(key, Entries(0))
        return entries

    def station(self) -> Station:
        points = {name: (entry or {}).get("lever") or name for name, entry in self.group("points").items()}
        signals, crossings, transponders = self.signals(), self.crossings(), self.transponders()
        known = self.known(points.values())
        presets, assigned = (
            read_presets(self.group("presets"), known, self.problems),
            self.assigned(list(points.values())),
        )
        equipment = read_equipment(self.file, known, self.problems)
        lineside = read_lineside(self.file, known, self.place, self.problems)
        # The link on a single line is its direction lever.
        single = {name: link.end for name, link in lineside.links.items() if link.end in known["line end"]}
        levers = {name: DirectionLever(end, True, True) for name, end in single.items()}
        equipment = replace(equipment, direction_levers={**equipment.direction_levers, **levers})
        ends_mains = (name for name, each in presets.levels.signals.items() if each.get("ends_main_routes"))
        equipment = replace(equipment, derailed_at=self.derailed_at, main_route_ends=tuple(ends_mains))
        hints = read_hints(self.group("drawing"), self.file, self.problems)
        self.problems.raise_any()
        line_speed = self.file["line_speed"]
        station = Station(
            name=self.file["station"],
            line_speed=line_speed,
            tracks=tuple(
                Track(t["from"], t["to"], t["length"], t["section"], t.value("speed", line_speed), t.get("name"))
                for t in self.tracks
            ),
            points=points,
            diamonds=tuple(name for name, _ in self.file.value("diamonds", [])),
            ends=dict(self.group("ends")),
            signals=signals,
            crossings=crossings,
            transponders=transponders,
            presets=presets,
            equipment=equipment,
            assigned=assigned,
            lineside=lineside,
            hints=hints,
            accepted=read_accepted(self.file),
            file=self.problems.file,
            lines=self.lines(),
        )
        # Detectors and displays have no list of their own in the file, so they are known only now.
        for (kind, name), line in self.assigned_at.items():
            if name not in station.devices[kind]:
                self.problems.unknown(line, kind.replace("_", " "), name, station.devices[kind])
        self.problems.raise_any()
        return station

    def lines(self) -> dict[tuple[str, str], int]:
        """Where each thing is in the file, by its kind and name."""
        presets = self.group("presets")
        groups: dict[str, Entries] = {
            DEVICE_LISTS[key]: self.group(key) for key in ("signals", "points", "crossings", "transponders")
        }
        groups |= {key[:-1]: self.group(key) for key in ("links", "work_zones", "platforms", "direction_levers")}
        groups |= {f"{noun} preset": presets.value(f"{noun}s", Entries(0)) for noun in ("kind", "signal", "route")}
        groups["preset"] = presets
        return {
            **{(kind, name): line for kind, group in groups.items() for name, line in group.lines.items()},
            **{("track", str(index)): track.line for index, track in enumerate(self.tracks)},
            **{("diamond", name): line for name, line in self.file.value("diamonds", [])},
            **({("atc", ""): self.file.line_of("atc")} if "atc" in self.file else {}),
        }

    def signals(self) -> dict[str, Signal]:
        signals = {}
        posts: dict[tuple[str, str, str], str] = {}
        for name, entry in self.group("signals").items():
            if not entry or not entry.get("at") or not entry.get("into") or not self.joints.known:
                continue
            self.joints.check_signal(name, entry)
            if kind := entry.get("kind"):
                signal = Signal(
                    name, kind, entry["at"], entry["into"], self.aspects(name, entry), entry.get("indicator")
                )
                twin = posts.setdefault((signal.at, signal.into, "main" if signal.is_main else kind), name)
                if twin != name:
                    cause = f"signal '{name}' is a duplicate of '{twin}': the same node and direction"
                    self.problems.add(
                        entry.line, cause, "A post takes one signal of each sort: main, shunt and calling-on."
                    )
                signals[name] = signal
        for name, signal in signals.items():
            if signal.kind == "calling-on" and (signal.at, signal.into, "main") not in posts:
                cause = f"calling-on signal '{name}' is not under a main signal"
                self.problems.add(self.group("signals").line_of(name), cause, "Give it the 'at' and 'into' of one.")
        return signals

    def aspects(self, name: str, entry: Entries) -> tuple[str, ...]:
        listed = tuple(aspect for aspect in ASPECT_ORDER if aspect in entry.value("aspects", ()))
        if entry["kind"] in ("shunt", "calling-on"):
            for key in entry.keys() & {"lamps", "aspects"}:
                self.problems.add(entry.line_of(key), f"'{key}' is only for main signals", "Remove it.")
            return ("R", "proceed")
        if "aspects" in entry and not (
            {"R", "Y", "G"} <= set(listed) and entry.value("lamps", len(listed)) == len(listed)
        ):
            cause = f"signal '{name}' cannot have these aspects"
            self.problems.add(entry.line_of("aspects"), cause, "List R, Y and G, and YY or YG for each further lamp.")
        return listed or HEADS[entry.value("lamps", 3)]

    def place(self, entry: Entries, what: str) -> Place | None:
        name, at = entry.get("track"), entry.get("at")
        if name is None or at is None or not self.joints.known:
            return None
        if name not in self.named_tracks:
            self.problems.unknown(entry.line_of("track"), f"track (for {what})", name, self.named_tracks)
            return None
        length = self.tracks[self.named_tracks[name]].get("length")
        if length is not None and at > length:
            cause = f"{what} at {at:g} m is beyond the end of track '{name}'"
            self.problems.add(entry.line_of("at"), cause, f"Give a distance from 0 to {length:g}.")
        return Place(self.named_tracks[name], at, entry.get("down") != "from")

    def crossings(self) -> dict[str, tuple[Place, ...]]:
        crossings = {}
        for name, entry in self.group("crossings").items():
            if entry and entry.get("over") == []:
                self.problems.add(entry.line, f"crossing '{name}' is over no track", "List a track under 'over'.")
            elif entry:
                places = (self.place(over, f"crossing '{name}'") for over in entry.value("over", []))
                crossings[name] = tuple(place for place in places if place)
        return crossings

    def transponders(self) -> dict[str, Transponder]:
        transponders = {}
        for name, entry in self.group("transponders").items():
            if not entry:
                continue
            signal = entry.get("signal")
            if signal and signal not in self.group("signals"):
                self.problems.unknown(entry.line_of("signal"), "signal", signal, self.group("signals"))
            if place := self.place(entry, f"transponder '{name}'"):
                more = (entry.value("special", False), entry.value("timer", 30.0), entry.value("speed", 45.0))
                transponders[name] = Transponder(name, signal, entry.get("kind"), place, *more)
            for key, kind in (("timer", "false-start"), ("speed", "speed-check")):
                if key in entry and entry.get("kind") != kind:
                    self.problems.add(entry.line_of(key), f"'{key}' is only for the kind '{kind}'", "Remove it.")
        return transponders

    def known(self, levers: Iterable[str]) -> dict[str, Collection[str]]:
        signals, ends = self.group("signals"), self.group("ends")
        return {
            "signal": signals,
            "shunt signal": [name for name, entry in signals.items() if entry and entry.get("kind") == "shunt"],
            "section": dict.fromkeys(track["section"] for track in self.tracks if track.get("section")),
            "lever": dict.fromkeys(levers),
            "buffer": [name for name, kind in ends.items() if kind == "buffer"],
            "line end": [name for name, kind in ends.items() if kind == "line"],
        }

    def assigned(self, levers: list[str]) -> dict[str, tuple[Device, ...]]:
        known = {DEVICE_LISTS[key]: dict.fromkeys(self.group(key)) for key in ("signals", "crossings", "transponders")}
        known["points"] = dict.fromkeys(levers)
        known["section"] = dict.fromkeys(track["section"] for track in self.tracks if track.get("section"))
        controllers = self.group("field_controllers")
        owners: dict[Device, str] = {}
        for name, entry in controllers.items():
            if name in RESERVED_UNIT_NAMES:
                cause = f"a field controller cannot be called '{name}'"
                self.problems.add(controllers.line_of(name), cause, "That name is taken; choose another.")
            lists = (entry or {}).items()
            listed = [(DEVICE_LISTS[key], device, line) for key, items in lists for device, line in items or []]
            if not listed:
                cause = f"field controller '{name}' has no devices"
                self.problems.add(controllers.line_of(name), cause, "List some, or remove it.")
            for kind, device, line in listed:
                if kind in known and device not in known[kind]:
                    self.problems.unknown(line, "lever" if kind == "points" else kind, device, known[kind])
                elif Device(kind, device) in owners:
                    cause = f"duplicate: {kind} '{device}' is already on '{owners[Device(kind, device)]}'"
                    self.problems.add(line, cause, "A device has one field controller.")
                else:
                    owners[Device(kind, device)] = name
                    self.assigned_at[Device(kind, device)] = line
        return {name: tuple(d for d, owner in owners.items() if owner == name) for name in controllers}
