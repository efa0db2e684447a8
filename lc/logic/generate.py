"""The order of the sheet, which is the order of evaluation: from the field's reports to its commands."""

from lc.files.bulk import in_bulk
from lc.logic import (
    aspects,
    atc,
    ats,
    crossings,
    levers,
    link_words,
    links,
    locking,
    points,
    reservations,
    restart,
    sections,
    setting,
    work_zones,
)
from lc.logic.form import Logic
from lc.logic.sheet import Sheet
from lc.table.table import Table


@in_bulk()
def generate_logic(table: Table) -> Logic:
    """The equations of a station."""
    station, equipment = table.station, table.station.equipment
    sheet = Sheet(station.file)
    worked = [route for route in table.routes.values() if route not in table.permanent]

    restart.restart_relays(sheet, table)
    for section in station.sections:
        sections.section_relays(sheet, table, section)
    for link in table.links.values():
        links.link_inputs(sheet, table, link)
    for lever in station.levers:
        points.detection_relays(sheet, table, lever)
    for name, signal in station.signals.items():
        aspects.signal_inputs(sheet, signal)
        locking.approach_relay(sheet, table, name)
    for name in equipment.detectors:
        aspects.detector_relays(sheet, table, name)
    for device in table.displays:
        aspects.display_input(sheet, device)
    for name in equipment.areas:
        levers.area_relays(sheet, name)
    for name in equipment.closures:
        levers.closure_relays(sheet, table, name)
    own_levers = [name for name in equipment.direction_levers if name not in table.links]
    for name in own_levers:
        levers.direction_free_relays(sheet, table, name)

    claims = setting.Claims(sheet)
    for route in worked:
        setting.grant_relay(sheet, table, route, claims)
    for name in own_levers:
        levers.direction_relays(sheet, table, name)
    for route in table.routes.values():
        if route in table.permanent:
            locking.permanent_relays(sheet, table, route)
        else:
            locking.locking_relays(sheet, table, route)
    for name in (name for name in table.single_lines if name in table.links):
        links.direction_relays(sheet, table, table.links[name])
    for section in station.sections:
        reservations.reservation_relays(sheet, table, section)
        reservations.sequence_alarm(sheet, table, section)
    for lever in station.levers:
        reservations.lever_hold_relays(sheet, table, lever)
        points.drive_relays(sheet, table, lever)

    permits = crossings.crossing_relays(sheet, table)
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
    return sheet.finished()
