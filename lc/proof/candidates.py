"""Guesses at invariants of generated logic. Each is proved before it is used, so a wrong one costs only time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from lc.assurance.formal.approaching import Chunk
from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.situation import Place
from lc.logic import names as n
from lc.logic.open_ways import passable
from lc.proof.claims import OF_RELAYS, OF_ROADS, OF_ROUTES, OF_SECTIONS, OF_WAYS, Claim, Clause
from lc.proof.model import Model
from lc.proof.relay_wires import RelayWires, implies
from lc.proof.route_candidates import RouteGuesses
from lc.station.model import OPPOSITE
from lc.station.single_line import INBOUND, OUTBOUND
from lc.table.segments import Segment


def candidates(model: Model) -> list[Claim]:
    found: dict[Clause, Claim] = {}

    def add(place: Place, clauses: Iterable[Clause], rank: int = OF_RELAYS, depth: int = 1, split: int = FALSE) -> None:
        for each in clauses:
            wires = set(each) - {FALSE}
            if wires and min(wires) > TRUE and (clause := tuple(sorted(wires))) not in found:
                found[clause] = Claim(clause, place, rank, depth, max(split, FALSE))

    station, routes, table = _StationGuesses(model), RouteGuesses(model), model.table
    add((table.station.sections[0], ""), station.restart())
    for section in table.station.sections:
        add((section, ""), station.points_in(section))
        add((section, ""), station.section(section))
        add((section, ""), station.reserved(section), depth=0)
        for granted, clause in station.one_holder(section):
            add((section, ""), [clause], depth=0, split=granted)
        add((section, ""), station.signals_into(section), OF_SECTIONS, 0)
    for section, clauses in station.equipment():
        add((section, ""), clauses, depth=2)
    for name, places in table.station.crossings.items():
        road = table.station.tracks[places[0].track].section, ""
        for section, clause in station.reserved_toward(name):
            add((section, ""), [clause], OF_SECTIONS, 0)
        add(road, station.ways_to(name), OF_WAYS, 2)
        add(road, station.crossing(name), OF_ROADS, 3)
    for route in table.routes.values():
        place = route.signal.into, route.signal.name
        add((table.layout.berth(route.signal.name), ""), routes.approach(route), depth=2)
        for section, clause in routes.excludes(route):
            add((section, ""), [clause], depth=2, split=routes.up(n.granted(route.id)))
        for section, clause in routes.keeps_off(route):
            add((section, ""), [clause], OF_SECTIONS)
        add(place, routes.relays(route), depth=0)
        add(place, (*routes.signalled(route), *routes.promise(route)), OF_ROUTES, 0)
        add(place, routes.swinging(route), OF_ROUTES, 2)
    return list(found.values())


class _StationGuesses(RelayWires):
    def _segments_of(self, chunk: Chunk) -> list[Segment]:
        return [each for each in self._table.segments.starting.get(chunk[0], ()) if each.steps == chunk]

    def restart(self) -> Iterator[Clause]:
        yield from implies(self._rules.restarting, (self.down(n.READY), *self.unbegun(n.WAITED)))
        started = self._gates.latches.get(self._s.in_service, FALSE)
        yield from ((self.up(n.READY), no(started)), (self.down(n.READY), started))

    def section(self, section: str) -> Iterator[Clause]:
        table, up, down, seen = self._table, self.up, self.down, self._s.seen[section]
        yield no(seen.occupied), up(n.occupied(section))
        yield seen.occupied, down(n.occupied(section))
        if table.station.lineside.checked:
            yield seen.entered, down(n.entered(section))
        if section in table.station.lineside.checked:
            ran_on = self._rules.locking.ran_on.get(section, TRUE)
            yield from ((ran_on, down(n.ran_on(section, each, section))) for each in table.layout.beside[section])
            yield self._rules.locking.releasing[section], down(n.section_emergency(section))
            yield from implies(self._rules.locking.unreleased[section], self.unbegun(n.checked_out(section)))

    def reserved(self, section: str) -> Iterator[Clause]:
        for route in (each for each in self._table.over_section[section] if each not in self._table.permanent):
            yield self.up(n.released(route.id, section)), self.down(n.free(section))

    def one_holder(self, section: str) -> Iterator[tuple[int, Clause]]:
        """No route holds a section together with one before it. Each comes with the route's grant."""
        another = FALSE
        for route in (each for each in self._table.over_section[section] if each not in self._table.permanent):
            if (held := self.down(n.released(route.id, section))) >= 0:
                yield self.up(n.granted(route.id)), (self.down(n.READY), no(held), no(another))
                another = self._gates.any(another, held)

    def signals_into(self, section: str) -> Iterator[Clause]:
        """Whatever signal clears into a section is that of the route which holds it."""
        table, s = self._table, self._s
        if section not in s.into:
            return
        for route in (each for each in table.over_section[section] if each not in table.permanent):
            if promise := s.promises.of.get(route.id):
                yield no(s.into[section].any_clear), self.up(n.released(route.id, section)), promise.signalled
        yield no(s.mains_into[section].any_clear), s.clear[section]
        for segment in (each for each in table.segments.in_section[section] if each.steps in s.through):
            if table.permanent.isdisjoint(table.over_segment[segment]):
                yield no(s.through[segment.steps].any_clear), self.down(n.unreserved(segment.id))
                yield no(s.bound_for(segment.steps)), self.down(n.unreserved(segment.id))
                yield no(s.bound_for(segment.steps)), self.up(n.READY)

    def points_in(self, section: str) -> Iterator[Clause]:
        """They start to move only if the section was free."""
        last, free = self._gates.last, self.up(n.free(section))
        for lever in self._table.layout.section_levers[section] if free >= 0 else ():
            for drive in (self.up(n.drive(lever, position)) for position in OPPOSITE):
                yield no(drive), last(drive), last(free)
                yield no(drive), self._s.clear[section]

    def equipment(self) -> Iterator[tuple[str, Iterable[Clause]]]:
        """Each with a section near it."""
        table, station, rules, up, down = self._table, self._table.station, self._rules, self.up, self.down
        for lever, sections in table.layout.lever_sections.items():
            undriven = [down(n.drive(lever, position)) for position in OPPOSITE]
            yield sections[0], (*implies(down(n.READY), undriven), tuple(undriven))
        for (kind, name), held in rules.levers.held.items():
            section = station.signals[name].into if kind == "signal" else table.layout.lever_sections[name][0]
            yield section, [(no(held), down(n.not_held(kind, name))), (no(held), up(n.RUNNING))]
        for chunk, moving in rules.incoming.moving.items():
            for segment in self._segments_of(chunk):
                yield (
                    segment.section,
                    implies(moving, (down(n.at_rest(segment.id)), *self.unbegun(n.at_rest(segment.id)))),
                )
                there = rules.incoming.there[chunk]
                yield segment.section, [(no(there), down(n.none_came_in(segment.id)))]
        for promise, closure, drawing in rules.run_ups.drawing:
            signal = promise.way.signal.name
            relay = n.draws_through(closure, promise.name) if closure else n.drawing_up(signal)
            yield table.layout.berth(signal), implies(drawing, (up(relay), *self.unbegun(relay)))
        for signal, road, in_time in rules.run_ups.came_in_time:
            yield table.layout.berth(signal), [(in_time, down(n.none_stood(road, signal)))]
        for name, each in station.transponders.items():
            yield station.tracks[each.place.track].section, self._transponder(name)
        yield from ((closed[0], self._closure(name)) for name, closed in station.equipment.closures.items())
        for (name, way), in_use in rules.levers.in_use.items():
            other = next(each for lever, each in rules.levers.in_use if lever == name and each != way)
            section = table.layout.section(table.layout.leaving[station.equipment.direction_levers[name].end][0])
            # A neighbour's line stops being inbound a cycle before the block signals on it go to stop.
            is_set = TRUE if name in table.links and way == INBOUND else up(n.direction(name, way))
            yield section, implies(in_use, (is_set, down(n.direction(name, other)), up(n.READY)))
            yield section, [(down(n.direction(name, way)), down(n.direction(name, other)))]
        for (name, panel), has in rules.levers.has_area.items():
            yield station.equipment.areas[name][0], [(has, down((n.local if panel == "local" else n.central)(name)))]
        for name, link in station.lineside.links.items():
            section, asks = table.layout.section(table.layout.leaving[link.end][0]), n.told(name, "ASKS")
            waited = self._model.clock.timer(up(asks), station.presets.worst_reaction_s).done
            yield section, [(down(n.direction(name, OUTBOUND)), waited), (down(n.direction(name, INBOUND)), down(asks))]

    def _transponder(self, name: str) -> Iterator[Clause]:
        transponders = self._rules.transponders
        if name in transponders.governed:
            yield no(transponders.governed[name]), self.down(n.ungoverned(name))
        if armed := transponders.armed.get(name):
            gone = self._model.clock.gone(self._table.station.transponders[name].timer_s)
            for timer in self.timers(n.armed(name), n.transponder_clear(name)):
                yield from implies(armed, (timer.running, timer.since_mark))
                yield no(armed), no(gone), timer.done

    def reserved_toward(self, name: str) -> Iterator[tuple[str, Clause]]:
        """Each way through a section toward the road is reserved, and no other, while a train may rely on it."""
        table, s = self._table, self._s
        for segment in table.crossings[name].zone:
            if passable(table, segment) is not True and table.permanent.isdisjoint(table.over_segment[segment]):
                is_open = s.promises.nearing.is_open(segment.steps, s.promised, over_roads=False)
                yield segment.section, (no(is_open), self.down(n.unreserved(segment.id)))
                for other in (each for each in table.segments.in_section[segment.section] if each is not segment):
                    free = (self.up(n.unreserved(each.id)) for each in (segment, other))
                    yield segment.section, (self.down(n.READY), *free)

    def ways_to(self, name: str) -> Iterator[Clause]:
        """Link by link, since a long way to a road is deeper than a part looks."""
        ending, not_held_open = defaultdict(list), (self.down(n.road_open(name)), self.up(n.road_unneeded(name)))
        for segment in self._table.crossings[name].zone:
            ending[segment.steps[-1]].append(segment)
        for step, is_open in self._rules.roads.open_from[name]:
            for relay in (f"crossing {name}@{segment.id}" for segment in ending[step]):
                yield no(is_open), self.up(f"{relay}.OPR")
                yield no(is_open), self.up(f"{relay}.OCR"), *not_held_open

    def crossing(self, name: str) -> Iterator[Clause]:
        table, roads, down = self._table, self._rules.roads, self.down
        yield roads.releasing[name], down(n.crossing_emergency(name))
        for vanishing in (each for each in roads.vanishings if each.crossing == name):
            for segment in self._segments_of(vanishing.chunk):
                memory, in_doubt = n.no_train(name, segment.id), n.may_have_gone(name, segment.id)
                is_over = segment in table.crossings[name].over
                yield no(vanishing.came), down(memory if is_over else n.leaving(segment.id))
                yield no(vanishing.came), self.up(n.READY)
                remembered = down(memory), self.up(n.READY), *self.unbegun(memory, n.crossing_emergency_due(name))
                yield from implies(vanishing.lost, remembered)
                yield no(vanishing.for_good), down(in_doubt)
                # Further back, the way to the road may close with the train still there.
                if is_over or vanishing.is_always_open:
                    yield no(vanishing.came), down(in_doubt)

    def _closure(self, name: str) -> Iterator[Clause]:
        table, people, up, down = self._table, self._rules.people, self.up, self.down
        yield no(people.closed[name]), down(n.line_open(name))
        for chunk, reaches in people.tails[name].reaches.items():
            for relay in (n.from_closure(name, each.id) for each in self._segments_of(chunk)):
                yield no(reaches), up(relay)
                yield from implies(people.tails[name].missed[chunk], self.unbegun(relay))
        for section in table.station.equipment.closures[name]:
            for moving in people.moving[name, section]:
                yield from implies(moving, self.unbegun_by(n.clear(section), n.turned(name, "closed")))
            for route in (each for each in table.over_section[section] if each not in table.permanent):
                yield down(n.READY), up(n.idle(route.id)), no(people.closed[name])
            starting = (
                r
                for r in table.routes.values()
                if table.layout.berth(r.signal.name) == section and r.signal.kind != "block"
            )
            if standing := people.standing.get((name, section)):
                yield from ((down(n.READY), no(standing), up(n.idle(each.id))) for each in starting)
            for lever in table.layout.section_levers[section]:
                yield from implies(people.closed[name], (down(n.drive(lever, position)) for position in OPPOSITE))
