"""Run-ups: the plain track before a signal, over which a train that has turned back draws up to it with no route."""

from collections.abc import Mapping, Sequence
from itertools import takewhile

from lc.station.assumptions import SLOW_SHUNT_KMH, run_in_s
from lc.station.layout import Layout
from lc.table.routes import Route
from lc.table.segments import Segment, Segments


class RunUps:
    def __init__(self, layout: Layout, segments: Segments, over_segment: Mapping[Segment, Sequence[Route]]) -> None:
        self._layout, self._segments, self._over_segment = layout, segments, over_segment
        self.at_any_time: set[Segment] = set()
        # By signal, from the road back. A train runs over these only once its signal has cleared.
        self.over_a_road: dict[str, list[Segment]] = {}
        self._ways = {name: self._way_to(name) for name in layout.station.signals}
        for name, way in self._ways.items():
            free = list(takewhile(self._has_no_road, way))
            self.at_any_time.update(free)
            if layout.station.signals[name].kind == "block":
                # No driver draws up over a road for a block signal.
                self._ways[name] = free
            elif len(free) < len(way):
                self.over_a_road[name] = way[len(free) :]
        self.once_signalled = {each for way in self.over_a_road.values() for each in way}

    def _has_no_road(self, segment: Segment) -> bool:
        return not any(step.track in self._layout.crossings_on for step in segment.steps)

    def _way_to(self, signal: str) -> list[Segment]:
        """Nearest first."""
        layout, segments, found = self._layout, self._segments, list[Segment]()
        pending = list(segments.up_to(signal))
        for segment in pending:
            if segment.section in layout.junctions or segment in found:
                continue
            first, back = segment.steps[0], layout.onward(segment.steps[0].reversed())
            is_opposed = any(each.is_main for step in back for each in layout.signals_before(step))
            is_travelled = any(self._over_segment[x] or x in segments.ways_in for x in segments.opposing(segment))
            if is_travelled and not (layout.signals_before(first) or is_opposed):
                found.append(segment)
                pending += segments.before[segment]
        return found

    def slowest_s(self, signal: str) -> float:
        """For the slowest train to draw up from the far end, and stop. 0 if the signal has no run-up."""
        return self.time_over_s(self._ways[signal]) if self._ways[signal] else 0.0

    def time_over_s(self, way: Sequence[Segment]) -> float:
        furthest = max(self._segments.before[way[-1]], key=lambda each: each.length, default=way[-1])
        metres = furthest.length + sum(each.length for each in way)
        limit_s = furthest.running_s + sum(each.running_s for each in way)
        return run_in_s(self._layout.station.presets, metres, limit_s, SLOW_SHUNT_KMH)

    def closures_before(self, signal: str) -> dict[str, list[str]]:
        """The closures that a train may have to move in to reach a signal, each with where such a train stands."""
        closures = self._layout.station.equipment.closures
        if not closures or (self._layout.station.signals[signal].kind == "block" and not self._ways[signal]):
            return {}
        rears = (rear.section for segment in self._ways[signal] for rear in self._segments.before[segment])
        back = list(dict.fromkeys((self._layout.berth(signal), *rears)))
        nearest = {name: next((i for i, each in enumerate(back) if each in closures[name]), None) for name in closures}
        return {name: back[index:] for name, index in nearest.items() if index is not None}
