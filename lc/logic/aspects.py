"""Signal control (信号制御) and aspects (現示), and the ATS transponders (地上子) that follow them."""

from lc.logic import names as n
from lc.logic.crossings import Permits
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.station.model import Signal, Transponder
from lc.table.routes import Route
from lc.table.table import OPPOSITE, Table


def signal_inputs(sheet: Sheet, signal: str) -> None:
    sheet.input(n.signal_reported(signal), f"the report on signal {signal} is fresh")
    sheet.input(n.lit(signal), f"signal {signal} is lit")
    sheet.input(n.shows_proceed(signal), f"signal {signal} is proved to show proceed")
    sheet.input(n.shows_no_proceed(signal), f"signal {signal} is proved not to show proceed")


def control_relays(sheet: Sheet, table: Table, signal: Signal, permits: Permits) -> None:
    routes = table.from_signal[signal.name]
    controls = [_route_control(sheet, table, route, permits) for route in routes]
    sheet.relay(n.proceed(signal.name), f"signal {signal.name} is told to show proceed", any_of(*controls))
    unlit = all_of(n.signal_reported(signal.name), no(n.lit(signal.name)))
    sheet.alarm(n.dark(signal.name), signal.name, f"signal {signal.name} is dark", Delay(unlit, 1.0))


def _route_control(sheet: Sheet, table: Table, route: Route, permits: Permits) -> str:
    name = n.route_control(route.id)
    beside = (lever for s in route.sections for lever in table.layout.section_levers[s] if lever not in route.points)
    return sheet.relay(
        name,
        f"route {route.id} lets its signal clear",
        all_of(
            n.lever(route.id),
            n.signal_reported(route.signal.name),
            *(no(n.unreserved(segment.id)) for segment in route.segments if route not in table.permanent),
            *(n.settled(lever, position) for lever, position in route.points.items()),
            *(no(n.drive(lever, position)) for lever in beside for position in OPPOSITE),
            *map(n.clear if route.signal.is_main else n.reported, route.sections),
            *(all_of(any_of(name, to_clear), to_stay) for to_clear, to_stay in permits.get(route, ())),
        ),
    )


def green_relay(sheet: Sheet, table: Table, signal: Signal) -> None:
    def beyond(route: Route) -> Expr:
        if route.next_signal is None:
            return table.station.ends[route.to] != "buffer"
        # Proved, so that a dark or cut-off signal counts as one at stop.
        return all_of(n.proceed(route.next_signal.name), n.shows_proceed(route.next_signal.name))

    ways = (all_of(n.route_control(route.id), beyond(route)) for route in table.from_signal[signal.name])
    sheet.relay(n.green(signal.name), f"signal {signal.name} is told to show G", any_of(*ways))


def transponder_relay(sheet: Sheet, transponder: Transponder) -> None:
    clear = all_of(n.proceed(transponder.signal), n.shows_proceed(transponder.signal))
    sheet.relay(n.transponder_clear(transponder.name), f"transponder {transponder.name} does not warn", clear)
