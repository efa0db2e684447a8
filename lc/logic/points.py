"""Points (転てつ器): detection, locking and drive.

A drive starts only in the cycle in which a route or a single throw is granted. That needs every section of the lever
clear, unreserved and not closed for work. Nothing can start it later, so locked points cannot move.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from lc.logic import names as n
from lc.logic.form import Delay, Expr, Obstacle, all_of, any_of, no
from lc.logic.levers import authority, control_obstacles
from lc.logic.reservations import LOCKS_POINTS, LeverLock, section_holders
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.messages.alarms import Alarm
from lc.messages.refusals import Refusal
from lc.station.model import NORMAL, OPPOSITE
from lc.table.routes import Route
from lc.table.table import Table


def detection_relays(sheet: Sheet, table: Table, lever: str) -> None:
    # A drive the other way may still be on the wire while an older report shows the points in place.
    settle_s = table.station.presets.worst_reaction_s
    sheet.input(n.points_reported(lever), f"the report on points {lever} is fresh")
    for position, other in OPPOSITE.items():
        sheet.input(n.detected(lever, position), f"points {lever} are detected {position}")
        sheet.relay(
            n.settled(lever, position),
            f"points {lever} lie {position}, and no drive is taking them away",
            all_of(
                n.detected(lever, position), no(n.detected(lever, other)), Delay(no(n.drive(lever, other)), settle_s)
            ),
        )


def _closures(table: Table, lever: str) -> list[str]:
    closures, sections = table.station.equipment.closures, table.layout.lever_sections[lever]
    return [name for name, closed in closures.items() if not set(closed).isdisjoint(sections)]


def swinging_routes(table: Table, locks: Sequence[LeverLock]) -> list[Route]:
    """Those for which some overlap gives up these points."""
    ways = (way for lock in locks if lock.swings for way in table.control[lock.route].overlaps)
    return list(dict.fromkeys(route for way in ways for route in way.followed_for))


def movable_relays(
    sheet: Sheet, table: Table, lever: str, locks: Sequence[LeverLock], no_stray: Sequence[Expr]
) -> None:
    sections = table.layout.lever_sections[lever]
    let_move = (n.not_held("points", lever), *map(n.line_open, _closures(table, lever)), *no_stray)
    free = all_of(n.READY, *map(n.clear, sections), *map(n.free, sections), *let_move)
    meaning = f"points {lever} are free: their sections are clear and unreserved, and nothing holds them"
    sheet.relay(n.movable(lever), meaning, all_of(free, *(lock.free for lock in locks)))
    for route in swinging_routes(table, locks):
        meaning = f"points {lever} are free for route {route.id}, since any overlap that holds them can swing"
        sheet.relay(
            n.movable_for(lever, route.id), meaning, all_of(free, *(each.free_for(route, table) for each in locks))
        )


def immovable(table: Table, lever: str) -> Iterator[Obstacle]:
    """Why points cannot move, beside trains in their sections and routes."""
    yield no(n.not_held("points", lever)), Refusal.POINTS_HELD(lever=lever)
    for name in _closures(table, lever):
        yield no(n.line_open(name)), Refusal.POINTS_IN_CLOSURE(lever=lever, closure=name)
    for section in table.layout.lever_sections[lever]:
        yield no(n.no_stray(section)), Refusal.POINTS_AHEAD_OF_OVERRUN(lever=lever)


def _calls(table: Table, lever: str, position: str) -> Iterator[tuple[Route, Expr]]:
    for route in table.needing[lever, position]:
        if lever in table.control[route].fixed:
            yield route, n.granted(route.id)
    for route in (each for each in table.holding[lever] if table.control[each].swings):
        for number, overlap in enumerate(table.control[route].overlaps):
            if overlap.points.get(lever) == position:
                yield route, all_of(n.overlap_granted(route.id, number), no(n.overlap_way_free(route.id, number)))


def drive_relays(sheet: Sheet, table: Table, lever: str, locks: Sequence[LeverLock]) -> None:
    _single_throw(sheet, table, lever, locks)
    presets, swinging = table.station.presets, swinging_routes(table, locks)
    give_up_s = 2 * presets.points_throw_s + presets.worst_reaction_s
    calls = {position: list(_calls(table, lever, position)) for position in OPPOSITE}
    for position, other in OPPOSITE.items():
        drive = n.drive(lever, position)
        usual = any_of(n.thrown(lever, position), *(call for route, call in calls[position] if route not in swinging))
        swung = (all_of(call, n.movable_for(lever, route.id)) for route, call in calls[position] if route in swinging)
        sheet.relay(
            drive,
            f"points {lever} are driven {position}",
            all_of(
                any_of(all_of(usual, n.movable(lever)), *swung, all_of(drive, no(Delay(drive, give_up_s)))),
                no(any_of(n.thrown(lever, other), *(call for _, call in calls[other]))),
                no(n.settled(lever, position)),
                *map(n.clear, table.layout.lever_sections[lever]),
            ),
        )
    signs_of_life = (relay(lever, position) for relay in (n.detected, n.drive) for position in OPPOSITE)
    sheet.alarm(
        n.undetected(lever),
        lever,
        Alarm.POINTS_UNDETECTED(lever=lever),
        Delay(all_of(n.points_reported(lever), *map(no, signs_of_life)), 1.0),
    )


def _single_throw(sheet: Sheet, table: Table, lever: str, locks: Sequence[LeverLock]) -> None:
    sections = table.layout.lever_sections[lever]
    areas = [name for name, area in table.station.equipment.areas.items() if not set(area).isdisjoint(sections)]

    def obstacles(rival: Expr) -> Iterator[Obstacle]:
        for section in sections:
            yield no(n.clear(section)), Refusal.POINTS_OCCUPIED(lever=lever, section=section)
        for section in sections:
            yield from section_holders(table, section, LOCKS_POINTS, lever=lever)
        yield from ((no(lock.free), lock.refusal(lever)) for lock in locks)
        yield from immovable(table, lever)
        yield rival, Refusal.POINTS_JUST_THROWN(lever=lever)

    for position in OPPOSITE:
        pulses, thrown = (n.throw(lever, position), n.throw_locally(lever, position)), n.thrown(lever, position)
        rival = n.thrown(lever, NORMAL) if position != NORMAL else False
        # Reservations and holds are this cycle's here, so a route that was granted a moment ago wins.
        unheld = (*map(n.free, sections), *(lock.free for lock in locks))
        sheet.relay(
            thrown,
            f"a single throw of {lever} to {position} is granted",
            all_of(authority(table, areas, True, *pulses), n.movable(lever), *unheld, no(rival)),
        )
        for local, pulse in enumerate(pulses[: 1 + table.has_local_panel]):
            sheet.request(
                f"{'local ' * local}throw {position}",
                lever,
                pulse,
                thrown,
                NOT_READY,
                *control_obstacles(areas, True, bool(local)),
                more=partial(obstacles, rival),
            )
