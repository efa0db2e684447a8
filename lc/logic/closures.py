"""Line closure (線路閉鎖てこ). People go onto the track once it is granted, so no train may be on its way."""

from collections.abc import Iterator, Mapping

from lc.logic import names as n
from lc.logic.form import Delay, Expr, Obstacle, all_of, any_of, no
from lc.logic.levers import ANEW, held_by, turn_relay
from lc.logic.sheet import Sheet
from lc.logic.standing_trains import standing_relays
from lc.logic.vanished import near_closure
from lc.messages.refusals import Refusal
from lc.station.assumptions import LONGEST_TRAIN_M
from lc.station.model import OPPOSITE
from lc.table.routes import Route
from lc.table.table import Table


def closure_relays(sheet: Sheet, table: Table, name: str) -> dict[str, Expr]:
    """Empty memory is closed, and only commissioning opens it unasked: people may be on the track.

    Returns, by signal, that it would start no train in the closure, or through it.
    """
    sections, standing = table.station.equipment.closures[name], standing_relays(sheet, table, name)
    over = (route for section in sections for route in table.over_section[section])
    obstacles = [*held_by(over, table), *_coming(sheet, table, name), *_moving_inside(sheet, table, name, standing)]
    closed, opened = turn_relay(sheet, name, "closed", *obstacles), turn_relay(sheet, name, "open")
    sheet.relay(
        n.line_open(name),
        f"closure {name} is not in force",
        all_of(any_of(opened, ANEW, n.line_open(name)), no(closed)),
    )
    for signal in table.station.signals:
        if behind := table.run_ups.closures_before(signal).get(name):
            standing[signal] = any_of(standing.get(signal, False), no(all_of(*map(n.clear, behind))))
    return {signal: any_of(n.line_open(name), no(stands)) for signal, stands in standing.items()}


def closed_before(table: Table, route: Route) -> Iterator[Obstacle]:
    """To a route whose train would first have to move in a closure, to reach the signal."""
    for name, sections in table.run_ups.closures_before(route.signal.name).items():
        has_a_train = no(all_of(*map(n.clear, sections)))
        yield all_of(no(n.line_open(name)), has_a_train), Refusal.STARTS_IN_CLOSURE(closure=name)


def _coming(sheet: Sheet, table: Table, name: str) -> Iterator[Obstacle]:
    """Trains that no route announces."""
    sections = table.station.equipment.closures[name]
    for route, section in ((r, s) for s in sections for r in table.over_section[s] if r in table.permanent):
        signal, before = route.signal.name, route.sections[: route.sections.index(section)]
        yield no(_can_stop(sheet, table, route)), Refusal.TRAIN_APPROACHING(signal=signal)
        yield from (
            (no(n.clear(each)), Refusal.TRAIN_PAST_SIGNAL(signal=signal)) for each in before if each not in sections
        )
    for link in (link for link in table.links.values() if set(link.entry) & set(sections)):
        yield no(n.heard(link.name, "IDLE")), Refusal.TRAIN_FROM_LINK(link=link.name)
    for segment in (each for each in table.unguarded_way_to(sections) if each.section not in sections):
        yield no(n.clear(segment.section)), Refusal.TRAIN_IN_SECTION(section=segment.section)
    for segment in near_closure(table, name):
        yield no(n.none_vanished(segment.id)), Refusal.TRAIN_VANISHED_NEAR(section=segment.section)


def _moving_inside(sheet: Sheet, table: Table, name: str, standing: Mapping[str, Expr]) -> Iterator[Obstacle]:
    sections, layout = table.station.equipment.closures[name], table.layout
    started = {signal: all_of(n.proceed(signal), stands) for signal, stands in standing.items()}
    for route in table.control:
        if behind := table.run_ups.closures_before(route.signal.name).get(name):
            has_a_train = no(all_of(*map(n.clear, behind)))
            is_set = route not in table.permanent and no(n.idle(route.id))
            starts = any_of(all_of(is_set, has_a_train), _draws_up(sheet, table, name, route, has_a_train))
            yield starts, Refusal.TRAIN_DRAWING_UP(signal=route.signal.name, route=route.id)
    yield from ((each, Refusal.TRAIN_SIGNALLED_OUT(signal=signal)) for signal, each in started.items())
    for section in sections:
        yield _may_be_moving(table, section, any_of(*started.values())), Refusal.TRAIN_STILL_MOVING(section=section)
    for lever in dict.fromkeys(lever for section in sections for lever in layout.section_levers[section]):
        yield from ((n.drive(lever, position), Refusal.POINTS_MOVING(lever=lever)) for position in OPPOSITE)


def _draws_up(sheet: Sheet, table: Table, closure: str, route: Route, has_a_train: Expr) -> Expr:
    """If the signal is put back, a train that has started from beyond its approach still runs up to it."""
    if not (seconds := table.run_ups.slowest_s(route.signal.name)):
        return False
    name, is_block = n.draws_through(closure, route.id), route in table.permanent
    is_set = n.proceed(route.signal.name) if is_block else n.lever(route.id)
    # The first train to pass the signal may have another behind it.
    is_short = any_of(not is_block and n.not_entered(route.id), has_a_train)
    goes_on = all_of(name, is_short, no(Delay(no(is_set), seconds)))
    meaning = f"a train may be drawing up through closure {closure}, for route {route.id}"
    return sheet.relay(name, meaning, any_of(all_of(is_set, has_a_train), goes_on))


def _may_be_moving(table: Table, section: str, started: Expr) -> Expr:
    """A standing vehicle, or a failed track circuit, must not keep people from their work for ever."""
    layout, presets, occupied = table.layout, table.station.presets, no(n.clear(section))
    # A train that is called on does not show as it enters, so the time starts again with each route.
    unsent = (n.released(route.id, section) for route in table.over_section[section] if route not in table.permanent)
    quiet = all_of(occupied, no(started), *unsent)
    stopped: Expr = Delay(quiet, table.slowest_run_s(section, LONGEST_TRAIN_M))
    if not layout.leads_out(section):
        # A train that shows nowhere else is no longer than the section, unless a neighbour is missing it.
        alone = all_of(quiet, *map(n.clear, layout.beside[section]))
        stopped = any_of(stopped, Delay(alone, max(table.slowest_run_s(section), presets.detection_loss_s)))
    return all_of(occupied, no(stopped))


def _can_stop(sheet: Sheet, table: Table, route: Route) -> str:
    """A block signal that is always set has no approach locking, so a closure beyond it does that job."""
    signal, name = route.signal.name, n.quick(route.id)
    if name not in sheet:
        no_train = all_of(n.approach_clear(signal), not table.blind_ends(signal))
        has_stopped = Delay(no(n.proceed(signal)), route.settings.approach_release)
        sheet.relay(name, f"any train could stop at signal {signal}", any_of(no_train, has_stopped))
    return name
