"""Train detection.

A stale report drops `TR`, so it withdraws every permission. But it is no evidence of a train:
the relays that follow a train's progress, and so release locking, need a fresh report of occupancy.
The same goes for what a field controller says just after its restart.
"""

from collections import defaultdict

from lc.logic import names as n
from lc.logic.form import Delay, all_of, any_of, no
from lc.logic.open_ways import lies, passable
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.messages.alarms import Alarm
from lc.messages.refusals import Refusal
from lc.table.segments import Segment
from lc.table.table import Table


def section_relays(sheet: Sheet, table: Table, section: str) -> None:
    clear, occupied = n.clear(section), n.occupied(section)
    sheet.input(n.tr(section), f"track circuit {section} is clear")
    sheet.input(n.reported(section), f"the report on {section} is fresh")
    sheet.input(n.watched(section), f"the report on {section} is fresh, and its controller has not just restarted")
    empty = _check_out(sheet, table, section) if section in table.station.lineside.checked else True
    sheet.relay(
        clear, f"{section} counts as clear", all_of(Delay(n.tr(section), table.station.presets.clear_delay_s), empty)
    )
    sheet.relay(
        n.entered(section),
        f"{section} has just become occupied",
        all_of(no(n.tr(section)), n.watched(section), no(occupied)),
    )
    sheet.relay(n.left(section), f"{section} has just become clear", all_of(clear, occupied))
    sheet.relay(occupied, f"{section} is known to be occupied", all_of(any_of(n.entered(section), occupied), no(clear)))


def _check_out(sheet: Sheet, table: Table, section: str) -> str:
    """Check-in and check-out (チェックイン・チェックアウト): a train is in until it is seen to have gone on."""
    name, timing, pulse, silent = (
        n.checked_out(section),
        n.section_emergency(section),
        n.release_section(section),
        n.tr(section),
    )
    ways, wait_s = table.travelled(section), table.station.presets.emergency_release_s
    moves: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for way in ways:
        for onward in table.segments.after[way]:
            moves[section, onward.section].append(onward)
        # Nothing sees a train beyond an end, so one that came from inside is taken to have left that way.
        for rear in table.segments.before[way] if table.station.ends.get(way.exit) in ("line", "exit") else ():
            moves[rear.section, section].append(way)
    gone_on = any_of(*(_ran_on(sheet, table, section, *move, onto) for move, onto in moves.items()))
    lost = all_of(silent, no(name), n.READY)
    sheet.request("release section", section, pulse, timing, NOT_READY, (no(lost), Refusal.NO_TRAIN_LOST()))
    alarm = Alarm.SECTION_RELEASE(section=section, seconds=wait_s)
    sheet.alarm(timing, section, alarm, all_of(any_of(pulse, timing), lost))
    out = all_of(silent, any_of(gone_on, n.START, Delay(timing, wait_s)))
    checks_in = all_of(no(silent), n.watched(section))
    sheet.relay(name, f"no train is checked in to {section}", any_of(out, all_of(name, no(checks_in))))
    alarm = Alarm.NEVER_CHECKED_OUT(section=section)
    sheet.alarm(n.never_checked_out(section), section, alarm, Delay(lost, table.station.presets.worst_reaction_s))
    return name


def _ran_on(sheet: Sheet, table: Table, owner: str, section: str, next_section: str, onto: list[Segment]) -> str:
    """No other train can earn it: the way must be open from this side, and it ends with the check-out."""
    name = n.ran_on(section, next_section, owner)
    is_open = any_of(*(all_of(passable(table, each), lies(each.points)) for each in dict.fromkeys(onto)))
    moved_on = all_of(n.entered(next_section), n.occupied(section), is_open)
    held = all_of(any_of(moved_on, name), n.occupied(next_section), no(n.checked_out(owner)))
    return sheet.relay(name, f"the train checked in to {owner} has run from {section} into {next_section}", held)
