"""Points (転てつ器): detection, locking and drive.

A drive starts only in the cycle in which a route or a single throw is granted, and that needs every
section of the lever clear and unreserved. Nothing can start it later, so locked points cannot move.
"""

from collections.abc import Iterator
from functools import partial

from lc.logic import names as n
from lc.logic.form import Delay, Expr, Obstacle, all_of, any_of, no
from lc.logic.levers import authority, control_obstacles
from lc.logic.reservations import lever_holders
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.station.model import NORMAL, OPPOSITE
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
    sections = table.layout.lever_sections[lever]
    # Facing points in an overlap may swing until the train has entered.
    holds = (
        any_of(hold.free, False if hold.position else n.lever(hold.route.id)) for hold in lever_holders(table, lever)
    )
    sheet.relay(
        n.movable(lever),
        f"points {lever} are free: their sections are clear and unreserved",
        all_of(n.READY, *map(n.clear, sections), *map(n.free, sections), *holds),
    )


def drive_relays(sheet: Sheet, table: Table, lever: str) -> None:
    _single_throw(sheet, table, lever)
    presets = table.station.presets
    give_up_s = 2 * presets.points_throw_s + presets.worst_reaction_s
    calls = {
        position: any_of(n.thrown(lever, position), *(n.granted(route.id) for route in table.needing[lever, position]))
        for position in OPPOSITE
    }
    for position, other in OPPOSITE.items():
        drive = n.drive(lever, position)
        sheet.relay(
            drive,
            f"points {lever} are driven {position}",
            all_of(
                any_of(all_of(calls[position], n.movable(lever)), all_of(drive, no(Delay(drive, give_up_s)))),
                no(calls[other]),
                no(n.settled(lever, position)),
                *map(n.clear, table.layout.lever_sections[lever]),
            ),
        )
    signs_of_life = (relay(lever, position) for relay in (n.detected, n.drive) for position in OPPOSITE)
    sheet.alarm(
        n.undetected(lever),
        lever,
        f"points {lever} are not detected",
        Delay(all_of(n.points_reported(lever), *map(no, signs_of_life)), 1.0),
    )


def _single_throw(sheet: Sheet, table: Table, lever: str) -> None:
    sections, holds = table.layout.lever_sections[lever], list(lever_holders(table, lever))
    areas = [name for name, area in table.station.equipment.areas.items() if not set(area).isdisjoint(sections)]

    def obstacles(rival: Expr) -> Iterator[Obstacle]:
        for section in sections:
            yield no(n.clear(section)), f"points {lever} lie in {section}, which is occupied"
        for section in sections:
            for route in table.over_section[section]:
                yield no(n.released(route.id, section)), f"points {lever} are locked by route {route.id}"
        yield from ((no(hold.free), hold.words) for hold in holds)
        yield rival, f"points {lever} were thrown the other way in the same cycle"

    for position in OPPOSITE:
        pulses, thrown = (n.throw(lever, position), n.throw_locally(lever, position)), n.thrown(lever, position)
        rival = n.thrown(lever, NORMAL) if position != NORMAL else False
        # Reservations and holds are this cycle's here, so a route that was granted a moment ago wins.
        unheld = (*map(n.free, sections), *(hold.free for hold in holds))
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
