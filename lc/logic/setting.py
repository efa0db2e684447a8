"""Setting a route: it is granted all of its segment routes, or none.

Reservations are last cycle's here. So that two rivals cannot both be granted in one cycle, each
grant also claims what it takes, and the routes after it on the sheet see the claim.
"""

from collections import defaultdict
from collections.abc import Iterator

from lc.logic import names as n
from lc.logic.form import Expr, all_of, any_of, no
from lc.logic.restart import NOT_READY
from lc.logic.sheet import Sheet
from lc.logic.ways import passable
from lc.table.routes import Route
from lc.table.table import OPPOSITE, Table

# Beyond this many, claims are gathered on a repeater, which keeps the logic linear.
MAX_CLAIMS = 6


class Claims:
    """The grants so far in this cycle, by the section, segment route or lever position that they take."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._grants: dict[tuple[str, str], list[str]] = defaultdict(list)

    def add(self, route: Route) -> None:
        taken = [("section", section) for section in route.sections]
        taken += [("segment", segment.id) for segment in route.segments]
        taken += [(position, lever) for lever, position in route.points.items()]
        for key in taken:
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

    opposing = table.segments.opposing(route.segments[0])
    head_on = [each for each in opposing if any(r.segments[0] is each for r in table.over_segment[each])]
    asked = all_of(n.set_route(route.id), no(n.cancel(route.id)))
    sheet.relay(
        n.granted(route.id),
        f"route {route.id} is granted",
        all_of(
            demand(table, route) if route in table.automatic else asked,
            n.READY,
            *(all_of(n.free(section), unclaimed("section", section)) for section in route.sections),
            *(all_of(n.unreserved(each.id), unclaimed("segment", each.id)) for each in head_on),
            *(points_available(lever, position) for lever, position in route.points.items()),
        ),
    )
    claims.add(route)
    if route not in table.automatic:
        sheet.request("set", route.id, n.set_route(route.id), n.granted(route.id), *_obstacles(table, route))


def _obstacles(table: Table, route: Route) -> Iterator[tuple[Expr, str]]:
    def holders(section: str, words: str) -> Iterator[tuple[Expr, str]]:
        for other in table.over_section[section]:
            if other is not route:
                yield no(n.released(other.id, section)), f"{words} reserved by route {other.id}"

    yield NOT_READY
    yield n.cancel(route.id), "it was cancelled in the same cycle"
    yield n.lever(route.id), "it is already set"
    yield no(n.not_entered(route.id)), "a train has entered it and has not released it"
    yield no(n.idle(route.id)), "it is still timing out"
    for section in route.sections:
        yield from holders(section, f"section {section} is")
    for segment in table.segments.opposing(route.segments[0]):
        for other in table.over_segment[segment]:
            yield no(n.released(other.id, segment.section)), f"route {other.id} is set the opposite way"
    for lever, position in route.points.items():
        for section in table.layout.lever_sections[lever]:
            must_move = no(n.settled(lever, position))
            words = f"points {lever} must move, but section {section} is"
            yield from ((all_of(must_move, held), why) for held, why in holders(section, words))
            yield all_of(must_move, no(n.clear(section))), f"{words} occupied"
