"""The legal moves over a station's tracks."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from lc.station.model import NORMAL, OPPOSITE, POINT_LEGS, REVERSE, Place, Signal, Station, Track

_ACROSS = {"a1": "a2", "a2": "a1", "b1": "b2", "b2": "b1"}


class Step(NamedTuple):
    """One track, run in one direction."""

    track: int
    forward: bool

    def reversed(self) -> "Step":
        return Step(self.track, not self.forward)


class Layout:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.leaving: dict[str, list[Step]] = defaultdict(list)
        for index, track in enumerate(station.tracks):
            self.leaving[track.start].append(Step(index, True))
            self.leaving[track.end].append(Step(index, False))
        self._beyond: dict[str, tuple[str, ...]] = {}
        self._onward: dict[Step, tuple[Step, ...]] = {}
        self._needs: dict[str, tuple[str, str]] = {}
        self.lever_sections: dict[str, list[str]] = defaultdict(list)
        self.section_levers: dict[str, list[str]] = defaultdict(list)
        for point, lever in station.points.items():
            self._join_point(point, lever)
        for diamond in station.diamonds:
            self._beyond |= {f"{diamond}.{leg}": (f"{diamond}.{other}",) for leg, other in _ACROSS.items()}
        self.junctions = {section for section, levers in self.section_levers.items() if levers}
        self.junctions |= {self.section(self.leaving[f"{diamond}.a1"][0]) for diamond in station.diamonds}
        self.crossings_on: dict[int, list[tuple[str, Place]]] = defaultdict(list)
        for name, places in station.crossings.items():
            for place in places:
                self.crossings_on[place.track].append((name, place))
        self.first_step = {
            name: next(step for step in self.leaving[signal.at] if self.section(step) == signal.into)
            for name, signal in station.signals.items()
        }
        self._signals: dict[Step, list[Signal]] = defaultdict(list)
        for signal in sorted(station.signals.values(), key=lambda signal: not signal.is_main):
            self._signals[self.first_step[signal.name]].append(signal)

    @cached_property
    def beside(self) -> dict[str, list[str]]:
        """The sections that touch each one."""
        beside: dict[str, list[str]] = defaultdict(list)
        for step in (Step(index, forward) for index in range(len(self.station.tracks)) for forward in (True, False)):
            beside[self.section(step)] += (s for s in map(self.section, self.onward(step)) if s != self.section(step))
        return beside

    @cached_property
    def ways_out(self) -> dict[str, list[Step]]:
        """The steps by which a train leaves each section, or comes to an end in it."""
        found: dict[str, list[Step]] = defaultdict(list)
        for step in (Step(index, forward) for index in range(len(self.station.tracks)) for forward in (True, False)):
            if {*map(self.section, self.onward(step))} != {self.section(step)}:
                found[self.section(step)].append(step)
        return found

    def _join_point(self, point: str, lever: str) -> None:
        toe, normal, reverse = legs = [f"{point}.{leg}" for leg in POINT_LEGS]
        self._beyond |= {toe: (normal, reverse), normal: (toe,), reverse: (toe,)}
        self._needs |= {normal: (lever, NORMAL), reverse: (lever, REVERSE)}
        for leg in legs:
            section = self.section(self.leaving[leg][0])
            if section not in self.lever_sections[lever]:
                self.lever_sections[lever].append(section)
                self.section_levers[section].append(lever)

    def track(self, step: Step) -> Track:
        return self.station.tracks[step.track]

    def section(self, step: Step) -> str:
        return self.station.tracks[step.track].section

    def origin(self, step: Step) -> str:
        track = self.station.tracks[step.track]
        return track.start if step.forward else track.end

    def target(self, step: Step) -> str:
        track = self.station.tracks[step.track]
        return track.end if step.forward else track.start

    def onward(self, step: Step) -> tuple[Step, ...]:
        """Where a train may go next: two ways at facing points, none at an end."""
        if (found := self._onward.get(step)) is None:
            node, back = self.target(step), step.reversed()
            if node in self._beyond:
                found = tuple(self.leaving[leg][0] for leg in self._beyond[node])
            else:
                found = tuple(other for other in self.leaving[node] if other != back)
            self._onward[step] = found
        return found

    def needs_at(self, node: str) -> tuple[str, str] | None:
        """The lever and position that a move over this node needs."""
        return self._needs.get(node)

    def other_leg(self, leg: str) -> str:
        """For the normal leg of points their reverse leg, and the other way round."""
        return f"{leg.rpartition('.')[0]}.{OPPOSITE[self._needs[leg][1]]}"

    def legs_across(self, node: str) -> list[str]:
        """For a diamond's leg, the two legs of the other way over it."""
        diamond, _, leg = node.rpartition(".")
        if leg not in _ACROSS or node not in self._beyond:
            return []
        return [f"{diamond}.{other}" for other in _ACROSS if other[0] != leg[0]]

    def signals_before(self, step: Step) -> list[Signal]:
        """The signals that govern a move onto `step`, the main one first."""
        return self._signals.get(step, [])

    def stops_mains(self, signal: Signal) -> bool:
        """A train under a main signal obeys it. Such a train passes any other shunt signal, whatever that shows."""
        return signal.is_main or signal.name in self.station.equipment.main_route_ends

    def derails(self, step: Step) -> bool:
        """It is the way onto the ground at a derailer."""
        return self.target(step) in self.station.equipment.derailed_at

    def berth(self, signal: str) -> str:
        """The section in which a train waits at this signal."""
        return self.section(self.onward(self.first_step[signal].reversed())[0])

    def leads_out(self, section: str) -> bool:
        """A train can leave the station from it, to where nothing sees it."""
        return any(self.station.ends.get(self.target(last)) in ("line", "exit") for last in self.ways_out[section])

    def ends_unseen(self, steps: Sequence[Step]) -> bool:
        """A train on them can leave the station, ahead or by turning back, to where nothing sees it."""
        return any(
            self.station.ends.get(end) in ("line", "exit") for end in (self.origin(steps[0]), self.target(steps[-1]))
        )

    def distance_along(self, step: Step, place: Place) -> float:
        return place.at if step.forward else self.track(step).length - place.at

    def next_as_set(self, step: Step, lie: Callable[[str], str]) -> Step | None:
        """The next step as the points lie; None at an end, or at points that do not lie for the move."""
        for onward in self.onward(step):
            needs = self._needs.get(self.target(step)) or self._needs.get(self.origin(onward))
            if needs is None or lie(needs[0]) == needs[1]:
                return onward
        return None

    def reachable(self, firsts: Iterable[Step]) -> Iterator[Step]:
        """These steps, and all that a train can run on to from them, however the points are set."""
        seen = set(pending := list(firsts))
        for step in pending:
            yield step
            pending += (each for each in self.onward(step) if each not in seen)
            seen.update(self.onward(step))

    def walk(self, first: Step, lie: Callable[[str], str]) -> Iterator[Step]:
        """The way ahead as the points lie, at most once round a loop."""
        step: Step | None = first
        seen = set()
        while step is not None and step not in seen:
            seen.add(step)
            yield step
            step = self.next_as_set(step, lie)
