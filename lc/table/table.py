"""The interlocking table (連動表): routes, what they need, and which of them conflict."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

from lc.files.bulk import in_bulk
from lc.files.problems import Problems
from lc.station.layout import Layout
from lc.station.model import OPPOSITE, Station
from lc.station.single_line import single_line
from lc.station.transponders import way_to_signal
from lc.table.controls import control_of
from lc.table.displays import displays, leads_into
from lc.table.links import check_links, link_controls
from lc.table.routes import Route, routes_from
from lc.table.segments import Segment, Segments, reversed_levers
from lc.table.zones import Zone, approach_zone, over_crossing, zone_behind
from protocol.devices import Device


@dataclass(frozen=True)
class CrossingControl:
    """A crossing's warning segment routes (警報区分進路), each with its running time to the road."""

    name: str
    over: Zone
    zone: Zone
    warning_s: float


class Table:
    @in_bulk()
    def __init__(self, station: Station) -> None:
        self.station = station
        self.layout = Layout(station)
        self.segments = Segments(self.layout)
        possible = {name: routes_from(signal, self.layout, self.segments) for name, signal in station.signals.items()}
        self.from_signal = {name: [r for r in routes if r.settings.provided] for name, routes in possible.items()}
        self.left_out = [route.id for routes in possible.values() for route in routes if not route.settings.provided]
        problems = Problems(station.file)
        self.routes = self._by_id(problems)
        levers = station.equipment.direction_levers
        self.single_lines = {name: single_line(lever.end, self.layout) for name, lever in levers.items()}
        self.control = {
            route: control_of(route, self.routes, self.single_lines, self.layout, problems)
            for route in self.routes.values()
        }
        self.displays = displays(self.layout, self.from_signal, problems)
        self.has_local_panel = bool(station.equipment.areas) or not all(r.settings.central for r in self.control)
        self.over_segment: dict[Segment, list[Route]] = defaultdict(list)
        self.over_section: dict[str, list[Route]] = defaultdict(list)
        self.needing: dict[tuple[str, str], list[Route]] = defaultdict(list)
        for route in self.routes.values():
            for segment in route.segments:
                self.over_segment[segment].append(route)
                self.over_section[segment.section].append(route)
            for needs in self.control[route].needs.items():
                self.needing[needs].append(route)
        self.unsignalled = self.segments.unsignalled()
        self.top_speed = top_speed = max(track.speed for track in station.tracks)
        self.approach = {
            name: approach_zone(signal, self.layout, self.segments, self.rear_of, top_speed)
            for name, signal in station.signals.items()
        }
        self.crossings = {name: self._crossing(name) for name in station.crossings}
        self.links = {link.name: link for link in link_controls(self.layout, self.segments, self.rear_of, problems)}
        self.link_at = {link.end: name for name, link in station.lineside.links.items()}
        self._check_presets(problems)
        self._check_cab_signals(problems)
        check_links(self.links, self.routes.values(), self.single_lines, self.layout, problems)
        problems.raise_any()

    def _check_presets(self, problems: Problems) -> None:
        """An answer is never dropped in silence, so one that no longer fits is an error."""
        station = self.station
        for name in station.presets.levels.routes.keys() - {*self.routes, *self.left_out}:
            problems.unknown(station.lines.get(("route preset", name)), "route", name, self.routes)
        for name, zone in self.approach.items():
            start = station.settings(station.signals[name]).approach_from
            if start and all(segment.section != start for segment in zone):
                cause = f"section '{start}' is not in rear of signal '{name}'"
                problems.add(station.lines.get(("signal preset", name)), cause, "`kubun presets` lists those that are.")
        for name, each in station.transponders.items():
            if (each.special or each.kind == "p") and way_to_signal(each, self.layout)[0] is None:
                cause = f"transponder '{name}' is not in rear of signal '{each.signal}'"
                problems.add(station.lines.get(("transponder", name)), cause, "Check its track and its signal.")
        for route in self.automatic:
            if route.settings.overlap_route or any(each.ahead is route for each in self.control.values()):
                cause = f"block route {route.id} cannot lock, or be locked as, a route ahead"
                problems.add(station.lines.get(("route preset", route.id)), cause, "Use 'overlap' instead.")

    def _check_cab_signals(self, problems: Problems) -> None:
        for section in self.station.devices["cab"]:
            steps = {step for segment in self.travelled(section) for step in segment.steps}
            if any(step.reversed() in steps for step in steps):
                cause = f"trains run both ways through '{section}', but its one cab signal serves only one"
                problems.add(self.station.lines.get(("atc", "")), cause, "Leave it out of the 'sections' of 'atc'.")

    def travelled(self, section: str) -> list[Segment]:
        """The segment routes of a section that a train can run over."""
        return [
            each for each in self.segments.in_section[section] if self.over_segment[each] or each in self.unsignalled
        ]

    def link_after(self, route: Route) -> str | None:
        return None if route.next_signal else self.link_at.get(route.to)

    def work_zone(self, name: str) -> tuple[Zone, float]:
        """Where a train sets off the warning, and how many seconds back that should reach."""
        zone = self.station.lineside.work_zones[name]
        seeds = {segment: 0.0 for section in zone.sections for segment in self.segments.in_section[section]}
        reach_s = zone.warning_s + self.station.presets.worst_reaction_s
        return zone_behind(seeds, reach_s, lambda segment: segment.running_s, self.rear_of), reach_s

    def _by_id(self, problems: Problems) -> dict[str, Route]:
        routes: dict[str, Route] = {}
        for name, found in self.from_signal.items():
            for route in found:
                if routes.setdefault(route.id, route) is not route:
                    cause = f"duplicate route id '{route.id}': two routes spell the same"
                    problems.add(self.station.lines.get(("signal", name)), cause, "Rename a signal or an end.")
        return routes

    def rear_of(self, segment: Segment) -> list[Segment]:
        """Where a train can come from into this segment route; nowhere, if nothing ever runs over it."""
        return self.segments.before[segment] if self.over_segment[segment] or segment in self.unsignalled else []

    def _crossing(self, name: str) -> CrossingControl:
        presets = self.station.presets
        over = over_crossing(name, self.layout, self.segments)
        warning_s = presets.crossing_close_s + presets.crossing_lead_s
        reach_s = warning_s + presets.worst_reaction_s
        zone = zone_behind(over, reach_s, lambda segment: segment.running_s, self.rear_of)
        return CrossingControl(name, over, zone, warning_s)

    def conflicts(self, route: Route) -> list[Route]:
        """Routes that share a section, need a lever the other way, start head-on from one node, or are excluded."""
        rivals = [other for section in route.sections for other in self.over_section[section]]
        for lever, position in self.control[route].needs.items():
            rivals += self.needing[lever, OPPOSITE[position]]
        for segment in self.segments.opposing(route.segments[0]):
            rivals += self.over_segment[segment]
        for name, way in self.control[route].directions.items():
            rivals += (other for other, each in self.control.items() if each.directions.get(name, way) != way)
        return sorted({*rivals, *self.excluded[route]} - {route}, key=self._order.__getitem__)

    @cached_property
    def excluded(self) -> dict[Route, dict[Route, set[str]]]:
        """Pairs that no reservation or lever keeps apart, and what of the other stands in the way."""
        excluded: dict[Route, dict[Route, set[str]]] = {route: defaultdict(set) for route in self.control}
        for route, control in self.control.items():
            for leg in control.overlap.diamond_legs:
                step = self.layout.leaving[leg][0]
                for other in self.over_section[self.layout.section(step)]:
                    if other is not route and any(step in segment.steps for segment in other.segments):
                        excluded[route][other].add("path")
                        excluded[other][route].add("overlap")
        for indicator in self.station.equipment.track_indicators.values():
            routes = [route for signal in indicator.signals for route in self.from_signal[signal]]
            for one, other in permutations(routes, 2):
                if not (indicator.combine and (leads_into(one, other) or leads_into(other, one))):
                    excluded[one][other].add("indicator")
        return excluded

    @cached_property
    def locking_ahead(self) -> dict[Route, list[Route]]:
        """For each route, those that have it as their overlap."""
        rear: dict[Route, list[Route]] = defaultdict(list)
        for route, control in self.control.items():
            if control.ahead:
                rear[control.ahead].append(route)
        return rear

    @cached_property
    def holding(self) -> dict[str, list[Route]]:
        """For each lever, the routes that hold it for their overlap or flank."""
        routes: dict[str, list[Route]] = defaultdict(list)
        for route, control in self.control.items():
            for lever in dict.fromkeys((*control.overlap.points, *control.flank, control.overlap.either_way)):
                if lever:
                    routes[lever].append(route)
        return routes

    @cached_property
    def indicators_of(self) -> dict[Route, list[Device]]:
        shown: dict[Route, list[Device]] = {route: [] for route in self.control}
        for device, legends in self.displays.items():
            for route in {route for legend in legends for way in legend.ways for route in way}:
                shown[route] += [device] if device.kind == "indicator" else []
        return shown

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
        """Automatic routes over plain line that nothing else wants, or that a direction lever shares out.

        They are set for as long as their line is open in their direction, and no train releases them.
        """

        def apart(route: Route, other: Route) -> bool:
            ways = self.control[other].directions
            return any(ways.get(name, way) != way for name, way in self.control[route].directions.items())

        return {
            route
            for route in self.automatic
            if all(apart(route, other) for other in self.conflicts(route))
            and not (self.control[route].needs or self.control[route].has_overlap)
            and not any(self.layout.section_levers[section] for section in route.sections)
        }

    def legends(self) -> dict[Device, list[str]]:
        return {device: [legend.text for legend in legends] for device, legends in self.displays.items()}

    @cached_property
    def longest_release_s(self) -> float:
        timed = (
            seconds
            for route, control in self.control.items()
            for seconds in (
                control.overlap_s * control.has_overlap,
                *map(control.standing_s.__getitem__, control.stops),
            )
        )
        return max((self.station.longest_release_s, *timed))

    def emergency_release_s(self, route: Route) -> float:
        """Never a short cut past approach locking."""
        return max(self.station.presets.emergency_release_s, route.settings.approach_release)
