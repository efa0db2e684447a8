"""Train detection.

A stale report drops `TR`, so it withdraws every permission. But it is no evidence of a train:
the relays that follow a train's progress, and so release locking, need a fresh report of occupancy.
The same goes for what a field controller says just after its restart.
"""

from lc.logic import names as n
from lc.logic.form import Delay, all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.table.table import Table


def section_relays(sheet: Sheet, table: Table, section: str) -> None:
    clear, occupied = n.clear(section), n.occupied(section)
    sheet.input(n.tr(section), f"track circuit {section} is clear")
    sheet.input(n.reported(section), f"the report on {section} is fresh")
    sheet.input(n.watched(section), f"the report on {section} is fresh, and its controller has not just restarted")
    sheet.relay(clear, f"{section} counts as clear", Delay(n.tr(section), table.station.presets.clear_delay_s))
    sheet.relay(
        n.entered(section),
        f"{section} has just become occupied",
        all_of(no(n.tr(section)), n.watched(section), no(occupied)),
    )
    sheet.relay(n.left(section), f"{section} has just become clear", all_of(clear, occupied))
    sheet.relay(occupied, f"{section} is known to be occupied", all_of(any_of(n.entered(section), occupied), no(clear)))


def sequence_relay(sheet: Sheet, section: str, next_section: str) -> str:
    name = n.in_sequence(section, next_section)
    if name not in sheet:
        moved_on = all_of(n.entered(next_section), n.occupied(section))
        meaning = f"a train has run on from {section} into {next_section}"
        sheet.relay(name, meaning, all_of(any_of(moved_on, name), n.occupied(next_section)))
    return name
