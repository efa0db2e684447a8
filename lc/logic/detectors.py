"""Detectors: a crossing's obstacle detector (障害物検知装置), and a safety siding's emergency protection."""

from lc.logic import names as n
from lc.logic.form import all_of, no
from lc.logic.sheet import Sheet
from lc.messages.alarms import Alarm
from lc.table.table import Table


def detector_relays(sheet: Sheet, table: Table, name: str) -> None:
    what = "obstacle detector" if name in table.station.crossings else "safety siding"
    sheet.input(n.detector_normal(name), f"{what} {name} has not tripped")
    sheet.input(n.detector_reported(name), f"the report on {what} {name} is fresh")
    # Road traffic breaks the beam all day; it matters once the barriers are down.
    matters = n.barriers_down(name) if name in table.station.crossings else True
    tripped = all_of(n.detector_reported(name), no(n.detector_normal(name)), matters)
    alarm = Alarm.OBSTACLE if name in table.station.crossings else Alarm.SAFETY_SIDING
    sheet.alarm(n.tripped(name), name, alarm(detector=name), tripped)
