"""The station as its file describes it. Lengths are metres, speeds km/h, times seconds."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property

from lc.station.hints import Hints

NORMAL = "normal"
REVERSE = "reverse"
POINT_LEGS = ("toe", NORMAL, REVERSE)
DIAMOND_LEGS = ("a1", "a2", "b1", "b2")
SIGNAL_KINDS = ("home", "starter", "block", "shunt")
END_KINDS = ("buffer", "line", "entry", "exit")
APPROACH_RELEASE_S = {"home": 90.0, "starter": 60.0, "block": 90.0, "shunt": 30.0}
SHUNT_SPEED_KMH = 25.0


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
    approach_release_s: float

    @property
    def is_main(self) -> bool:
        return self.kind != "shunt"


@dataclass(frozen=True)
class Place:
    """A spot on a track, by the track's index and the distance from its start."""

    track: int
    at: float


@dataclass(frozen=True)
class Transponder:
    name: str
    signal: str
    kind: str
    place: Place


@dataclass(frozen=True)
class Presets:
    all_alternatives: bool = False
    cycle_s: float = 0.1
    telegram_timeout_s: float = 0.5
    points_throw_s: float = 5.0
    clear_delay_s: float = 2.0
    arrival_release_s: float = 60.0
    emergency_release_s: float = 120.0
    crossing_close_s: float = 15.0
    crossing_lead_s: float = 20.0
    braking_kmh_s: float = 2.5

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
    assigned: Mapping[str, tuple[tuple[str, str], ...]]  # field controller → (kind, name) of its devices
    hints: Hints = field(default_factory=Hints, compare=False)
    file: str = field(default="station", compare=False)
    lines: Mapping[tuple[str, str], int] = field(default_factory=dict, compare=False)

    @cached_property
    def sections(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(track.section for track in self.tracks))

    @cached_property
    def levers(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.points.values()))

    @cached_property
    def devices(self) -> Mapping[str, tuple[str, ...]]:
        """Every field device's name, by its kind in the trace."""
        return {
            "signal": tuple(self.signals),
            "points": self.levers,
            "section": self.sections,
            "crossing": tuple(self.crossings),
            "transponder": tuple(self.transponders),
        }

    @cached_property
    def longest_release_s(self) -> float:
        times = [signal.approach_release_s for signal in self.signals.values()]
        return max(self.presets.emergency_release_s, self.presets.arrival_release_s, *times)

    @cached_property
    def configuration_hash(self) -> bytes:
        """Covers what the file means, in its order; comments and spacing do not count."""
        meaning = {key: value for key, value in asdict(self).items() if key not in ("hints", "file", "lines")}
        return hashlib.sha256(json.dumps(meaning).encode()).digest()
