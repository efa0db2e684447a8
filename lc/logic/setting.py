"""Setting a route: it is granted all of its segment routes, or none.

Reservations are last cycle's here. So that two rivals cannot both be granted in one cycle, each
grant also claims what it takes, and the routes after it on the sheet see the claim.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from lc.logic import names as n
from lc.logic.form import Expr, Obstacle, all_of, any_of, no
from lc.logic.levers import authority, control_obstacles, direction_allows
from lc.logic.links import line_obstacles
from lc.logic.reservations import lever_holders
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.logic.ways import passable
from lc.station.model import OPPOSITE
from lc.station.single_line import OUTBOUND
from lc.table.routes import Route
from lc.table.table import Table

# Beyond this many, claims are gathered on a repeater, which keeps the logic linear.
MAX_CLAIMS = 6


class Claims:
    """The grants so far in this cycle, by the section, segment route or lever position that they take."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._grants: dict[tuple[str, str], list[str]] = defaultdict(list)

    def add(self, route: Route, table: Table) -> None:
        taken = [("section", section) for section in route.sections]
        taken += [("segment", segment.id) for segment in route.segments]
        taken += [(position, lever) for lever, position in table.control[route].needs.items()]
        for key in (*taken, ("route", route.id)):
            self._grants[key].append(n.granted(route.id))

    def gathered(self, kind: str, name: str, reader: Route) -> list[str]:
        grants = self._grants[kind, name]
        if len(grants) > MAX_CLAIMS:
            relay = f"{name}@{reader.id}.CLAIM{kind.upper()}"
            meaning = f"a route ahead of {reader.id} on the sheet has just claimed {name} ({kind})"
            grants[:] = [self._sheet.relay(relay, meaning, any_of(*grants))]
        return grants


def demand(table: Table, route: Route) -> Expr:
    """What sets a block signal's route: a train approaching, or a route set up to the signal."""
    rear = [each for each in table.segments.up_to(route.signal.name) if each not in table.unsignalled]
    return any_of(no(n.approach_clear(route.signal.name)), *(passable(table, each) for each in rear))


def grant_relay(sheet: Sheet, table: Table, route: Route, claims: Claims) -> None:
    def unclaimed(kind: str, name: str) -> Expr:
        return all_of(*map(no, claims.gathered(kind, name, route)))

    def points_available(lever: str, position: str) -> Expr:
        movable = all_of(n.movable(lever), *(unclaimed("section", s) for s in table.layout.lever_sections[lever]))
        on_the_way = any_of(n.drive(lever, position), *claims.gathered(position, lever, route))
        return all_of(
            n.may_lie(lever, position),
            unclaimed(OPPOSITE[position], lever),
            any_of(n.settled(lever, position), on_the_way, movable),
        )

    control, central = table.control[route], route.settings.central
    pulses = n.set_route(route.id), n.set_route_locally(route.id)
    asked = all_of(authority(table, control.areas, central, *pulses), no(n.cancel(route.id)))
    opposing = table.segments.opposing(route.segments[0])
    head_on = [each for each in opposing if any(r.segments[0] is each for r in table.over_segment[each])]
    sheet.relay(
        n.granted(route.id),
        f"route {route.id} is granted",
        all_of(
            demand(table, route) if route in table.automatic else asked,
            n.READY,
            *(all_of(n.free(section), unclaimed("section", section)) for section in route.sections),
            *(all_of(n.unreserved(each.id), unclaimed("segment", each.id)) for each in head_on),
            *(points_available(lever, position) for lever, position in control.needs.items()),
            *(unclaimed("route", other.id) for other in table.excluded[route]),
            *(no(obstacle) for obstacle, _ in _further_obstacles(table, route)),
        ),
    )
    claims.add(route, table)
    if route not in table.automatic:
        for verb, pulse in list(zip(("set", "local set"), pulses, strict=True))[: 1 + table.has_local_panel]:
            obstacles = (NOT_READY, *control_obstacles(control.areas, central, verb != "set"))
            sheet.request(
                verb, route.id, pulse, n.granted(route.id), *obstacles, more=partial(_obstacles, table, route)
            )


def _further_obstacles(table: Table, route: Route) -> Iterator[Obstacle]:
    """What presets and special equipment put in a route's way."""
    control = table.control[route]
    for other, why in ((other, why) for other, whys in table.excluded[route].items() for why in sorted(whys)):
        in_use = {"indicator": n.lever(other.id), "overlap": no(n.overlap_free(other.id))}.get(
            why, no(n.idle(other.id))
        )
        words = {"indicator": "is using the track indicator", "overlap": "has its overlap across it"}
        yield in_use, f"route {other.id} {words.get(why, 'crosses its overlap')}"
    if control.ahead:
        yield no(n.lever(control.ahead.id)), f"its overlap is route {control.ahead.id}, which must be set first"
    for name, position in control.directions.items():
        if name in table.links and position == OUTBOUND:
            yield from line_obstacles(name)
        else:
            yield no(direction_allows(table, name, position)), f"single line {name} is not set {position}"
    for name in control.closures:
        yield no(n.line_open(name)), f"the line is closed by {name}"


def _obstacles(table: Table, route: Route) -> Iterator[Obstacle]:
    def holders(section: str, words: str) -> Iterator[Obstacle]:
        for other in table.over_section[section]:
            if other is not route:
                yield no(n.released(other.id, section)), f"{words} reserved by route {other.id}"

    yield n.cancel(route.id), "it was cancelled in the same cycle"
    yield n.lever(route.id), "it is already set"
    yield no(n.not_entered(route.id)), "a train has entered it and has not released it"
    yield no(n.idle(route.id)), "it is still timing out"
    for section in route.sections:
        yield from holders(section, f"section {section} is")
    for segment in table.segments.opposing(route.segments[0]):
        for other in table.over_segment[segment]:
            yield no(n.released(other.id, segment.section)), f"route {other.id} is set the opposite way"
    yield from _further_obstacles(table, route)
    for lever, position in table.control[route].needs.items():
        must_move = no(n.settled(lever, position))
        for hold in lever_holders(table, lever):
            if hold.position != position:
                yield all_of(no(hold.free), True if hold.position else must_move), hold.words
        for section in table.layout.lever_sections[lever]:
            words = f"points {lever} must move, but section {section} is"
            yield from ((all_of(must_move, held), why) for held, why in holders(section, words))
            yield all_of(must_move, no(n.clear(section))), f"{words} occupied"
