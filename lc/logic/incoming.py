"""A train that comes in at a line end. It has no route, so nothing is sent toward it until it has passed a signal.

This matters where a route out ends short of the line end or turns aside before it, and so does not prove all the track
that such a train is on.
"""

from collections.abc import Iterator

from lc.logic import names as n
from lc.logic.form import Expr, Obstacle, all_of, any_of, no
from lc.logic.open_ways import passable
from lc.logic.sheet import Sheet
from lc.messages.refusals import Refusal
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.table import Table


def is_due(table: Table, way: Segment) -> Expr:
    return all_of(passable(table, way), any_of(*(n.occupied(each.section) for each in table.segments.before[way])))


def not_from_within(table: Table, segment: Segment) -> Expr:
    """No train is due in this segment route's section from the station's side."""
    others = (each for each in table.segments.in_section[segment.section] if each is not segment)
    return no(any_of(*(is_due(table, each) for each in others if table.over_segment[each])))


class Incoming:
    def __init__(self, sheet: Sheet, table: Table) -> None:
        self._sheet, self._table = sheet, table
        self._ways_in = table.segments.ways_in
        self._met: dict[Route, list[Segment]] = {}
        self.against: dict[Route, list[Obstacle]] = {
            route: list(map(self._obstacle, self._nearest(route))) if self._ways_in else [] for route in table.control
        }

    def _nearest(self, route: Route) -> dict[Segment, None]:
        return dict.fromkeys((*(self._within(route) or self._beyond(route)), *self._from_the_side(route)))

    def _from_the_side(self, route: Route) -> Iterator[Segment]:
        """Those that lead to points at which the route turns aside. Points that lie against a train do not stop it."""
        segments = self._table.segments
        for segment in route.segments:
            back = [step.reversed() for step in segment.steps]
            for each in (each for each in segments.in_section[segment.section] if each in self._ways_in):
                if each.steps[0] != back[-1] and not set(back).isdisjoint(each.steps):
                    yield from (rear for rear in segments.before[each] if rear in self._ways_in)

    def _toward(self, segment: Segment) -> list[Segment]:
        """The ways in that run against a segment route."""
        return [each for each in self._table.segments.starting[segment.steps[-1].reversed()] if each in self._ways_in]

    def _within(self, route: Route) -> list[Segment]:
        """The signaller may set a route over a train, and wait. A block route must not set itself against one."""
        return next(filter(None, map(self._toward, route.segments if route in self._table.automatic else ())), [])

    def _beyond(self, route: Route) -> list[Segment]:
        """The nearest that its train would meet. Nobody can refuse a block signal, so the search goes on past one."""
        table, passed, met = self._table, dict[Route, None](), list[Segment]()
        onward: Route | None = route
        while onward and onward not in passed and not met:
            if onward in self._met:
                met = self._met[onward]
                break
            passed[onward] = None
            met = [rear for each in self._toward(onward.segments[-1]) for rear in table.segments.before[each]]
            onward = next((each for each in table.onward[onward] if each in table.automatic), None)
            met = met or (self._within(onward) if onward else [])
        self._met |= dict.fromkeys(passed, met)
        return [each for each in met if each in self._ways_in]

    def _obstacle(self, nearest: Segment) -> Obstacle:
        """Each relay also repeats those further out, which keeps the logic linear."""
        before, unwritten = self._table.segments.before, [nearest]
        for segment in unwritten:
            unwritten += (each for each in before[segment] if each in self._ways_in and self._is_new(each, unwritten))
        for segment in (each for each in reversed(unwritten) if n.none_incoming(each.id) not in self._sheet):
            name, section = n.none_came_in(segment.id), segment.section
            came_in = all_of(n.entered(section), not_from_within(self._table, segment))
            meaning = f"no train from outside is in {segment.id}"
            self._sheet.relay(name, meaning, all_of(no(came_in), any_of(name, n.clear(section))))
            further = (n.none_incoming(each.id) for each in before[segment] if each in self._ways_in)
            meaning = f"no train from outside is in {segment.id}, or on its way there"
            self._sheet.relay(n.none_incoming(segment.id), meaning, all_of(name, *further))
        return no(n.none_incoming(nearest.id)), Refusal.TRAIN_INCOMING(section=nearest.section)

    def _is_new(self, segment: Segment, listed: list[Segment]) -> bool:
        return n.none_incoming(segment.id) not in self._sheet and segment not in listed
