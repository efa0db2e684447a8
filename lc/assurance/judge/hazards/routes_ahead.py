"""The preset `overlap_route`: a signal relies on the route ahead, which must be set and not yet used by a train.

Whether a route is set is known from the console, so nothing is said while faults may keep that in the dark.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.hazards.scene import Journey, Scene
from lc.assurance.ways import Way, way_from


@dataclass
class _Entry:
    journey: Journey
    way: Way
    passed_at: int
    shown_at: int = FOREVER


class RoutesAhead:
    def __init__(self, scene: Scene, routes: dict[str, Way]) -> None:
        self._scene, self._routes = scene, routes
        self.relying: dict[str, str] = {}  # by signal that shows proceed: its route ahead
        self._entries: dict[str, _Entry] = {}  # by route, until it is idle

    def _ahead_of(self, way: Way) -> str:
        name = None if way.broken else self._scene.settings(way).overlap_route
        return self._scene.prefix(way.signal.name) + name if name else ""

    def see(self, kind: str, name: str, state: str, now: int) -> None:
        scene = self._scene
        if kind == "signal":
            self.relying.pop(name, None)
            signal = scene.layout.station.signals[name]
            if scene.shows_proceed(signal) and (ahead := self._ahead_of(way_from(signal, scene.layout, scene.lie))):
                self.relying[name] = ahead
        elif (kind, state) == ("route", "idle"):
            self._entries.pop(name, None)
        elif (kind, state) == ("section", "occupied"):
            for entry in (each for each in self._entries.values() if each.way.sections[0] == name):
                entry.shown_at = min(entry.shown_at, now)

    def passed(self, journey: Journey, way: Way, now: int) -> None:
        scene, first = self._scene, way.sections[0]
        since = scene.since("section", first)
        settled_at = since + round(1000 * scene.presets(first).clear_delay_s) + scene.reaction_ms(since)
        # A move on sight into a section that is not yet taken for clear does not show as it enters.
        if not way.signal.is_main and (scene.states["section", first] != "clear" or now <= settled_at):
            return
        for route, each in self._routes.items():
            if each.signal == way.signal and each.steps == way.steps and not self._is_idle(route):
                self._entries[route] = _Entry(journey, way, now)

    def _is_idle(self, route: str) -> bool:
        return self._scene.states.get(("route", route)) == "idle"

    def _has_lasted(self, since: int, now: int) -> bool:
        since = max(since, self._scene.calm_from)
        return now > since + self._scene.reaction_ms(since)

    def _train_in(self, route: str, since: int, now: int) -> Journey | None:
        scene, entry = self._scene, self._entries.get(route)
        # In the dark, the route may have been freed and set again.
        if not entry or scene.is_disturbed(entry.passed_at) or not self._has_lasted(max(since, entry.shown_at), now):
            return None
        train = entry.journey.train
        is_there = scene.journeys.get(train.name) is entry.journey and scene.sections(train) & set(entry.way.sections)
        return entry.journey if is_there else None

    def train_beyond(self, way: Way, now: int) -> Journey | None:
        """The train that should have kept this way's signal at stop."""
        return self._train_in(self._ahead_of(way), -FOREVER, now)

    def in_use(self, now: int) -> Iterator[tuple[Journey, str]]:
        for signal, route in self.relying.items():
            if journey := self._train_in(route, self._scene.cleared_at[signal], now):
                words = f"shows proceed while train {journey.train.name} is in route {route}, its overlap"
                yield journey, f"signal {signal} {words}"

    def unset(self, now: int) -> Iterator[tuple[str, str]]:
        """A route that is cancelled still holds its points, until it is idle."""
        scene = self._scene
        for signal, route in self.relying.items():
            since = max(scene.cleared_at[signal], scene.since("route", route))
            if self._is_idle(route) and self._has_lasted(since, now):
                yield signal, f"signal {signal} shows proceed though route {route}, its overlap, is not set"
