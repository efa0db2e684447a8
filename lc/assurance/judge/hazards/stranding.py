"""Stranding: with no fault, a train, a route or a road is stuck until someone uses an emergency release.

Routes are known here only as the operator knows them: by name, by the rails that they lead over, and by their lamp on
the panel. Nothing counts as stuck until every time in the station file has run.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.hazards.scene import Journey, Scene
from lc.assurance.ways import Way
from lc.station.assumptions import SLOW_KMH, SLOW_SHUNT_KMH, run_in_s
from lc.station.layout import Step
from lc.station.model import OPPOSITE
from lc.station.single_line import single_line

MARGIN_S = 10.0


@dataclass
class _WantedRoute:
    route: str
    asked_at: int
    unexplained_since: int = FOREVER
    blames_an_idle_route: bool = False  # its last refusal did


class Stranding:
    def __init__(self, scene: Scene, routes: Mapping[str, Way]) -> None:
        """`routes` are on the whole line's rails."""
        self._scene, self._routes = scene, routes
        self.has_had_a_fault = False
        self._entered: dict[str, Journey] = {}  # by route, until it is idle
        self._left_at: dict[str, int] = {}
        self._excused: set[str] = set()  # routes whose train was lifted off, or stopped in them
        self._asked_for: set[str] = set()  # so they do not set themselves
        self._wanted: dict[str, _WantedRoute] = {}  # by signal
        self._moved_at: dict[Journey, int] = {}
        self._freed_at = 0  # when a route last became idle
        self._has_lifted = False
        self._empty_since = FOREVER  # no train is about, and no route is set
        self._beyond = dict(self._next_parts())

    def _next_parts(self) -> Iterator[tuple[str, str]]:
        """Each route that runs past a signal, with the route by which it goes on."""
        for route, way in self._routes.items():
            station = self._scene.stations[prefix := self._scene.prefix(way.signal.name)]
            own = station.settings(station.signals[way.signal.name.removeprefix(prefix)], route.removeprefix(prefix))
            if own.past and own.overlap_route:
                yield route, prefix + own.overlap_route

    def _set_in_part(self) -> Iterator[tuple[str, str]]:
        states = self._scene.states
        for route, beyond in self._beyond.items():
            is_set = states.get(("route", route)) in ("setting", "locked") and route not in self._entered
            if is_set and states.get(("route", beyond)) in ("idle", "releasing"):
                yield route, beyond

    def _patience_ms(self, name: str, *ways: Way) -> int:
        scene = self._scene
        station = scene.stations[scene.prefix(name)]
        road_s = station.presets.crossing_close_s + station.presets.crossing_lead_s + station.presets.crossing_open_s
        waits = (station.presets.detection_loss_s, road_s, *(self._time_locking_s(way) for way in ways))
        delays = sum(station.presets.release_delays.values())
        return round(1000 * (max(station.longest_release_s, *waits) + delays + MARGIN_S))

    def _time_locking_s(self, way: Way) -> float:
        """The most that a route's own times can come to, once its train stands."""
        layout, settings = self._scene.layout, self._scene.settings(way)
        last = [layout.track(step) for step in way.steps if layout.section(step) == way.sections[-1]]
        metres, at_the_limit_s = sum(each.length for each in last), sum(3.6 * each.length / each.speed for each in last)
        kmh = SLOW_KMH if way.signal.is_main else SLOW_SHUNT_KMH
        slow_s = run_in_s(self._scene.presets(way.signal.name), metres, at_the_limit_s, kmh)
        has_overlap = bool(way.next_signal and (settings.overlap or settings.overlap_route))
        return max(settings.arrival_release, slow_s) + max(settings.overlap_release, slow_s) * has_overlap

    def _is_idle(self, route: str) -> bool:
        return self._scene.states.get(("route", route), "idle") == "idle"

    @property
    def is_watching(self) -> bool:
        return bool(self._entered or self._shut_roads() or any(self._set_in_part())) and not self.has_had_a_fault

    def route_changed(self, route: str, now: int) -> None:
        if self._is_idle(route):
            self._freed_at = now
            self._entered.pop(route, None)
            self._left_at.pop(route, None)
            self._excused.discard(route)

    def passed(self, journey: Journey, way: Way) -> None:
        self._wanted.pop(way.signal.name, None)
        for route, each in self._routes.items():
            if each.signal == way.signal and each.steps == way.steps and not self._is_idle(route):
                self._entered[route] = journey

    def lifted(self, journey: Journey) -> None:
        sections, self._has_lifted = self._scene.sections(journey.train), True
        self.has_had_a_fault |= not sections.isdisjoint(self._scene.layout.station.lineside.checked)
        for route, way in self._routes.items():
            if not self._is_idle(route) and not sections.isdisjoint(way.sections):
                self._excused.add(route)

    def wanted(self, route: str, now: int) -> None:
        if way := self._routes.get(route):
            wanted = self._wanted.get(way.signal.name)
            if wanted and wanted.route == route:
                wanted.asked_at = now
            else:
                self._wanted[way.signal.name] = _WantedRoute(route, now)

    def granted(self, route: str) -> None:
        self._asked_for.add(route)

    def refused(self, route: str, blamed: str) -> None:
        for wanted in (each for each in self._wanted.values() if each.route == route):
            wanted.blames_an_idle_route = blamed in self._routes and self._is_idle(blamed)

    def withdrawn(self, route: str) -> None:
        self._wanted = {signal: wanted for signal, wanted in self._wanted.items() if wanted.route != route}

    def stuck(self, now: int) -> Iterator[tuple[str, str]]:
        if self.has_had_a_fault:
            return
        journeys = self._scene.journeys.values()
        self._moved_at = {each: now if each.train.speed else self._moved_at.get(each, now) for each in journeys}
        yield from self._stuck_routes(now)
        yield from self._stuck_roads(now)
        for route, beyond in self._set_in_part():
            if now - max(self._scene.since("route", each) for each in (route, beyond)) > 1000 * MARGIN_S:
                yield route, f"route {route} stays set, though {beyond}, by which it goes on, is not"
        if len(journeys) == 1:
            yield from self._stuck_train(next(iter(journeys)), now)

    def _shut_roads(self) -> list[str]:
        """A train that was lifted off may rightly keep one shut, and so may a single line that is set toward it."""
        scene, station = self._scene, self._scene.layout.station
        if self._has_lifted or station.equipment.direction_levers or station.lineside.links:
            return []
        return [name for name in station.crossings if scene.states.get(("crossing", name)) == "closed"]

    def _stuck_roads(self, now: int) -> Iterator[tuple[str, str]]:
        roads = [] if self._scene.journeys else self._shut_roads()
        worked = (
            route for route, way in self._routes.items() if way.signal.kind != "block" or route in self._asked_for
        )
        if not roads or not all(map(self._is_idle, worked)):
            self._empty_since = FOREVER
            return
        self._empty_since = min(self._empty_since, now)
        for name in (each for each in roads if now - self._empty_since > self._patience_ms(each)):
            yield name, f"crossing {name} stays shut, though no train is about and nothing has failed"

    def _stuck_routes(self, now: int) -> Iterator[tuple[str, str]]:
        scene = self._scene
        under = {section for each in scene.journeys.values() for section in scene.sections(each.train)}
        for route in self._entered.keys() - self._excused:
            way = self._routes[route]
            is_set_for_good = way.signal.kind == "block" and scene.layout.junctions.isdisjoint(way.sections)
            # A shunt move into occupied track may not have put its signal back, and can then be cancelled.
            if scene.shows_proceed(way.signal) or (is_set_for_good and not under.isdisjoint(way.sections)):
                self._left_at.pop(route, None)
                if is_set_for_good:
                    del self._entered[route]
            elif not under.isdisjoint(way.sections[:-1]) or self._entered[route].train.speed * (
                way.sections[-1] in under
            ):
                self._left_at.pop(route, None)
            elif now - self._left_at.setdefault(route, now) > (patience_ms := self._patience_ms(route, way)):
                yield route, f"route {route} is still locked {patience_ms // 1000} s after its train has passed"

    def _stuck_train(self, journey: Journey, now: int) -> Iterator[tuple[str, str]]:
        """Only a train that is alone is judged, since another may rightly be in its way."""
        scene, train = self._scene, journey.train
        ahead = list(scene.layout.walk(train.body[-1], scene.lie))[1:]
        post = next(filter(None, (scene.post_for(train, step) for step in ahead)), [])
        for wanted in (self._wanted[signal.name] for signal in post if signal.name in self._wanted):
            held = [self._routes[route] for route in self._entered]
            # A route that was refused while times were still running might be granted now.
            running_s = max(map(self._time_locking_s, held), default=0.0) + MARGIN_S
            settled_at = max(self._moved_at[journey] + 1000 * running_s, self._freed_at)
            too_soon = self._is_idle(wanted.route) and wanted.asked_at < settled_at
            if train.speed or too_soon or self._is_explained(wanted, journey):
                wanted.unexplained_since = FOREVER
                continue
            wanted.unexplained_since = min(wanted.unexplained_since, now)
            delay_ms = 1000 * scene.settings(self._routes[wanted.route]).aspect_delay
            if now - wanted.unexplained_since > self._patience_ms(wanted.route, *held) + delay_ms:
                words = f"train {train.name} cannot get route {wanted.route}, though it is alone and nothing has failed"
                yield train.name, words

    def _is_explained(self, wanted: _WantedRoute, journey: Journey) -> bool:
        """By something that the signaller can undo, or that no release would mend."""
        scene, way = self._scene, self._routes[wanted.route]
        layout, prefix, settings = scene.layout, scene.prefix(wanted.route), scene.settings(way)
        others = [route for route in self._routes if route != wanted.route and not self._is_idle(route)]
        if scene.shows_proceed(way.signal) or any(
            route in self._excused or self._can_be_cancelled(route) for route in others
        ):
            return True
        unusual = {("closure", "closed"), ("hold", "held"), ("detector", "tripped")}
        if any((kind, state) in unusual for (kind, _), state in scene.states.items()):
            return True
        by_hand = (each for each in layout.station.equipment.direction_levers.values() if not each.automatic)
        if any(not single_line(each.end, layout).keys().isdisjoint(way.steps) for each in by_hand):
            return True
        sections = scene.sections(journey.train)
        needs = {
            each
            for step in way.steps
            for node in (layout.origin(step), layout.target(step))
            if (each := layout.needs_at(node))
        }
        locked = (layout.lever_sections[lever] for lever, position in needs if scene.lie(lever) == OPPOSITE[position])
        proved = (*way.sections, *(prefix + each for each in settings.fouling), *(s for each in locked for s in each))
        if not sections.isdisjoint(proved) or way.signal.kind == "calling-on" or wanted.route in self._excused:
            return True
        # With nothing else set, a refusal is for some lever or preset, and an emergency release would not help.
        is_blocked = any(route in self._entered or self._holds_a_junction(route) for route in others)
        return self._is_idle(wanted.route) and not is_blocked and not wanted.blames_an_idle_route

    def _can_be_cancelled(self, route: str) -> bool:
        return route not in self._entered and route in self._asked_for

    def _holds_a_junction(self, route: str) -> bool:
        return not self._scene.layout.junctions.isdisjoint(self._routes[route].sections)

    def face_to_face(self, journey: Journey) -> Iterator[tuple[Journey, str]]:
        """Two trains on one single line: only block signals lie between them, and neither can get by."""
        ahead = self._committed(journey)
        for other in self._scene.journeys.values():
            head = other.train.body[-1].reversed()
            if other is not journey and head in ahead and journey.train.body[-1].reversed() in self._committed(other):
                yield other, f"trains {journey.train.name} and {other.train.name} are let onto one single line"

    def _committed(self, journey: Journey) -> set[Step]:
        scene, train, steps = self._scene, journey.train, set[Step]()
        is_past_a_signal = False
        for step in () if train.on_sight or train.overran else scene.layout.walk(train.body[-1], scene.lie):
            if steps and (post := scene.post_for(train, step)):
                if post[0].kind != "block":
                    break
                is_past_a_signal = True
            if is_past_a_signal and scene.layout.section(step) in scene.layout.junctions:
                break
            steps.add(step)
        return steps
