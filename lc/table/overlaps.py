"""The overlap (過走余裕): the track beyond a route's end that is kept for a train which fails to stop.

A route has one overlap of its own. Where a route onward takes facing points another way, the overlap follows it, so
that a train can run through. Overlaps conflict by the rails that they cover, and not by section.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from lc.station.clearance import Clearance, Road, Stretch, first_metres, share_rails
from lc.station.layout import Layout, Step
from lc.table.routes import Route
from lc.table.segments import Segment, Segments, reversed_levers, with_points

MAX_WAYS_TRIED = 64


@dataclass(eq=False)
class OverlapTrack:
    """The rails of an overlap, shared by all the routes that keep the same ones."""

    id: str
    stretches: tuple[Stretch, ...]
    points: Mapping[str, str]
    reserves: bool  # if not, it holds its points and its diamonds alone
    kept_by: list[tuple[Route, int]] = field(default_factory=list)  # each with the number of this overlap among its own
    against: list[Segment] = field(default_factory=list)  # those that oppose it or foul it
    rivals: list["OverlapTrack"] = field(default_factory=list)
    roads: dict[str, list[Segment]] = field(default_factory=dict)  # by crossing: the segment routes up to the road


@dataclass(frozen=True)
class Overlap:
    points: Mapping[str, str] = field(default_factory=dict)
    stretches: tuple[Stretch, ...] = ()
    short: bool = False
    cut_by: str | None = None  # points that the route itself needs against it
    followed_for: tuple[Route, ...] = ()  # the routes onward that run along it
    track: OverlapTrack | None = None  # once it is known to keep anything from anyone

    def sections(self, layout: Layout) -> list[str]:
        return list(dict.fromkeys(layout.section(each.step) for each in self.stretches))


def overlaps_of(route: Route, onward: Sequence[Route], ahead: Route | None, layout: Layout) -> list[Overlap]:
    """Its own first. `ahead` is the route that the designer has made its overlap."""
    settings = route.settings
    if ahead:
        # The route ahead may be taken by another train, or released; this one still needs its points.
        return [Overlap(ahead.points, _along(ahead, settings.overlap, layout).stretches)]
    if not settings.overlap or settings.overlap_route:
        return [Overlap()]
    if route.next_signal is None:
        return [Overlap(short=layout.station.ends[route.to] == "buffer")]
    decided = {**settings.flank, **settings.overlap_path, **route.points}
    ways = list(islice(_ways(layout.first_step[route.next_signal.name], route, decided, layout), MAX_WAYS_TRIED))
    if len(ways) == 1:
        return ways
    own = min(ways, key=lambda way: (not _leads_to_safety(way, layout), bool(way.cut_by), reversed_levers(way.points)))
    found = {own.stretches: own}
    for each in onward:
        way = _along(each, settings.overlap, layout)
        # The route onward must cover all of it, so that setting that route proves it free.
        if (each.length >= settings.overlap or not each.next_signal) and with_points(decided, way.points) is not None:
            known = found.setdefault(way.stretches, way)
            found[way.stretches] = replace(known, followed_for=(*known.followed_for, each))
    return list(found.values())


def _along(route: Route, metres: float, layout: Layout) -> Overlap:
    stretches = first_metres((step for segment in route.segments for step in segment.steps), metres, layout)
    nodes = [layout.origin(each.step) for each in stretches[1:]] + [layout.target(each.step) for each in stretches[:-1]]
    short = route.length < metres and not route.next_signal and layout.station.ends[route.to] in ("buffer", "entry")
    passed = dict(filter(None, map(layout.needs_at, nodes)))
    points = {lever: position for lever, position in route.points.items() if lever in passed}
    return Overlap(points, tuple(stretches), short)


def _ways(first: Step, route: Route, decided: Mapping[str, str], layout: Layout) -> Iterator[Overlap]:
    """With facing points normal before reverse."""
    metres = route.settings.overlap
    pending: list[tuple[list[Step], float, dict[str, str]]] = [([first], metres, {})]
    while pending:
        steps, left, points = pending.pop()
        left -= layout.track(steps[-1]).length
        node, onward = layout.target(steps[-1]), [each for each in layout.onward(steps[-1]) if each not in steps]
        ways, cut_by = [], None
        for step in onward if left > 0 else ():
            needs = layout.needs_at(node) or layout.needs_at(layout.origin(step))
            if needs and {**decided, **points}.get(needs[0], needs[1]) != needs[1]:
                cut_by = needs[0]
            elif not layout.derails(step):
                ways.append(([*steps, step], left, {**points, **dict([needs] if needs else [])}))
        pending += reversed(ways)
        if not ways:
            short = left > 0 and bool(cut_by or layout.station.ends.get(node) in ("buffer", "entry"))
            yield Overlap(points, tuple(first_metres(steps, metres, layout)), short, cut_by)


def _leads_to_safety(way: Overlap, layout: Layout) -> bool:
    *_, last = layout.walk(way.stretches[-1].step, lambda lever: "unknown")
    return any(each.end == layout.target(last) for each in layout.station.equipment.detectors.values())


class OverlapTracks:
    """Finds what each overlap stands in the way of."""

    def __init__(self, layout: Layout, segments: Segments, over_segment: Mapping[Segment, Sequence[Route]]) -> None:
        self._layout, self._segments, self._over_segment = layout, segments, over_segment
        self._clearance = Clearance(layout)
        self._tracks_of: dict[Road, list[int]] = defaultdict(list)
        for road, leg in self._clearance.legs():
            self._tracks_of[road] += (each.step.track for each, _ in self._clearance.inside(leg))
        self._found: dict[tuple[tuple[Stretch, ...], bool, object], OverlapTrack] = {}
        self._on_track: dict[int, list[tuple[OverlapTrack, Stretch]]] = defaultdict(list)
        self._on_road: dict[Road, list[OverlapTrack]] = defaultdict(list)

    def add(self, route: Route, number: int, overlap: Overlap) -> OverlapTrack:
        key = overlap.stretches, route.settings.overlap_locking != "points", tuple(overlap.points.items())
        if key not in self._found:
            track = self._found[key] = OverlapTrack(f"{route.id}#{number}", key[0], overlap.points, key[1])
            self._place(track)
        self._found[key].kept_by.append((route, number))
        return self._found[key]

    def _place(self, track: OverlapTrack) -> None:
        layout, roads = self._layout, sorted(self._clearance.roads_under(track.stretches))
        fouled = [road.other() for road in roads if track.reserves or road.is_diamond]
        opposed = [each.step.reversed() for each in track.stretches if track.reserves]
        steps = [
            *opposed,
            *(Step(index, way) for road in fouled for index in self._tracks_of[road] for way in (True, False)),
        ]
        against = (
            each for step in steps for each in self._segments.in_section[layout.section(step)] if step in each.steps
        )
        track.against = [
            each for each in dict.fromkeys(against) if self._over_segment[each] and self._agree(track, each.points)
        ]
        rivals = [other for road in fouled for other in self._on_road[road] if other.reserves or road.is_diamond]
        for stretch in track.stretches if track.reserves else ():
            for other, theirs in self._on_track[stretch.step.track]:
                rivals += [other] * (theirs.step != stretch.step and share_rails(stretch, theirs, layout))
        track.rivals = [other for other in dict.fromkeys(rivals) if self._agree(track, other.points)]
        for other in track.rivals:
            other.rivals.append(track)
        for road in roads:
            self._on_road[road].append(track)
        for index, stretch in enumerate(track.stretches if track.reserves else ()):
            self._on_track[stretch.step.track].append((track, stretch))
            for name, place in layout.crossings_on.get(stretch.step.track, ()):
                if layout.distance_along(stretch.step, place) <= stretch.end:
                    track.roads[name] = list(self._under(track.stretches[: index + 1]))

    @staticmethod
    def _agree(track: OverlapTrack, points: Mapping[str, str]) -> bool:
        """Where they do not, the points keep the two apart already."""
        return all(points.get(lever, position) == position for lever, position in track.points.items())

    def _under(self, stretches: Iterable[Stretch]) -> Iterator[Segment]:
        steps = tuple(each.step for each in stretches)
        for index, step in enumerate(steps):
            for segment in self._segments.starting.get(step, ()):
                if segment.steps[: len(steps) - index] == steps[index : index + len(segment.steps)]:
                    yield segment
