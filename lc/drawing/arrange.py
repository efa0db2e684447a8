"""Lays out each connected part of a station on a grid of its own.

Every choice is made with the part facing one standard way, and with names of one width. So neither a longer name nor
another left end can change which track lies where.
"""

from lc.drawing.cells import divide
from lc.drawing.facing import face_right
from lc.drawing.frame import Frame
from lc.drawing.graph import Port, Run, Vertex, connected_parts, find_runs
from lc.drawing.grid import Grid
from lc.drawing.hinting import follow_hints
from lc.drawing.ordering import Search
from lc.drawing.polish import polish
from lc.drawing.slants import ladders_as_steps, slant
from lc.drawing.stations import Nameless, Stations
from lc.station.layout import Layout

_FINALISTS = 6
_WORTH_STEPS = 0.9  # a normal leg is straight, unless slanting it shrinks the picture to this share


def arrange(layout: Layout) -> list[Grid]:
    """The parts from top to bottom: by their hints, and then with those that are used to the right on top."""
    rows = layout.station.hints.rows

    def height(runs: list[Run]) -> tuple[float, int, int]:
        steps = [piece.step for run in runs for piece in run.pieces]
        rightward, leftward = (
            sum(signal.is_main for step in way for signal in layout.signals_before(step))
            for way in (steps, [step.reversed() for step in steps])
        )
        hinted = min(rows.get(layout.section(step), float("inf")) for step in steps)
        return hinted, (leftward > rightward) - (rightward > leftward), min(steps).track

    runs = face_right(slant(find_runs(layout), layout), layout)
    return [_arrange_part(part, layout) for part in sorted(connected_parts(runs, by_road=True), key=height)]


def _arrange_part(runs: list[Run], layout: Layout) -> Grid:
    first = min((piece for run in runs for piece in run.pieces), key=lambda p: (p.step.track, p.low, p.high))
    mirrored = not first.step.forward
    if mirrored:
        runs = [run.reversed() for run in runs]
    draft = _draft(runs, layout, mirrored)
    if steps := ladders_as_steps(runs, layout):
        other = _draft(steps, layout, mirrored)
        if (other.false_crossings(), other.bulk()) < (draft.false_crossings(), _WORTH_STEPS * draft.bulk()):
            draft = other
    draft = follow_hints(_finished(draft))
    stations = Stations(layout.station)
    frame = Frame(divide(list(draft.frame.cells), layout, stations), draft.frame.loose)
    return Grid(frame, draft.order, layout.station, stations, mirrored, draft.hinted)


def _draft(runs: list[Run], layout: Layout, mirrored: bool) -> Grid:
    station, names = layout.station, Nameless(layout.station)
    loose: set[Vertex] = set()
    for attempt in range(3):
        frame = Frame(divide(runs, layout, names), loose)
        search = Search(frame, station)
        grid = min((Grid(frame, order, station, names, mirrored) for order in search.orders()[:_FINALISTS]), key=_flaws)
        if not (faulty := grid.faulty_diamonds()):
            break
        if attempt:
            faulty = [vertex for vertex in frame.vertices if vertex.kind == "diamond"]
        runs = _loosen(runs, set(faulty) - loose)
        loose = loose.union(faulty)
    return grid


def _finished(grid: Grid) -> Grid:
    search = Search(grid.frame, grid.station)
    if grid.false_crossings():
        grid = min(grid, grid.reordered(search.persevere(grid.order), None), key=_flaws)
    return polish(grid, search, _flaws)


def _flaws(grid: Grid) -> tuple[int, ...]:
    return len(grid.faulty_diamonds()), grid.order.cost, grid.bulk()


def _loosen(runs: list[Run], diamonds: set[Vertex]) -> list[Run]:
    """Give the diagonal of each diamond a short line on either side, which is free to take the row it needs."""
    loosened = []
    for run in runs:
        if run.start.slanted and run.start.vertex in diamonds:
            bend = Vertex("bend")
            stub, run = run.cut(0, Port(bend), Port(bend, slanted=True))
            loosened.append(stub)
        if run.end.slanted and run.end.vertex in diamonds:
            bend = Vertex("bend")
            run, stub = run.cut(len(run.pieces) - 1, Port(bend, slanted=True), Port(bend))
            loosened.append(stub)
        loosened.append(run)
    return loosened
