"""What a layout cannot show about a signal or a route, once the levels of presets are laid over each other."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

ASPECT_ORDER = ("R", "YY", "Y", "YG", "G")
HEADS = {3: ("R", "Y", "G"), 4: ("R", "YY", "Y", "G"), 5: ASPECT_ORDER}
APPROACH_RELEASE_S = {"home": 90.0, "starter": 60.0, "block": 90.0, "shunt": 30.0, "calling-on": 30.0}
OVERLAP_M = 100.0

Answers = Mapping[str, Any]


@dataclass(frozen=True)
class Settings:
    """The fields are the keys of the file. Lengths are metres, and times seconds."""

    approach_release: float
    overlap: float
    approach_locking: str = "approach"
    approach_from: str | None = None
    overlap_path: Mapping[str, str] = field(default_factory=dict)
    overlap_route: str | None = None
    overlap_locking: str = "track"
    overlap_release: float = 30.0
    shunting_indicator: bool = False
    closed_circuit: bool = False
    indication: str | None = None
    aspect_delay: float = 0.0
    aspect_delay_when: str = "always"
    release: str = "each-section"
    early_release: float = 0.0
    arrival_release: float = 60.0
    stops_in: str | None = None
    turn_back: bool = False
    flank_protection: str = "listed"
    flank: Mapping[str, str] = field(default_factory=dict)
    flank_signals: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()
    via: Mapping[str, str] | None = None
    ends_main_routes: bool = False
    fouling: tuple[str, ...] = ()
    sequence: Mapping[str, str] = field(default_factory=dict)
    central: bool = True
    provided: bool = True
    default_way: bool = False


@dataclass(frozen=True)
class Levels:
    station: Answers = field(default_factory=dict)
    kinds: Mapping[str, Answers] = field(default_factory=dict)
    signals: Mapping[str, Answers] = field(default_factory=dict)
    routes: Mapping[str, Answers] = field(default_factory=dict)

    def answers(self, kind: str, signal: str, route: str = "") -> dict[str, Any]:
        # An overlap protects the end of an arrival, so the station's figure is for home signals alone.
        general = {key: value for key, value in self.station.items() if key != "overlap" or kind == "home"}
        return {**general, **self.kinds.get(kind, {}), **self.signals.get(signal, {}), **self.routes.get(route, {})}

    def settings(self, kind: str, signal: str, route: str = "") -> Settings:
        defaults = {"approach_release": APPROACH_RELEASE_S[kind], "overlap": OVERLAP_M if kind == "home" else 0.0}
        return Settings(**{**defaults, **self.answers(kind, signal, route)})

    @cached_property
    def by_named_ways(self) -> Mapping[str, Mapping[str, Mapping[str, str]]]:
        """For `FROM-TO`: each of its routes that has a `via`, in their order, with that."""
        found: dict[str, dict[str, Mapping[str, str]]] = {}
        for name in sorted((x for x in self.routes if "via" in self.routes[x]), key=lambda x: (len(x), x)):
            found.setdefault(re.sub(r"/([2-9]|[1-9]\d+)$", "", name), {})[name] = self.routes[name]["via"]
        return found

    def longest(self, key: str) -> float:
        levels = (self.station, *self.kinds.values(), *self.signals.values(), *self.routes.values())
        return float(max(level.get(key, 0.0) for level in levels))


def aspect_sequence(aspects: tuple[str, ...], given: Mapping[str, str], short_overlap: bool) -> dict[str, str]:
    """What a head shows for each aspect of the next signal."""
    before_stop = "YY" if short_overlap and "YY" in aspects else "Y"
    usual = {"R": before_stop, "YY": "Y", "Y": "YG" if "YG" in aspects else "G", "YG": "G", "G": "G"}
    sequence, best = {}, "G"
    # Downward, so that a stricter answer for one aspect also binds those below it.
    for ahead in reversed(ASPECT_ORDER):
        wanted = min(ASPECT_ORDER.index(given.get(ahead, usual[ahead])), ASPECT_ORDER.index(best))
        best = sequence[ahead] = next((a for a in reversed(aspects[1:]) if ASPECT_ORDER.index(a) <= wanted), aspects[1])
    return sequence
