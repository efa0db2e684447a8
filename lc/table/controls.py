"""A route's row of the table beyond its path: what it holds, what it proves, and how it is released."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from lc.files.problems import Problems
from lc.station.assumptions import SLOW_KMH, SLOW_SHUNT_KMH, run_in_s
from lc.station.layout import Layout, Step
from lc.station.settings import aspect_sequence
from lc.table.flanks import flank_signals_of
from lc.table.overlaps import Overlap
from lc.table.routes import Route
from lc.table.segments import Segment


@dataclass(frozen=True)
class Control:
    overlaps: Sequence[Overlap]  # its own, then those that it swings to for a route onward
    has_overlap: bool  # it keeps something from others, and so must be released
    ahead: Route | None  # the route that must be set first, and is locked as the overlap
    flank: Mapping[str, str]
    flank_signals: tuple[str, ...]  # they must be proved at stop
    needs: Mapping[str, str]  # the path's, its own overlap's and the flank's points together
    fixed: Mapping[str, str]  # the same, without an overlap that can swing
    proves: tuple[str, ...]  # the sections of its path that must be clear
    also_clear: tuple[str, ...]  # fouling sections, the closed-circuit section, a proved overlap, the route ahead
    groups: tuple[tuple[str, ...], ...]  # sections that are released together
    stops: tuple[str, ...]  # where a train may stop short, and free the rest by time
    standing_s: Mapping[str, float]  # for each section: after this long in it, a train is taken to stand
    overlap_s: float
    short_of_it_s: float  # under early release, a slow train may need this long yet to reach the last section
    sequence: Mapping[str, str]
    directions: Mapping[str, str]
    areas: tuple[str, ...]
    closures: tuple[str, ...]
    detectors: tuple[str, ...]

    @property
    def overlap(self) -> Overlap:
        return self.overlaps[0]

    @property
    def swings(self) -> bool:
        return len(self.overlaps) > 1

    def may_swing(self, lever: str, position: str) -> bool:
        """Not every way of its overlap has these points so."""
        return any(each.points.get(lever) != position for each in self.overlaps)

    def swings_for(self, onward: Route) -> bool:
        return self.swings and any(onward in each.followed_for for each in self.overlaps)


def line_of(route: Route, layout: Layout) -> int | None:
    """Where the file answers for this route, if it does."""
    lines = layout.station.lines
    return lines.get(("route preset", route.id)) or lines.get(("signal preset", route.signal.name))


def control_of(
    route: Route,
    overlaps: Sequence[Overlap],
    ahead: Route | None,
    found_flank: Mapping[str, str],
    kept_clear: Iterable[str],
    lines: Mapping[str, Mapping[Step, str]],
    layout: Layout,
    problems: Problems,
) -> Control:
    settings, station, overlap = route.settings, layout.station, overlaps[0]
    held = {**route.points, **overlap.points}
    if station.presets.levels.routes or station.presets.levels.signals:
        _check_answers(route, held, layout, problems)
    if overlap.cut_by and any(map(layout.derails, layout.onward(overlap.stretches[-1].step))):
        cause = (
            f"the overlap of route {route.id} runs onto derailer {overlap.cut_by}, which the route holds on the rail"
        )
        line = line_of(route, layout) or station.lines.get(("signal", route.signal.name))
        problems.add(line, cause, "Shorten its 'overlap', or let it take the derailer off the rail.")
    swings = len(overlaps) > 1
    kept = route.points if swings else held
    flank = {lever: way for lever, way in {**found_flank, **settings.flank}.items() if lever not in kept}
    steps = {step for segment in route.segments for step in segment.steps} if lines else set()
    levers = (*route.points, *flank, *(lever for each in overlaps for lever in each.points))

    def touching(places: Mapping[str, tuple[str, ...]], *more: str) -> tuple[str, ...]:
        return tuple(name for name, each in places.items() if not set(each).isdisjoint((*route.sections, *more)))

    def time_locking(key: str, segment: Segment) -> float:
        """Only an answer for this very route may be less than a slow train needs."""
        given: float = getattr(settings, key)
        own = key in station.presets.levels.routes.get(route.id, {})
        return given if own else max(given, time_to_stand(route, segment, layout))

    equipment, proves = station.equipment, _proves(route, layout)
    also_clear = (*kept_clear, *(proved_in_overlap(route, overlap, layout) if not swings else ()))
    # The route ahead can be set again while the train before is still in its last section.
    also_clear += _proves(ahead, layout) if ahead and route.signal.is_main else ()
    is_short = any(each.short for each in overlaps)
    # Early release believes the last section. If that has only failed, the train has the one before it still to run.
    before_last = route.segments[-2:-1] if settings.early_release else ()
    kmh = SLOW_KMH if route.signal.is_main else SLOW_SHUNT_KMH
    return Control(
        overlaps=overlaps,
        has_overlap=bool(ahead or overlap.points or overlap.track),
        ahead=ahead,
        flank=flank,
        flank_signals=flank_signals_of(route, layout),
        needs={**held, **flank},
        fixed={**kept, **flank},
        proves=proves,
        also_clear=tuple(section for section in dict.fromkeys(also_clear) if section not in proves),
        groups=_groups(route, layout),
        stops=_stops(route, layout) if settings.stops_in or settings.turn_back else (),
        standing_s={segment.section: time_locking("arrival_release", segment) for segment in route.segments},
        overlap_s=time_locking("overlap_release", route.segments[-1]),
        short_of_it_s=round(sum(max(3.6 * each.length / kmh, each.running_s) for each in before_last), 1),
        sequence=_sequence(route, is_short) if route.signal.is_main else {},
        directions={
            name: way
            for name, directions in lines.items()
            for step, way in directions.items()
            if step in steps and (route.signal.is_main or equipment.direction_levers[name].shunt)
        },
        areas=touching(equipment.areas, *(s for lever in levers for s in layout.lever_sections[lever]))
        if equipment.areas
        else (),
        closures=touching(equipment.closures),
        detectors=touching({name: detector.protects for name, detector in equipment.detectors.items()}),
    )


def _sequence(route: Route, is_short: bool) -> dict[str, str]:
    sequence = aspect_sequence(route.signal.aspects, route.settings.sequence, is_short)
    # Beyond a shunt signal the driver must be able to stop on sight, so it counts as at stop whatever it shows.
    ends_at_shunt = route.next_signal and not route.next_signal.is_main
    return dict.fromkeys((*sequence, "proceed"), sequence["R"]) if ends_at_shunt else sequence


def _check_answers(route: Route, held: Mapping[str, str], layout: Layout, problems: Problems) -> None:
    settings, line = route.settings, line_of(route, layout)
    for lever, position in settings.overlap_path.items():
        if held.get(lever) != position:
            problems.add(line, f"the overlap of {route.id} does not run over {lever} {position}", "Remove that answer.")
    for lever, position in settings.flank.items():
        if held.get(lever, position) != position:
            cause = f"route {route.id} needs {lever} {held[lever]}, not {position}"
            problems.add(line, cause, "Remove it from 'flank'.")
    if settings.stops_in and settings.stops_in not in route.sections[:-1]:
        problems.unknown(line, f"section short of the end of {route.id}", settings.stops_in, route.sections[:-1])
    if settings.early_release and len(route.segments) > 1 and _has_diamond(route.sections[-2], layout):
        cause = (
            f"route {route.id} cannot release {route.sections[-2]} early: no points lock its diamond under the train"
        )
        problems.add(line, cause, "Remove 'early_release' from this route.")
    if settings.default_way and route.signal.kind != "block":
        problems.add(line, f"signal {route.signal.name} does not work by itself", "Remove 'default_way'.")


def _proves(route: Route, layout: Layout) -> tuple[str, ...]:
    if route.signal.is_main:
        return route.sections
    if route.signal.kind == "calling-on":
        return route.sections[:-1]
    # A shunter can stop short of a vehicle on the same track, but may not see one that fouls it.
    return () if route.settings.shunting_indicator else tuple(s for s in route.sections if s in layout.junctions)


def proved_in_overlap(route: Route, overlap: Overlap, layout: Layout) -> list[str]:
    return overlap.sections(layout) if route.settings.overlap_locking == "clear" and route.signal.is_main else []


def time_to_stand(route: Route, segment: Segment, layout: Layout) -> float:
    """For a slow train to run the length of a segment route, braking to a stand at its end."""
    # No signal stops a train short of the end, so it is given the time of the slowest.
    kmh = SLOW_KMH if route.signal.is_main and segment.section != route.settings.stops_in else SLOW_SHUNT_KMH
    return run_in_s(layout.station.presets, segment.length, segment.running_s, kmh)


def _has_diamond(section: str, layout: Layout) -> bool:
    return any(layout.section(layout.leaving[f"{name}.a1"][0]) == section for name in layout.station.diamonds)


def _groups(route: Route, layout: Layout) -> tuple[tuple[str, ...], ...]:
    groups: list[tuple[str, ...]] = [()]
    for section in route.sections:
        groups[-1] += (section,)
        ends = {"each-section": True, "at-points": section in layout.junctions, "whole": False}
        if ends[route.settings.release]:
            groups.append(())
    return tuple(group for group in groups if group)


def _stops(route: Route, layout: Layout) -> tuple[str, ...]:
    """A shunt move turns back once it is behind a signal that faces the other way."""
    return tuple(
        segment.section
        for rear, segment in zip((None, *route.segments), route.segments[:-1], strict=False)
        if segment.section == route.settings.stops_in
        or (
            route.settings.turn_back
            and not route.signal.is_main
            and rear
            and layout.signals_before(rear.steps[-1].reversed())
        )
    )
