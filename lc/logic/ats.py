"""ATS transponders (地上子).

One warns unless its signal is proved to show proceed. With a special condition, the reservation on
its own segment route says whether the move over it is one that the signal governs at all.
"""

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.station.model import Transponder
from lc.table.ats import SpecialConditions, special_conditions
from lc.table.controls import time_to_stand
from lc.table.routes import Route
from lc.table.table import Table


def _proceeds(signal: str) -> Expr:
    return all_of(n.proceed(signal), n.shows_proceed(signal))


def transponder_relays(sheet: Sheet, table: Table, transponder: Transponder) -> None:
    ways = [_proceeds(transponder.signal)]
    if transponder.kind == "false-start":
        # It lies where an arriving train runs over it, so it is armed only once the train has had time to stop.
        section = table.station.tracks[transponder.place.track].section
        name, taken = n.armed(transponder.name), no(n.clear(section))
        # A timer stands still through an outage, and this one must not run long.
        untimed = any_of(all_of(n.READY, no(n.reported(section))), all_of(no(n.READY), n.occupied(section)))
        due = any_of(Delay(taken, transponder.timer_s), all_of(taken, any_of(name, untimed)))
        armed = sheet.relay(name, f"the train on {section} may have stopped", due)
        ways.append(all_of(n.READY, n.reported(section), no(armed)))
    if transponder.special:
        ways.append(_ungoverned(sheet, table, transponder))
    sheet.relay(n.transponder_clear(transponder.name), f"transponder {transponder.name} does not warn", any_of(*ways))


def _ungoverned(sheet: Sheet, table: Table, transponder: Transponder) -> Expr:
    section = table.station.tracks[transponder.place.track].section
    conditions, name = special_conditions(transponder, table), n.ungoverned(transponder.name)
    routes = [route for each in conditions.routes.values() for route in each]
    reserved = any_of(*(no(n.released(route.id, section)) for route in routes))

    def came_in(route: Route) -> Expr:
        rear = (table.layout.berth(route.signal.name), *route.sections)[route.sections.index(section)]
        return all_of(no(n.not_entered(route.id)), n.occupied(rear))

    # A reservation speaks only for its own train, not for one that was there first or came the other way.
    own_train = all_of(name, n.occupied(section), any_of(no(n.entered(section)), *map(came_in, routes)))
    # A route frees its last section while the train still runs in it. But it may turn back, and is then governed.
    governed = any_of(Delay(no(reserved), conditions.passing_s), *(n.lever(route.id) for route in conditions.governed))
    sheet.relay(
        name,
        f"the move over transponder {transponder.name} is not one that its signal governs",
        all_of(
            n.READY,
            n.reported(section),
            any_of(all_of(reserved, n.clear(section)), all_of(own_train, any_of(reserved, no(governed)))),
        ),
    )
    ways: list[Expr] = [name]
    for signal in conditions.signals:
        shunts = table.station.signals[signal].kind == "shunt"
        ways.append(all_of(_proceeds(signal), no(_arriving(sheet, table, transponder, conditions)) if shunts else True))
    return any_of(*ways)


def _arriving(sheet: Sheet, table: Table, transponder: Transponder, conditions: SpecialConditions) -> Expr:
    """A train that a main signal has let in must stop, whatever the shunt signal on the post shows."""
    routes = [r for r in conditions.governed if r.signal.is_main and r.signal.name != transponder.signal]
    if not routes:
        return False
    name, berth = n.arriving(transponder.name), table.layout.berth(transponder.signal)
    signalled = all_of(n.READY, any_of(*(no(n.idle(route.id)) for route in routes)))
    stood = Delay(no(signalled), max(time_to_stand(route, route.segments[-1], table.layout) for route in routes))
    running_in = all_of(name, n.occupied(berth), no(stood)) if berth not in table.layout.junctions else False
    meaning = f"a train on a main route is running up to {transponder.signal}"
    return sheet.relay(name, meaning, any_of(signalled, running_in))
