"""Sectional route locking (進路区分鎖錠): when a train has finished with each section, and with the overlap.

A route holds each of its sections on a stick relay that drops at the grant. It picks again in one of
four ways: the train passes in proper sequence, the route is cancelled before a train entered, an
emergency release runs out, or the hold after a restart ends.
"""

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.sections import sequence_relay
from lc.logic.sheet import Sheet
from lc.table.routes import Route
from lc.table.table import Table


def passed_name(table: Table, route: Route, section: str) -> str:
    """The relay that says the train is done with a section. Usually that is the release itself."""
    delays = table.station.presets.release_delays
    plain = len(table.control[route].groups) == len(route.sections) and not any(map(delays.get, route.sections))
    return n.released(route.id, section) if plain else n.passed(route.id, section)


def release_relays(sheet: Sheet, table: Table, route: Route) -> None:
    control, entered = table.control[route], all_of(no(n.not_entered(route.id)), n.READY)
    frees = any_of(n.START, n.approach_freed(route.id), n.emergency_due(route.id))

    def stick(name: str, meaning: str, picks: Expr) -> None:
        sheet.relay(name, meaning, all_of(no(n.granted(route.id)), any_of(name, picks, frees)))

    behind: Expr = True
    stopped_short: Expr = False
    for index, section in enumerate(route.sections):
        reached = all_of(entered, behind)
        if section in control.stops:
            stopped_short = any_of(stopped_short, _stopped_in(sheet, table, route, index, reached))
        name = passed_name(table, route, section)
        plain = name == n.released(route.id, section)
        meaning = (
            f"route {route.id} does not hold {section}" if plain else f"the train on {route.id} is done with {section}"
        )
        stick(name, meaning, any_of(all_of(reached, _passage(sheet, table, route, index, reached)), stopped_short))
        behind = name
    if behind != n.released(route.id, route.sections[-1]):
        delays, behind = table.station.presets.release_delays, True
        for group in control.groups:
            # A section that detects poorly may still hold the train, and so may all that lies beyond it.
            waits = (Delay(n.passed(route.id, each), delays[each]) for each in group if delays.get(each))
            done = all_of(behind, n.passed(route.id, group[-1]), *waits)
            for section in group:
                stick(n.released(route.id, section), f"route {route.id} does not hold {section}", done)
            behind = n.released(route.id, group[-1])
    all_released = all_of(*(n.released(route.id, section) for section in route.sections))
    sheet.relay(n.idle(route.id), f"route {route.id} holds no section", all_released)
    if control.has_overlap and route.next_signal:
        _overlap_relay(sheet, route, route.next_signal.into, control.overlap_s)


def _stopped_in(sheet: Sheet, table: Table, route: Route, index: int, reached: Expr) -> str:
    """Time locking (時間鎖錠) within the route: the train has stood short of the rest for long enough."""
    section = route.sections[index]
    standing = all_of(reached, n.occupied(section), n.clear(route.sections[index + 1]))
    meaning = f"the train on {route.id} has come to a stand in {section}"
    return sheet.relay(n.stopped(route.id, section), meaning, Delay(standing, _arrival_s(table, route, index)))


def _arrival_s(table: Table, route: Route, index: int) -> float:
    """A failed first section could be taken for a train, so there it is never less than approach locking."""
    return max(table.control[route].standing_s[route.sections[index]], 0 if index else route.settings.approach_release)


def _overlap_relay(sheet: Sheet, route: Route, beyond: str, release_s: float) -> None:
    name, last = n.overlap_free(route.id), route.sections[-1]
    no_train = all_of(any_of(n.approach_freed(route.id), n.emergency_due(route.id)), n.clear(last))
    ran_through = all_of(n.idle(route.id), n.left(last), sequence_relay(sheet, last, beyond))
    at_rest = Delay(all_of(n.idle(route.id), n.READY), release_s)
    sheet.relay(
        name,
        f"route {route.id} does not hold its overlap",
        all_of(no(n.granted(route.id)), any_of(name, n.START, no_train, ran_through, at_rest)),
    )


def _passage(sheet: Sheet, table: Table, route: Route, index: int, reached: Expr) -> Expr:
    section = route.sections[index]
    if index + 1 == len(route.sections):
        return _arrival(sheet, table, route, reached)
    following = route.sections[index + 1]
    ways = [all_of(n.left(section), _ran_on(sheet, route, section, following))]
    if not index and not route.signal.is_main:
        # A shunt move may leave wagons behind and run up to others. No track circuit shows that, so it is timed.
        ways.append(Delay(all_of(reached, n.clear(section), n.occupied(following)), route.settings.approach_release))
    if index + 2 == len(route.sections) and route.settings.early_release:
        # Early release (早期解錠): a long train has arrived, with its tail still here. Occupancy locks the points.
        foul = all_of(reached, n.occupied(section), sequence_relay(sheet, section, following))
        ways.append(Delay(foul, route.settings.early_release))
    return any_of(*ways)


def _ran_on(sheet: Sheet, route: Route, section: str, following: str) -> Expr:
    in_sequence = sequence_relay(sheet, section, following)
    evidence = in_sequence if route.signal.is_main or following not in route.sections else n.occupied(following)
    if section != route.sections[0]:
        return evidence
    # With a train still approaching, this may be a flicker in front of it. A flicker does not stay.
    stays = all_of(in_sequence, no(n.tr(following)), n.watched(following))
    return any_of(all_of(n.came_in(route.id), evidence), stays)


def _arrival(sheet: Sheet, table: Table, route: Route, reached: Expr) -> Expr:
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
    standing = Delay(all_of(reached, n.occupied(section)), _arrival_s(table, route, len(route.segments) - 1))
    return any_of(arrived, passed, standing)
