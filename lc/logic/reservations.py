"""Reservations: all that points, rival routes and crossings know of the routes that are set."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lc.logic import names as n
from lc.logic.form import Expr, Obstacle, all_of, any_of, no
from lc.logic.overlaps import way_free
from lc.logic.release import doubt_s, passed_name
from lc.logic.sheet import Sheet
from lc.messages.alarms import Alarm
from lc.messages.message import Message
from lc.messages.refusals import Refusal
from lc.station.model import OPPOSITE
from lc.table.routes import Route
from lc.table.table import Table


def reservation_relays(sheet: Sheet, table: Table, section: str) -> None:
    used = [segment for segment in table.segments.in_section[section] if table.over_segment[segment]]
    for segment in used:
        released = (n.released(route.id, section) for route in table.over_segment[segment])
        sheet.relay(n.unreserved(segment.id), f"segment route {segment.id} is not reserved", all_of(*released))
        if keeping := table.keeping_off(segment):
            meaning = f"no route keeps trains off {segment.id}"
            sheet.relay(n.not_kept_off(segment.id), meaning, all_of(*(n.idle(route.id) for route in keeping)))
    unreserved = (n.unreserved(segment.id) for segment in used)
    sheet.relay(n.free(section), f"nothing is reserved in {section}", all_of(*unreserved))


class Hindrance(NamedTuple):
    """How to say that a route holds a section: plainly, and when the section is held only in doubt."""

    held: Refusal
    in_doubt: Refusal


RESERVES = Hindrance(Refusal.SECTION_RESERVED, Refusal.SECTION_IN_DOUBT)
LOCKS_POINTS = Hindrance(Refusal.POINTS_LOCKED, Refusal.POINTS_IN_DOUBT)
KEEPS_FROM_MOVING = Hindrance(Refusal.MUST_MOVE_RESERVED, Refusal.MUST_MOVE_IN_DOUBT)


def section_holders(
    table: Table, section: str, says: Hindrance, but: Route | None = None, **fields: str
) -> Iterator[Obstacle]:
    """Each route that may hold a section."""
    for route in (each for each in table.over_section[section] if each is not but):
        yield from held_in_doubt(table, route, section, says, **fields) if route not in table.permanent else ()
        yield no(n.released(route.id, section)), says.held(**fields, section=section, route=route.id)


def held_in_doubt(table: Table, route: Route, section: str, says: Hindrance, **fields: str) -> Iterator[Obstacle]:
    index = route.sections.index(section)
    onward = [each.section for each in table.segments.after[route.segments[index]]]
    # The evidence is the last train's until this one has come into the section.
    has_come = passed_name(table, route, route.sections[index - 1]) if index else no(n.not_entered(route.id))
    held = all_of(has_come, no(passed_name(table, route, section)))
    why = says.in_doubt(**fields, section=section, route=route.id, seconds=doubt_s(table, route, index))
    for gone in (*(way(section, each) for way in (n.gone_on, n.gone_toward) for each in onward), n.gone_out(section)):
        yield all_of(held, gone), why


class LeverLock(NamedTuple):
    """A route's lock on points beside its path."""

    route: Route
    position: str
    free: str
    swings: bool
    purpose: str

    def refusal(self, lever: str) -> Message:
        return Refusal.POINTS_HELD_BY_ROUTE(lever=lever, route=self.route.id, purpose=self.purpose)

    def free_for(self, route: Route, table: Table) -> Expr:
        if self.swings and table.control[self.route].swings_for(route):
            return any_of(self.free, n.may_swing(self.route.id))
        return self.free


def lever_locks(table: Table, lever: str) -> Iterator[LeverLock]:
    for route in table.holding[lever]:
        control = table.control[route]
        if lever in control.flank:
            yield LeverLock(route, control.flank[lever], n.idle(route.id), False, "flank")
        for number, overlap in enumerate(control.overlaps):
            if position := overlap.points.get(lever):
                swings = control.may_swing(lever, position)
                yield LeverLock(route, position, way_free(table, route, number), swings, "overlap")


def no_path_needs(table: Table, lever: str, position: str) -> Iterator[str]:
    for section in table.layout.lever_sections[lever]:
        for segment in table.segments.in_section[section]:
            if segment.points.get(lever) == position and table.over_segment[segment]:
                yield n.unreserved(segment.id)


def lever_lock_relays(sheet: Sheet, table: Table, lever: str, locks: Sequence[LeverLock]) -> None:
    for position, other in OPPOSITE.items():
        beside = (lock.free for lock in locks if lock.position == other)
        meaning = f"no route holds {lever} {other}"
        sheet.relay(n.may_lie(lever, position), meaning, all_of(*no_path_needs(table, lever, other), *beside))


def sequence_alarm(sheet: Sheet, table: Table, section: str, gone: Mapping[Route, Sequence[Expr]]) -> None:
    """The section has cleared with no sign of where its train went, and is still held."""
    watching = [
        all_of(
            no(passed_name(table, route, section)),
            any_of(n.was_clear(route.id), no(n.not_entered(route.id))),
            no(gone[route][route.sections.index(section)]),
        )
        for route in table.over_section[section]
        if route not in table.permanent
    ]
    if watching:
        name = n.out_of_sequence(section)
        sheet.alarm(
            name,
            section,
            Alarm.OUT_OF_SEQUENCE(section=section),
            all_of(any_of(all_of(n.left(section), any_of(*watching)), name), no(n.free(section)), n.READY),
        )


def was_clear_relay(sheet: Sheet, route: Route) -> None:
    """After the alarms, so that the train before, clearing the last of it, does not raise one."""
    name, clear = n.was_clear(route.id), all_of(*map(n.clear, route.sections))
    meaning = f"route {route.id} has been clear throughout since it was set"
    sheet.relay(name, meaning, all_of(no(n.idle(route.id)), n.READY, any_of(name, clear)))
