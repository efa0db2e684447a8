"""From a station file to a `Station`, or to every error in it."""

from os import PathLike
from pathlib import Path
from typing import Any

from lc.files.document import read_text
from lc.files.problems import Problems
from lc.files.shapes import Entries, read_record
from lc.station.hints import read_hints
from lc.station.joints import Joints
from lc.station.model import APPROACH_RELEASE_S, Place, Presets, Signal, Station, Track, Transponder
from lc.station.schema import DEVICE_LISTS, STATION, TIMES

RESERVED_UNIT_NAMES = ("A", "B", "C", "console")


def load_station(path: str | PathLike[str]) -> Station:
    """Read a station file. Raises `InputError` with every fault that it holds."""
    return parse_station(read_text(Path(path)), str(path))


def parse_station(text: str, file: str = "station") -> Station:
    problems = Problems(file)
    return _Loader(read_record(text, STATION, "the station file", problems), problems).station()


class _Loader:
    def __init__(self, file: Entries, problems: Problems) -> None:
        self.file = file
        self.problems = problems
        self.joints = Joints(file, problems)
        self.tracks: list[Entries] = file.value("tracks", [])
        self.named_tracks: dict[str, int] = {}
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
        presets, assigned = self.presets(), self.assigned(list(points.values()))
        hints = read_hints(self.group("drawing"), self.file, self.problems)
        self.problems.raise_any()
        line_speed = self.file["line_speed"]
        return Station(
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
            assigned=assigned,
            hints=hints,
            file=self.problems.file,
            lines={
                (DEVICE_LISTS[key], name): line
                for key in ("signals", "points", "crossings", "transponders")
                for name, line in self.group(key).lines.items()
            },
        )

    def signals(self) -> dict[str, Signal]:
        signals = {}
        posts: dict[tuple[str, str, bool], str] = {}
        for name, entry in self.group("signals").items():
            if not entry or not entry.get("at") or not entry.get("into") or not self.joints.known:
                continue
            self.joints.check_signal(name, entry)
            if kind := entry.get("kind"):
                signal = Signal(name, kind, entry["at"], entry["into"], self.approach_release_s(name, kind))
                twin = posts.setdefault((signal.at, signal.into, signal.is_main), name)
                if twin != name:
                    cause = f"signal '{name}' is a duplicate of '{twin}': the same node and direction"
                    self.problems.add(entry.line, cause, "Only a main and a shunt signal may share a post.")
                signals[name] = signal
        return signals

    def approach_release_s(self, name: str, kind: str) -> float:
        presets = self.group("presets")
        for level in (presets.value("signals", {}).get(name), presets.value("kinds", {}).get(kind), presets):
            if level and level.get("approach_release"):
                return float(level["approach_release"])
        return APPROACH_RELEASE_S[kind]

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
        return Place(self.named_tracks[name], at)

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
                transponders[name] = Transponder(name, signal, entry.get("kind"), place)
        return transponders

    def presets(self) -> Presets:
        entry = self.group("presets")
        overrides: Entries = entry.value("signals", Entries(0))
        for name in overrides:
            if name not in self.group("signals"):
                self.problems.unknown(overrides.line_of(name), "signal", name, self.group("signals"))
        given: dict[str, Any] = {f"{key}_s": entry[key] for key in TIMES if entry.get(key)}
        if entry.get("braking"):
            given["braking_kmh_s"] = entry["braking"]
        presets = Presets(all_alternatives=entry.get("alternative_routes") == "all", **given)
        if presets.timeout_ms < 3 * presets.cycle_ms:
            self.problems.add(
                entry.lines.get("telegram_timeout") or entry.line_of("cycle"),
                "the telegram timeout is under three cycles, so one lost telegram could drop a signal",
                f"Make 'telegram_timeout' at least {3 * presets.cycle_ms} ms, or shorten 'cycle'.",
            )
        return presets

    def assigned(self, levers: list[str]) -> dict[str, tuple[tuple[str, str], ...]]:
        known = {kind: dict.fromkeys(self.group(key)) for key, kind in DEVICE_LISTS.items()}
        known["points"] = dict.fromkeys(levers)
        known["section"] = dict.fromkeys(track["section"] for track in self.tracks if track.get("section"))
        controllers = self.group("field_controllers")
        owners: dict[tuple[str, str], str] = {}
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
                if device not in known[kind]:
                    self.problems.unknown(line, "lever" if kind == "points" else kind, device, known[kind])
                elif (kind, device) in owners:
                    cause = f"duplicate: {kind} '{device}' is already on '{owners[kind, device]}'"
                    self.problems.add(line, cause, "A device has one field controller.")
                else:
                    owners[kind, device] = name
        return {name: tuple(d for d, owner in owners.items() if owner == name) for name in controllers}
