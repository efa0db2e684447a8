"""The order of the sheet, which is the order of evaluation: from the field's reports to its commands."""

from lc.logic import aspects, crossings, locking, points, reservations, restart, sections, setting
from lc.logic.form import Logic
from lc.logic.sheet import Sheet
from lc.table.table import Table


def generate_logic(table: Table) -> Logic:
    """The equations of a station."""
    station = table.station
    sheet = Sheet(station.file)
    worked = [route for route in table.routes.values() if route not in table.permanent]

    restart.restart_relays(sheet, table)
    for section in station.sections:
        sections.section_relays(sheet, table, section)
    for lever in station.levers:
        points.detection_relays(sheet, table, lever)
    for name in station.signals:
        aspects.signal_inputs(sheet, name)
    for name in dict.fromkeys(route.signal.name for route in worked):
        locking.approach_relay(sheet, table, name)

    claims = setting.Claims(sheet)
    for route in worked:
        setting.grant_relay(sheet, table, route, claims)
    for route in table.routes.values():
        if route in table.permanent:
            locking.permanent_relays(sheet, route)
        else:
            locking.locking_relays(sheet, table, route)
    for section in station.sections:
        reservations.reservation_relays(sheet, table, section)
        reservations.sequence_alarm(sheet, table, section)
    for lever in station.levers:
        reservations.lever_hold_relays(sheet, table, lever)
        points.drive_relays(sheet, table, lever)

    permits = crossings.crossing_relays(sheet, table)
    for signal in station.signals.values():
        aspects.control_relays(sheet, table, signal, permits)
    for signal in station.signals.values():
        if signal.is_main:
            aspects.green_relay(sheet, table, signal)
    for transponder in station.transponders.values():
        aspects.transponder_relay(sheet, transponder)
    return sheet.finished()
