"""Lays out each connected part of a station on a grid of its own."""

from lc.drawing.cells import divide
from lc.drawing.facing import face_right
from lc.drawing.frame import Frame
from lc.drawing.graph import Port, Run, Vertex, connected_parts, find_runs
from lc.drawing.grid import Grid
from lc.drawing.ordering import Search
from lc.station.layout import Layout

_FINALISTS = 6


def arrange(layout: Layout) -> list[Grid]:
    """The parts from top to bottom: by their hints, and then as the file lists them."""
    rows = layout.station.hints.rows

    def height(runs: list[Run]) -> tuple[float, int]:
        steps = [piece.step for run in runs for piece in run.pieces]
        return min(rows.get(layout.section(step), float("inf")) for step in steps), min(steps).track

    parts = connected_parts(face_right(find_runs(layout), layout), by_road=True)
    return [_arrange_part(runs, layout) for runs in sorted(parts, key=height)]


def _arrange_part(runs: list[Run], layout: Layout) -> Grid:
    station = layout.station
    loose: set[Vertex] = set()
    for attempt in range(3):
        frame = Frame(divide(runs, layout), loose)
        grids = [Grid(frame, order, station) for order in Search(frame, station).orders()[:_FINALISTS]]
        grid = min(grids, key=lambda grid: (len(grid.faulty_diamonds()), grid.bulk()))
        if not (faulty := grid.faulty_diamonds()):
            break
        if attempt:
            faulty = [vertex for vertex in frame.vertices if vertex.kind == "diamond"]
        runs = _loosen(runs, set(faulty) - loose)
        loose.update(faulty)
    return grid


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
