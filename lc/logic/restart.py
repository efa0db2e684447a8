"""Start-up. Empty memory reads as every route locked, so these relays decide when that may end."""

from lc.logic import names as n
from lc.logic.form import Delay, Obstacle, all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.messages.alarms import Alarm
from lc.messages.refusals import Refusal
from lc.table.table import Table

NOT_READY: Obstacle = (no(n.READY), Refusal.NOT_READY())


def restart_relays(sheet: Sheet, table: Table) -> None:
    wait_s = table.longest_release_s
    in_service = (n.READY, Refusal.ALREADY_IN_SERVICE())
    too_soon = (no(n.WAITED), Refusal.TOO_SOON(seconds=wait_s))
    sheet.request("commission", "", n.COMMISSION, n.START, in_service)
    sheet.request("acknowledge", "", n.ACKNOWLEDGE, n.START, in_service, too_soon)
    sheet.relay(n.POWER_ON, "this is the first cycle with empty memory", no(n.RUNNING))
    sheet.relay(n.RUNNING, "the logic has run a cycle", True)
    sheet.relay(n.WAITED, "the longest release time has run since the restart", Delay(no(n.READY), wait_s))
    sheet.relay(
        n.START,
        "the hold after a restart ends, and frees every route",
        all_of(no(n.READY), any_of(n.COMMISSION, all_of(n.WAITED, n.ACKNOWLEDGE))),
    )
    sheet.relay(n.READY, "the station is in service", any_of(n.START, n.READY))
    if table.station.equipment.levers:
        meaning = "the station was commissioned, so its special levers start in their usual positions"
        sheet.relay(n.COMMISSIONED, meaning, any_of(all_of(n.START, n.COMMISSION), n.COMMISSIONED))
    sheet.alarm(n.HELD, "station", Alarm.RESTARTED(seconds=wait_s), no(n.READY))
