"""Whether a train is near a signal or a road, with the way open to it."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple, TypeVar

from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.wires import Wires
from lc.assurance.ways import Way, points_on, roads_ahead, running_s
from lc.station.assumptions import braking_m
from lc.station.layout import Layout, Step
from lc.station.model import SHUNT_SPEED_KMH, Signal

SEARCH_M = 10_000.0

Node = TypeVar("Node")
Chunk = tuple[Step, ...]
"""A way within one section, from where it comes in."""
Promised = Callable[[str, int], int]
"""A way's name and the index of one of its sections → a train may be relying on it."""


class Near(NamedTuple):
    away_s: float  # from leaving the section
    is_open: int  # the way from there


def each_after(nodes: Iterable[Node], reads: Callable[[Node], Iterable[Node]]) -> Iterator[Node]:
    """These and all that they read, each after what it reads, as far as loops allow."""
    begun: set[Node] = set()
    pending = [(each, False) for each in reversed(list(nodes))]
    while pending:
        node, is_ready = pending.pop()
        if is_ready:
            yield node
        elif node not in begun:
            begun.add(node)
            pending += [(node, True), *((each, False) for each in reads(node))]


def chunks_to(last: Step, layout: Layout) -> Iterator[Chunk]:
    pending: list[Chunk] = [(last,)]
    while pending:
        chunk = pending.pop()
        behind = [step.reversed() for step in layout.onward(chunk[0].reversed())]
        inside = [step for step in behind if layout.section(step) == layout.section(last)]
        if len(inside) < len(behind) or not behind:
            yield chunk
        needs = points_on(chunk, layout)
        if len(dict(needs)) == len(needs):
            pending += [(step, *chunk) for step in inside if step not in chunk and step.reversed() not in chunk]


def chunks_in(section: str, layout: Layout) -> Iterator[Chunk]:
    """Every way through a section."""
    for last in layout.ways_out[section]:
        yield from (
            each for each in chunks_to(last, layout) if len(dict(needs := points_on(each, layout))) == len(needs)
        )


def chunks_from(first: Step, layout: Layout) -> Iterator[Chunk]:
    return (each for each in chunks_in(layout.section(first), layout) if each[0] == first)


def chunks_from_outside(layout: Layout) -> dict[Chunk, tuple[Chunk, ...]]:
    """Those that a train from a line end reaches before any signal, each with the ones that it comes by."""
    ends = (end for end, kind in layout.station.ends.items() if kind in ("line", "entry"))
    rears: dict[Step, list[Chunk]] = {layout.leaving[end][0]: [] for end in ends}
    found, pending = list[Chunk](), list(rears)
    for chunk in (each for first in pending for each in chunks_from(first, layout)):
        found.append(chunk)
        for step in (each for each in layout.onward(chunk[-1]) if not layout.signals_before(each)):
            pending += [step] * (step not in rears)
            rears.setdefault(step, []).append(chunk)
    return {chunk: tuple(each_after([chunk], lambda each: rears[each[0]]))[:-1] for chunk in found}


def ways_in(layout: Layout) -> set[Chunk]:
    """From a line end to its first signal. With no signal to come up to, trains are not meant to come that way."""
    outside = chunks_from_outside(layout)
    homes = (chunk for chunk in outside if any(map(layout.signals_before, layout.onward(chunk[-1]))))
    return {each for chunk in homes for each in (chunk, *outside[chunk])}


def run_ups(layout: Layout, ways: Mapping[str, Way]) -> dict[str, list[Chunk]]:
    """By signal, nearest first: the plain track before it, that a train can leave the other way and turn back onto."""
    travelled = {step for steps in (*(way.steps for way in ways.values()), *ways_in(layout)) for step in steps}
    found: dict[str, list[Chunk]] = {}
    for name, signal in layout.station.signals.items():
        pending = [layout.onward(layout.first_step[name].reversed())[0].reversed()]
        for chunk in (each for last in pending for each in chunks_to(last, layout)):
            back = layout.onward(chunk[0].reversed())
            is_opposed = any(each.is_main for step in back for each in layout.signals_before(step))
            is_plain = layout.section(chunk[0]) not in layout.junctions and not layout.signals_before(chunk[0])
            # No driver draws up over a road for a block signal.
            is_plain &= signal.kind != "block" or not any(roads_ahead(chunk, layout))
            if is_plain and not is_opposed and chunk not in found.get(name, ()) and not travelled.isdisjoint(back):
                found.setdefault(name, []).append(chunk)
                pending += (step.reversed() for step in back)
    return found


class Approaching:
    def __init__(self, wires: Wires, ways: Mapping[str, Way]) -> None:
        self._wires, self._layout = wires, wires.layout
        layout = wires.layout
        self._over: dict[Step, list[tuple[str, Way, int]]] = defaultdict(list)
        for name, way in ways.items():
            for index, step in enumerate(way.steps):
                self._over[step].append((name, way, index))
        station = layout.station
        self.zones: dict[str, list[tuple[Step, int]]] = {}  # by signal: each step out of a section, and its way open
        self.run_ups = run_ups(layout, ways)
        # By chunk of a run-up: the ways whose signal must clear before a train comes onto it. None if there is no road.
        self._drawn_over: dict[Chunk, list[str] | None] = {}
        for signal, chunks in self.run_ups.items():
            own: list[str] | None = None
            for chunk in chunks:
                if any(roads_ahead(chunk, layout)):
                    own = [name for name, way in ways.items() if way.signal.name == signal]
                # Several signals may share a post.
                self._drawn_over[chunk] = own and [*(self._drawn_over.get(chunk) or ()), *own]
        self._top_kmh = max(track.speed for track in station.tracks)
        traps = station.equipment.traps
        pending = [layout.leaving[end][0] for end, kind in station.ends.items() if kind != "exit" and end not in traps]
        self.unsignalled = set(pending)
        for step in pending:
            for onward in layout.onward(step):
                if onward not in self.unsignalled and not layout.signals_before(onward):
                    self.unsignalled.add(onward)
                    pending.append(onward)

    def is_open(self, chunk: Chunk, promised: Promised, over_roads: bool = True) -> int:
        """Without `over_roads`, a train that would draw up over a road with no route is left out."""
        if chunk[0] in self.unsignalled or (draws_up_for := self._drawn_over.get(chunk, [])) is None:
            return self._wires.may_lie_for(chunk)
        section = self._layout.section(chunk[0])
        along = ((name, way) for name, way, at in self._over[chunk[0]] if way.steps[at : at + len(chunk)] == chunk)
        routed = (promised(name, way.sections.index(section)) for name, way in along)
        return self._wires.gates.any(*routed, *(promised(name, 0) for name in draws_up_for if over_roads))

    def _search(
        self,
        seeds: Iterable[tuple[Step, float, int]],
        cost: Callable[[Step], float],
        reach: float,
        is_open: Callable[[Chunk], int],
    ) -> Iterator[tuple[Step, float, int]]:
        """Each section's last step, its least cost from the goal, and the wire for the way being open from it."""
        # By step: each way on from it, as the wire for that way and the step that it leads to, if not the goal.
        onward: dict[Step, list[tuple[int, Step | None]]] = defaultdict(list)
        pending: list[tuple[float, Step]] = []
        least: dict[Step, float] = {}

        def offer(step: Step, away: float, wire: int, to: Step | None = None) -> None:
            if wire != FALSE and away < reach:
                onward[step].append((wire, to))
                heapq.heappush(pending, (away, step))

        for seed in seeds:
            offer(*seed)
        while pending:
            away, last = heapq.heappop(pending)
            if last not in least:
                least[last] = away
                for chunk in chunks_to(last, self._layout):
                    for step in self.before(chunk):
                        offer(step, away + sum(map(cost, chunk)), is_open(chunk), last)
        # The longer of two ways counts too, so each step waits for all that it leads to. Round a loop is no way.
        gates, opened = self._wires.gates, dict[Step | None, int]({None: TRUE})
        for step in each_after(least, lambda each: (to for _, to in onward[each] if to)):
            opened[step] = gates.any(*(gates.all(wire, opened.get(to, FALSE)) for wire, to in onward[step]))
        return ((last, away, opened[last]) for last, away in least.items())

    def before(self, chunk: Chunk) -> list[Step]:
        layout = self._layout
        behind = (step.reversed() for step in layout.onward(chunk[0].reversed()))
        return [step for step in behind if layout.section(step) != layout.section(chunk[0])]

    def signal(self, signal: Signal, promised: Promised) -> int:
        """A train is nearer than it needs to stop, or than the designer has said."""
        layout, station = self._layout, self._layout.station
        seeds = [(step, 0.0, TRUE) for step in self.before((layout.first_step[signal.name],))]

        def found(reach: float) -> list[tuple[Step, float, int]]:
            return list(
                self._search(
                    seeds, lambda step: layout.track(step).length, reach, partial(self.is_open, promised=promised)
                )
            )

        kmh = self._top_kmh if signal.is_main else SHUNT_SPEED_KMH
        reach = braking_m(station.presets, kmh)
        if start := station.settings(signal).approach_from:
            reach = 0.01 + next((away for step, away, _ in found(SEARCH_M) if layout.section(step) == start), 0.0)
        gates, clear = self._wires.gates, self._wires.clear
        zone, told = found(reach), list[int]()
        self.zones[signal.name] = [(step, way) for step, _, way in zone]
        for chunk, away in ((chunk, away) for step, away, _ in zone for chunk in chunks_to(step, layout)):
            link, away = (
                self._wires.link_at(end := layout.origin(chunk[0])),
                away + sum(layout.track(s).length for s in chunk),
            )
            if link and station.ends[end] != "exit" and away < min(reach, braking_m(station.presets, kmh)):
                # The neighbour speaks for what lies beyond.
                told += (
                    gates.all(way, no(self._wires.heard[link, "APPROACH"]))
                    for step, _, way in zone
                    if step == chunk[-1]
                )
        return gates.any(*told, *(gates.all(no(clear[layout.section(step)]), way) for step, _, way in zone))

    def within(
        self, goals: Iterable[tuple[Chunk, float]], seconds: float, promised: Promised, over_roads: bool = True
    ) -> dict[Step, Near]:
        """By the step that leaves it, each section from which a train could reach a goal so soon.

        A goal is a chunk, with the running time from its start to the very place.
        """
        is_open = partial(self.is_open, promised=promised, over_roads=over_roads)
        seeds = [(step, away, is_open(chunk)) for chunk, away in goals for step in self.before(chunk)]
        found = self._search(seeds, lambda step: running_s((step,), self._layout), seconds, is_open)
        return {last: Near(away, is_open) for last, away, is_open in found}
