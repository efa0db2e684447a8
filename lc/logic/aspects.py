"""Signal control (信号制御), aspects (現示), and the indicators that go with them."""

from collections.abc import Iterator

from lc.logic import names as n
from lc.logic.crossings import Permits
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.links import beyond_clear, proved_at_least
from lc.logic.overlaps import none_swung_across, signal_conditions
from lc.logic.sheet import Sheet
from lc.messages.alarms import Alarm
from lc.station.model import OPPOSITE, Signal
from lc.station.settings import ASPECT_ORDER
from lc.table.routes import Route
from lc.table.table import Table
from protocol.devices import Device


def signal_inputs(sheet: Sheet, signal: Signal) -> None:
    name = signal.name
    sheet.input(n.signal_reported(name), f"the report on signal {name} is fresh")
    sheet.input(n.lit(name), f"signal {name} is lit")
    sheet.input(n.lamps_good(name), f"no lamp of signal {name} has failed")
    sheet.input(n.shows_proceed(name), f"signal {name} is proved to show proceed")
    sheet.input(n.shows_no_proceed(name), f"signal {name} is proved not to show proceed")
    for aspect in signal.aspects[2:]:
        sheet.input(n.shows_at_least(name, aspect), f"signal {name} is proved to show {aspect} or better")


def control_relays(sheet: Sheet, table: Table, signal: Signal, permits: Permits) -> None:
    name = signal.name
    controls = [_route_control(sheet, table, route, permits) for route in table.from_signal[name]]
    sheet.relay(n.proceed(name), f"signal {name} is told to show proceed", any_of(*controls))
    reported = n.signal_reported(name)
    sheet.alarm(n.dark(name), name, Alarm.SIGNAL_DARK(signal=name), Delay(all_of(reported, no(n.lit(name))), 1.0))
    failed = all_of(reported, n.lit(name), no(n.lamps_good(name)))
    sheet.alarm(n.lamp_failed(name), name, Alarm.LAMP_FAILED(signal=name), failed)


def _route_control(sheet: Sheet, table: Table, route: Route, permits: Permits) -> str:
    name, control = n.route_control(route.id), table.control[route]
    beside = (lever for s in route.sections for lever in table.layout.section_levers[s] if lever not in route.points)
    waits = [*(to_clear for to_clear, _ in permits.get(route, ())), _aspect_delay(route)]
    return sheet.relay(
        name,
        f"route {route.id} lets its signal clear",
        all_of(
            n.lever(route.id),
            n.not_held("signal", route.signal.name),
            n.signal_reported(route.signal.name),
            *(no(n.unreserved(segment.id)) for segment in route.segments if route not in table.permanent),
            *signal_conditions(table, route),
            *(no(n.drive(lever, position)) for lever in beside for position in OPPOSITE),
            # A driver may not see a dark signal at all.
            *(relay(guard) for guard in control.flank_signals for relay in (n.shows_no_proceed, n.lit)),
            *_track(table, route),
            *none_swung_across(table, route),
            *beyond_clear(table, route),
            *map(n.detector_normal, control.detectors),
            *(n.display_good(device) for device in table.indicators_of[route]),
            *(any_of(name, wait) for wait in waits),
            *(to_stay for _, to_stay in permits.get(route, ())),
        ),
    )


def _track(table: Table, route: Route) -> Iterator[Expr]:
    control = table.control[route]
    yield from map(n.clear, (*control.also_clear, *control.proves))
    yield from (n.reported(section) for section in route.sections if section not in control.proves)
    if route.signal.kind == "calling-on":
        # Only for a train that has come up to the signal, to join one that is in the platform.
        yield n.occupied(table.layout.berth(route.signal.name))
        # If that one leaves, the signal stays clear: the driver may be too near to stop, and runs at sight anyway.
        yield any_of(n.route_control(route.id), n.occupied(route.sections[-1]))


def _aspect_delay(route: Route) -> Expr:
    """Aspect delay (現示時素): the designer's own time for a crossing ahead, on top of the one worked out."""
    settings = route.settings
    if not settings.aspect_delay:
        return True
    no_train = n.approach_clear(route.signal.name) if settings.aspect_delay_when == "train-waiting" else False
    return any_of(no_train, Delay(all_of(n.locked(route.id), no(no_train)), settings.aspect_delay))


def aspect_relays(sheet: Sheet, table: Table, signal: Signal) -> None:
    """`HR` alone is the head's lowest proceed aspect. Each better one has a relay."""
    for aspect in signal.aspects[2:]:
        ways = (all_of(n.route_control(r.id), _earns(table, r, aspect)) for r in table.from_signal[signal.name])
        meaning = f"signal {signal.name} is told to show {aspect}{'' if aspect == 'G' else ' or better'}"
        sheet.relay(n.at_least(signal.name, aspect), meaning, any_of(*ways))


def _earns(table: Table, route: Route, aspect: str) -> Expr:
    sequence, rank = table.control[route].sequence, ASPECT_ORDER.index
    enough = [ahead for ahead in ASPECT_ORDER if rank(sequence[ahead]) >= rank(aspect)]
    beyond = route.next_signal
    if enough and "R" not in enough and (link := table.link_after(route)):
        return n.heard(link, enough[0])
    if beyond is None or "R" in enough:
        return ("R" if beyond or table.station.ends[route.to] == "buffer" else "G") in enough
    return proved_at_least(beyond, enough[0]) if enough else False


def display_input(sheet: Sheet, device: Device) -> None:
    sheet.input(n.display_good(device), f"{device.kind.replace('_', ' ')} {device.name} is in order")


def display_relays(sheet: Sheet, table: Table, device: Device) -> None:
    def signalled(route: Route) -> Expr:
        # A train's stop point moves on only for a signal that is proved.
        proved = n.shows_proceed(route.signal.name) if device.kind == "stop_point" else True
        return all_of(n.route_control(route.id), proved)

    for number, legend in enumerate(table.displays[device]):
        if legend.ways:
            shown = any_of(*(all_of(*map(signalled, way)) for way in legend.ways))
            sheet.relay(n.legend(device, number), f"{device.name} is told to show {legend.text}", shown)
