"""Reservations: all that points, rival routes and crossings know of the routes that are set."""

from collections.abc import Iterator
from typing import NamedTuple

from lc.logic import names as n
from lc.logic.form import all_of, any_of, no
from lc.logic.release import passed_name
from lc.logic.sheet import Sheet
from lc.station.model import OPPOSITE
from lc.table.routes import Route
from lc.table.table import Table


def reservation_relays(sheet: Sheet, table: Table, section: str) -> None:
    used = [segment for segment in table.segments.in_section[section] if table.over_segment[segment]]
    for segment in used:
        released = (n.released(route.id, section) for route in table.over_segment[segment])
        sheet.relay(n.unreserved(segment.id), f"segment route {segment.id} is not reserved", all_of(*released))
    unreserved = (n.unreserved(segment.id) for segment in used)
    sheet.relay(n.free(section), f"nothing is reserved in {section}", all_of(*unreserved))


class Hold(NamedTuple):
    """A route's hold on points beside its path."""

    route: Route
    position: str | None  # None: as they lie
    free: str
    words: str


def lever_holders(table: Table, lever: str) -> Iterator[Hold]:
    for route in table.holding[lever]:
        control, words = table.control[route], f"points {lever} are held by route {route.id}, for its"
        if lever in control.flank:
            yield Hold(route, control.flank[lever], n.idle(route.id), f"{words} flank")
        if lever in control.overlap.points or lever == control.overlap.either_way:
            yield Hold(route, control.overlap.points.get(lever), n.overlap_free(route.id), f"{words} overlap")


def lever_hold_relays(sheet: Sheet, table: Table, lever: str) -> None:
    for position, other in OPPOSITE.items():
        against = (
            n.unreserved(segment.id)
            for section in table.layout.lever_sections[lever]
            for segment in table.segments.in_section[section]
            if segment.points.get(lever) == other and table.over_segment[segment]
        )
        beside = (hold.free for hold in lever_holders(table, lever) if hold.position == other)
        sheet.relay(n.may_lie(lever, position), f"no route holds {lever} {other}", all_of(*against, *beside))


def sequence_alarm(sheet: Sheet, table: Table, section: str) -> None:
    """The section has cleared, and yet is still held: a train vanished, or it flickered."""
    watching = [
        all_of(no(passed_name(table, route, section)), any_of(n.was_clear(route.id), no(n.not_entered(route.id))))
        for route in table.over_section[section]
        if route not in table.permanent
    ]
    if watching:
        name = n.out_of_sequence(section)
        sheet.alarm(
            name,
            section,
            f"section {section} cleared out of sequence, and stays locked: a train vanished, or it flickered",
            all_of(any_of(all_of(n.left(section), any_of(*watching)), name), no(n.free(section)), n.READY),
        )
