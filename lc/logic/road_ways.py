"""When the way to a level crossing is open to a train: by a route, an overlap, a run-up, or past a signal at stop."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from lc.logic import names as n
from lc.logic.arrivals import Arrivals
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.open_ways import open_ahead, passable
from lc.logic.overlaps import way_free
from lc.logic.passed_at_stop import PassedAtStop
from lc.logic.sheet import Sheet
from lc.logic.vanished import beyond_a_road
from lc.station.model import OPPOSITE
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.table import CrossingControl, Table
from lc.table.zones import zone_behind


class Beyond(NamedTuple):
    """Of trains that may have turned back with the road between them and their signal."""

    none: Expr
    none_near: Expr


class RoadWays:
    def __init__(
        self, sheet: Sheet, table: Table, control: CrossingControl, strays: PassedAtStop, arrivals: Arrivals
    ) -> None:
        self._sheet, self._table, self._control, self._strays, self._arrivals = sheet, table, control, strays, arrivals
        self._overlaps: dict[Segment, list[tuple[Route, int]]] = defaultdict(list)
        for track in table.overlap_tracks:
            for segment in track.roads.get(control.name, ()):
                self._overlaps[segment] += track.kept_by
        self._drawing_up: dict[Segment, Expr] = defaultdict(bool)
        self.beyond: dict[str, Beyond] = {}  # by signal
        self.none_lost: Expr = True  # no train has vanished as it drew up
        for signal, way in table.run_ups.over_a_road.items():
            if not control.zone.keys().isdisjoint(way):
                self._run_up(signal, way)
        self.ahead: dict[Segment, Expr] = self._ahead("OPR", control.zone, control.over, self._is_open)
        self.routes = list(dict.fromkeys(route for segment in self.ahead for route in table.over_segment[segment]))

    def _run_up(self, signal: str, way: list[Segment]) -> None:
        """A train that has turned back may have the road between it and its signal, and starts when that clears."""
        table, name = self._table, n.drawing_up(signal)
        behind = beyond_a_road(table, way)
        is_there = no(all_of(*map(_has_no_train, behind)))
        none_vanished = all_of(*(n.none_vanished(each.id) for each in behind))
        if not self._control.over.keys().isdisjoint(way):
            # One that is further off starts the warning in good time as it comes, unless it is being missed.
            near = (each for each in behind if each in self._control.zone)
            self.beyond[signal] = Beyond(no(is_there), all_of(*(n.clear(each.section) for each in near), none_vanished))
            self.none_lost = all_of(self.none_lost, any_of(no(name), none_vanished))
        if name not in self._sheet:
            is_set = any_of(*(no(n.idle(route.id)) for route in table.from_signal[signal]))
            # If the signal is put back, a train that has started still runs up to it.
            has_stopped = Delay(no(is_set), table.run_ups.time_over_s(way))
            goes = any_of(is_set, all_of(name, no(has_stopped)))
            self._sheet.relay(name, f"a train may be drawing up to {signal} over a road", all_of(is_there, goes))
        for segment in way:
            self._drawing_up[segment] = any_of(self._drawing_up[segment], name)

    def _ahead(
        self, suffix: str, zone: Collection[Segment], goal: Collection[Segment], is_open: Callable[[Segment], Expr]
    ) -> dict[Segment, Expr]:
        """For each segment route: the way from it to the road is open, and its own points do not send a train aside."""
        owner, beyond = f"crossing {self._control.name}", None if goal is self._control.over else self.ahead
        found = open_ahead(self._sheet, self._table, owner, zone, goal, is_open, beyond, suffix)
        return {
            segment: expr if segment in goal else all_of(expr, *_not_against(segment))
            for segment, expr in found.items()
            if expr is not False
        }

    def _overruns(self, segment: Segment) -> Iterator[tuple[Route, Expr]]:
        """An overlap that is held for a later train does not count for one that already stands at the signal."""
        for route, number in self._overlaps.get(segment, ()):
            no_train_stands = any_of(no(n.occupied(route.sections[-1])), no(self._arrivals.nothing_before[route]))
            yield route, all_of(no(way_free(self._table, route, number)), no_train_stands)

    def _unrouted(self, segment: Segment) -> Expr:
        overruns = (held for _, held in self._overruns(segment))
        return any_of(self._strays.bound_for.get(segment, False), self._drawing_up[segment], *overruns)

    def _is_open(self, segment: Segment) -> Expr:
        return any_of(passable(self._table, segment), self._unrouted(segment))

    def signalled(self) -> Mapping[Segment, Expr]:
        """Like `ahead`, without the routes whose signals have yet to clear."""
        table = self._table

        def is_open(segment: Segment) -> Expr:
            routes = table.over_segment[segment]
            if passable(table, segment) is True or not table.permanent.isdisjoint(routes):
                return self._is_open(segment)
            held = (all_of(no(n.released(r.id, segment.section)), no(self._never_cleared(r))) for r in routes)
            return any_of(*held, self._unrouted(segment))

        return self._ahead("OCR", self._control.zone, self._control.over, is_open)

    def nearest(self, route: Route) -> tuple[Segment, float] | None:
        """The last of a route's segment routes toward the road, and the least time from its signal to the road."""
        over = [segment for segment in route.segments if segment in self._control.over]
        *before, last = route.segments[: route.segments.index(over[0]) + 1] if over else route.segments
        return (last, sum(each.running_s for each in before) + self._control.zone[last]) if last in self.ahead else None

    def must_wait(self, away_s: float) -> bool:
        return away_s < self._control.warning_s + self._table.station.presets.worst_reaction_s

    def _never_cleared(self, route: Route) -> Expr:
        """It counts only for a signal that waits for the road."""
        if not ((nearest := self.nearest(route)) and self.must_wait(nearest[1])):
            return False
        if (name := n.never_cleared(route.id)) not in self._sheet:
            waits = all_of(any_of(n.granted(route.id), name), n.not_entered(route.id), no(n.route_control(route.id)))
            self._sheet.relay(name, f"the signal of route {route.id} has not cleared since it was set", waits)
        return name

    def another_coming(self, within_s: float) -> Expr:
        """A train outside the warning sections has the way to them, and could be in them so soon."""
        table, zone = self._table, self._control.zone
        within_s += table.station.presets.worst_reaction_s
        rear = (each for segment in self.ahead for each in table.rear_of(segment) if each not in zone)
        outer = zone_behind(
            {each: each.running_s for each in rear},
            within_s,
            lambda segment: segment.running_s,
            lambda segment: [each for each in table.rear_of(segment) if each not in zone],
        )
        ahead = self._ahead("OFAR", outer, self.ahead, self._is_open)

        def is_due(segment: Segment) -> Expr:
            occupied, after_s = n.occupied(segment.section), round(outer[segment] - within_s, 1)
            return Delay(occupied, after_s) if after_s > 0 else occupied

        return any_of(*(all_of(is_due(each), ahead[each]) for each in outer if each in ahead))


def _has_no_train(segment: Segment) -> Expr:
    return all_of(n.clear(segment.section), n.none_vanished(segment.id))


def _not_against(segment: Segment) -> Iterator[Expr]:
    return (no(n.settled(lever, OPPOSITE[position])) for lever, position in segment.points.items())
