"""Rewrites a station in one standard form, so that its picture does not depend on how its file is written.

Each step along a track is ranked by what it has on it, then by the ranks of its neighbours, and so on outwards. Names
only part steps that this leaves equal, as in a symmetrical station. A walk from the first step then lists the tracks,
turns each to face the way of the walk, and names the legs of diamonds as it meets them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from lc.station.layout import Layout, Step
from lc.station.model import DIAMOND_LEGS, POINT_LEGS, Place, Station

_ROUNDS = 48  # how many tracks away a difference is still felt

_Ranks = dict[Step, int]


class Canonical(NamedTuple):
    station: Station  # fit only for drawing: what a picture does not show still refers to the old tracks
    steps: list[Step]  # for each of its tracks, the step that it is in the given station


def canonical(station: Station) -> Canonical:
    walk = _Walk(Layout(station))
    steps = list(walk.steps())
    new = {step.track: Step(index, step.forward) for index, step in enumerate(steps)}

    def node(name: str) -> str:
        return walk.legs.get(name, name)

    def moved(place: Place) -> Place:
        return Place(new[place.track].track, walk.along(Step(place.track, new[place.track].forward), place))

    layout = walk.layout
    rewritten = replace(
        station,
        tracks=tuple(replace(layout.track(s), start=node(layout.origin(s)), end=node(layout.target(s))) for s in steps),
        signals={
            name: replace(signal, at=node(signal.at))
            for name, signal in sorted(station.signals.items(), key=lambda each: each[1].kind)
        },
        crossings={name: tuple(map(moved, places)) for name, places in station.crossings.items()},
        transponders={
            name: replace(each, place=moved(each.place)) for name, each in sorted(station.transponders.items())
        },
        lineside=replace(
            station.lineside, platforms={name: moved(place) for name, place in station.lineside.platforms.items()}
        ),
    )
    return Canonical(rewritten, steps)


def _ranked(keys: dict[Step, Any]) -> _Ranks:
    rank = {key: index for index, key in enumerate(sorted(set(keys.values())))}
    return {step: rank[key] for step, key in keys.items()}


class _Walk:
    def __init__(self, layout: Layout) -> None:
        self.layout, station = layout, layout.station
        self.legs: dict[str, str] = {}  # the new name of each leg of a diamond
        self._all = [Step(index, forward) for index in range(len(station.tracks)) for forward in (True, False)]
        self._points = {f"{name}.{leg}": (name, leg) for name in station.points for leg in POINT_LEGS}
        self._devices: dict[int, list[tuple[str, str, Place]]] = defaultdict(list)
        placed = [("road", name, place) for name, places in station.crossings.items() for place in places]
        placed += [("transponder", name, each.place) for name, each in station.transponders.items()]
        placed += [("platform", name, place) for name, place in station.lineside.platforms.items()]
        for kind, name, place in placed:
            self._devices[place.track].append((kind, name, place))
        self._ahead = {step: self._legs_ahead(step) for step in self._all}
        shapes = self._refined(self._shape)
        self._rank = self._refined(lambda step: (shapes[step], self._names(step)))

    def along(self, step: Step, place: Place) -> float:
        """Rounded, since it may have been measured from either end of the track."""
        return min(round(self.layout.distance_along(step, place), 6), self.layout.track(step).length)

    def _legs_ahead(self, step: Step) -> tuple[list[Step], list[Step]]:
        """The steps away from its target: those that have an order, and the two across a diamond, which have none."""
        layout, node = self.layout, self.layout.target(step)
        if node in self._points:
            return [layout.leaving[f"{self._points[node][0]}.{leg}"][0] for leg in POINT_LEGS], []
        return list(layout.onward(step)), [layout.leaving[leg][0] for leg in layout.legs_across(node)]

    def _shape(self, step: Step) -> object:
        layout, node = self.layout, self.layout.target(step)
        ordered, across = self._ahead[step]
        return (
            layout.origin(step) not in layout.station.ends,  # so that the walk starts at an end
            -layout.track(step).length,
            layout.station.ends.get(node, ""),
            self._points.get(node, ("", ""))[1],
            len(across),
            tuple(layout.section(other) == layout.section(step) for other in ordered),
            tuple(sorted(signal.kind for signal in layout.signals_before(step))),
            tuple(sorted((self.along(step, place), kind) for kind, _, place in self._devices[step.track])),
        )

    def _names(self, step: Step) -> object:
        """Those that the picture shows."""
        layout, node = self.layout, self.layout.target(step)
        owner = node.rpartition(".")[0] if node in self._points or self._ahead[step][1] else ""
        return (
            layout.section(step),
            node if node in layout.station.ends else owner,
            tuple(sorted(signal.name for signal in layout.signals_before(step))),
            tuple(sorted((self.along(step, place), name) for _, name, place in self._devices[step.track])),
        )

    def _refined(self, key: Callable[[Step], object]) -> _Ranks:
        rank = _ranked({step: key(step) for step in self._all})
        back = {step: step.reversed() for step in self._all}
        for _ in range(_ROUNDS):
            was = rank
            rank = _ranked(
                {
                    step: (was[step], was[back[step]], *[was[s] for s in ordered], *sorted(was[s] for s in across))
                    for step, (ordered, across) in self._ahead.items()
                }
            )
            if rank == was:
                break
        return rank

    def steps(self) -> Iterator[Step]:
        seen: set[int] = set()
        for first in sorted(self._all, key=self._rank.__getitem__):
            waiting = [first]
            while waiting:
                if (step := waiting.pop()).track not in seen:
                    seen.add(step.track)
                    yield step
                    waiting += self._beyond(step.reversed())[::-1] + self._beyond(step)[::-1]

    def _beyond(self, step: Step) -> list[Step]:
        ordered, across = self._ahead[step]
        found = ordered + sorted(across, key=self._rank.__getitem__)
        if across and (node := self.layout.target(step)) not in self.legs:
            nodes, diamond = [node, *map(self.layout.origin, found)], node.rpartition(".")[0]
            self.legs |= {old: f"{diamond}.{leg}" for old, leg in zip(nodes, DIAMOND_LEGS, strict=True)}
        return found
