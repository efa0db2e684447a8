"""Level crossings (踏切). Each warning segment route decides alone; the road opens when all agree.

A segment route warns while its section is not clear and the way from it to the road is open. It also
remembers the train until that has moved on properly, so a train that vanishes keeps the road shut.

The way is also open to a train that may overrun onto the road, and to one that has passed a signal at stop.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

from lc.logic import names as n
from lc.logic.arrivals import Arrivals
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.passed_at_stop import PassedAtStop
from lc.logic.restart import NOT_READY
from lc.logic.road_memory import RoadMemory
from lc.logic.road_ways import RoadWays
from lc.logic.sheet import Sheet
from lc.logic.vanished import lost_by_its_route, none_on_the_way_in
from lc.messages.alarms import Alarm
from lc.messages.refusals import Refusal
from lc.station.layout import Step
from lc.table.displays import ARROWS
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.slow_trains import Excuse, excuses
from lc.table.table import CrossingControl, Table
from lc.table.zones import zone_behind
from protocol.devices import Device

# From the command until the road is open.
BARRIERS_LIFT_S = 2.0

Permits = dict[Route | str, list[tuple[Expr, Expr]]]
"""What is asked of a route's signal, or of a link's neighbour: a condition to clear, and one to stay so."""


def crossing_relays(sheet: Sheet, table: Table, strays: PassedAtStop, arrivals: Arrivals) -> Permits:
    permits: Permits = defaultdict(list)
    for control in table.crossings.values():
        _Crossing(sheet, table, control, RoadWays(sheet, table, control, strays, arrivals)).write(permits)
    return permits


class _Crossing:
    def __init__(self, sheet: Sheet, table: Table, control: CrossingControl, ways: RoadWays) -> None:
        self.sheet, self.table, self.control, self.name, self.ways = sheet, table, control, control.name, ways
        self.ahead = ways.ahead
        self.approaches = [segment for segment in self.ahead if segment not in control.over]
        self.slow: dict[Segment, Expr] = defaultdict(bool)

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
        memory = RoadMemory(sheet, self.table, name, self.ahead)
        for segment in self.control.over:
            memory.on_the_road(segment)
        for segment in self.approaches:
            memory.on_the_way(segment, self.slow[segment])
        self._road(memory.relays)
        sheet.alarm(lost, name, Alarm.VANISHED_AT_CROSSING(crossing=name), all_of(n.READY, any_of(*memory.vanished)))
        failed = all_of(n.crossing_reported(name), no(n.crossing_healthy(name)))
        sheet.alarm(n.crossing_failed(name), name, Alarm.CROSSING_FAULT(crossing=name), failed)
        self._permits(permits)
        if name in self.table.station.equipment.arrows:
            self._arrows(memory.relays)

    def _no_train(self, ahead: Mapping[Segment, Expr]) -> Expr:
        station = self.table.station
        road_sections = [station.tracks[place.track].section for place in station.crossings[self.name]]
        opened_later = (each for each in self.approaches if self.ahead[each] is not True)
        return all_of(
            n.READY,
            n.crossing_reported(self.name),
            *map(n.clear, road_sections),
            *(any_of(n.clear(each.section), no(ahead.get(each, False)), self.slow[each]) for each in self.approaches),
            # A train that vanished before the way was open is not remembered here.
            *(no(all_of(lost_by_its_route(self.table, each), ahead.get(each, False))) for each in opened_later),
            *(no(self._unseen_train(segment, way)) for segment, way in ahead.items()),
            *(no(self._delayed(route)) for route in self.ways.routes),
            none_on_the_way_in(self.table, ahead, self.control.zone),
            self.ways.none_lost,
        )

    def _road(self, remembered: dict[Segment, str]) -> None:
        """Road users who see the barriers fall again at once stop heeding them, so a road opens for a least time.

        It stays shut for a train that is about to start the warning. And for that time it stays open for a train whose
        signal has yet to clear, which then waits for it. No other warning is ever put off.
        """
        sheet, name, is_open = self.sheet, self.name, n.road_open(self.name)
        unneeded = all_of(self._no_train(self.ahead), *remembered.values())
        unneeded = sheet.relay(n.road_unneeded(name), f"no train needs crossing {name}", unneeded)
        presets, meaning = self.table.station.presets, f"crossing {name} is told to open its road"
        if not presets.crossing_open_s:
            sheet.relay(is_open, meaning, unneeded)
            return
        least_s, just_opened = presets.crossing_open_s + BARRIERS_LIFT_S, n.just_opened(name)
        had_a_train = all_of(n.READY, no(is_open), any_of(*map(no, remembered.values())))
        recent = all_of(any_of(had_a_train, just_opened), no(Delay(is_open, least_s)))
        sheet.relay(just_opened, f"crossing {name} has not been open for {least_s:g} s since its last train", recent)
        # A train that stops short must not keep the road shut for ever.
        gives_up = Delay(all_of(unneeded, no(is_open)), presets.emergency_release_s)
        none_coming = any_of(is_open, no(self.ways.another_coming(least_s)), gives_up)
        can_wait = all_of(is_open, just_opened, self._no_train(self.ways.signalled()))
        sheet.relay(is_open, meaning, any_of(all_of(unneeded, none_coming), can_wait))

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

    def _delayed(self, route: Route) -> Expr:
        """An aspect delay that always runs is there for the road, so the warning runs with it."""
        settings = route.settings
        if not settings.aspect_delay or settings.aspect_delay_when != "always" or route in self.table.permanent:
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
            coming = any_of(*(no(remembered[segment]) for segment in leading))
            sides.append(all_of(n.READY, no(n.road_open(self.name)), coming))
        for number, shown in enumerate((*sides, all_of(*sides)), 1):
            self.sheet.relay(n.legend(device, number), f"crossing {self.name} is told to show {ARROWS[number]}", shown)

    def _emergency(self, lost: str) -> None:
        name, wait_s = self.name, self.table.station.presets.emergency_release_s
        timing, pulse = n.crossing_emergency(name), n.release_crossing(name)
        self.sheet.request("release crossing", name, pulse, timing, NOT_READY, (no(lost), Refusal.NO_TRAIN_LOST()))
        alarm = Alarm.CROSSING_RELEASE(crossing=name, seconds=wait_s)
        self.sheet.alarm(timing, name, alarm, all_of(any_of(pulse, timing), lost))
        standing = all_of(*(no(n.entered(segment.section)) for segment in self.ahead))
        meaning = f"the emergency release of crossing {name} has run, with no train moving near it"
        self.sheet.relay(n.crossing_emergency_due(name), meaning, Delay(all_of(timing, standing), wait_s))

    def _unseen_train(self, segment: Segment, ahead: Expr) -> Expr:
        """Where the station ends too near the road to see a train in time, a route set is taken for a train."""
        if link := self._too_near_link(segment):
            return all_of(ahead, no(n.heard(link, "APPROACH")))
        too_near = self.control.zone[segment] < self.control.warning_s
        if too_near and self.table.station.ends.get(segment.entry) in ("line", "entry"):
            return self.ahead[segment] is not True and ahead
        return False

    def _too_near_link(self, segment: Segment) -> str | None:
        link = self.table.link_at.get(segment.entry)
        too_near = self.control.zone[segment] < self.control.warning_s + self.table.station.presets.worst_reaction_s
        return link if link and too_near and self.table.links[link].signal else None

    def _long_shut(self, away_s: float) -> Expr:
        presets = self.table.station.presets
        shut = all_of(n.barriers_down(self.name), no(n.road_open(self.name)))
        return Delay(shut, round(max(presets.crossing_lead_s - away_s, 0.0) + presets.cycle_s, 3))

    def _none_stood(self, signal: str, none_near: Expr) -> Expr:
        """A train that runs in starts the warning in time. One that stood there starts when its signal clears."""
        name, is_open = n.none_stood(self.name, signal), n.road_open(self.name)
        meaning = f"no train stood beyond crossing {self.name}, facing {signal}, when the road was last open"
        return self.sheet.relay(name, meaning, any_of(none_near, all_of(name, no(is_open))))

    def _permits(self, permits: Permits) -> None:
        """A signal within the warning distance waits until a train passing it would find the road long shut."""
        name, zone = self.name, self.control.zone
        no_obstacle: Expr = True
        if name in self.table.station.equipment.detectors:
            no_obstacle = any_of(n.detector_normal(name), all_of(n.detector_reported(name), no(n.barriers_down(name))))
        in_order = all_of(n.crossing_healthy(name), no_obstacle)
        is_open = all_of(n.road_open(name), n.road_unneeded(name))
        for route, (last, away_s) in ((r, found) for r in self.ways.routes if (found := self.ways.nearest(r))):
            waits = self.ways.must_wait(away_s)
            to_clear = any_of(is_open, self._long_shut(away_s), no(self.ahead[last])) if waits else True
            permits[route].append((to_clear, in_order if last in self.control.over else True))
        for signal, beyond in self.ways.beyond.items():
            to_clear = any_of(self._none_stood(signal, beyond.none_near), self._long_shut(0.0))
            for route in self.table.from_signal[signal]:
                permits[route].append((to_clear, any_of(beyond.none, in_order)))
        for segment, ahead in self.ahead.items():
            if link := self._too_near_link(segment):
                permits[link].append((any_of(self._long_shut(zone[segment]), no(ahead)), True))
        for control in self.table.links.values():
            if any(segment.section in control.entry for segment in self.control.over):
                permits[control.name].append((True, in_order))
