"""Level crossings (踏切). Each warning segment route decides alone; the road opens when all agree.

A segment route warns while its section is not clear and the way from it to the road is open. It also
remembers the train until that has moved on properly, so a train that vanishes keeps the road shut.
"""

import math
from collections import defaultdict

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.logic.ways import open_ahead, passable
from lc.station.layout import Step
from lc.station.model import OPPOSITE
from lc.table.displays import ARROWS
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.slow_trains import Excuse, excuses
from lc.table.table import CrossingControl, Table
from lc.table.zones import zone_behind
from protocol.devices import Device

Permits = dict[Route | str, list[tuple[Expr, Expr]]]
"""What crossings ask of a route's signal, or of a link's neighbour: a condition to clear, and one to stay so."""


def crossing_relays(sheet: Sheet, table: Table) -> Permits:
    permits: Permits = defaultdict(list)
    for control in table.crossings.values():
        _Crossing(sheet, table, control).write(permits)
    return permits


class _Crossing:
    def __init__(self, sheet: Sheet, table: Table, control: CrossingControl) -> None:
        self.sheet, self.table, self.control, self.name = sheet, table, control, control.name
        ahead = open_ahead(sheet, table, f"crossing {control.name}", control.zone, control.over)
        self.ahead: dict[Segment, Expr] = {segment: expr for segment, expr in ahead.items() if expr is not False}
        self.approaches = [segment for segment in self.ahead if segment not in control.over]
        for segment in self.approaches:
            # A train that the points send another way is not bound for the road.
            against = (n.settled(lever, OPPOSITE[position]) for lever, position in segment.points.items())
            self.ahead[segment] = all_of(self.ahead[segment], *map(no, against))
        self.slow: dict[Segment, Expr] = defaultdict(bool)
        self.forget = any_of(n.START, n.crossing_emergency_due(self.name))

    def write(self, permits: Permits) -> None:
        sheet, name = self.sheet, self.name
        sheet.input(n.crossing_reported(name), f"the report on crossing {name} is fresh")
        sheet.input(n.barriers_down(name), f"the barriers of {name} are down")
        sheet.input(n.crossing_healthy(name), f"crossing {name} reports no fault")
        for excuse in excuses(self.table, self.control):
            if excuse.segment in self.approaches:
                self.slow[excuse.segment] = self._slow_train(excuse)
        lost = n.crossing_lost_train(name)
        self._emergency(lost)
        # The road's own sections first, so that they see the approach before it forgets the train.
        remembered = {segment: self._road_memory(segment) for segment in self.control.over}
        remembered |= {segment: self._approach_memory(segment) for segment in self.approaches}
        road_sections = [self.table.station.tracks[p.track].section for p in self.table.station.crossings[name]]
        sheet.relay(
            n.road_open(name),
            f"no train needs crossing {name}",
            all_of(
                n.READY,
                n.crossing_reported(name),
                *map(n.clear, road_sections),
                *(any_of(n.clear(each.section), no(self.ahead[each]), self.slow[each]) for each in self.approaches),
                *remembered.values(),
                *(no(self._unseen_train(segment)) for segment in self.ahead),
                *(no(self._delayed(route)) for route in self._routes()),
            ),
        )
        vanished = (all_of(no(relay), n.clear(segment.section)) for segment, relay in remembered.items())
        words = f"a train vanished on its way over crossing {name}, which keeps warning"
        sheet.alarm(lost, name, words, all_of(n.READY, any_of(*vanished)))
        failed = all_of(n.crossing_reported(name), no(n.crossing_healthy(name)))
        sheet.alarm(n.crossing_failed(name), name, f"crossing {name} has a fault", failed)
        self._permits(permits)
        if name in self.table.station.equipment.arrows:
            self._arrows(remembered)

    def _slow_train(self, excuse: Excuse) -> Expr:
        """Each relay picks while the head is in its section, and holds while the train is in the next."""
        here = excuse.segment
        before: Expr = True
        second = excuse.measures[1][0]
        for number, ((measured, seconds), onward) in enumerate(zip(excuse.measures, (second, here), strict=True), 1):
            name = n.slow(self.name, here.id, number)
            inside = all_of(n.occupied(measured.section), n.watched(measured.section), n.clear(onward.section))
            # A warning that has started is never taken back.
            within = all_of(before, n.road_open(self.name), inside)
            # Another train must earn its own.
            same_train = all_of(n.occupied(onward.section), n.watched(onward.section), no(n.entered(measured.section)))
            meaning = f"the train took {seconds:g} s or more over {measured.section}"
            before = self.sheet.relay(name, meaning, any_of(Delay(within, seconds), all_of(name, same_train)))
        return before

    def _approaches_to(self, segment: Segment) -> list[Segment]:
        return [rear for rear in self.table.segments.before[segment] if rear in self.approaches]

    def _routes(self) -> list[Route]:
        return list(dict.fromkeys(route for segment in self.ahead for route in self.table.over_segment[segment]))

    def _delayed(self, route: Route) -> Expr:
        """An aspect delay that always runs is there for the road, so the warning runs with it."""
        settings = route.settings
        if not settings.aspect_delay or settings.aspect_delay_when != "always":
            return False
        return all_of(n.lever(route.id), any_of(*(self.ahead.get(each, False) for each in route.segments)))

    def _arrows(self, remembered: dict[Segment, str]) -> None:
        """Direction indicators (列車進行方向指示器): which way the remembered trains will cross."""
        layout, device = self.table.layout, Device("indicator", self.name)
        sides = []
        for down in (True, False):
            over = {
                segment: 0.0
                for segment in self.control.over
                for place in layout.station.crossings[self.name]
                if Step(place.track, place.down_is_forward == down) in segment.steps
            }
            leading = zone_behind(over, math.inf, lambda _: 1, self._approaches_to)
            sides.append(all_of(n.READY, any_of(*(no(remembered[segment]) for segment in leading))))
        for number, shown in enumerate((*sides, all_of(*sides)), 1):
            self.sheet.relay(n.legend(device, number), f"crossing {self.name} is told to show {ARROWS[number]}", shown)

    def _emergency(self, lost: str) -> None:
        name, wait_s = self.name, self.table.station.presets.emergency_release_s
        timing, pulse = n.crossing_emergency(name), n.release_crossing(name)
        self.sheet.request("release crossing", name, pulse, timing, NOT_READY, (no(lost), "it has lost no train"))
        words = f"emergency release of crossing {name} is timing ({wait_s:g} s)"
        self.sheet.alarm(timing, name, words, all_of(any_of(pulse, timing), lost))
        standing = all_of(*(no(n.entered(segment.section)) for segment in self.ahead))
        meaning = f"the emergency release of crossing {name} has run, with no train moving near it"
        self.sheet.relay(n.crossing_emergency_due(name), meaning, Delay(all_of(timing, standing), wait_s))

    def _memory(self, segment: Segment, train: Expr, gone: Expr) -> str:
        name = n.no_train(self.name, segment.id)
        meaning = f"no train in {segment.id} is bound for crossing {self.name}"
        return self.sheet.relay(name, meaning, all_of(no(train), any_of(name, gone, self.forget)))

    def _approach_memory(self, segment: Segment) -> str:
        section, ahead = segment.section, self.ahead[segment]
        onward = any_of(*(n.occupied(each.section) for each in self.table.segments.after[segment]))
        train = all_of(n.occupied(section), ahead, no(self._leaving(segment, onward)), no(self.slow[segment]))
        return self._memory(segment, train, any_of(no(ahead), all_of(n.left(section), onward)))

    def _leaving(self, segment: Segment, onward: Expr) -> Expr:
        """The train came in from the road's side. It still warns, but is not expected back."""
        segments, name = self.table.segments, n.leaving(segment.id)
        back = segments.starting[segment.steps[-1].reversed()]
        if all(passable(self.table, each) is False for each in back):
            return False
        if name not in self.sheet:
            came_back = all_of(n.entered(segment.section), onward, any_of(*(passable(self.table, b) for b in back)))
            meaning = f"the train in {segment.section} came in against segment route {segment.id}"
            self.sheet.relay(name, meaning, all_of(any_of(came_back, name), n.occupied(segment.section)))
        return name

    def _road_memory(self, segment: Segment) -> str:
        segments, section = self.table.segments, segment.section
        rear = [each for each in segments.before[segment] if each in self.ahead]
        announced = any_of(*(no(n.no_train(self.name, each.id)) for each in rear))
        train = all_of(n.entered(section), n.READY, any_of(announced, self._reserved(segment)))
        ways = segments.in_section[section]
        beside = [each.section for way in ways for each in segments.after[way]]
        runs_out = any(self.table.station.ends.get(way.exit) in ("line", "exit") for way in ways)
        return self._memory(segment, train, all_of(n.left(section), any_of(runs_out, *map(n.occupied, beside))))

    def _reserved(self, segment: Segment) -> Expr:
        way = passable(self.table, segment)
        return False if way is True else way

    def _unseen_train(self, segment: Segment) -> Expr:
        """Where the station ends too near the road to see a train in time, a route set is taken for a train."""
        if link := self._too_near_link(segment):
            return all_of(self.ahead[segment], no(n.heard(link, "APPROACH")))
        too_near = self.control.zone[segment] < self.control.warning_s
        if too_near and self.table.station.ends.get(segment.entry) in ("line", "entry"):
            return self.ahead[segment] is not True and self.ahead[segment]
        return False

    def _too_near_link(self, segment: Segment) -> str | None:
        link = self.table.link_at.get(segment.entry)
        too_near = self.control.zone[segment] < self.control.warning_s + self.table.station.presets.worst_reaction_s
        return link if link and too_near and self.table.links[link].signal else None

    def _long_shut(self, away_s: float) -> Expr:
        presets = self.table.station.presets
        shut = all_of(n.barriers_down(self.name), no(n.road_open(self.name)))
        return Delay(shut, round(max(presets.crossing_lead_s - away_s, 0.0) + presets.cycle_s, 3))

    def _permits(self, permits: Permits) -> None:
        """A signal within the warning distance waits until a train passing it would find the road long shut."""
        name, zone, presets = self.name, self.control.zone, self.table.station.presets
        no_obstacle: Expr = True
        if name in self.table.station.equipment.detectors:
            no_obstacle = any_of(n.detector_normal(name), all_of(n.detector_reported(name), no(n.barriers_down(name))))
        in_order = all_of(n.crossing_healthy(name), no_obstacle)
        for route in self._routes():
            over = [segment for segment in route.segments if segment in self.control.over]
            upto = route.segments[: route.segments.index(over[0]) + 1] if over else route.segments
            if upto[-1] not in self.ahead:
                continue
            away_s = sum(segment.running_s for segment in upto[:-1]) + zone[upto[-1]]
            to_clear: Expr = True
            if away_s < self.control.warning_s + presets.worst_reaction_s:
                to_clear = any_of(n.road_open(name), self._long_shut(away_s), no(self.ahead[upto[-1]]))
            permits[route].append((to_clear, in_order if over else True))
        for segment, ahead in self.ahead.items():
            if link := self._too_near_link(segment):
                permits[link].append((any_of(self._long_shut(zone[segment]), no(ahead)), True))
        for control in self.table.links.values():
            if any(segment.section in control.entry for segment in self.control.over):
                permits[control.name].append((True, in_order))
