"""Segment routes (区分進路): the directed ways through each section."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from lc.files.problems import InputError, Problem
from lc.station.layout import Layout, Step
from lc.station.model import REVERSE

MAX_STEPS_IN_SECTION = 20_000
# A step costs as much as the way to it is long, so long ways get fewer.
MAX_TRACKS_IN_WAYS = 500_000


@dataclass(frozen=True, eq=False)
class Segment:
    id: str
    section: str
    entry: str
    exit: str
    steps: tuple[Step, ...]
    points: Mapping[str, str]
    length: float
    running_s: float  # at the highest speed allowed


def with_points(points: Mapping[str, str], more: Mapping[str, str]) -> dict[str, str] | None:
    """Both sets of positions, or None if they need a lever both ways."""
    if any(points.get(lever, position) != position for lever, position in more.items()):
        return None
    return {**points, **more}


def reversed_levers(points: Mapping[str, str]) -> int:
    return sum(position == REVERSE for position in points.values())


def running_s(layout: Layout, step: Step, metres: float) -> float:
    return metres / (layout.track(step).speed / 3.6)


def depth_first(firsts: Iterable[Segment], leads_to: Callable[[Segment], Iterable[Segment]]) -> list[Segment]:
    """These and all that they lead to, each after those that it leads to, except round a loop."""
    finished, begun = list[Segment](), set[Segment]()
    for first in firsts:
        pending = [(first, False)]
        while pending:
            segment, is_done = pending.pop()
            if is_done:
                finished.append(segment)
            elif segment not in begun:
                begun.add(segment)
                pending += [(segment, True), *((each, False) for each in leads_to(segment))]
    return finished


class Segments:
    """Every segment route of a layout, and how they chain."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.all: list[Segment] = []
        self.starting: dict[Step, list[Segment]] = defaultdict(list)
        self.in_section: dict[str, list[Segment]] = defaultdict(list)
        self._ending: dict[Step, list[Segment]] = defaultdict(list)
        ways: Counter[str] = Counter()
        for index in range(len(layout.station.tracks)):
            for first in (Step(index, True), Step(index, False)):
                if self._enters_section(first):
                    for steps, points in self._ways(first):
                        self._add(steps, points, ways)
        for signal in layout.station.signals:
            # No way through leads up to it, but a train may turn back in the section and stand there.
            if not self.up_to(signal):
                last = layout.onward(layout.first_step[signal].reversed())[0].reversed()
                self._add((last,), {}, ways)
        self.after = {
            segment: [n for step in layout.onward(segment.steps[-1]) for n in self._crossing_to(segment, step)]
            for segment in self.all
        }
        self.before: dict[Segment, list[Segment]] = {segment: [] for segment in self.all}
        for segment, following in self.after.items():
            for onward in following:
                self.before[onward].append(segment)

    def _crossing_to(self, segment: Segment, step: Step) -> list[Segment]:
        return self.starting[step] if self._layout.section(step) != segment.section else []

    def _enters_section(self, step: Step) -> bool:
        behind = self._layout.onward(step.reversed())
        return not behind or any(self._layout.section(each) != self._layout.section(step) for each in behind)

    def _ways(self, first: Step) -> Iterator[tuple[tuple[Step, ...], dict[str, str]]]:
        layout = self._layout
        section = layout.section(first)
        pending: list[tuple[tuple[Step, ...], Step, dict[str, str]]] = [((), first, {})]
        work = 0
        for _ in range(MAX_STEPS_IN_SECTION):
            if not pending:
                return
            steps, step, so_far = pending.pop()
            if (work := work + len(steps)) > MAX_TRACKS_IN_WAYS:
                break
            points: dict[str, str] | None = so_far
            for node in (layout.origin(step), layout.target(step)):
                if points is not None and (needs := layout.needs_at(node)):
                    points = with_points(points, dict([needs]))
            if points is None or step in steps or step.reversed() in steps:
                continue
            steps = (*steps, step)
            onward = layout.onward(step)
            inside = [each for each in onward if layout.section(each) == section]
            if len(inside) < len(onward) or not onward:
                yield steps, points
            pending += [(steps, each, points) for each in reversed(inside)]
        cause = f"section '{section}' has too many ways through it, and is over the limit of search"
        raise InputError(Problem(layout.station.file, None, cause, "Divide it into more sections."))

    def _add(self, steps: tuple[Step, ...], points: dict[str, str], ways: Counter[str]) -> None:
        layout = self._layout
        section, entry, exit_ = layout.section(steps[0]), layout.origin(steps[0]), layout.target(steps[-1])
        name = f"{section}[{entry}>{exit_}]"
        ways[name] += 1
        segment = Segment(
            id=name if ways[name] == 1 else f"{name}/{ways[name]}",
            section=section,
            entry=entry,
            exit=exit_,
            steps=steps,
            points=points,
            length=sum(layout.track(step).length for step in steps),
            running_s=sum(running_s(layout, step, layout.track(step).length) for step in steps),
        )
        self.all.append(segment)
        self.starting[steps[0]].append(segment)
        self._ending[steps[-1]].append(segment)
        self.in_section[section].append(segment)

    def up_to(self, signal: str) -> list[Segment]:
        """The segment routes that lead up to a signal."""
        behind = self._layout.onward(self._layout.first_step[signal].reversed())[0]
        return self._ending[behind.reversed()]

    def opposing(self, segment: Segment) -> list[Segment]:
        """Those that leave the segment route's entry the other way, into the section behind it."""
        behind = self._layout.onward(segment.steps[0].reversed())
        return [other for step in behind for other in self._crossing_to(segment, step)]

    @cached_property
    def past_a_signal(self) -> dict[Segment, list[Segment]]:
        """Where a train can run from each signal before it meets a main one: each with those that lead into it.

        A segment route comes after all that lead into it, except round a loop, which is cut.
        """
        layout = self._layout

        def onward(segment: Segment) -> list[Segment]:
            signals = layout.signals_before(self.after[segment][0].steps[0]) if self.after[segment] else []
            return [] if signals and signals[0].is_main else self.after[segment]

        finished = depth_first((each for step in layout.first_step.values() for each in self.starting[step]), onward)
        behind: dict[Segment, list[Segment]] = {segment: [] for segment in reversed(finished)}
        done = set[Segment]()
        for segment in behind:
            done.add(segment)
            for each in onward(segment):
                behind[each] += [segment] * (each not in done)
        return behind

    @cached_property
    def ways_in(self) -> set[Segment]:
        """From a line end to its first signal. With no signal at all, trains are not meant to come that way."""
        found, from_outside = set[Segment](), self.unsignalled(("line", "entry"))
        pending = [each for name in self._layout.station.signals for each in self.up_to(name)]
        for segment in pending:
            if segment in from_outside and segment not in found:
                found.add(segment)
                pending += self.before[segment]
        return found

    def unsignalled(self, kinds: tuple[str, ...] = ("line", "entry", "buffer")) -> set[Segment]:
        """Those that a train can reach from an end of these kinds without passing any signal."""
        station = self._layout.station
        traps = station.equipment.traps
        ends = {end: kind for end, kind in station.ends.items() if end not in traps}
        pending = [segment for segment in self.all if ends.get(segment.entry) in kinds]
        found = set(pending)
        while pending:
            for onward in self.after[pending.pop()]:
                if onward not in found and not self._layout.signals_before(onward.steps[0]):
                    found.add(onward)
                    pending.append(onward)
        return found
