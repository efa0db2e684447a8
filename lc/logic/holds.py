"""The signaller's holds: any signal can be kept at stop, and any points where they lie.

A hold can be given as soon as the logic runs. So after a total restart, which forgets them, they can be given again
before the restart is acknowledged.
"""

from lc.logic import names as n
from lc.logic.form import all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.messages.refusals import Refusal


def hold_relay(sheet: Sheet, kind: str, name: str) -> None:
    """`kind` is `signal` or `points`."""
    relay, hold, lift = n.not_held(kind, name), n.hold(kind, name), n.lift(kind, name)
    sheet.request(f"hold {kind}", name, hold, no(relay))
    sheet.request(f"lift {kind}", name, lift, relay, (hold, Refusal.JUST_HELD()))
    meaning = f"signal {name} is not held at stop" if kind == "signal" else f"points {name} are not held"
    sheet.relay(relay, meaning, all_of(any_of(n.POWER_ON, lift, relay), no(hold)))
