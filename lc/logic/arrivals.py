"""A train that is running in. Its route is freed once it is wholly in the last section, but it has yet to stop.

Until it must have stopped, or be slower than a shunt move, no shunt move is signalled against or across it, and no
train whose overlap it is running into.
"""

from collections.abc import Collection, Iterator

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.incoming import not_from_within
from lc.logic.release import passed_name
from lc.logic.sheet import Sheet
from lc.logic.train_progress import tail_has_left
from lc.station.assumptions import SLOW_KMH, SLOW_SHUNT_KMH, run_in_s
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.table import Table


class Arrivals:
    """Writes a relay for each segment route in which a train may run in, if anything reads it."""

    def __init__(self, sheet: Sheet, table: Table) -> None:
        self._sheet, self._table = sheet, table
        self._from_outside = table.segments.unsignalled(("line", "entry"))
        self.nothing_against: dict[Route, Expr] = {}  # for a shunt or calling-on route
        self.nothing_leaving: dict[Route, Expr] = {}  # for a block route: no train in its approach is going away
        self.nothing_before: dict[Route, Expr] = {}  # for a route whose overlap an earlier train may still need
        self.nothing_into_overlap: dict[Route, Expr] = {}
        for route, control in table.control.items():
            if across := [way for each in control.overlaps if each.track for way in each.track.against]:
                self.nothing_into_overlap[route] = self._at_rest(each for each in across if self._ending(each))
            if not route.signal.is_main:
                self.nothing_against[route] = self._at_rest(self._meeting(route.segments))
            if route in table.automatic and route not in table.permanent:
                against = self._against(table.approach[route.signal.name])
                self.nothing_leaving[route] = all_of(*map(self._not_going_away, against))
            if control.swings or any(each.track and each.track.roads for each in control.overlaps):
                self.nothing_before[route] = self._at_rest(iter(route.segments[-1:]))

    def _against(self, segments: Collection[Segment]) -> list[Segment]:
        in_section = self._table.segments.in_section
        against = {step.reversed() for segment in segments for step in segment.steps}
        return [each for segment in segments for each in in_section[segment.section] if against & set(each.steps)]

    def _meeting(self, segments: Collection[Segment]) -> Iterator[Segment]:
        """The ways on which a train would meet a shunt move head-on, or from the side."""
        for segment in segments:
            ways = self._table.segments.in_section[segment.section]
            yield from (each for each in ways if each.steps[0] != segment.steps[0] and self._ending(each))
        found = self._against(segments)
        for segment in found:
            yield segment
            # No signal holds back a train from outside, however far off it is.
            rear = self._table.segments.before[segment] if segment in self._from_outside else ()
            found += (each for each in rear if each in self._from_outside and each not in found)

    def _ending(self, segment: Segment) -> list[Route]:
        table = self._table
        ending = (route for route in table.over_segment[segment] if route.segments[-1] is segment)
        return [route for route in ending if route.signal.is_main and route not in table.permanent]

    def _at_rest(self, segments: Iterator[Segment]) -> Expr:
        return all_of(*(self._relay(each) for each in segments if each in self._from_outside or self._ending(each)))

    def _relay(self, segment: Segment) -> str:
        if (name := n.at_rest(segment.id)) in self._sheet:
            return name
        table, routes = self._table, self._ending(segment)
        sent = any_of(segment in self._from_outside and not_from_within(table, segment), self._sent(segment, routes))
        least_s = max((table.control[route].overlap_s for route in routes), default=0.0)
        return self._until_stopped(
            name, f"no train is still running in on {segment.id}", segment, sent, least_s, routes
        )

    def _not_going_away(self, segment: Segment) -> Expr:
        table = self._table
        routes = [route for route in table.over_segment[segment] if route not in table.permanent]
        if routes and (name := n.not_going(segment.id)) not in self._sheet:
            meaning = f"no train is on its way through {segment.id}"
            self._until_stopped(name, meaning, segment, self._sent(segment, routes), 0.0, ())
        return n.not_going(segment.id) if routes else True

    def _sent(self, segment: Segment, routes: list[Route]) -> Expr:
        return any_of(*(no(n.released(route.id, segment.section)) for route in routes))

    def _until_stopped(
        self, name: str, meaning: str, segment: Segment, sent: Expr, least_s: float, ending: Collection[Route]
    ) -> str:
        table, section = self._table, segment.section
        # The relay is also down from power-on, so the time starts again when a train comes.
        waiting = all_of(no(name), no(n.entered(section)))
        longer = [each for each in ending if len(each.segments) > 1]
        # Until the tail is in, the section may only have failed in front of the train, which then has further to run.
        tail_in = all_of(*(all_of(passed_name(table, r, r.sections[-2]), tail_has_left(table, r)) for r in longer))
        waited: Expr = Delay(all_of(waiting, tail_in), max(self._slow_s((segment,)), least_s))
        if longer:
            waited = any_of(waited, Delay(waiting, max(least_s, *(self._slow_s(each.segments) for each in longer))))
        stopped = any_of(name, n.clear(section), waited)
        return self._sheet.relay(name, meaning, all_of(no(all_of(n.entered(section), sent)), stopped))

    def _slow_s(self, way: Collection[Segment]) -> float:
        metres, limit_s = sum(each.length for each in way), sum(each.running_s for each in way)
        return max(run_in_s(self._table.station.presets, metres, limit_s, kmh) for kmh in (SLOW_KMH, SLOW_SHUNT_KMH))
