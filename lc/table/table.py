"""The interlocking table (連動表): routes, what they need, and which of them conflict."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

from lc.files.collector import collector_paused
from lc.files.problems import InputError, Problem, Problems
from lc.station.assumptions import APPROACH_S, SLOW_SHUNT_KMH, run_in_s
from lc.station.layout import Layout
from lc.station.model import OPPOSITE, Station
from lc.station.single_line import OUTBOUND, single_line
from lc.table.block_lines import BlockLine, block_line, chains
from lc.table.controls import Control, control_of, line_of
from lc.table.displays import displays, leads_into
from lc.table.flanks import found_flanks
from lc.table.fouling import kept_clear
from lc.table.links import check_links, link_controls
from lc.table.overlaps import OverlapTrack, OverlapTracks, overlaps_of
from lc.table.rivals import named_rivals
from lc.table.routes import Route, routes_from
from lc.table.run_ups import RunUps
from lc.table.segments import Segment, Segments, with_points
from lc.table.unfit_answers import check_answers
from lc.table.zones import Zone, approach_zone, blind_ends, over_crossing, zone_behind
from protocol.devices import Device


@dataclass(frozen=True)
class CrossingControl:
    """A crossing's warning segment routes (警報区分進路), each with its running time to the road."""

    name: str
    over: Zone
    zone: Zone
    warning_s: float


class Table:
    @collector_paused()
    def __init__(self, station: Station) -> None:
        if not isinstance(station, Station):
            cause = f"a {type(station).__name__} is no station"
            raise InputError(Problem("kubun", None, cause, "Give what load_station returns."))
        self.station = station
        self.layout = Layout(station)
        self.segments = Segments(self.layout)
        possible = {name: routes_from(signal, self.layout, self.segments) for name, signal in station.signals.items()}
        self.from_signal = {name: [r for r in routes if r.settings.provided] for name, routes in possible.items()}
        self.left_out = [route.id for routes in possible.values() for route in routes if not route.settings.provided]
        problems = Problems(station.file)
        self.routes = self._by_id(problems)
        self.over_segment: dict[Segment, list[Route]] = defaultdict(list)
        self.over_section: dict[str, list[Route]] = defaultdict(list)
        self.ending: dict[str, list[Route]] = defaultdict(list)  # by the signal at which they end
        for route in self.routes.values():
            self.ending[route.to if route.next_signal else ""].append(route)
            for segment in route.segments:
                self.over_segment[segment].append(route)
                self.over_section[segment.section].append(route)
        self.onward = {route: self._onward(route) for route in self.routes.values()}
        levers = station.equipment.direction_levers
        self.single_lines = {name: single_line(lever.end, self.layout) for name, lever in levers.items()}
        self.overlap_tracks: list[OverlapTrack] = []
        self._kept_clear = kept_clear(list(self.routes.values()), self.over_section, self.layout)
        self.control = self._controls(problems)
        self.overlaps_across: dict[Segment, list[OverlapTrack]] = defaultdict(list)
        for track in self.overlap_tracks:
            for segment in track.against:
                self.overlaps_across[segment].append(track)
        self.keeps_off = {route: list(self._keeps_off(route)) for route in self.control}
        self.kept_off_by: dict[Segment, list[Route]] = defaultdict(list)
        for route, segment in ((route, each) for route, kept in self.keeps_off.items() for each in kept):
            self.kept_off_by[segment].append(route)
        self.named_rivals = named_rivals(
            self.routes, self.left_out, self.automatic, self.over_section, self.layout, problems
        )
        self.displays = displays(self.layout, self.from_signal, problems)
        self.has_local_panel = bool(station.equipment.areas) or not all(r.settings.central for r in self.control)
        self.needing: dict[tuple[str, str], list[Route]] = defaultdict(list)
        for route, control in self.control.items():
            for needs in control.needs.items():
                self.needing[needs].append(route)
        self.unsignalled = self.segments.unsignalled()
        self.run_ups = RunUps(self.layout, self.segments, self.over_segment)
        self.top_speed = top_speed = max(track.speed for track in station.tracks)
        self.approach = {
            name: approach_zone(signal, self.layout, self.segments, self.rear_of, top_speed)
            for name, signal in station.signals.items()
        }
        self.crossings = {name: self._crossing(name) for name in station.crossings}
        self.links = {link.name: link for link in link_controls(self.layout, self.segments, self.rear_of, problems)}
        self.link_at = {link.end: name for name, link in station.lineside.links.items()}
        check_answers(self, problems)
        check_links(self.links, self.routes.values(), self.single_lines, self.layout, problems)
        problems.raise_any()

    def _onward(self, route: Route) -> list[Route]:
        post = self.layout.signals_before(self.layout.first_step[route.to]) if route.next_signal else ()
        return [each for signal in post for each in self.from_signal[signal.name] if each is not route]

    def _controls(self, problems: Problems) -> dict[Route, Control]:
        layout, tracks = self.layout, OverlapTracks(self.layout, self.segments, self.over_segment)
        ahead = {route: self._ahead(route, problems) for route in self.onward}
        overlaps = {route: overlaps_of(route, onward, ahead[route], layout) for route, onward in self.onward.items()}
        placed = [
            (route, number, tracks.add(route, number, overlap))
            for route, own in overlaps.items()
            for number, overlap in enumerate(own)
            if overlap.stretches
        ]
        for route, number, track in placed:
            if track.against or track.rivals or track.roads:
                overlaps[route][number] = replace(overlaps[route][number], track=track)
                self.overlap_tracks += [track] * (track.kept_by[0] == (route, number))
        flanks = found_flanks(overlaps, self.onward, layout)
        return {
            route: control_of(
                route, own, ahead[route], flanks[route], self._kept_clear[route], self.single_lines, layout, problems
            )
            for route, own in overlaps.items()
        }

    def _keeps_off(self, route: Route) -> Iterator[Segment]:
        """No other train is sent into a fouling or closed-circuit section. It would put the signal back, or worse."""
        for section in (each for each in self._kept_clear[route] if each not in route.sections):
            in_line = {
                each for other in (*self.onward[route], *self.ending[route.signal.name]) for each in other.segments
            }
            yield from (
                each for each in self.segments.in_section[section] if self.over_segment[each] and each not in in_line
            )

    def _ahead(self, route: Route, problems: Problems) -> Route | None:
        if not (name := route.settings.overlap_route):
            return None
        onward = {each.id: each for each in self.onward[route]}
        if name not in onward and route.settings.past and route.settings.past != route.to:
            cause = f"route {route.id} cannot run past {route.settings.past}: that signal does not end its first part"
            problems.add(line_of(route, self.layout), cause, "A main route passes a shunt signal without a 'past'.")
        elif name not in onward and route.settings.past:
            cause = f"route {route.id} runs past {route.to}, but there is no route {name} to go on by"
            remedy = (
                f"Name it after where it ends, or give 'overlap_route'. From {route.to}: {', '.join(onward) or 'none'}."
            )
            problems.add(line_of(route, self.layout), cause, remedy)
        elif name not in onward:
            problems.unknown(line_of(route, self.layout), f"route onward from {route.id}", name, onward)
        return onward.get(name)

    def legs(self, route: Route) -> list[Route]:
        """It, and the routes that are set with it beyond each signal that it runs past."""
        found = [route]
        while found[-1].settings.past and (ahead := self.control[found[-1]].ahead) and ahead not in found:
            found.append(ahead)
        return found

    def travelled(self, section: str) -> list[Segment]:
        """The segment routes of a section that a train can run over."""
        return [
            each for each in self.segments.in_section[section] if self.over_segment[each] or each in self.unsignalled
        ]

    def blind_ends(self, signal: str) -> Zone:
        seen_s = dict.fromkeys(self.link_at, APPROACH_S)
        return blind_ends(self.station.signals[signal], self.approach[signal], self.layout, self.rear_of, seen_s)

    def link_after(self, route: Route) -> str | None:
        return None if route.next_signal else self.link_at.get(route.to)

    def slowest_run_s(self, section: str, train_m: float = 0.0) -> float:
        """After so long in a section, even the slowest train must have stopped, or have left if it is that long."""
        presets, ways = self.station.presets, self.segments.in_section[section]
        times = (run_in_s(presets, way.length + train_m, way.running_s, SLOW_SHUNT_KMH) for way in ways)
        return max(times, default=0.0)

    def unguarded_way_to(self, sections: Iterable[str]) -> list[Segment]:
        """The segment routes in and before these sections that a train can reach without passing a signal."""
        found = [way for section in sections for way in self.segments.in_section[section] if way in self.unsignalled]
        for segment in found:
            found += (each for each in self.segments.before[segment] if each in self.unsignalled and each not in found)
        return found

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
        draws_up = segment in self.run_ups.at_any_time or segment in self.run_ups.once_signalled
        is_used = self.over_segment[segment] or segment in self.unsignalled or draws_up
        return self.segments.before[segment] if is_used else []

    def rear_of_a_road(self, segment: Segment) -> list[Segment]:
        """A road must also warn for a train that has passed a signal at stop, onto track that no route uses."""
        return self.segments.before[segment] if segment in self.segments.past_a_signal else self.rear_of(segment)

    def _crossing(self, name: str) -> CrossingControl:
        presets = self.station.presets
        over = over_crossing(name, self.layout, self.segments)
        warning_s = presets.crossing_close_s + presets.crossing_lead_s
        reach_s = warning_s + presets.worst_reaction_s
        zone = zone_behind(over, reach_s, lambda segment: segment.running_s, self.rear_of_a_road)
        return CrossingControl(name, over, zone, warning_s)

    def conflicts(self, route: Route) -> list[Route]:
        """The routes that cannot be set with this one."""
        rivals = self.rivals(route)
        for line in self.block_lines_of[route]:
            rivals.update(line.against)
            rivals.update(r for each in self.opposite[line] for r in (*each.entries, *each.routes))
        rivals.update(each for line in self.block_lines_against[route] for each in (*line.entries, *line.routes))
        return sorted(rivals - {route}, key=self._order.__getitem__)

    def rivals(self, route: Route) -> set[Route]:
        """They share a section, need a lever the other way, start head-on, meet its overlap, or are excluded."""
        control = self.control[route]
        rivals = {other for section in route.sections for other in self.over_section[section]}
        for segment in self.segments.opposing(route.segments[0]):
            rivals.update(self.over_segment[segment])
        rivals.update(other for segment in self.keeps_off[route] for other in self.over_segment[segment])
        rivals.update(other for segment in route.segments for other in self.kept_off_by.get(segment, ()))
        for name, way in control.directions.items():
            rivals.update(other for other, each in self.control.items() if each.directions.get(name, way) != way)
        # Each of these is in the way of one route's own overlap, which may swing aside for the other.
        by_its_overlap, by_theirs = set[Route](), set[Route]()
        for lever, position in control.needs.items():
            for other in self.needing[lever, OPPOSITE[position]]:
                swung = (lever not in control.fixed and control.swings_for(other)) or (
                    lever not in self.control[other].fixed and self.control[other].swings_for(route)
                )
                rivals.update(() if swung else (other,))
        tracks = [track for segment in route.segments for track in self.overlaps_across.get(segment, ())]
        by_theirs.update(other for track in tracks for other, number in track.kept_by if not number)
        if track := control.overlap.track:
            by_its_overlap.update(other for segment in track.against for other in self.over_segment[segment])
            both = {other for rival in track.rivals for other, number in rival.kept_by if not number}
            by_its_overlap.update(other for other in both if not self.control[other].swings_for(route))
        rivals.update(other for other in by_its_overlap if not control.swings_for(other))
        rivals.update(other for other in by_theirs if not self.control[other].swings_for(route))
        return {*rivals, *self.sharing_an_indicator.get(route, ()), *self.named_rivals.get(route, ())} - {route}

    def keeping_off(self, segment: Segment) -> list[Route]:
        """A route that is always set has only rivals that its direction lever keeps away."""
        return [route for route in self.kept_off_by.get(segment, ()) if route not in self.permanent]

    def overlap_blocks_onward(self, route: Route) -> bool:
        """A train must wait for its overlap to be freed before it can take some route onward."""
        overlap = self.control[route].overlap
        against = (
            {other for each in overlap.track.against for other in self.over_segment[each]} if overlap.track else ()
        )
        return any(
            other in against or with_points(overlap.points, self.control[other].needs) is None
            for other in self.onward[route]
        )

    @cached_property
    def sharing_an_indicator(self) -> dict[Route, list[Route]]:
        """Shunt routes that one track indicator cannot show together."""
        excluded: dict[Route, dict[Route, None]] = defaultdict(dict)
        for indicator in self.station.equipment.track_indicators.values():
            routes = [route for signal in indicator.signals for route in self.from_signal[signal]]
            for one, other in permutations(routes, 2):
                if not (indicator.combine and (leads_into(one, other) or leads_into(other, one))):
                    excluded[one][other] = None
        return {route: list(others) for route, others in excluded.items()}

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
            for lever in dict.fromkeys(
                (*(lever for each in control.overlaps for lever in each.points), *control.flank)
            ):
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
        """Each block signal's own route. Where there is a choice, the signaller makes it, unless the designer has."""
        return {
            route
            for name, routes in self.from_signal.items()
            for route in routes
            if self.station.signals[name].kind == "block" and (len(routes) == 1 or route.settings.default_way)
        }

    def _apart(self, route: Route, other: Route) -> bool:
        ways = self.control[other].directions
        return any(ways.get(name, way) != way for name, way in self.control[route].directions.items())

    def _turns_its_line(self, route: Route) -> bool:
        """It is the first onto a single line that no signaller turns, so it must ask for the line itself."""
        levers, behind = (
            self.station.equipment.direction_levers,
            self.layout.onward(route.segments[0].steps[0].reversed()),
        )
        return any(
            way == OUTBOUND and levers[name].automatic and behind[0] not in self.single_lines[name]
            for name, way in self.control[route].directions.items()
        )

    @cached_property
    def permanent(self) -> set[Route]:
        """Automatic routes over plain line that nothing else wants, or that a direction lever shares out.

        They are set for as long as their line is open in their direction, and no train releases them.
        """
        return {
            route
            for route in self.automatic
            if all(self._apart(route, other) for other in self.rivals(route))
            and not (self.control[route].needs or self.control[route].has_overlap or self._turns_its_line(route))
            and not any(self.layout.section_levers[section] for section in route.sections)
        }

    @cached_property
    def block_chains(self) -> list[list[Route]]:
        """The block routes over plain line that are set only when a train needs them."""
        on_demand = (route for route in self.control if route in self.automatic and route not in self.permanent)
        return list(chains([route for route in on_demand if self.layout.junctions.isdisjoint(route.sections)]))

    @cached_property
    def block_lines(self) -> list[BlockLine]:
        def entries(first: Route) -> list[Route]:
            rear = self.ending[first.signal.name]
            return [route for route in rear if route.signal.is_main and route not in self.permanent]

        found = (
            block_line(chain, entries(chain[0]), self.segments.in_section, self.over_segment, self._apart)
            for chain in self.block_chains
        )
        return [line for line in found if line]

    @cached_property
    def block_lines_of(self) -> dict[Route, list[BlockLine]]:
        """Those to which each route commits its train."""
        lines: dict[Route, list[BlockLine]] = defaultdict(list)
        for line in self.block_lines:
            for route in dict.fromkeys((*line.entries, *line.routes)):
                lines[route].append(line)
        return lines

    @cached_property
    def block_lines_against(self) -> dict[Route, list[BlockLine]]:
        lines: dict[Route, list[BlockLine]] = defaultdict(list)
        for line in self.block_lines:
            for route in line.against:
                lines[route].append(line)
        return lines

    @cached_property
    def opposite(self) -> dict[BlockLine, list[BlockLine]]:
        return {
            line: list(dict.fromkeys(each for r in line.against for each in self.block_lines_of[r] if r in each.routes))
            for line in self.block_lines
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
