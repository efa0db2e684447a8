"""A seeded random layout, as the keys of a station file.

It is built from west to east. Between long plain tracks lie throats: points, crossovers, scissors, slips, diamonds,
wyes and safety sidings. Every way into a throat has a signal, and the lengths suit the line speed.
"""

import random
from collections import Counter
from collections.abc import Callable
from typing import Any

from lc.station.assumptions import ASPECT_KMH, STOPS_WITHIN_M, braking_m
from lc.station.model import Presets

MAX_LANES = 3
SHORT_M = (2, 5, 12, 25, 40)


class RandomLayout:
    def __init__(self, rng: random.Random) -> None:
        self._rng, self._count = rng, Counter[str]()
        self._speed = rng.choice((45, 60, 75, 90, 110))
        slowing_m = braking_m(Presets(), self._speed, ASPECT_KMH["Y"])
        self._least_m = round(max(slowing_m, braking_m(Presets(), min(self._speed, ASPECT_KMH["Y"]))) + 10)
        self.tracks: list[dict[str, Any]] = []
        self.points: dict[str, dict[str, str]] = {}
        self.diamonds: list[str] = []
        self.ends: dict[str, str] = {}
        self.signals: dict[str, dict[str, Any]] = {}
        self.safety_sidings: dict[str, dict[str, Any]] = {}
        self._posts: list[tuple[str, str]] = []  # on plain line: the node, and the kind of signal
        is_double = rng.random() < 0.35
        self._one_way = is_double and rng.random() < 0.6
        self._lanes = [self._from_the_west(kind) for kind in self._end_kinds(1 + is_double, ("entry", "exit"))]
        for _ in range(rng.randint(1, 4)):
            self._throat()
        for node, kind in zip(self._lanes, self._end_kinds(len(self._lanes), ("exit", "entry")), strict=True):
            self.ends[self._plain(node, is_open_line=kind != "buffer")] = kind
        self._place_signals()

    def keys(self) -> dict[str, Any]:
        found = {
            key: getattr(self, key) for key in ("tracks", "points", "diamonds", "ends", "signals", "safety_sidings")
        }
        return {"line_speed": self._speed, **{key: value for key, value in found.items() if value or key == "ends"}}

    def _name(self, letter: str) -> str:
        self._count[letter] += 1
        return f"{letter}{self._count[letter]}"

    def _end_kinds(self, count: int, one_way: tuple[str, str]) -> list[str]:
        if self._one_way:
            return [*one_way, "buffer"][:count]
        return [
            "line",
            *(self._rng.choice(("line", "line", "buffer") if self.tracks else ("line",)) for _ in range(count - 1)),
        ]

    def _track(self, start: str, end: str | None, length: int, section: str, slow: bool = False) -> str:
        end = end or self._name("n")
        limit = {"speed": min(self._speed, self._rng.choice((25, 45)))} if slow else {}
        self.tracks.append({"from": start, "to": end, "length": length, "section": section, **limit})
        return end

    def _leg_m(self) -> int:
        return self._rng.choice((20, 25, 40, 60, 110))

    # Plain line.

    def _from_the_west(self, kind: str) -> str:
        self.ends[end := self._name("w")] = kind
        return self._plain(end, is_open_line=kind != "buffer")

    def _plain(self, node: str, is_open_line: bool = False) -> str:
        rng = self._rng
        for block in range(rng.choice((1, 1, 2, 3)) if is_open_line or rng.random() < 0.2 else 1):
            if block:
                self._posts.append((node, "block"))
            lengths = [self._least_m + rng.choice((0, 40, 150, 500))]
            if is_open_line and rng.random() < 0.1:
                lengths = [lengths[0] // 3] * 3
            for _ in range(rng.choice((0, 0, 1, 2))):
                lengths.insert(rng.randint(0, len(lengths)), rng.choice((*SHORT_M, 120)))
            for index in (0, -1):
                lengths[index] = max(lengths[index], round(STOPS_WITHIN_M))
            for index, length in enumerate(lengths):
                if index and min(length, lengths[index - 1]) >= STOPS_WITHIN_M and rng.random() < 0.15:
                    self._posts.append((node, "shunt"))
                node = self._track(node, None, length, self._name("T"))
        return node

    # Throats. Each takes the west nodes of its lanes, and returns the east ones.

    def _throat(self) -> None:
        rng, lanes = self._rng, self._lanes
        choices: list[tuple[int, Callable[..., list[str]]]] = [(1, self._wye), (1, self._siding)]
        choices += [(1, self._split)] * 2 * (len(lanes) < MAX_LANES) + [(1, self._ladder)] * (len(lanes) == 1)
        if len(lanes) > 1:
            choices += [(2, self._merge), (2, self._trapped_merge)] * (2 - self._one_way)
            choices += [(2, each) for each in (self._crossover, self._scissors, self._slip, self._diamond)]
        width, build = rng.choice(choices)
        at = rng.randrange(len(lanes) - width + 1)
        lanes[at : at + width] = [self._plain(node) for node in build(*lanes[at : at + width])]

    def _points(self, lever: str | None = None) -> str:
        self.points[name := self._name("P")] = {"lever": lever} if lever else {}
        return name

    def _legs(self, name: str) -> list[str]:
        return self._rng.sample([f"{name}.normal", f"{name}.reverse"], 2)

    def _split(self, west: str, section: str | None = None) -> list[str]:
        name, section = self._points(), section or self._name("J")
        self._track(west, f"{name}.toe", self._rng.choice((5, 30, 60)), section)
        return [self._track(leg, None, self._leg_m(), section, self._rng.random() < 0.3) for leg in self._legs(name)]

    def _ladder(self, west: str) -> list[str]:
        section = self._name("J")
        first, second = self._split(west, section)
        return [first, *self._split(second, self._rng.choice((section, None)))]

    def _merge(self, one: str, other: str) -> list[str]:
        name, section = self._points(), self._name("J")
        for node, leg in zip((one, other), self._legs(name), strict=True):
            self._track(node, leg, self._leg_m(), section, self._rng.random() < 0.3)
        return [self._track(f"{name}.toe", None, self._rng.choice((5, 30, 60)), section)]

    def _trapped_merge(self, one: str, other: str) -> list[str]:
        aside, on = self._split(other)
        self.ends[aside] = "buffer"
        merged = self._merge(one, on)
        self.safety_sidings[self._name("EM")] = {"end": aside, "protects": [self.tracks[-1]["section"]]}
        return merged

    def _stub(self, node: str, start: bool = False) -> str:
        end = self._name("s")
        self.ends[end] = "buffer"
        self._track(*((end, node) if start else (node, end)), self._rng.choice((120, 260)), self._name("S"), True)
        return node

    def _siding(self, west: str) -> list[str]:
        if self._rng.random() < 0.5:
            return self._merge(west, self._stub(self._name("n"), start=True))
        on, aside = self._split(west)
        self._stub(aside)
        return [on]

    def _wye(self, west: str) -> list[str]:
        on, one = self._split(west)
        apex, section, other = self._points(), self._name("J"), self._name("n")
        for node, leg in zip((one, other), self._legs(apex), strict=True):
            self._track(node, leg, self._leg_m(), section)
        self._stub(self._track(f"{apex}.toe", None, 30, section))
        return self._merge(self._plain(on), other)

    def _crossover(self, one: str, other: str) -> list[str]:
        rng = self._rng
        is_swapped = rng.random() < 0.5
        west = (other, one) if is_swapped else (one, other)
        facing = self._points()
        trailing = self._points(rng.choice((facing, facing, None)))
        near = self._name("J")
        far = rng.choice((near, self._name("J"), self._name("J")))
        self._track(west[0], f"{facing}.toe", 30, near)
        self._track(west[1], f"{trailing}.normal", self._leg_m(), far)
        self._track(self._track(f"{facing}.reverse", None, 25, near, True), f"{trailing}.reverse", 25, far)
        east = [
            self._track(f"{facing}.normal", None, self._leg_m(), near),
            self._track(f"{trailing}.toe", None, 30, far),
        ]
        return east[::-1] if is_swapped else east

    def _scissors(self, one: str, other: str) -> list[str]:
        self.diamonds.append(diamond := self._name("X"))
        section, facing = self._name("J"), [self._points(), self._points()]
        trailing = [self._points(facing[1]), self._points(facing[0])]
        for west, first, last, way, far in zip((one, other), facing, trailing, "ab", trailing[::-1], strict=True):
            self._track(west, f"{first}.toe", 20, section)
            self._track(f"{first}.normal", f"{last}.normal", 70, section)
            self._track(f"{first}.reverse", f"{diamond}.{way}1", 35, section, True)
            self._track(f"{diamond}.{way}2", f"{far}.reverse", 35, section)
        return [self._track(f"{last}.toe", None, 20, section) for last in trailing]

    def _slip(self, one: str, other: str) -> list[str]:
        section, first, second = self._name("J"), self._points(), self._points()
        for node, leg in zip((one, other), self._legs(first), strict=True):
            self._track(node, leg, self._leg_m(), section)
        self._track(f"{first}.toe", f"{second}.toe", 5, section)
        return [self._track(leg, None, self._leg_m(), section) for leg in self._legs(second)]

    def _diamond(self, one: str, other: str) -> list[str]:
        self.diamonds.append(name := self._name("X"))
        section = self._name("J")
        for node, way in zip((one, other), "ab", strict=True):
            self._track(node, f"{name}.{way}1", self._leg_m(), section)
        return [self._track(f"{name}.{way}2", None, self._leg_m(), section) for way in "ba"]

    # Signals.

    def _place_signals(self) -> None:
        rng, at = self._rng, dict[str, list[str]]()
        for track in self.tracks:
            for node in (track["from"], track["to"]):
                at.setdefault(node, []).append(track["section"])
        for node, kind in self._posts:
            for into in at[node] if rng.random() < 0.7 else rng.sample(at[node], 1):
                self._signal(kind, node, into)
        for node, sections in (each for each in at.items() if len(each[1]) == 2):
            for into, berth in (sections, sections[::-1]):
                if into[0] == "J" and berth[0] == "S":
                    self._signal("shunt", node, into)
                elif into[0] == "J" and berth[0] == "T":
                    kind = rng.choice(("home", "home", "home", "starter", "starter", "block"))
                    self._signal(kind, node, into)
                    for more in (each for each in ("shunt", "calling-on") if kind != "block" and rng.random() < 0.2):
                        self._signal(more, node, into)

    def _signal(self, kind: str, node: str, into: str) -> None:
        lamps = {"lamps": self._rng.choice((4, 5))} if kind in ("home", "block") and self._rng.random() < 0.2 else {}
        letter = {"home": "H", "starter": "D", "block": "B", "shunt": "Z", "calling-on": "C"}[kind]
        self.signals[self._name(letter)] = {"kind": kind, "at": node, "into": into, **lamps}
