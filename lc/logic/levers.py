"""The operator's special levers: direction (方向てこ) and local control (駅扱いてこ)."""

from collections.abc import Collection, Iterable, Iterator

from lc.logic import names as n
from lc.logic.form import Expr, Obstacle, all_of, any_of, no
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.logic.vanished import none_within
from lc.messages.refusals import Refusal
from lc.station.single_line import INBOUND, OUTBOUND
from lc.table.routes import Route
from lc.table.table import Table

ANEW = all_of(n.START, n.COMMISSION)


def turn_relay(sheet: Sheet, name: str, position: str, *obstacles: Obstacle) -> str:
    pulse, turned = n.turn(name, position), n.turned(name, position)
    sheet.request(f"turn {position}", name, pulse, turned, NOT_READY, *obstacles)
    free = (no(obstacle) for obstacle, _ in obstacles)
    return sheet.relay(turned, f"lever {name} is turned to {position}", all_of(pulse, n.READY, *free))


def held_by(routes: Iterable[Route], table: Table) -> Iterator[Obstacle]:
    for route in dict.fromkeys(routes):
        if route not in table.permanent:
            yield no(n.idle(route.id)), Refusal.ROUTE_SET(route=route.id)


def area_relays(sheet: Sheet, name: str) -> None:
    """Locking does not depend on who set a route, so it may change hands at any time. Empty memory is nobody's."""
    local, central = turn_relay(sheet, name, "local"), turn_relay(sheet, name, "central")
    sheet.relay(n.local(name), f"area {name} is worked locally", all_of(any_of(local, n.local(name)), no(central)))
    kept = all_of(any_of(ANEW, n.central(name)), no(local))
    sheet.relay(n.central(name), f"area {name} is worked from the centre", any_of(central, kept))


def _line_obstacles(table: Table, name: str, leaving: str) -> list[Obstacle]:
    """What keeps a single line in its present direction."""
    sections = dict.fromkeys(map(table.layout.section, table.single_lines[name]))
    routes = (route for route in table.routes.values() if table.control[route].directions.get(name) == leaving)
    return [
        *((no(n.clear(section)), Refusal.SECTION_OCCUPIED(section=section)) for section in sections),
        (no(none_within(table, sections)), Refusal.VANISHED_ON_LINE()),
        *held_by(routes, table),
    ]


def direction_free_relays(sheet: Sheet, table: Table, name: str) -> None:
    """Before the grants: whether the line could be turned, and the operator's wish to turn it."""
    for position, other in ((OUTBOUND, INBOUND), (INBOUND, OUTBOUND)):
        obstacles = _line_obstacles(table, name, other)
        free = all_of(*(no(obstacle) for obstacle, _ in obstacles))
        sheet.relay(n.may_turn(name, position), f"single line {name} may be turned {position}", free)
        # An automatic one is turned outbound by a route. It needs a hand only to come inbound after a restart.
        if position == INBOUND or not table.station.equipment.direction_levers[name].automatic:
            turn_relay(sheet, name, position, *obstacles)


def direction_allows(table: Table, name: str, position: str) -> Expr:
    """A route's condition. An automatic lever is turned outbound by the route itself."""
    lies = n.direction(name, position)
    if table.station.equipment.direction_levers[name].automatic:
        return any_of(lies, n.may_turn(name, OUTBOUND)) if position == OUTBOUND else lies
    return all_of(lies, no(n.turned(name, INBOUND if position == OUTBOUND else OUTBOUND)))


def direction_relays(sheet: Sheet, table: Table, name: str) -> None:
    """After the grants. Empty memory is neither direction, and only commissioning changes that unasked."""
    outbound, inbound = n.direction(name, OUTBOUND), n.direction(name, INBOUND)
    out: Expr = n.turned(name, OUTBOUND)
    back: Expr = n.turned(name, INBOUND)
    if table.station.equipment.direction_levers[name].automatic:
        leaving = (r for r in table.routes.values() if table.control[r].directions.get(name) == OUTBOUND)
        out = any_of(*(n.granted(route.id) for route in leaving if route not in table.permanent))
        back = all_of(any_of(back, all_of(outbound, n.may_turn(name, INBOUND))), no(out))
    anew = all_of(n.COMMISSIONED, no(outbound), no(inbound), no(out), n.may_turn(name, INBOUND))
    sheet.relay(inbound, f"single line {name} is set inbound", all_of(any_of(back, anew, inbound), no(out)))
    sheet.relay(outbound, f"single line {name} is set outbound", all_of(any_of(out, outbound), no(inbound)))


def authority(table: Table, areas: Collection[str], central_may: bool, by_centre: str, by_station: str) -> Expr:
    """A request counts only from whoever has control of every area that it touches."""
    local = [n.local(area) for area in areas]
    from_centre = all_of(by_centre, *map(n.central, areas)) if central_may else False
    return any_of(from_centre, all_of(by_station, *local) if table.has_local_panel else False)


def control_obstacles(areas: Iterable[str], central_may: bool, from_station: bool) -> Iterator[Obstacle]:
    if not from_station and not central_may:
        yield True, Refusal.LOCAL_ONLY()
    for area in areas:
        if from_station:
            yield n.central(area), Refusal.AREA_CENTRAL(area=area)
        else:
            yield n.local(area), Refusal.AREA_LOCAL(area=area)
        yield all_of(no(n.local(area)), no(n.central(area))), Refusal.AREA_NOBODYS(area=area)
