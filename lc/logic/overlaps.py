"""Holding an overlap (過走余裕), and swinging it for a route onward.

A route holds its overlap on `OSR`. Where that can swing there is a further relay for each way, of which it holds one.
"""

from collections.abc import Iterator

from lc.logic import names as n
from lc.logic.form import Expr, all_of, any_of, no
from lc.logic.open_ways import lies
from lc.logic.sheet import Sheet
from lc.logic.train_progress import once_in_last, ran_on
from lc.table.controls import proved_in_overlap
from lc.table.overlaps import OverlapTrack
from lc.table.routes import Route
from lc.table.table import Table

MAX_INLINE_ROUTES = 2


def way_free(table: Table, route: Route, number: int) -> str:
    return n.overlap_way_free(route.id, number) if table.control[route].swings else n.overlap_free(route.id)


def track_free(table: Table, track: OverlapTrack) -> Expr:
    if len(track.kept_by) > MAX_INLINE_ROUTES:
        return n.overlap_unreserved(track.id)
    return all_of(*(way_free(table, *each) for each in track.kept_by))


def track_relay(sheet: Sheet, table: Table, track: OverlapTrack) -> None:
    if len(track.kept_by) > MAX_INLINE_ROUTES:
        meaning = f"no route keeps the overlap beyond {track.kept_by[0][0].to} as {track.id} does"
        sheet.relay(
            n.overlap_unreserved(track.id), meaning, all_of(*(way_free(table, *each) for each in track.kept_by))
        )


def overlap_relays(sheet: Sheet, table: Table, route: Route, stood: Expr) -> None:
    """`stood` is for a train that has come to rest with its tail still in the route."""
    control, name, last = table.control[route], n.overlap_free(route.id), route.sections[-1]
    beyond = table.station.signals[route.to].into
    no_train = all_of(any_of(n.approach_freed(route.id), n.emergency_due(route.id)), n.clear(last))
    ran_through = all_of(n.idle(route.id), n.left(last), ran_on(sheet, table, last, beyond))
    at_rest = once_in_last(table, route, all_of(n.idle(route.id), n.READY, no(name)), control.overlap_s)
    sheet.relay(
        name,
        f"route {route.id} does not hold its overlap",
        all_of(no(n.granted(route.id)), any_of(name, n.START, no_train, ran_through, at_rest, stood)),
    )
    if not control.swings:
        return
    may_swing = any_of(n.may_swing(route.id), n.granted(route.id))
    led = [any_of(*(n.granted(each.id) for each in way.followed_for)) for way in control.overlaps]
    for number in range(len(led)):
        free = n.overlap_way_free(route.id, number)
        taken = any_of(n.overlap_granted(route.id, number), all_of(may_swing, led[number]))
        left = all_of(may_swing, any_of(*led[:number], *led[number + 1 :]))
        meaning = f"route {route.id} does not hold {way_in_words(table, route, number)}"
        sheet.relay(free, meaning, any_of(name, left, all_of(free, no(taken))))


def way_in_words(table: Table, route: Route, number: int) -> str:
    points = table.control[route].overlaps[number].points
    return "its overlap over " + ", ".join(f"{lever} {position}" for lever, position in points.items())


def in_place(table: Table, route: Route) -> Expr:
    """All the points that a route needs."""
    control = table.control[route]
    ways = (all_of(no(way_free(table, route, i)), lies(each.points)) for i, each in enumerate(control.overlaps))
    return all_of(lies(control.fixed), any_of(*ways) if control.swings else True)


def none_swung_across(table: Table, route: Route) -> Iterator[Expr]:
    """A block route that is always set is never granted. So its signal waits for an overlap that swung its way."""
    for segment in route.segments if route in table.permanent else ():
        for track in table.overlaps_across.get(segment, ()):
            yield from (way_free(table, other, number) for other, number in track.kept_by if number)


def signal_conditions(table: Table, route: Route) -> Iterator[Expr]:
    control = table.control[route]
    yield lies(control.fixed)
    if control.ahead:
        ahead = control.ahead
        yield from (no(n.released(ahead.id, ahead.sections[0])), n.not_entered(ahead.id), no(n.emergency(ahead.id)))
    if not control.swings:
        return

    def home(lever: str, position: str) -> Expr:
        # A signal that is clear stays so while its overlap swings.
        swings = control.may_swing(lever, position)
        return any_of(n.settled(lever, position), all_of(swings, n.route_control(route.id), n.drive(lever, position)))

    yield any_of(
        *(
            all_of(
                no(n.overlap_way_free(route.id, number)),
                *(home(*each) for each in way.points.items()),
                *map(n.clear, proved_in_overlap(route, way, table.layout)),
            )
            for number, way in enumerate(control.overlaps)
        )
    )
