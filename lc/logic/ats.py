"""ATS transponders (地上子).

One warns unless its signal is proved to show proceed. With a special condition, the reservation on
its own segment route says whether the move over it is one that the signal governs at all.
"""

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.station.model import Transponder
from lc.table.ats import special_conditions
from lc.table.table import Table


def _proceeds(signal: str) -> Expr:
    return all_of(n.proceed(signal), n.shows_proceed(signal))


def transponder_relays(sheet: Sheet, table: Table, transponder: Transponder) -> None:
    ways = [_proceeds(transponder.signal)]
    if transponder.kind == "false-start":
        # It lies where an arriving train runs over it, so it is armed only once the train has had time to stop.
        section = table.station.tracks[transponder.place.track].section
        armed = Delay(no(n.clear(section)), transponder.timer_s)
        ways.append(all_of(n.READY, n.reported(section), no(armed)))
    if transponder.special:
        ways.append(_ungoverned(sheet, table, transponder))
    sheet.relay(n.transponder_clear(transponder.name), f"transponder {transponder.name} does not warn", any_of(*ways))


def _ungoverned(sheet: Sheet, table: Table, transponder: Transponder) -> Expr:
    section = table.station.tracks[transponder.place.track].section
    conditions = special_conditions(transponder, table)
    reserved = any_of(*(no(n.released(route.id, section)) for routes in conditions.routes.values() for route in routes))
    name = n.ungoverned(transponder.name)
    # A route frees its last section while the train still runs in it. But it may turn back, and is then governed.
    runs_out = any(table.station.ends.get(each.exit) in ("line", "exit") for each in table.segments.in_section[section])
    arrival_s = table.station.settings(table.station.signals[transponder.signal]).arrival_release
    running_in = all_of(name, n.occupied(section), True if runs_out else no(Delay(no(reserved), arrival_s)))
    meaning = f"the move over transponder {transponder.name} is not one that its signal governs"
    sheet.relay(name, meaning, all_of(n.READY, n.reported(section), any_of(reserved, running_in)))
    return any_of(name, *map(_proceeds, conditions.signals))
