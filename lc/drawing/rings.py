"""Folds a ring in two, so that it is drawn as a racetrack with about half of its track on each side.

The ring is first opened at one place, which becomes the bend on the left. Its runs then lead one way, and each vertex
has a distance from that bend. All that lies beyond about half way is turned round, to form the other side.
"""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import accumulate, groupby
from typing import NamedTuple

from lc.drawing.graph import RING, Port, Run, Vertex
from lc.station.layout import Layout

# Costs are in sections, the unit of width here.
_EACH_BEND = 3.0
_BEND_IN_POINT_WORK = 2.0
_BEND_AT_PLATFORM = 1.5
_BEND_IN_FIRST_TRACK = 0.1
_OPENINGS, _PLACES = 8, 8  # how many are tried


class _Fold(NamedTuple):
    cost: float
    runs: list[Run]


def fold_rings(runs: list[Run], layout: Layout) -> list[Run]:
    """The runs of one connected part, which agree at every vertex. Without a ring they are left as they are."""
    if not _closing(runs):
        return runs
    folder = _Folder(layout)
    return min((fold for opened in _openings(runs) for fold in folder.folds(runs, opened)), key=lambda f: f.cost).runs


def _reached(starts: list[Vertex], onward: dict[Vertex, list[Vertex]]) -> set[Vertex]:
    seen, waiting = set(starts), list(starts)
    while waiting:
        fresh = [vertex for vertex in onward.get(waiting.pop(), ()) if vertex not in seen]
        seen.update(fresh)
        waiting += fresh
    return seen


def _links(runs: list[Run], way: int = 1) -> dict[Vertex, list[Vertex]]:
    onward: dict[Vertex, list[Vertex]] = defaultdict(list)
    for run in runs:
        one, other = (run.start.vertex, run.end.vertex)[::way]
        onward[one].append(other)
    return onward


def _closing(runs: list[Run]) -> list[Run]:
    """Those that close a ring, when the runs are laid in this order."""
    onward: dict[Vertex, list[Vertex]] = defaultdict(list)
    closing = []
    for run in runs:
        if run.start.vertex in _reached([run.end.vertex], onward):
            closing.append(run)
        else:
            onward[run.start.vertex].append(run.end.vertex)
    return closing


def _openings(runs: list[Run]) -> list[list[Run]]:
    """Sets of runs whose cutting leaves no ring: one run of a single line, two of a double line."""
    ordered, onward = sorted(runs, key=lambda run: run.length), _links(runs)
    on_ring = [run for run in ordered if run.start.vertex in _reached([run.end.vertex], onward)]
    found = (_closing([*(run for run in ordered if run is not last), last]) for last in on_ring[::-1][:_OPENINGS])
    return list({frozenset(opened): opened for opened in found}.values())


def _without_seams(runs: list[Run]) -> list[Run]:
    """A ring with no points was given a seam to start from. Once it is open, that would only part a section."""
    for after in [run for run in runs if run.start.vertex.kind == "seam"]:
        before = next(run for run in runs if run.end.vertex is after.start.vertex)
        one, other = before.pieces[-1], after.pieces[0]
        whole = one._replace(low=min(one.low, other.low), high=max(one.high, other.high))
        mended = Run(before.start, after.end, (*before.pieces[:-1], whole, *after.pieces[1:]))
        runs = [mended if run is before else run for run in runs if run is not after]
    return runs


def _bend(run: Run, index: int) -> tuple[Run, Run]:
    turn = Vertex("turn", RING)
    return run.cut(index, Port(turn), Port(turn, slanted=True))


class _Folder:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._platforms = {place.track for place in layout.station.lineside.platforms.values()}

    def _widths(self, run: Run) -> list[float]:
        """Of each piece. The drawing is not to scale: every section takes about the same room."""
        counts = [len(list(group)) for _, group in groupby(self._layout.section(each.step) for each in run.pieces)]
        return [1 / count for count in counts for _ in range(count)]

    def _middles(self, run: Run) -> list[float]:
        widths = self._widths(run)
        return [end - width / 2 for end, width in zip(accumulate(widths), widths, strict=True)]

    def _cost(self, run: Run, index: int) -> float:
        ports = [port for port, at in ((run.start, 0), (run.end, len(run.pieces) - 1)) if at == index]
        track = run.pieces[index].step.track
        return (
            _EACH_BEND
            + _BEND_IN_POINT_WORK * any(port.vertex.kind in ("points", "diamond", "turn") for port in ports)
            + _BEND_AT_PLATFORM * (track in self._platforms)
            + _BEND_IN_FIRST_TRACK * (track == 0)
        )

    def _nearest(self, run: Run, distance: float) -> tuple[float, int]:
        """The best piece for a bend at about this distance along the run, with its cost."""
        return min((abs(at - distance) + self._cost(run, index), index) for index, at in enumerate(self._middles(run)))

    def folds(self, runs: list[Run], opened: list[Run]) -> Iterator[_Fold]:
        middles, width = self._middles(opened[-1]), sum(self._widths(opened[-1]))
        # From the end backwards, so that of equal folds the one wins that starts with the first track.
        for middle in middles[::-1][:: 1 + len(middles) // (4 * _PLACES)]:
            places = {run: self._nearest(run, middle / width * sum(self._widths(run)))[1] for run in opened}
            cut = [part for run in runs for part in (_bend(run, places[run]) if run in places else [run])]
            fold = self._fold(_without_seams(cut), {part.end.vertex for part in cut if part.end.vertex.is_ring_bend})
            yield fold._replace(cost=fold.cost + sum(self._cost(*place) for place in places.items()))

    def _fold(self, runs: list[Run], bends: set[Vertex]) -> _Fold:
        """Each of `bends` is both where the opened ring starts, at distance 0, and where it ends."""
        inner = [run for run in runs if run.end.vertex not in bends]
        last = [run for run in runs if run.end.vertex in bends]
        ring = _reached(list(bends), _links(inner)) & _reached([run.start.vertex for run in last], _links(inner, -1))
        arriving: dict[Vertex, list[Run]] = defaultdict(list)
        for run in inner:
            arriving[run.end.vertex] += [run] * (run.start.vertex in ring)
        distance: dict[Vertex, float] = {}
        for vertex in TopologicalSorter(
            {each: [r.start.vertex for r in arriving[each]] for each in ring}
        ).static_order():
            distance[vertex] = max(
                (distance[r.start.vertex] + sum(self._widths(r)) for r in arriving[vertex]), default=0
            )
        whole = max(distance[run.start.vertex] + sum(self._widths(run)) for run in last)
        places = {
            distance[run.start.vertex] + at for run in runs if run.start.vertex in ring for at in self._middles(run)
        }
        nearest = sorted(places, key=lambda at: (abs(2 * at - whole), at))[:_PLACES]
        folds = [(self._fold_at(runs, bends, distance, at), max(at, whole - at)) for at in nearest]
        return min((fold._replace(cost=fold.cost + width) for fold, width in folds), key=lambda fold: fold.cost)

    def _fold_at(self, runs: list[Run], bends: set[Vertex], distance: dict[Vertex, float], at: float) -> _Fold:
        beyond = {vertex: distance[vertex] > at for run in runs if (vertex := run.start.vertex) in distance}
        # A siding or a branch goes with the side from which it leaves.
        waiting, onward, back = list(beyond), _links(runs), _links(runs, -1)
        for vertex in waiting:
            fresh = [other for other in onward[vertex] + back[vertex] if other not in beyond]
            beyond |= dict.fromkeys(fresh, beyond[vertex])
            waiting += fresh
        cost, folded = 0.0, []
        for run in runs:
            sides = beyond[run.start.vertex], run.end.vertex in bends or beyond[run.end.vertex]
            parts: tuple[Run, ...] = (run,)
            if sides[0] != sides[1]:
                more, index = self._nearest(run, max(0, at - distance.get(run.start.vertex, at)))
                cost, parts = cost + more, _bend(run, index)
            folded += [part.reversed() if turned else part for part, turned in zip(parts, sides, strict=False)]
        return _Fold(cost, folded)
