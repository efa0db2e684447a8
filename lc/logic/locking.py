"""Holding and releasing a route: approach locking (接近鎖錠) and sectional route locking (進路区分鎖錠).

A route holds each of its sections on a stick relay that drops at the grant. It picks again in one of
four ways: the train passes in proper sequence, the route is cancelled before a train entered, an
emergency release runs out, or the hold after a restart ends.
"""

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.restart import NOT_READY
from lc.logic.sections import sequence_relay
from lc.logic.setting import demand
from lc.logic.sheet import Sheet
from lc.logic.ways import open_ahead
from lc.table.routes import Route
from lc.table.table import Table


def approach_relay(sheet: Sheet, table: Table, signal: str) -> None:
    zone = table.approach[signal]
    ahead = open_ahead(sheet, table, f"signal {signal}", zone, table.segments.up_to(signal))
    clear = (any_of(n.clear(segment.section), no(ahead[segment])) for segment in zone)
    sheet.relay(n.approach_clear(signal), f"no train is approaching {signal}", all_of(*clear))


def locking_relays(sheet: Sheet, table: Table, route: Route) -> None:
    _entry(sheet, table, route)
    _emergency(sheet, table, route)
    _route_lever(sheet, table, route)
    _approach_lock(sheet, route)
    for index, section in enumerate(route.sections):
        held = n.released(route.id, section)
        frees = (n.START, n.approach_freed(route.id), n.emergency_due(route.id))
        passed = all_of(
            no(n.not_entered(route.id)),
            n.READY,
            n.released(route.id, route.sections[index - 1]) if index else True,
            _passage(sheet, table, route, index),
        )
        sheet.relay(
            held,
            f"route {route.id} does not hold {section}",
            all_of(no(n.granted(route.id)), any_of(held, passed, *frees)),
        )
    all_released = all_of(*(n.released(route.id, section) for section in route.sections))
    sheet.relay(n.idle(route.id), f"route {route.id} holds nothing", all_released)
    sheet.relay(
        n.was_clear(route.id),
        f"route {route.id} has been clear throughout since it was set",
        all_of(no(n.idle(route.id)), n.READY, any_of(n.was_clear(route.id), all_of(*map(n.clear, route.sections)))),
    )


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
    sheet.request("release", route.id, n.release(route.id), name, NOT_READY, (n.idle(route.id), "it is not set"))
    sheet.alarm(
        name,
        route.id,
        f"emergency release of route {route.id} is timing ({wait_s:g} s)",
        all_of(any_of(n.release(route.id), name), no(n.idle(route.id)), n.READY),
    )
    standing = all_of(*(no(n.entered(section)) for section in route.sections))
    meaning = f"the emergency release of {route.id} has run, with no train moving on in it"
    sheet.relay(n.emergency_due(route.id), meaning, Delay(all_of(name, standing), wait_s))


def _route_lever(sheet: Sheet, table: Table, route: Route) -> None:
    lever, cancelled = n.lever(route.id), n.cancelled(route.id)
    if route in table.automatic:
        asked = no(demand(table, route))
    else:
        asked = n.cancel(route.id)
        sheet.request(
            "cancel",
            route.id,
            n.cancel(route.id),
            cancelled,
            NOT_READY,
            (n.idle(route.id), "it is not set"),
            (no(n.not_entered(route.id)), "a train has entered it; the train or an emergency release frees it"),
            (no(lever), "it is already timing out"),
        )
    sheet.relay(cancelled, f"route {route.id} is cancelled", all_of(asked, lever, n.not_entered(route.id)))
    sheet.relay(
        lever,
        f"route {route.id} is set, and waits for its train",
        all_of(any_of(n.granted(route.id), lever), n.not_entered(route.id), no(cancelled), no(n.emergency(route.id))),
    )
    in_place = all_of(*(n.settled(*needs) for needs in route.points.items()))
    locked = n.locked(route.id)
    sheet.relay(locked, f"the points of {route.id} have come into place", all_of(lever, any_of(locked, in_place)))


def _approach_lock(sheet: Sheet, route: Route) -> None:
    signal, quick = route.signal, n.quick(route.id)
    withdrawn = all_of(no(n.lever(route.id)), n.not_entered(route.id), no(n.idle(route.id)))
    sheet.relay(
        quick,
        f"the approach has been clear ever since {route.id} was cancelled",
        all_of(any_of(n.cancelled(route.id), quick), n.approach_clear(signal.name), withdrawn),
    )
    timed_out = n.timed_out(route.id)
    sheet.relay(timed_out, f"the release time of {route.id} has run", Delay(withdrawn, signal.approach_release_s))
    # Without a fresh report, a train could have entered unseen.
    sheet.relay(
        n.approach_freed(route.id),
        f"approach locking frees route {route.id}",
        all_of(any_of(all_of(quick, n.shows_no_proceed(signal.name)), timed_out), n.reported(route.sections[0])),
    )


def _passage(sheet: Sheet, table: Table, route: Route, index: int) -> Expr:
    """The train has finished with this section."""
    section = route.sections[index]
    if index + 1 == len(route.sections):
        return _arrival(sheet, table, route)
    following = route.sections[index + 1]
    passed = all_of(n.left(section), _ran_on(sheet, route, section, following))
    if index or route.signal.is_main:
        return passed
    # A shunt move may leave wagons behind and run up to others. No track circuit shows that, so it is timed.
    between = all_of(no(n.not_entered(route.id)), n.clear(section), n.occupied(following))
    return any_of(passed, Delay(between, route.signal.approach_release_s))


def _ran_on(sheet: Sheet, route: Route, section: str, following: str) -> Expr:
    in_sequence = sequence_relay(sheet, section, following)
    evidence = in_sequence if route.signal.is_main or following not in route.sections else n.occupied(following)
    if section != route.sections[0]:
        return evidence
    # With a train still approaching, this may be a flicker in front of it. A flicker does not stay.
    stays = all_of(in_sequence, no(n.tr(following)), n.watched(following))
    return any_of(all_of(n.came_in(route.id), evidence), stays)


def _arrival(sheet: Sheet, table: Table, route: Route) -> Expr:
    """The last section is where a train stops, so arriving frees it, unless there is a junction to hold."""
    last, alone = route.segments[-1], len(route.segments) == 1
    section = last.section
    came_in = n.came_in(route.id) if alone else True
    arrived = False if section in table.layout.junctions else all_of(n.occupied(section), came_in)
    if arrived and not alone:
        return arrived
    beyond = dict.fromkeys(onward.section for onward in table.segments.after[last])
    runs_out = all_of(table.station.ends.get(last.exit) in ("line", "exit"), came_in)
    passed = all_of(n.left(section), any_of(runs_out, *(_ran_on(sheet, route, section, b) for b in beyond)))
    standing = all_of(
        n.occupied(section), no(n.not_entered(route.id)), True if alone else n.released(route.id, route.sections[-2])
    )
    wait_s = max(table.station.presets.arrival_release_s, route.signal.approach_release_s if alone else 0)
    return any_of(arrived, passed, Delay(standing, wait_s))


def permanent_relays(sheet: Sheet, route: Route) -> None:
    sheet.relay(n.idle(route.id), f"route {route.id} holds nothing: never, on plain line", False)
    sheet.relay(n.lever(route.id), f"route {route.id} is set by itself", n.READY)
    sheet.relay(n.locked(route.id), f"route {route.id} has no points to wait for", n.lever(route.id))
    for section in route.sections:
        sheet.relay(n.released(route.id, section), f"route {route.id} does not hold {section}", False)
