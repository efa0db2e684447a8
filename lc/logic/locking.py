"""Holding a route until a train takes it: the route lever, approach locking (接近鎖錠) and emergency release."""

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.links import given_away, unannounced
from lc.logic.open_ways import open_ahead, passable
from lc.logic.overlaps import in_place
from lc.logic.release import Release
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.logic.vanished import lost_by_its_route, none_on_the_way_in
from lc.messages.alarms import Alarm
from lc.messages.refusals import Refusal
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.table import Table
from lc.table.zones import stopping_distance


def approach_relay(sheet: Sheet, table: Table, signal: str) -> Expr:
    """Returns whether a train could be approaching all the same, where no section sees it."""
    zone = table.approach[signal]

    def is_open(segment: Segment) -> Expr:
        return segment in table.run_ups.once_signalled or passable(table, segment)

    ahead = open_ahead(sheet, table, f"signal {signal}", zone, table.segments.up_to(signal), is_open)
    clear = (any_of(n.clear(segment.section), no(ahead[segment])) for segment in zone)
    # A neighbour's train is taken to be on its way here, whatever is set in between.
    beyond = unannounced(table, zone, stopping_distance(table.station.signals[signal], table.layout, table.top_speed))
    sheet.relay(n.approach_clear(signal), f"no train is approaching {signal}", all_of(*clear, *beyond))
    if all(route in table.permanent for route in table.from_signal[signal]):
        return False
    blind = (all_of(passable(table, each), ahead[each]) for each in table.blind_ends(signal))
    within = (no(all_of(lost_by_its_route(table, each), ahead[each])) for each in zone)
    if (none_lost := all_of(none_on_the_way_in(table, ahead, zone), *within)) is not True:
        meaning = f"no train has vanished in the approach of {signal}, or on its way there"
        none_lost = sheet.relay(n.none_lost_before(signal), meaning, none_lost)
    return any_of(*blind, no(none_lost))


def locking_relays(sheet: Sheet, table: Table, route: Route, unseen: Expr) -> list[Expr]:
    """Returns, for each section, whether it cleared as it would behind this route's train."""
    _entry(sheet, table, route)
    _emergency(sheet, table, route)
    _route_lever(sheet, table, route)
    _approach_lock(sheet, table, route, unseen)
    release = Release(sheet, table, route)
    release.write()
    locked, lever = n.locked(route.id), n.lever(route.id)
    meaning = f"the points of {route.id} have come into place"
    sheet.relay(locked, meaning, all_of(lever, any_of(locked, in_place(table, route))))
    return release.gone


def _entry(sheet: Sheet, table: Table, route: Route) -> None:
    first, *rest = route.sections
    # A train may have entered while the section's controller was off.
    entry = any_of(n.entered(first), all_of(n.reported(first), no(n.watched(first))))
    if not route.signal.is_main:
        # A shunt move may start into an occupied section; it then shows further on, or behind.
        berth = table.layout.berth(route.signal.name)
        entry = any_of(entry, all_of(n.occupied(first), any_of(n.left(berth), *map(n.entered, rest))))
    name = n.not_entered(route.id)
    meaning = f"no train has entered route {route.id}"
    sheet.relay(name, meaning, any_of(n.START, n.idle(route.id), all_of(name, no(entry))))
    came_in = n.came_in(route.id)
    sheet.relay(
        came_in,
        f"the approach has been clear since route {route.id} was entered",
        all_of(no(name), any_of(came_in, n.approach_clear(route.signal.name))),
    )


def _emergency(sheet: Sheet, table: Table, route: Route) -> None:
    name, wait_s = n.emergency(route.id), table.emergency_release_s(route)
    sheet.request("release", route.id, n.release(route.id), name, NOT_READY, (n.idle(route.id), Refusal.NOT_SET()))
    sheet.alarm(
        name,
        route.id,
        Alarm.ROUTE_RELEASE(route=route.id, seconds=wait_s),
        all_of(any_of(n.release(route.id), name), no(n.idle(route.id)), n.READY),
    )
    standing = all_of(*(no(n.entered(section)) for section in route.sections))
    meaning = f"the emergency release of {route.id} has run, with no train moving on in it"
    behind = (n.overlap_free(rear.id) for rear in table.locking_ahead[route])
    sheet.relay(n.emergency_due(route.id), meaning, all_of(Delay(all_of(name, standing), wait_s), *behind))


def _route_lever(sheet: Sheet, table: Table, route: Route) -> None:
    lever, cancelled = n.lever(route.id), n.cancelled(route.id)
    if route in table.automatic:
        asked: Expr = no(n.demanded(route.id))
    else:
        # The parts of a route that runs past a signal are of no use alone, so they are given up together.
        behind = (n.cancelled(each.id) for each in table.locking_ahead[route] if each.settings.past)
        beyond = (relay(each.id) for each in table.legs(route)[1:2] for relay in (n.cancelled, n.emergency))
        asked = any_of(n.cancel(route.id), *behind, *beyond)
        sheet.request(
            "cancel",
            route.id,
            n.cancel(route.id),
            cancelled,
            NOT_READY,
            (n.idle(route.id), Refusal.NOT_SET()),
            (no(n.not_entered(route.id)), Refusal.ENTERED()),
            (no(lever), Refusal.ALREADY_TIMING_OUT()),
        )
    sheet.relay(
        cancelled,
        f"route {route.id} is cancelled",
        all_of(any_of(asked, given_away(table, route)), lever, n.not_entered(route.id)),
    )
    sheet.relay(
        lever,
        f"route {route.id} is set, and waits for its train",
        all_of(any_of(n.granted(route.id), lever), n.not_entered(route.id), no(cancelled), no(n.emergency(route.id))),
    )


def _approach_lock(sheet: Sheet, table: Table, route: Route, unseen: Expr) -> None:
    signal, quick, lever = route.signal, n.quick(route.id), n.lever(route.id)
    withdrawn = all_of(no(lever), n.not_entered(route.id), no(n.idle(route.id)))
    may_be_clear = any_of(n.route_control(route.id), no(n.shows_no_proceed(signal.name)))
    no_train = all_of(n.approach_clear(signal.name), no(unseen))
    # An approach that clears with no train entering may only be missing it.
    has_gone = Delay(all_of(lever, no(quick), no_train), table.station.presets.detection_loss_s)
    sheet.relay(
        quick,
        f"no driver has seen signal {signal.name} clear for {route.id}",
        all_of(any_of(n.granted(route.id), quick, has_gone), any_of(no(may_be_clear), no_train))
        # Stick locking (保留鎖錠) always runs its time.
        if route.settings.approach_locking == "approach"
        else False,
    )
    timed_out = n.timed_out(route.id)
    sheet.relay(timed_out, f"the release time of {route.id} has run", Delay(withdrawn, route.settings.approach_release))
    behind = (n.overlap_free(rear.id) for rear in table.locking_ahead[route])
    at_once = all_of(withdrawn, quick, n.shows_no_proceed(signal.name), no(n.emergency(route.id)))
    # Without a fresh report, a train could have entered unseen.
    sheet.relay(
        n.approach_freed(route.id),
        f"approach locking frees route {route.id}",
        all_of(any_of(at_once, timed_out), n.reported(route.sections[0]), *behind),
    )


def permanent_relays(sheet: Sheet, table: Table, route: Route) -> None:
    control, lever = table.control[route], n.lever(route.id)
    directions = (n.direction(name, way) for name, way in control.directions.items())
    # On a single line it reserves nothing, so that the other direction can be granted; a shunt move may be there.
    alone = map(n.free, route.sections if control.directions else ())
    opens = map(n.line_open, control.closures)
    sheet.relay(lever, f"route {route.id} is set by itself", all_of(n.READY, *directions, *opens, *alone))
    sheet.relay(n.idle(route.id), f"route {route.id} is not set", all_of(n.READY, no(lever)))
    sheet.relay(n.locked(route.id), f"route {route.id} has no points to wait for", lever)
    for section in route.sections:
        meaning = f"route {route.id} does not hold {section}"
        sheet.relay(n.released(route.id, section), meaning, bool(control.directions))
