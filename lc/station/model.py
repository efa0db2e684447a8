"""The station as its file describes it. Lengths are metres, speeds km/h, times seconds."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields
from functools import cached_property
from typing import assert_never

from lc.station.accepted import Accepted
from lc.station.hints import Hints
from lc.station.settings import Levels, Settings
from protocol.devices import DEVICE_KINDS, Device, DeviceKind

NORMAL = "normal"
REVERSE = "reverse"
OPPOSITE = {NORMAL: REVERSE, REVERSE: NORMAL}
POINT_LEGS = ("toe", NORMAL, REVERSE)
DIAMOND_LEGS = ("a1", "a2", "b1", "b2")
SIGNAL_KINDS = ("home", "starter", "block", "shunt", "calling-on")
END_KINDS = ("buffer", "line", "entry", "exit")
SHUNT_SPEED_KMH = 25.0
CAN_BE_HELD: tuple[DeviceKind, ...] = ("signal", "points")


@dataclass(frozen=True)
class Track:
    start: str
    end: str
    length: float
    section: str
    speed: float
    name: str | None = None


@dataclass(frozen=True)
class Signal:
    name: str
    kind: str
    at: str
    into: str
    aspects: tuple[str, ...]  # of a main signal, the most restrictive first
    indicator: str | None = None

    @property
    def is_main(self) -> bool:
        return self.kind not in ("shunt", "calling-on")

    @property
    def passes_shunt_signals(self) -> bool:
        return self.kind != "shunt"


@dataclass(frozen=True)
class Place:
    """A spot on a track, by the track's index and the distance from its start."""

    track: int
    at: float
    down_is_forward: bool = True  # for a crossing's direction indicators


@dataclass(frozen=True)
class Transponder:
    name: str
    signal: str
    kind: str
    place: Place
    special: bool = False
    timer_s: float = 30.0  # false-start
    speed: float = 45.0  # speed-check


@dataclass(frozen=True)
class Detector:
    """A contact that stops signals: that of a safety siding at its `end`, or of the crossing that has its name."""

    protects: tuple[str, ...]
    end: str | None


@dataclass(frozen=True)
class TrackIndicator:
    signals: tuple[str, ...]
    combine: bool


@dataclass(frozen=True)
class DirectionLever:
    end: str
    automatic: bool
    shunt: bool


@dataclass(frozen=True)
class Equipment:
    """Give a new field a `default_factory`. A station that leaves it empty then keeps its configuration hash."""

    detectors: Mapping[str, Detector]
    track_indicators: Mapping[str, TrackIndicator]
    arrows: tuple[str, ...]  # the crossings that have direction indicators
    direction_levers: Mapping[str, DirectionLever]
    areas: Mapping[str, tuple[str, ...]]
    closures: Mapping[str, tuple[str, ...]]
    derailed_at: tuple[str, ...] = field(default_factory=tuple)  # the end beyond each derailer's normal leg
    main_route_ends: tuple[str, ...] = field(default_factory=tuple)  # shunt signals that no main route passes

    @property
    def derailers(self) -> list[str]:
        return [end.rpartition(".")[0] for end in self.derailed_at]

    @property
    def traps(self) -> set[str]:
        """The ends at which nothing is ever left standing."""
        return {*self.derailed_at, *(each.end for each in self.detectors.values() if each.end)}

    @property
    def levers(self) -> dict[str, tuple[str, tuple[str, str]]]:
        """The operator's special levers: name → its kind in the trace, and its two positions."""
        return {
            **dict.fromkeys(self.direction_levers, ("direction", ("inbound", "outbound"))),
            **dict.fromkeys(self.areas, ("area", ("central", "local"))),
            **dict.fromkeys(self.closures, ("closure", ("open", "closed"))),
        }


@dataclass(frozen=True)
class Link:
    end: str
    neighbour: str


@dataclass(frozen=True)
class WorkZone:
    sections: tuple[str, ...]
    warning_s: float


@dataclass(frozen=True)
class Lineside:
    links: Mapping[str, Link] = field(default_factory=dict)
    timed: tuple[str, ...] = ()  # crossings
    work_zones: Mapping[str, WorkZone] = field(default_factory=dict)
    cab_sections: tuple[str, ...] = ()
    cab_speeds: tuple[float, ...] = ()
    checked: tuple[str, ...] = ()  # sections with check-in and check-out detection
    platforms: Mapping[str, Place] = field(default_factory=dict)  # `down_is_forward` is the way that trains stop
    gradients: Mapping[int, float] = field(default_factory=dict)  # by track: ‰, rising from its start


@dataclass(frozen=True)
class Presets:
    all_alternatives: bool = False
    cycle_s: float = 0.1
    telegram_timeout_s: float = 0.5
    points_throw_s: float = 5.0
    clear_delay_s: float = 2.0
    emergency_release_s: float = 120.0
    crossing_close_s: float = 15.0
    crossing_lead_s: float = 20.0
    braking_kmh_s: float = 2.5
    levels: Levels = field(default_factory=Levels)
    as_given: Mapping[str, object] = field(default_factory=dict)  # the answers to the fields above, by their keys
    release_delays: Mapping[str, float] = field(default_factory=dict)  # by section

    def _given(self, key: str, default: float) -> float:
        """These are not fields, so that a file without them keeps its configuration hash."""
        given = self.as_given.get(key)
        return given if isinstance(given, int | float) else default

    @property
    def acceleration_kmh_s(self) -> float:
        """The most that any train has."""
        return self._given("acceleration", 2.88)

    @property
    def clearance_m(self) -> float:
        """From points or a diamond to the clearance point."""
        return self._given("clearance", 20.0)

    @property
    def detection_loss_s(self) -> float:
        """The longest that one track circuit may miss a train."""
        return self._given("detection_loss", 60.0)

    @property
    def crossing_open_s(self) -> float:
        """A road is not opened for less."""
        return self._given("crossing_open", 10.0)

    @property
    def cycle_ms(self) -> int:
        return round(self.cycle_s * 1000)

    @property
    def timeout_ms(self) -> int:
        return round(self.telegram_timeout_s * 1000)

    @property
    def worst_reaction_s(self) -> float:
        """Field to field, when a report, an offer, an endorsement and a command are each as late as allowed."""
        return 4 * self.telegram_timeout_s


@dataclass(frozen=True)
class Station:
    name: str
    line_speed: float
    tracks: tuple[Track, ...]
    points: Mapping[str, str]  # point → its lever
    diamonds: tuple[str, ...]
    ends: Mapping[str, str]
    signals: Mapping[str, Signal]
    crossings: Mapping[str, tuple[Place, ...]]
    transponders: Mapping[str, Transponder]
    presets: Presets
    equipment: Equipment
    assigned: Mapping[str, tuple[Device, ...]]  # by field controller
    lineside: Lineside = field(default_factory=Lineside)
    hints: Hints = field(default_factory=Hints, compare=False)
    accepted: tuple[Accepted, ...] = field(default=(), compare=False)
    file: str = field(default="station", compare=False)
    lines: Mapping[tuple[str, str], int] = field(default_factory=dict, compare=False)

    @cached_property
    def sections(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(track.section for track in self.tracks))

    @cached_property
    def levers(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.points.values()))

    @cached_property
    def devices(self) -> Mapping[DeviceKind, tuple[str, ...]]:
        """Every field device's name, by its kind."""
        return {kind: tuple(self.devices_of(kind)) for kind in DEVICE_KINDS}

    def devices_of(self, kind: DeviceKind) -> dict[str, str]:
        """The devices of one kind, each with the section that it stands beside."""
        equipment, signals, transponders = self.equipment, self.signals, self.transponders

        def on(place: Place) -> str:
            return self.tracks[place.track].section

        match kind:
            case "signal":
                return {name: each.into for name, each in signals.items()}
            case "points":
                first_ends = {lever: point for point, lever in reversed(list(self.points.items()))}
                return {lever: self._section_at[f"{first_ends[lever]}.toe"] for lever in self.levers}
            case "section":
                return {name: name for name in self.sections}
            case "crossing":
                return {name: on(places[0]) for name, places in self.crossings.items()}
            case "transponder":
                return {name: on(each.place) for name, each in transponders.items()}
            case "detector":
                return {name: self._beside_detector(name, each) for name, each in equipment.detectors.items()}
            case "indicator":
                return {
                    **{name: each.into for name, each in signals.items() if each.indicator},
                    **{name: signals[each.signals[0]].into for name, each in equipment.track_indicators.items()},
                    **{name: on(self.crossings[name][0]) for name in equipment.arrows},
                }
            case "stop_point":
                return {name: on(each.place) for name, each in transponders.items() if each.kind == "p"}
            case "cab":
                return {name: name for name in self.lineside.cab_sections}
            case _:
                assert_never(kind)

    def _beside_detector(self, name: str, detector: Detector) -> str:
        if detector.end:
            return self._section_at[detector.end]
        return self.tracks[self.crossings[name][0].track].section if name in self.crossings else detector.protects[0]

    @cached_property
    def _section_at(self) -> Mapping[str, str]:
        """For a node with one track: an end, or a leg of points."""
        return {node: track.section for track in self.tracks for node in (track.start, track.end)}

    @cached_property
    def holds(self) -> Mapping[str, Device]:
        """What the signaller can hold, such as `signal 1R`, with its kind and name."""
        return {f"{kind} {name}": Device(kind, name) for kind in CAN_BE_HELD for name in self.devices[kind]}

    @cached_property
    def longest_release_s(self) -> float:
        levels = self.presets.levels
        usual = (self.settings(signal).approach_release for signal in self.signals.values())
        given = map(levels.longest, ("approach_release", "arrival_release", "overlap_release", "early_release"))
        return max(self.presets.emergency_release_s, *usual, *given, *self.presets.release_delays.values())

    def cab_speeds_at(self, end: str) -> tuple[float, ...]:
        """The cab signals that are sent in the section at a line end."""
        at_end = (track.section for track in self.tracks if end in (track.start, track.end))
        return self.lineside.cab_speeds if next(at_end) in self.lineside.cab_sections else ()

    def settings(self, signal: Signal, route: str = "") -> Settings:
        return self.presets.levels.settings(signal.kind, signal.name, route)

    @cached_property
    def configuration_hash(self) -> bytes:
        """Covers what the file means, in its order; comments and spacing do not count."""
        # A station without the later keys keeps the hash that it had before there were any.
        left_out = ("hints", "accepted", "file", "lines", *["lineside"] * (self.lineside == Lineside()))
        meaning = {key: value for key, value in asdict(self).items() if key not in left_out}
        for each in fields(Equipment):
            if each.default_factory is not MISSING and not meaning["equipment"][each.name]:
                del meaning["equipment"][each.name]
        return hashlib.sha256(json.dumps(meaning).encode()).digest()
