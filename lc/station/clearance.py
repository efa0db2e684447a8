"""Where two trains cannot be at once: on the same rails, or inside the clearance point (車両接触限界) of two roads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lc.station.layout import Layout, Step
from lc.station.model import NORMAL, REVERSE

# Places that are nearer than this are one place: an overlap often ends exactly at points or a clearance point.
ROUNDING_M = 1e-6


class Stretch(NamedTuple):
    """Part of a step, in metres from where the step begins."""

    step: Step
    start: float
    end: float


class Road(NamedTuple):
    """One of the two ways through points or a diamond."""

    junction: str
    side: int
    is_diamond: bool

    def other(self) -> "Road":
        return Road(self.junction, 1 - self.side, self.is_diamond)


def first_metres(steps: Iterable[Step], metres: float, layout: Layout) -> list[Stretch]:
    stretches = []
    for step in steps:
        if metres <= 0:
            break
        length = layout.track(step).length
        stretches.append(Stretch(step, 0.0, min(length, metres)))
        metres -= length
    return stretches


def share_rails(one: Stretch, other: Stretch, layout: Layout) -> bool:
    if one.step.track != other.step.track:
        return False
    length = layout.track(one.step).length
    start, end = (other.start, other.end) if one.step == other.step else (length - other.end, length - other.start)
    return one.start + ROUNDING_M < end and start + ROUNDING_M < one.end


class Clearance:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._inside: dict[int, list[tuple[Road, Stretch]]] = defaultdict(list)
        self._sections: dict[Road, list[str]] = defaultdict(list)
        for road, leg in self.legs():
            for stretch, _ in self.inside(leg):
                self._inside[stretch.step.track].append((road, stretch))
                self._sections[road].append(layout.section(stretch.step))

    def legs(self) -> Iterator[tuple[Road, str]]:
        station = self._layout.station
        for name in station.points:
            yield from ((Road(name, side, False), f"{name}.{leg}") for side, leg in enumerate((NORMAL, REVERSE)))
        for name in station.diamonds:
            yield from ((Road(name, side, True), f"{name}.{way}{n}") for side, way in enumerate("ab") for n in "12")

    def inside(self, leg: str) -> Iterator[tuple[Stretch, float]]:
        """The track from a leg out to the clearance point, each part with its distance from the leg."""
        layout, clearance_m = self._layout, self._layout.station.presets.clearance_m
        pending, seen = [(layout.leaving[leg][0], 0.0)], set()
        for step, away in pending:
            length, node = layout.track(step).length, layout.target(step)
            yield Stretch(step, 0.0, min(length, clearance_m - away)), away
            seen.add(step)
            # Beyond trailing points or a diamond it is another road, with a clearance point of its own.
            if away + length < clearance_m and not layout.needs_at(node) and not layout.legs_across(node):
                pending += [(onward, away + length) for onward in layout.onward(step) if onward not in seen]

    def roads_under(self, stretches: Iterable[Stretch]) -> set[Road]:
        """The roads on which these stretches lie inside the clearance point."""
        return {
            road
            for stretch in stretches
            for road, inside in self._inside.get(stretch.step.track, ())
            if share_rails(stretch, inside, self._layout)
        }

    def fouled(self, ones: Iterable[Stretch], others: Iterable[Stretch]) -> str | None:
        """The points or diamond at which trains on these would touch."""
        roads = self.roads_under(ones)
        return min((each.junction for each in self.roads_under(others) if each.other() in roads), default=None)

    def foul_of_its_end(self, way: Sequence[Step], passing: Sequence[Step]) -> list[str]:
        """One way ends just short of a junction that another passes. A train in these sections may touch its head."""
        layout, last = self._layout, way[-1]
        passed = self.roads_under(Stretch(step, 0.0, layout.track(step).length) for step in passing)
        near = (road.other() for road, inside in self._inside.get(last.track, ()) if inside.step == last.reversed())
        found = [section for road in near if road in passed for section in self._sections[road]]
        junctions = layout.junctions.intersection(map(layout.section, passing))
        found += (each for each in map(layout.section, layout.onward(last)) if each in junctions)
        own = {layout.section(step) for step in (*layout.onward(way[0].reversed()), *way)}
        return [section for section in dict.fromkeys(found) if section not in own]
