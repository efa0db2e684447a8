"""Guesses at what a route's relays are while a promise holds, or a train is on it."""

from collections.abc import Iterator
from itertools import product

from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.promises import Promise
from lc.logic import names as n
from lc.logic.overlaps import way_free
from lc.logic.release import passed_name
from lc.proof.claims import Clause
from lc.proof.relay_wires import RelayWires, implies
from lc.station.model import OPPOSITE
from lc.station.single_line import INBOUND, OUTBOUND
from lc.table.routes import Route
from lc.table.segments import Segment


class RouteGuesses(RelayWires):
    def _held(self, route: Route, *sections: str) -> list[int]:
        relays = (each for s in sections for each in (n.released(route.id, s), passed_name(self._table, route, s)))
        return list(map(self.down, dict.fromkeys(relays)))

    def relays(self, route: Route) -> Iterator[Clause]:
        table, up, down, name, control = self._table, self.up, self.down, route.id, self._table.control[route]
        if route in table.permanent:
            return
        yield from implies(up(n.lever(name)), (*self._held(route, *route.sections), down(n.overlap_free(name))))
        yield down(n.lever(name)), up(n.READY)
        if table.locking_ahead[route]:
            untouched = down(n.READY), down(n.not_entered(name)), up(n.released(name, route.sections[0]))
            yield from ((*untouched, each) for each in self._held(route, *route.sections[1:]))
        for line, way in control.directions.items():
            if line not in table.links:
                yield down(n.READY), up(n.idle(name)), up(n.direction(line, way))

    def excludes(self, route: Route) -> Iterator[tuple[str, Clause]]:
        """What it keeps from other routes beside its own sections, each with where that is."""
        table, up, starting = self._table, self.up, self.down(n.READY)
        for segment in table.segments.opposing(route.segments[0]) if route not in table.permanent else ():
            own, others = up(n.released(route.id, route.sections[0])), table.over_segment[segment]
            for other in (each for each in others if each.segments[0] is segment and each not in table.permanent):
                yield segment.section, (starting, own, up(n.released(other.id, segment.section)))
        for other in table.named_rivals.get(route, ()):
            for its, theirs in product((n.idle, n.overlap_free), repeat=2):
                yield other.sections[0], (starting, up(its(route.id)), up(theirs(other.id)))
        for each in table.keeps_off[route] if route not in table.permanent else ():
            yield each.section, (starting, up(n.idle(route.id)), up(n.unreserved(each.id)))
        for number, track in ((i, each.track) for i, each in enumerate(table.control[route].overlaps) if each.track):
            free, section = up(way_free(table, route, number)), table.layout.section(track.stretches[0].step)
            yield from (
                (each.section, (starting, free, up(n.unreserved(each.id)))) for each in self._against(route, number)
            )
            rivals = (each for rival in track.rivals for each in rival.kept_by)
            yield from ((section, (starting, free, up(way_free(table, *each)))) for each in rivals)

    def _against(self, route: Route, number: int) -> list[Segment]:
        control = self._table.control[route]
        own, track = control.overlaps[number].sections(self._table.layout), control.overlaps[number].track
        return [each for each in (track.against if track else ()) if each.section in own or not control.swings]

    def keeps_off(self, route: Route) -> Iterator[tuple[str, Clause]]:
        """The same, of the signals that lead there."""
        table = self._table
        for number in range(len(table.control[route].overlaps)):
            for each in self._against(route, number):
                if each.steps in self._s.through and (number or table.permanent.isdisjoint(table.over_segment[each])):
                    yield (
                        each.section,
                        (self.up(way_free(table, route, number)), no(self._s.through[each.steps].any_clear)),
                    )

    def swinging(self, route: Route) -> Iterator[Clause]:
        """An overlap that can swing is held in one of its ways, which is the one that a train counts on."""
        control, overlap, down = self._table.control[route], self._s.overlaps.get(route.id), self.down
        held = [down(way_free(self._table, route, number)) for number in range(len(control.overlaps))]
        if control.swings:
            yield self.up(n.overlap_free(route.id)), *held
            yield from ((down(n.READY), no(one), no(other)) for i, one in enumerate(held) for other in held[:i])
        if overlap and overlap.swings:
            holding = {each.stretches: wire for each, wire in zip(control.overlaps, held, strict=True)}
            for overrun, counted_on in zip(overlap.overruns, overlap.counted_on, strict=True):
                yield no(counted_on), holding.get(overrun.stretches, FALSE)
                if overrun.stretches in holding:
                    yield from implies(
                        counted_on, (down(n.drive(lever, OPPOSITE[way])) for lever, way in overrun.points)
                    )

    def signalled(self, route: Route) -> Iterator[Clause]:
        if promise := self._s.promises.of.get(route.id):
            yield from implies(promise.signalled, map(self.up, (n.lever(route.id), n.route_control(route.id), n.READY)))
            yield from implies(promise.signalled, self._reserved(route)) if route not in self._table.permanent else ()

            clear = (self._s.clear[each] for each in route.sections if route.signal.is_main)
            yield from implies(promise.signalled, clear)
            for segment in route.segments if not route.signal.is_main else ():
                ways = self._table.segments.in_section[segment.section]
                against = (each for each in ways if each.steps[0] != segment.steps[0])
                yield from implies(promise.signalled, (self.up(n.at_rest(each.id)) for each in against))

    def approach(self, route: Route) -> Iterator[Clause]:
        if promise := self._s.promises.of.get(route.id):
            for near in (promise.approaching, promise.shows_near):
                yield no(near), self.down(n.approach_clear(route.signal.name))
            is_missed = self._rules.locking.missed_near.get(route.signal.name, FALSE)
            yield no(is_missed), self.down(n.none_lost_before(route.signal.name))

    def _reserved(self, route: Route) -> list[int]:
        return [self.down(n.released(route.id, each)) for each in route.sections]

    def promise(self, route: Route) -> Iterator[Clause]:
        promise = self._s.promises.of.get(route.id)
        if promise is None or promise.way.sections != route.sections:
            return
        yield from self._train_itself(promise)
        for line, way in self._table.control[route].directions.items() if promise.is_plain_block else ():
            yield no(promise.in_block), self.down(n.direction(line, INBOUND if way == OUTBOUND else OUTBOUND))
            yield no(promise.in_block), self._rules.levers.in_use.get((line, way), FALSE)
        if route in self._table.permanent:
            yield from self._always_set(route, promise)
            return
        up, down, name = self.up, self.down, route.id
        always = [up(n.READY), down(n.overlap_free(name)), down(n.never_cleared(name)), down(n.head_in_last(name))]
        yield from self._waiting(route, promise, always)
        yield from self._doubted(route, promise)
        yield from self._ahead(route, promise, always)
        yield from self._train(route, promise)
        yield from self._beyond(route, promise)
        for seconds in (route.settings.aspect_delay, self._table.station.presets.worst_reaction_s):
            yield from implies(self._rules.locking.delayed.get((name, seconds), FALSE), self._delays(route, seconds))

    def _always_set(self, route: Route, promise: Promise) -> Iterator[Clause]:
        table = self._table
        yield from implies(promise.timing, self.unbegun(n.quick(route.id)))
        is_set = (n.READY, *(n.direction(*each) for each in table.control[route].directions.items()))
        bound = ((segment, promise.in_block) for segment in route.segments)
        for segment, wire in (*bound, (route.segments[-1], promise.arriving)):
            tracks = table.overlaps_across.get(segment, ())
            across = (way_free(table, other, number) for each in tracks for other, number in each.kept_by if number)
            yield from implies(wire, map(self.up, (*across, *is_set)))

    def _delays(self, route: Route, seconds: float) -> Iterator[int]:
        control, cycles = n.route_control(route.id), self._model.clock.cycles(seconds)
        own = {*self.unbegun_by(n.locked(route.id), control), *self.unbegun_by(n.lever(route.id), control)}
        yield from (
            no(each.began_before)
            for each in self.timers(control)
            if each.cycles == cycles and no(each.began_before) in own
        )
        yield self._gates.any(self.down(control), self._s.promises.of[route.id].signalled)

    def _waiting(self, route: Route, promise: Promise, always: list[int]) -> Iterator[Clause]:
        up, down, name = self.up, self.down, route.id
        yield from implies(promise.waiting, (*always, up(n.not_entered(name)), *self._held(route, *route.sections)))
        for marked in (promise.timing, promise.missed, promise.unproved):
            yield from implies(marked, self.unbegun(n.timed_out(name), n.emergency_due(name)))
        # Other places know these by the reservations alone.
        yield from implies(promise.timing, (down(n.quick(name)), down(n.never_cleared(name)), *self._reserved(route)))
        held = up(n.READY), up(n.not_entered(name)), down(n.quick(name)), *self._held(route, *route.sections)
        unbegun = self.unbegun(n.timed_out(name), n.emergency_due(name))
        yield from implies(self._rules.locking.seen_by_missed.get(name, FALSE), (*held, *unbegun))
        yield no(promise.shows_near), no(self._gates.last(promise.signalled)), down(n.quick(name))
        yield no(promise.cancelled), down(n.lever(name))
        yield from implies(promise.missed, (down(n.quick(name)), *self.unbegun(n.quick(name))))
        for road in ("", *self._table.station.crossings) if self._table.control[route].swings else ():
            relay = n.none_near(name, road)
            for missed in self._s.showed_near[name, road].values():
                yield from implies(missed, (up(n.READY), down(relay), *self.unbegun(relay)))

    def _doubted(self, route: Route, promise: Promise) -> Iterator[Clause]:
        name, section = route.id, route.sections[0]
        beyond = [each.section for each in self._table.segments.after[route.segments[0]]]
        down = (n.not_entered(name), n.came_in(name), n.emergency(name), *(n.gone_on(section, x) for x in beyond))
        timers = self.unbegun(passed_name(self._table, route, section), n.set_back(name, section))
        yield from implies(promise.doubted, (self.up(n.READY), *self._held(route, section), *map(self.down, down)))
        yield from implies(promise.doubted, timers)

    def _ahead(self, route: Route, promise: Promise, always: list[int]) -> Iterator[Clause]:
        down, name = self.down, route.id
        (asked, asked_lately), *stopping = promise.excuses
        for wire in (promise.waiting, *promise.unreached[-1:]):
            yield no(wire), asked, down(n.emergency(name))
            yield from ((no(wire), no(asked_lately), each) for each in self.unbegun(n.emergency_due(name)))
        stops = self.timers(*(n.stopped(name, section) for section in route.sections))
        for stood, lately in stopping:
            short = promise.unreached[: promise.stops[0]]
            yield from ((no(wire), no(stood)) for wire in (promise.waiting, *short))
            yield no(promise.unreached[-1]), stood, *short[-1:]
            for timer in stops:
                yield no(promise.unreached[-1]), stood, no(timer.running)
                yield no(promise.unreached[-1]), no(lately), no(timer.began_before)
        for index, unreached in enumerate(promise.unreached):
            last = index + 1 == len(promise.unreached)
            onward = [down(n.not_entered(name)), *always] if last else [promise.unreached[index + 1]]
            onward.append(down(n.never_cleared(name)))
            yield from implies(unreached, (*self._held(route, *route.sections[index : index + 1 + last]), *onward))
            # What the track circuits remember of an earlier train is gone once this one is in the section.
            gone = self._gone(route, index)
            yield no(unreached), *promise.unreached[:index][-1:], no(gone)

    def _gone(self, route: Route, index: int) -> int:
        return self.up((n.gone_on if route.signal.is_main else n.gone_toward)(*route.sections[index : index + 2]))

    def _train_itself(self, promise: Promise) -> Iterator[Clause]:
        train = self._s.trains[promise.name]
        tails = [train.in_berth, *train.uncleared]
        for index in range(len(train.reached)):
            yield no(tails[index]), tails[index + 1]
            yield no(train.reached[0]), tails[index], train.reached[index]
            yield from implies(train.reached[index], train.reached[:index][-1:])

    def _train(self, route: Route, promise: Promise) -> Iterator[Clause]:
        up, down, name, train = self.up, self.down, route.id, self._s.trains[route.id]
        for index, section in enumerate(route.sections):
            yield from implies(train.relies[index], (*self._held(route, section), down(n.never_cleared(name))))
            if lingers := self._rules.locking.lingering.get((name, index)):
                drives = (
                    n.drive(lever, way) for lever in self._table.layout.section_levers[section] for way in OPPOSITE
                )
                yield from implies(train.relies[index], map(down, drives))
                grouped = (n.released(name, each) for each in route.sections)
                unbegun = self.unbegun_by(n.passed(name, section), *grouped)
                yield from implies(lingers, (down(n.released(name, section)), *unbegun))
                yield from implies(lingers, (up(n.READY), down(n.not_entered(name)), down(n.emergency(name))))
        if len(route.sections) < 2:
            return
        yield from implies(train.relies[-1], (up(n.READY), down(n.not_entered(name)), down(n.emergency(name))))
        yield no(train.in_berth), no(train.relies[-1]), down(n.came_in(name))
        yield no(train.in_berth), no(train.relies[-1]), down(n.berth_cleared(name))
        for index in promise.stops:
            section = route.sections[index]
            yield from implies(train.relies[-1], self.unbegun(n.stopped(name, section)))
            yield no(train.relies[-1]), no(train.reached[index + 1]), up(n.went_on(name, section))
        turns = self.timers(*(n.set_back(name, section) for section in route.sections))
        yield from implies(train.relies[-1], (no(each.began_before) for each in turns))
        for index, section in enumerate(route.sections[:-1]):
            if dropped_out := self._s.dropped_out.get((name, index)):
                # Other places know the route by these two alone.
                known = up(n.out_of_sequence(section)), down(n.unreserved(route.segments[index].id))
                yield from implies(dropped_out, (train.lost[index], train.uncleared[index], *known))
            yield from implies(train.lost[index], self.unbegun(passed_name(self._table, route, section))[:1])
            if route.signal.is_main:
                yield no(train.lost[index]), no(self._gone(route, index)), train.reached[index + 1]

    def _beyond(self, route: Route, promise: Promise) -> Iterator[Clause]:
        up, down, name, control = self.up, self.down, route.id, self._table.control[route]
        held_in = up(n.READY), down(n.overlap_free(name)), *self.unbegun(n.overlap_free(name), n.stood(name))
        due, running_in, short_of_it = self._s.arrivals[name]
        for wire in (promise.running_in, running_in) if control.has_overlap else ():
            yield from implies(wire, held_in)
        yield from implies(short_of_it, self.unbegun(n.stood(name)))
        for wire in (due, short_of_it):
            yield from implies(wire, (down(n.overlap_free(name)), self._s.trains[name].relies[-1]))
        at_rest = n.at_rest(route.segments[-1].id)
        for wire in (promise.arriving, short_of_it):
            yield from implies(wire, (down(at_rest), *self.unbegun(at_rest)))
        for line, way in control.directions.items():
            if route.segments[-1].steps[-1] in self._table.single_lines[line]:
                yield from ((no(each), up(n.direction(line, way))) for each in (promise.running_in, running_in))
            if line in self._table.links and way == OUTBOUND:
                sent = self._gates.any(
                    promise.waiting, promise.ahead(len(route.sections)), self._s.trains[name].relies[-1]
                )
                yield from implies(sent, (up(n.direction(line, OUTBOUND)), down(n.direction(line, INBOUND))))
