"""The order of the sheet, which is the order of evaluation: from the field's reports to its commands."""

from lc.files.collector import collector_paused
from lc.logic import (
    aspects,
    atc,
    ats,
    block_lines,
    closures,
    crossings,
    detectors,
    holds,
    levers,
    link_words,
    links,
    locking,
    overlaps,
    points,
    reservations,
    restart,
    sections,
    setting,
    swinging,
    vanished,
    work_zones,
)
from lc.logic.arrivals import Arrivals
from lc.logic.form import Expr, Logic, all_of, no
from lc.logic.incoming import Incoming
from lc.logic.passed_at_stop import PassedAtStop
from lc.logic.sheet import Sheet
from lc.table.table import Table


@collector_paused()
def generate_logic(table: Table) -> Logic:
    """The equations of a station."""
    sheet = Sheet(table.station.file)
    unseen = _reports(sheet, table)
    closed = [closures.closure_relays(sheet, table, name) for name in table.station.equipment.closures]
    strays, arrivals, incoming = PassedAtStop(sheet, table), Arrivals(sheet, table), Incoming(sheet, table)
    _interlocking(sheet, table, unseen, strays, arrivals, incoming)
    _commands(sheet, table, strays, arrivals, incoming, closed)
    return sheet.finished()


def _reports(sheet: Sheet, table: Table) -> dict[str, Expr]:
    """What the field and the operator say. Returns, for each signal, whether a train may be approaching unseen."""
    station, equipment = table.station, table.station.equipment
    restart.restart_relays(sheet, table)
    for section in station.sections:
        sections.section_relays(sheet, table, section)
    for link in table.links.values():
        links.link_inputs(sheet, table, link)
    vanished.vanished_relays(sheet, table)
    for lever in station.levers:
        points.detection_relays(sheet, table, lever)
        holds.hold_relay(sheet, "points", lever)
    unseen = {}
    for name, signal in station.signals.items():
        aspects.signal_inputs(sheet, signal)
        holds.hold_relay(sheet, "signal", name)
        unseen[name] = locking.approach_relay(sheet, table, name)
    for name in equipment.detectors:
        detectors.detector_relays(sheet, table, name)
    for device in table.displays:
        aspects.display_input(sheet, device)
    for name in equipment.areas:
        levers.area_relays(sheet, name)
    return unseen


def _interlocking(
    sheet: Sheet, table: Table, unseen: dict[str, Expr], strays: PassedAtStop, arrivals: Arrivals, incoming: Incoming
) -> None:
    """Routes are granted, held and released, and points are driven."""
    station = table.station
    worked = [route for route in table.routes.values() if route not in table.permanent]
    own_levers = [name for name in station.equipment.direction_levers if name not in table.links]
    locks = {lever: list(reservations.lever_locks(table, lever)) for lever in station.levers}
    for name in own_levers:
        levers.direction_free_relays(sheet, table, name)
    for route in worked:
        if table.control[route].swings:
            none_running_in = all_of(arrivals.nothing_before[route], arrivals.nothing_into_overlap.get(route, True))
            swinging.may_swing_relay(sheet, table, route, none_running_in)
        if route in table.automatic:
            block_lines.demand_relay(sheet, table, route, arrivals.nothing_leaving[route])
    for lever in station.levers:
        no_stray = [strays.none_for[section] for section in table.layout.lever_sections[lever]]
        points.movable_relays(sheet, table, lever, locks[lever], no_stray)

    setting.grant_relays(sheet, table, worked, locks, incoming.against)
    for name in own_levers:
        levers.direction_relays(sheet, table, name)
    gone = {}
    for route in table.routes.values():
        if route in table.permanent:
            locking.permanent_relays(sheet, table, route)
        else:
            gone[route] = locking.locking_relays(sheet, table, route, unseen[route.signal.name])
    for name in (name for name in table.single_lines if name in table.links):
        links.direction_relays(sheet, table, table.links[name])
    for line in table.block_lines:
        block_lines.block_line_relay(sheet, table, line)

    for track in table.overlap_tracks:
        overlaps.track_relay(sheet, table, track)
    for section in station.sections:
        reservations.reservation_relays(sheet, table, section)
        reservations.sequence_alarm(sheet, table, section, gone)
    for route in worked:
        reservations.was_clear_relay(sheet, route)
    for lever in station.levers:
        reservations.lever_lock_relays(sheet, table, lever, locks[lever])
        points.drive_relays(sheet, table, lever, locks[lever])


def _commands(
    sheet: Sheet,
    table: Table,
    strays: PassedAtStop,
    arrivals: Arrivals,
    incoming: Incoming,
    closed: list[dict[str, Expr]],
) -> None:
    """All that reads the reservations: roads, signals, transponders, cab signals, and words to the neighbours."""
    station = table.station
    permits = crossings.crossing_relays(sheet, table, strays, arrivals)
    for route in table.routes.values():
        no_stray = (strays.none_for[section] for section in route.sections)
        none_inbound = (no(inbound) for inbound, _ in incoming.against[route])
        permits[route] += ((True, each[route.signal.name]) for each in closed if route.signal.name in each)
        permits[route].append((arrivals.nothing_into_overlap.get(route, True), True))
        permits[route].append((True, all_of(*no_stray, *none_inbound, arrivals.nothing_against.get(route, True))))
    for link in table.links.values():
        link_words.approach_relay(sheet, table, link, permits)
    for signal in station.signals.values():
        aspects.control_relays(sheet, table, signal, permits)
    for signal in station.signals.values():
        aspects.aspect_relays(sheet, table, signal)
    for device in table.displays:
        aspects.display_relays(sheet, table, device)
    for transponder in station.transponders.values():
        ats.transponder_relays(sheet, table, transponder)
    for section in station.devices["cab"]:
        atc.cab_relays(sheet, table, section)
    for name in station.lineside.work_zones:
        work_zones.work_zone_relay(sheet, table, name)
    for link in table.links.values():
        link_words.told_relays(sheet, table, link, permits)
