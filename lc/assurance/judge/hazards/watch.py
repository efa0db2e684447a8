"""Follows each train over the rails, and says when one of the six hazards has happened or is let happen.

An accident is a breach unless it needed more than is assumed of trains: a driver who ignores signals, a track circuit
that misses a train for too long, or an operator's word that was not true. It is then told as `excused`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.hazards import collisions, misses, points
from lc.assurance.judge.hazards.check_ins import CheckIns
from lc.assurance.judge.hazards.people import People
from lc.assurance.judge.hazards.reach import reach_of
from lc.assurance.judge.hazards.roads import Roads
from lc.assurance.judge.hazards.routes_ahead import RoutesAhead
from lc.assurance.judge.hazards.scene import Hazard, Journey, Scene, Train
from lc.assurance.judge.hazards.stranding import Stranding
from lc.assurance.ways import Button, Way, way_from
from lc.station.assumptions import SLOW_KMH, SLOW_SHUNT_KMH, braking_s, run_in_s
from lc.station.clearance import Stretch
from lc.station.layout import Step

LOOK_EVERY_MS = 500

Tell = Callable[[str, str, str, int], None]
"""Takes `breach` or `excused`, the subject, the words and the time."""


class HazardWatch:
    def __init__(self, scene: Scene, buttons: Iterable[Button], tell: Tell) -> None:
        self.scene, self._layout, self._tell = scene, scene.layout, tell
        self.people, self._roads, self.check_ins = People(scene), Roads(scene), CheckIns(scene)
        routes = {each.name: self._way_of(each.signal, each.lie) for each in buttons}
        self.stranding, self._routes_ahead = Stranding(scene, routes), RoutesAhead(scene, routes)
        self._misses: dict[tuple[str, str], misses.Miss] = {}
        self._told: set[tuple[object, ...]] = set()
        self._shunts_since: dict[str, int] = {}
        self._look_at = 0

    def _way_of(self, signal: str, lie: Mapping[str, str]) -> Way:
        return way_from(self._layout.station.signals[signal], self._layout, lambda lever: lie.get(lever, ""))

    def _report(
        self, hazard: Hazard, words: str, now: int, *journeys: Journey, excuse: str = "", must_remember: bool = False
    ) -> None:
        """Something that has happened. With `must_remember`, it is no excuse that no route followed a missed train."""
        excuse = excuse or self._excuse(hazard, journeys, must_remember)
        self._once("excused" if excuse else "breach", hazard, words + f", as {excuse}" * bool(excuse), journeys, now)

    def _warn(self, hazard: Hazard, words: str, now: int, *journeys: Journey) -> None:
        """Something that is let happen."""
        if not self._excuse(hazard, journeys):
            self._once("breach", hazard, words, journeys, now)

    def _once(self, kind: str, hazard: Hazard, words: str, journeys: tuple[Journey, ...], now: int) -> None:
        if (key := (words, *journeys)) not in self._told:
            self._told.add(key)
            self._tell(kind, journeys[0].train.name, f"{hazard}: {words}", now)

    def _excuse(self, hazard: Hazard, journeys: Iterable[Journey], must_remember: bool = False) -> str:
        meets = not must_remember and hazard in (Hazard.COLLISION, Hazard.PEOPLE, Hazard.STRANDING)
        return next(filter(None, (each.excuse or each.unseen * meets for each in journeys)), "")

    # What the field does.

    def see(self, kind: str, name: str, state: str, now: int) -> None:
        self.scene.changed(kind, name, now)
        self._routes_ahead.see(kind, name, state, now)
        if kind == "crossing":
            self._roads.see(name, state, now)
        elif kind == "section":
            self.check_ins.section_changed(name, state == "occupied", now)
        elif kind == "direction" and state != "neither" and not self.scene.is_disturbed(now):
            self._check_misses(now)
            for miss in (each for each in self._misses.values() if misses.is_on_line(each, name, self.scene)):
                words = f"single line {name} is turned {state} with train {miss.journey.train.name} on it"
                self._report(Hazard.STRANDING, words, now, miss.journey, must_remember=True)
        elif kind == "route":
            self.stranding.route_changed(name, now)
        elif (kind, state) == ("points", "moving"):
            for words in self.people.points_moved(name, now):
                self._tell("breach", name, f"{Hazard.PEOPLE}: {words}", now)
            self._check_misses(now)
            for journey, words in points.moved_under(name, self.scene):
                self._report(Hazard.DERAILMENT, words, now, journey)
            self._look(now)

    def missed(self, train: str, section: str, now: int) -> None:
        self._misses[train, section] = misses.miss_of(self.scene.journeys[train], section, self.scene, now)
        self._excuse_two_misses(now)

    def _felt_misses(self, now: int) -> list[misses.Miss]:
        return [miss for miss in self._misses.values() if not self.check_ins.holds(miss.journey, miss.section, now)]

    def _excuse_two_misses(self, now: int) -> None:
        felt = self._felt_misses(now)
        for miss in felt if len({miss.section for miss in felt}) > 1 else ():
            miss.journey.excuse = miss.journey.excuse or "two track circuits missed trains at once"

    def found(self, train: str, section: str, now: int) -> None:
        self._check_misses(now)
        self._misses.pop((train, section), None)

    def _check_misses(self, now: int) -> None:
        for miss in self._misses.values():
            self.check_ins.allow_for_restart(miss.section)
        self._excuse_two_misses(now)
        for miss in self._felt_misses(now):
            misses.outlasted(miss, self.scene, now)

    # What trains do.

    def entered(self, train: Train, now: int) -> Journey:
        journey = self.scene.journeys[train.name] = Journey(train, now)
        journey.excuse = f"the driver of {train.name} ignores signals" * train.careless
        self.stranding.has_had_a_fault |= train.careless
        self._runs_in(journey, now)
        return journey

    def left(self, name: str, is_lifted: bool) -> None:
        journey = self.scene.journeys.pop(name)
        self._told = {key for key in self._told if journey not in key}
        if is_lifted:
            self.stranding.lifted(journey)

    def turned_back(self, name: str) -> None:
        journey = self.scene.journeys[name]
        journey.way, journey.overlap_m, journey.has_turned_back = None, 0.0, True

    def at_signal(self, train: Train, step: Step, now: int) -> None:
        """Its head passes the signals before this step, which apply to it."""
        scene, journey = self.scene, self.scene.journeys[train.name]
        post = self._layout.signals_before(step)
        if not (signal := next(filter(scene.shows_proceed, post), None)):
            self._passed_at_stop(journey, step, now)
            return
        journey.way = way = way_from(signal, self._layout, scene.lie)
        settings = scene.settings(way)
        journey.passed_at, journey.strayed_at, journey.may_overrun_until = now, None, FOREVER
        journey.overlap_m, journey.overlap_locking = settings.overlap * bool(way.next_signal), settings.overlap_locking
        if way.next_signal:
            journey.in_overlap_first = collisions.in_overlap(journey, way.next_signal, scene, now)
        journey.may_be_blind_until, journey.too_near_a_road = FOREVER, False
        journey.in_route_ahead = self._routes_ahead.train_beyond(way, now)
        self._routes_ahead.passed(journey, way, now)
        self.stranding.passed(journey, way)

    def _passed_at_stop(self, journey: Journey, step: Step, now: int) -> None:
        scene, train, post = self.scene, journey.train, self._layout.signals_before(step)
        section, presets = self._layout.section(step), scene.presets(post[0].name)
        self.stranding.has_had_a_fault = True
        others = (each.train for each in scene.journeys.values() if each is not journey)
        near = {section, *self._layout.beside[section]} - scene.sections(train)
        is_plain_to_see = not any(scene.states["section", each] == "occupied" for each in (section, *near))
        if is_plain_to_see and not any(near & scene.sections(each) for each in others) and journey.strayed_at is None:
            journey.strayed_at = now
        if train.overran or train.careless:
            return
        journey.put_back_at = max(scene.put_back_at.get(signal.name, -FOREVER) for signal in post)
        top_kmh = max(track.speed for track in self._layout.station.tracks)
        lately = now - 2000 * braking_s(presets, top_kmh)
        if journey.overlap_m and now < journey.may_overrun_until and train.stopping_m <= journey.overlap_m:
            journey.overruns = True
        elif journey.put_back_at < lately and not journey.excuse:
            words = f"train {train.name} passed signal {post[0].name} at stop: its aspects left no room to stop"
            self._tell("breach", train.name, words, now)

    def ran_onto(self, train: Train, step: Step, now: int) -> None:
        journey, section = self.scene.journeys[train.name], self._layout.section(step)
        if section == self._layout.section(train.body[-2]):
            return
        for words in self.people.unannounced(journey, section, now):
            self._report(Hazard.PEOPLE, words, now, journey, must_remember=True)
        self._runs_in(journey, now)
        if journey.way and journey.passed_at == now and not train.overran:
            for other, words in self.stranding.face_to_face(journey):
                on_the_line = other.unseen_in <= self.scene.single_lines
                self._report(Hazard.STRANDING, words, now, journey, other, must_remember=on_the_line)

    def _runs_in(self, journey: Journey, now: int) -> None:
        """Once in the section before its signal, a train has only so long before it must be under control."""
        scene, layout, train = self.scene, self._layout, journey.train
        section, tracks = layout.section(train.body[-1]), []
        if journey.way and (section != journey.way.sections[-1] or train.overran):
            return
        for step in layout.walk(train.body[-1], scene.lie):
            if layout.section(step) != section:
                break
            tracks.append(layout.track(step))
        metres, limit_s = sum(each.length for each in tracks), sum(3.6 * each.length / each.speed for each in tracks)
        journey.may_overrun_until, journey.may_be_blind_until = (
            now + round(1000 * run_in_s(scene.presets(section), metres, limit_s, kmh))
            for kmh in (SLOW_KMH, SLOW_SHUNT_KMH)
        )

    def overlap_m(self, train: Train) -> float:
        journey = self.scene.journeys[train.name]
        return journey.overlap_m if journey.may_overrun_until != FOREVER and not train.overran else 0.0

    def ran_over(self, train: Train, stretch: Stretch, now: int) -> None:
        journey = self.scene.journeys[train.name]
        for name in self._roads.on([stretch]):
            self._check_misses(now)
            if words := self._roads.warned_late(journey, name, now) * train.careless:
                self._warn(Hazard.OPEN_ROAD, words, now, replace(journey, excuse=""))
            elif words := self._roads.reached(journey, name, now):
                excuse = "its overlap holds only points" * (journey.overruns and journey.overlap_locking == "points")
                excuse = "the station ends too near the road" if journey.too_near_a_road else excuse
                self._report(Hazard.OPEN_ROAD, words, now, journey, excuse=excuse)

    def met_points(self, train: Train, node: str, now: int) -> None:
        self._check_misses(now)
        hazard, what = points.met_wrong(node, self.scene)
        self._report(hazard, f"train {train.name} ran into {what}", now, self.scene.journeys[train.name])

    # What must never be so.

    @property
    def deadline(self) -> int:
        is_watching = self.scene.journeys or self.stranding.is_watching or self._routes_ahead.relying
        return self._look_at if is_watching else FOREVER

    def advance(self, now: int) -> None:
        if now < self._look_at:
            return
        self._look_at = now + LOOK_EVERY_MS
        self._check_misses(now)
        self._look(now)
        stuck = ((subject, f"{Hazard.STRANDING}: {words}") for subject, words in self.stranding.stuck(now))
        for subject, words in (*stuck, *self._routes_ahead.unset(now)):
            if (words,) not in self._told:
                self._told.add((words,))
                self._tell("breach", subject, words, now)

    def _look(self, now: int) -> None:
        scene = self.scene
        if not scene.journeys:
            return
        reaches = {journey: reach_of(journey, scene, now) for journey in scene.journeys.values()}
        for one, other, words, accepted in collisions.collisions(scene):
            self._report(Hazard.COLLISION, words, now, one, other, excuse=accepted)
        for one, other, words in collisions.collision_courses(reaches, scene):
            self._warn(Hazard.COLLISION, words, now, one, other)
        for journey, words in self.check_ins.forgotten(now):
            self._once("breach", Hazard.COLLISION, words, (journey,), now)
        for journey, words in self._routes_ahead.in_use(now):
            self._warn(Hazard.COLLISION, words, now, journey)
        shunts = list(collisions.shunts_against(reaches, scene, now))
        self._shunts_since = {words: self._shunts_since.get(words, now) for _, words in shunts}
        for journey, words in shunts:
            if now - self._shunts_since[words] > scene.reaction_ms(self._shunts_since[words]):
                self._warn(Hazard.COLLISION, words, now, journey)
        for journey, reach in reaches.items():
            journey.stood_at = journey.stood_at if journey.train.speed else now
            for hazard, words in points.wrong_ahead(journey, reach, scene, now):
                self._warn(hazard, words, now, journey)
            for words in self._roads.open_for(journey, reach):
                self._warn(Hazard.OPEN_ROAD, words, now, journey)
            for words in self.people.among(journey, now):
                self._report(Hazard.PEOPLE, words, now, journey, must_remember=True)
            for words in (*self.people.started(journey, now), *self.people.called_through(journey, now)):
                self._report(Hazard.PEOPLE, words, now, journey)
            for words in self.people.let_in(journey, reach, now):
                self._warn(Hazard.PEOPLE, words, now, journey)
