"""Turns every run to lead from left to right. Rings, balloon loops and wyes get turns that allow it."""

from collections import defaultdict
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from lc.drawing.graph import Port, Run, Sets, Vertex, connected_parts
from lc.drawing.rings import fold_rings
from lc.drawing.stations import Stations
from lc.files.problems import fold
from lc.station.layout import Layout


def face_right(runs: list[Run], layout: Layout, for_names: bool = False) -> list[Run]:
    """The R and L in relays' names are on users' drawings, so they do not follow the picture's other choices."""
    faced = []
    for part in connected_parts(runs):
        part = _open_rings(_agree(part)) if for_names else fold_rings(_agree_over_diamonds(part, layout), layout)
        first = min(piece.step for run in part for piece in run.pieces)
        lean = _told(part, layout) or (0 if for_names else _customary(part, layout)) or first.forward
        faced += part if lean > 0 else _reversed(part)
    return faced


def _reversed(runs: list[Run]) -> list[Run]:
    return [run.reversed() for run in runs]


def _agree_over_diamonds(runs: list[Run], layout: Layout) -> list[Run]:
    """A diamond does not say which ends of its two ways lie side by side, so each way is settled by itself."""
    ways: dict[tuple[Vertex, str], Vertex] = defaultdict(lambda: Vertex("diamond"))

    def parted(port: Port) -> Port:
        return port._replace(vertex=ways[port.vertex, port.leg[0]]) if port.vertex.kind == "diamond" else port

    parts = connected_parts([replace(run, start=parted(run.start), end=parted(run.end)) for run in runs])
    diamonds = {way: diamond for (diamond, _), way in ways.items()}

    def joined(port: Port) -> Port:
        return port._replace(vertex=diamonds.get(port.vertex, port.vertex))

    def leans_right(part: list[Run]) -> bool:
        return (_told(part, layout) or _customary(part, layout)) >= 0

    first, *others = ([replace(r, start=joined(r.start), end=joined(r.end)) for r in _agree(part)] for part in parts)
    agreed = first
    for part in others:  # they only cross the rest, and may face either way
        liked = part if leans_right(part) == leans_right(first) else _reversed(part)
        agreed = min(agreed + liked, agreed + _reversed(liked), key=_has_ring)
    return agreed


def _has_ring(runs: list[Run]) -> bool:
    sorter = TopologicalSorter[Vertex]()
    for run in runs:
        sorter.add(run.end.vertex, run.start.vertex)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False


def _agree(runs: list[Run]) -> list[Run]:
    """Short runs are settled first, so that the turn of a reversing loop falls on its longest."""
    sets = Sets()
    right: dict[Vertex, bool] = defaultdict(bool)  # which side of the vertex is on the right

    def leads_right(port: Port) -> bool:
        return port.side == right[port.vertex]

    for run in sorted(runs, key=lambda run: run.length):
        one, other = sets.members(run.start.vertex), sets.members(run.end.vertex)
        if one is not other and leads_right(run.start) == leads_right(run.end):
            for vertex in min(one, other, key=len):
                right[vertex] = not right[vertex]
        sets.join(run.start.vertex, run.end.vertex)
    agreed = []
    for run in runs:
        parts = [run]
        if leads_right(run.start) == leads_right(run.end):
            first, second = _turn(run, _middle(run))
            parts = [first, second.reversed()]
        agreed += parts if leads_right(run.start) else [part.reversed() for part in parts]
    return agreed


def _middle(run: Run) -> int:
    count = len(run.pieces)
    return min(range(count), key=lambda index: (abs(2 * index + 1 - count), -run.pieces[index].length))


def _turn(run: Run, index: int) -> tuple[Run, Run]:
    turn = Vertex("turn")
    return run.cut(index, Port(turn), Port(turn, slanted=True))


def _open_rings(runs: list[Run]) -> list[Run]:
    """The longest run of a ring is led back from right to left."""
    onward: dict[Vertex, list[Vertex]] = defaultdict(list)
    opened: dict[Run, list[Run]] = {}
    for run in sorted(runs, key=lambda run: run.length):
        seen, waiting = {run.end.vertex}, [run.end.vertex]
        while waiting:
            fresh = [vertex for vertex in onward[waiting.pop()] if vertex not in seen]
            seen.update(fresh)
            waiting += fresh
        if run.start.vertex in seen:
            first, rest = _turn(run, 0)
            back, last = _turn(rest, len(rest.pieces) - 1)
            opened[run] = [first, back.reversed(), last]
        else:
            onward[run.start.vertex].append(run.end.vertex)
    return [part for run in runs for part in opened.get(run, [run])]


def _ends(runs: list[Run]) -> dict[str, int]:
    """Each end, with 1 if it is on the left and -1 if on the right."""
    ends = {run.start.vertex.name: 1 for run in runs if run.start.vertex.kind == "end"}
    return ends | {run.end.vertex.name: -1 for run in runs if run.end.vertex.kind == "end"}


def _told(runs: list[Run], layout: Layout) -> int:
    """Above 0 if the runs face as the file wants, and below if not. Asks the hints, then the R and L of signals."""
    ends = _ends(runs)
    for name in layout.station.hints.left:
        if name in ends:
            return ends[name]
    return sum(
        sign * {"r": 1, "l": -1}.get(fold(signal.name)[-1:], 0)
        for run in runs
        for piece in run.pieces
        for sign, way in ((1, piece.step), (-1, piece.step.reversed()))
        for signal in layout.signals_before(way)
    )


def _customary(runs: list[Run], layout: Layout) -> int:
    """Likewise, for a file that does not say: west is on the left, and so is the open line of a terminus."""
    ends, short = _ends(runs), Stations(layout.station).short
    compass = sum(side * {"west": 1, "east": -1}.get(fold(short(name))[:4], 0) for name, side in ends.items())
    return compass or sum(side for name, side in ends.items() if layout.station.ends[name] != "buffer")
