"""Setting a route: it is granted all of its segment routes, or none.

Reservations are last cycle's here. So that two rivals cannot both be granted in one cycle, each
grant also claims what it takes, and the routes after it on the sheet see the claim.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from lc.logic import names as n
from lc.logic.block_lines import block_line_obstacles, rivals_on_a_line
from lc.logic.closures import closed_before
from lc.logic.form import Expr, Obstacle, all_of, any_of, no
from lc.logic.levers import authority, control_obstacles, direction_allows
from lc.logic.links import line_obstacles
from lc.logic.overlaps import track_free, way_free, way_in_words
from lc.logic.points import immovable
from lc.logic.reservations import KEEPS_FROM_MOVING, RESERVES, LeverLock, held_in_doubt, no_path_needs, section_holders
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.logic.swinging import swing_obstacles
from lc.messages.refusals import Refusal
from lc.station.model import OPPOSITE
from lc.station.single_line import INBOUND, OUTBOUND
from lc.table.overlaps import Overlap, OverlapTrack
from lc.table.routes import Route
from lc.table.table import Table

# Beyond this many, claims are gathered on a repeater, which keeps the logic linear.
MAX_CLAIMS = 6

Locks = Mapping[str, Sequence[LeverLock]]
"""By lever."""


class Claims:
    """The grants so far in this cycle, by what they take: a section, segment route, overlap, lever position or line."""

    def __init__(self, sheet: Sheet, table: Table) -> None:
        self._sheet, self._table = sheet, table
        self._grants: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._swinging: dict[tuple[str, str], list[tuple[Route, str]]] = defaultdict(list)

    def add(self, route: Route) -> None:
        control, granted = self._table.control[route], n.granted(route.id)
        taken = [("section", section) for section in route.sections]
        taken += [("segment", segment.id) for segment in route.segments]
        taken += [(position, lever) for lever, position in control.fixed.items()]
        taken += [("kept", segment.id) for segment in self._table.keeps_off[route]]
        taken += [(way, name) for name, way in control.directions.items()]
        for number, overlap in enumerate(control.overlaps):
            track = [("overlap", overlap.track.id)] if overlap.track else []
            if control.swings:
                for key in (*track, *((position, lever) for lever, position in overlap.points.items())):
                    self._swinging[key].append((route, n.overlap_granted(route.id, number)))
            else:
                taken += track
        for key in (*taken, ("route", route.id)):
            self._grants[key].append(granted)

    def gathered(self, kind: str, name: str, reader: Route) -> list[str]:
        grants = self._grants.get((kind, name), [])
        if len(grants) > MAX_CLAIMS:
            relay = f"{name}@{reader.id}.CLAIM{kind.upper()}"
            meaning = f"a route ahead of {reader.id} on the sheet has just claimed {name} ({kind})"
            grants[:] = [self._sheet.relay(relay, meaning, any_of(*grants))]
        return grants

    def none(self, kind: str, name: str, reader: Route) -> list[Expr]:
        claims = [no(grant) for grant in self.gathered(kind, name, reader)]
        for route, grant in self._swinging.get((kind, name), ()):
            claims += [no(grant)] * (not self._table.control[route].swings_for(reader))
        return claims


class Grant:
    def __init__(self, sheet: Sheet, table: Table, route: Route, claims: Claims, locks: Locks) -> None:
        self._sheet, self._table, self._route, self._claims, self._locks = sheet, table, route, claims, locks
        self._control = table.control[route]
        self._areas = list(dict.fromkeys(area for each in table.legs(route) for area in table.control[each].areas))
        self._central = all(each.settings.central for each in table.legs(route))
        self._for_a_rear = [n.wanted(each.id) for each in table.locking_ahead.get(route, ()) if each.settings.past]
        self._unclaimed = partial(claims.none, reader=route)

    def _by_the_signaller(self) -> Expr:
        """Who must have control of all its legs."""
        pulses = n.set_route(self._route.id), n.set_route_locally(self._route.id)
        return authority(self._table, self._areas, self._central, *pulses)

    def write_wish(self, from_outside: Sequence[Obstacle]) -> None:
        """So that the leg beyond is not set for a route that will then be refused."""
        route, terms = self._route, self._available(from_outside)
        meaning = f"route {route.id} is asked for, and is free as far as {route.to}"
        self._sheet.relay(n.wanted(route.id), meaning, all_of(*terms, *self._track_available(self._control.overlap)))

    def _available(self, from_outside: Sequence[Obstacle]) -> list[Expr]:
        table, route, control, unclaimed = self._table, self._route, self._control, self._unclaimed
        if route in table.automatic:
            terms: list[Expr] = [n.demanded(route.id), n.READY, *map(n.central, control.areas)]
        else:
            terms = [any_of(self._by_the_signaller(), *self._for_a_rear), no(n.cancel(route.id)), n.READY]
        for segment in route.segments:
            terms += (n.free(segment.section), *unclaimed("section", segment.section))
            for track in table.overlaps_across.get(segment, ()):
                terms += self._overlap_free(track)
            if table.keeping_off(segment):
                terms += (n.not_kept_off(segment.id), *unclaimed("kept", segment.id))
        for segment in table.keeps_off[route]:
            terms += (n.unreserved(segment.id), *unclaimed("segment", segment.id))
        for each in table.segments.opposing(route.segments[0]):
            if any(other.segments[0] is each for other in table.over_segment[each]):
                terms += (n.unreserved(each.id), *unclaimed("segment", each.id))
        for needs in control.fixed.items():
            terms += self._points_available(*needs)
        for name, way in control.directions.items():
            terms += unclaimed(INBOUND if way == OUTBOUND else OUTBOUND, name)
        named = *table.sharing_an_indicator.get(route, ()), *table.named_rivals.get(route, ())
        for other in (*named, *rivals_on_a_line(table, route)):
            terms += unclaimed("route", other.id)
        terms += (no(obstacle) for obstacle, _ in (*_further_obstacles(table, route), *from_outside))
        return terms

    def write(self, from_outside: Sequence[Obstacle]) -> None:
        sheet, table, route, control = self._sheet, self._table, self._route, self._control
        terms, pulses = self._available(from_outside), (n.set_route(route.id), n.set_route_locally(route.id))
        if route.settings.past and control.ahead:
            terms.append(any_of(n.lever(control.ahead.id), n.granted(control.ahead.id)))
        if control.swings:
            terms = [any_of(*self._choose_overlap(all_of(*terms)))]
        else:
            terms += self._track_available(control.overlap)
        sheet.relay(n.granted(route.id), f"route {route.id} is granted", all_of(*terms))
        self._claims.add(route)
        if route not in table.automatic:
            accepted = n.granted(route.id)
            if self._for_a_rear:
                meaning = f"route {route.id} is granted at the signaller's own request"
                accepted = sheet.relay(n.granted_itself(route.id), meaning, all_of(accepted, self._by_the_signaller()))
            for verb, pulse in list(zip(("set", "local set"), pulses, strict=True))[: 1 + table.has_local_panel]:
                obstacles = (NOT_READY, *control_obstacles(self._areas, self._central, verb != "set"), *from_outside)
                more = partial(_obstacles, table, route, self._locks)
                sheet.request(verb, route.id, pulse, accepted, *obstacles, more=more)

    def _choose_overlap(self, is_wanted: Expr) -> list[str]:
        """Its own if it can be had, or else one that a route onward has taken."""
        route, chosen = self._route, list[str]()
        for number, overlap in enumerate(self._control.overlaps):
            onward = (any_of(no(n.idle(each.id)), n.granted(each.id)) for each in overlap.followed_for)
            points = (term for needs in overlap.points.items() for term in self._points_available(*needs))
            available = all_of(any_of(*onward) if number else True, *points, *self._track_available(overlap))
            meaning = f"route {route.id} is granted with {way_in_words(self._table, route, number)}"
            name = n.overlap_granted(route.id, number)
            chosen.append(self._sheet.relay(name, meaning, all_of(is_wanted, available, *map(no, chosen))))
        return chosen

    def _points_available(self, lever: str, position: str) -> Iterator[Expr]:
        table, route, other = self._table, self._route, OPPOSITE[position]
        movable = n.movable_for(lever, route.id)
        if movable in self._sheet:
            yield from no_path_needs(table, lever, other)
            yield from (lock.free_for(route, table) for lock in self._locks[lever] if lock.position == other)
        else:
            movable = n.movable(lever)
            yield n.may_lie(lever, position)
        yield from self._unclaimed(other, lever)
        unclaimed = (
            term for section in table.layout.lever_sections[lever] for term in self._unclaimed("section", section)
        )
        on_the_way = (n.drive(lever, position), *self._claims.gathered(position, lever, route))
        yield any_of(n.settled(lever, position), *on_the_way, all_of(movable, *unclaimed))

    def _overlap_free(self, track: OverlapTrack) -> Iterator[Expr]:
        table, route = self._table, self._route
        if any(table.control[other].swings_for(route) for other, _ in track.kept_by):
            for other, number in track.kept_by:
                swings = table.control[other].swings_for(route) and n.may_swing(other.id)
                yield any_of(way_free(table, other, number), swings)
        else:
            yield track_free(table, track)
        yield from self._unclaimed("overlap", track.id)

    def _track_available(self, overlap: Overlap) -> Iterator[Expr]:
        for segment in overlap.track.against if overlap.track else ():
            yield from (n.unreserved(segment.id), *self._unclaimed("segment", segment.id))
        for rival in overlap.track.rivals if overlap.track else ():
            yield from self._overlap_free(rival)


def grant_relays(
    sheet: Sheet, table: Table, routes: Sequence[Route], locks: Locks, from_outside: Mapping[Route, Sequence[Obstacle]]
) -> None:
    """A route that runs past a signal is asked for from its start, and granted from its end.

    All that end in the same leg stand together, so that no rival is granted between the asking and the granting.
    """
    claims, by_last_leg = Claims(sheet, table), defaultdict[Route, list[Route]](list)
    for route in routes:
        by_last_leg[table.legs(route)[-1]].append(route)
    for together in by_last_leg.values():
        together.sort(key=lambda each: len(table.legs(each)))
        grants = {each: Grant(sheet, table, each, claims, locks) for each in together}
        for route in reversed(together[1:]):
            grants[route].write_wish(from_outside[route])
        for route, grant in grants.items():
            grant.write(from_outside[route])


def _past_obstacles(table: Table, route: Route) -> Iterator[Obstacle]:
    legs = table.legs(route)
    for section in route.sections:
        yield no(n.clear(section)), Refusal.TRAIN_BEFORE_LEG(section=section, route=legs[1].id)
    # Once a leg beyond has reserved their section, these could no longer move.
    beyond = {section for leg in legs[1:] for section in leg.sections}
    needs = {lever for leg in legs[1:] for lever in table.control[leg].fixed}
    for lever, position in table.control[route].fixed.items():
        if lever not in needs and not beyond.isdisjoint(table.layout.lever_sections[lever]):
            yield no(n.settled(lever, position)), Refusal.THROW_FIRST(lever=lever, position=position)


def _further_obstacles(table: Table, route: Route) -> Iterator[Obstacle]:
    """What presets and special equipment put in a route's way."""
    control = table.control[route]
    for other in table.sharing_an_indicator.get(route, ()):
        yield n.lever(other.id), Refusal.INDICATOR_IN_USE(route=other.id)
    for other in table.named_rivals.get(route, ()):
        overlap_free = n.overlap_free(other.id) if table.control[other].has_overlap else True
        yield no(all_of(n.idle(other.id), overlap_free)), Refusal.RIVAL_IN_USE(route=other.id)
    if control.ahead and route.settings.past:
        yield from _past_obstacles(table, route)
    elif control.ahead:
        yield no(n.lever(control.ahead.id)), Refusal.OVERLAP_ROUTE_FIRST(route=control.ahead.id)
    for name, position in control.directions.items():
        if name in table.links and position == OUTBOUND:
            yield from line_obstacles(name)
        else:
            yield no(direction_allows(table, name, position)), Refusal.LINE_NOT_SET(line=name, direction=position)
    for name in control.closures:
        yield no(n.line_open(name)), Refusal.LINE_CLOSED(closure=name)
    yield from swing_obstacles(table, route)
    yield from closed_before(table, route)
    yield from block_line_obstacles(table, route)


def _obstacles(table: Table, route: Route, locks: Locks) -> Iterator[Obstacle]:
    control = table.control[route]
    yield n.cancel(route.id), Refusal.JUST_CANCELLED()
    yield n.lever(route.id), Refusal.ALREADY_SET()
    for section in route.sections:
        yield from held_in_doubt(table, route, section, RESERVES)
    yield no(n.not_entered(route.id)), Refusal.NOT_RELEASED()
    for rear in table.locking_ahead[route]:
        yield no(any_of(n.idle(route.id), n.overlap_free(rear.id))), Refusal.HELD_AS_OVERLAP(route=rear.id)
    yield no(n.idle(route.id)), Refusal.STILL_TIMING_OUT()
    for section in route.sections:
        yield from section_holders(table, section, RESERVES, but=route)
    for segment in table.segments.opposing(route.segments[0]):
        for other in table.over_segment[segment]:
            yield no(n.released(other.id, segment.section)), Refusal.OPPOSING_ROUTE(route=other.id)
    for segment in table.keeps_off[route]:
        for other in table.over_segment[segment]:
            yield (
                no(n.released(other.id, segment.section)),
                Refusal.RUNS_INTO_KEPT_CLEAR(route=other.id, section=segment.section),
            )
    for segment in route.segments:
        for other in table.keeping_off(segment):
            yield no(n.idle(other.id)), Refusal.KEPT_CLEAR(route=other.id, section=segment.section)
    yield from _further_obstacles(table, route)
    for lever, position in control.needs.items():
        must_move = no(n.settled(lever, position))
        for lock in locks[lever]:
            yield all_of(no(lock.free_for(route, table)), lock.position != position or must_move), lock.refusal(lever)
        yield from ((all_of(must_move, obstacle), why) for obstacle, why in immovable(table, lever))
        for section in table.layout.lever_sections[lever]:
            holders = section_holders(table, section, KEEPS_FROM_MOVING, but=route, lever=lever)
            yield from ((all_of(must_move, held), why) for held, why in holders)
            yield all_of(must_move, no(n.clear(section))), Refusal.MUST_MOVE_OCCUPIED(lever=lever, section=section)
    own = control.overlap.track
    for track in (
        *(t for each in route.segments for t in table.overlaps_across.get(each, ())),
        *(own.rivals if own else ()),
    ):
        for other, number in track.kept_by:
            yield no(way_free(table, other, number)), Refusal.OVERLAP_ACROSS(route=other.id)
    for segment in own.against if own else ():
        for other in table.over_segment[segment]:
            yield no(n.released(other.id, segment.section)), Refusal.RUNS_OVER_OVERLAP(route=other.id)
    if route.settings.past and (ahead := control.ahead):
        yield from ((all_of(no(n.lever(ahead.id)), each), why) for each, why in _obstacles(table, ahead, locks))
