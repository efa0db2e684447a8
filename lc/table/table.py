"""The interlocking table (連動表): routes, what they need, and which of them conflict."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from lc.files.problems import Problems
from lc.station.layout import Layout
from lc.station.model import NORMAL, REVERSE, Station
from lc.table.routes import Route, routes_from
from lc.table.segments import Segment, Segments, reversed_levers
from lc.table.zones import Zone, approach_zone, over_crossing, zone_behind

OPPOSITE = {NORMAL: REVERSE, REVERSE: NORMAL}


@dataclass(frozen=True)
class CrossingControl:
    """A crossing's warning segment routes (警報区分進路), each with its running time to the road."""

    name: str
    over: Zone
    zone: Zone
    warning_s: float


class Table:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.layout = Layout(station)
        self.segments = Segments(self.layout)
        self.from_signal = {
            name: routes_from(signal, self.layout, self.segments) for name, signal in station.signals.items()
        }
        self.routes = self._by_id()
        self.over_segment: dict[Segment, list[Route]] = defaultdict(list)
        self.over_section: dict[str, list[Route]] = defaultdict(list)
        self.needing: dict[tuple[str, str], list[Route]] = defaultdict(list)
        for route in self.routes.values():
            for segment in route.segments:
                self.over_segment[segment].append(route)
                self.over_section[segment.section].append(route)
            for needs in route.points.items():
                self.needing[needs].append(route)
        self.unsignalled = self.segments.unsignalled()
        top_speed = max(track.speed for track in station.tracks)
        self.approach = {
            name: approach_zone(signal, self.layout, self.segments, self._rear_of, top_speed)
            for name, signal in station.signals.items()
        }
        self.crossings = {name: self._crossing(name) for name in station.crossings}

    def _by_id(self) -> dict[str, Route]:
        routes: dict[str, Route] = {}
        problems = Problems(self.station.file)
        for name, found in self.from_signal.items():
            for route in found:
                if routes.setdefault(route.id, route) is not route:
                    cause = f"duplicate route id '{route.id}': two routes spell the same"
                    problems.add(self.station.lines.get(("signal", name)), cause, "Rename a signal or an end.")
        problems.raise_any()
        return routes

    def _rear_of(self, segment: Segment) -> list[Segment]:
        """Where a train can come from into this segment route; nowhere, if nothing ever runs over it."""
        return self.segments.before[segment] if self.over_segment[segment] or segment in self.unsignalled else []

    def _crossing(self, name: str) -> CrossingControl:
        presets = self.station.presets
        over = over_crossing(name, self.layout, self.segments)
        warning_s = presets.crossing_close_s + presets.crossing_lead_s
        reach_s = warning_s + presets.worst_reaction_s
        zone = zone_behind(over, reach_s, lambda segment: segment.running_s, self._rear_of)
        return CrossingControl(name, over, zone, warning_s)

    def conflicts(self, route: Route) -> list[Route]:
        """Routes that share a section, need a lever the other way, or start head-on from the same node."""
        rivals = [other for section in route.sections for other in self.over_section[section]]
        for lever, position in route.points.items():
            rivals += self.needing[lever, OPPOSITE[position]]
        for segment in self.segments.opposing(route.segments[0]):
            rivals += self.over_segment[segment]
        return sorted(set(rivals) - {route}, key=self._order.__getitem__)

    @cached_property
    def _order(self) -> dict[Route, int]:
        return {route: index for index, route in enumerate(self.routes.values())}

    @cached_property
    def automatic(self) -> set[Route]:
        """Each block signal's own route: the straightest, should it have a choice."""
        return {
            min(routes, key=lambda route: (reversed_levers(route.points), route.length))
            for name, routes in self.from_signal.items()
            if routes and self.station.signals[name].kind == "block"
        }

    @cached_property
    def permanent(self) -> set[Route]:
        """Automatic routes over plain line that nothing else wants; they are never released."""
        return {
            route
            for route in self.automatic
            if not self.conflicts(route) and not any(self.layout.section_levers[s] for s in route.sections)
        }

    def emergency_release_s(self, route: Route) -> float:
        """Never a short cut past approach locking."""
        return max(self.station.presets.emergency_release_s, route.signal.approach_release_s)
