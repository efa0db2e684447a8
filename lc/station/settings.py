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
    past: str | None = None
    ends_main_routes: bool = False
    fouling: tuple[str, ...] = ()
    sequence: Mapping[str, str] = field(default_factory=dict)
    central: bool = True
    provided: bool = True
    default_way: bool = False


def _unnumbered(route: str) -> str:
    return re.sub(r"/([2-9]|[1-9]\d+)$", "", route)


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
        answers: dict[str, Any] = {**defaults, **self.answers(kind, signal, route)}
        if past := answers.get("past"):
            answers.setdefault("overlap_route", f"{past}{_unnumbered(route).removeprefix(signal)}")
        return Settings(**answers)

    @cached_property
    def _named_ways(self) -> Mapping[str, list[str]]:
        """By `FROM-TO`, or for one that runs past a signal by `-SIGNAL`: the routes that have a `via` or a `past`."""
        found: dict[str, list[str]] = {}
        for name, answers in sorted(self.routes.items(), key=lambda each: (len(each[0]), each[0])):
            if "via" in answers or "past" in answers:
                found.setdefault(f"-{answers['past']}" if "past" in answers else _unnumbered(name), []).append(name)
        return found

    def named_ways(self, signal: str, to: str) -> dict[str, Mapping[str, str]]:
        """The routes between these two whose path the designer has chosen, each with the points that it must have."""
        running_on = (each for each in self._named_ways.get(f"-{to}", ()) if each.startswith(f"{signal}-"))
        return {x: self.routes[x].get("via", {}) for x in (*self._named_ways.get(f"{signal}-{to}", ()), *running_on)}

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
