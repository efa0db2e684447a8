"""Where every track and device lies in the picture."""

import math
from collections import Counter, defaultdict
from itertools import accumulate, pairwise
from typing import NamedTuple

from lc.drawing.arrange import arrange
from lc.drawing.canonical import canonical
from lc.drawing.cells import Cell, elastic
from lc.drawing.geometry import ROW, Spot, between, heading_at, length_of, part_of
from lc.drawing.graph import Piece, Run, Vertex
from lc.drawing.grid import Grid
from lc.drawing.stations import Stations
from lc.station.layout import Layout, Step
from lc.station.model import REVERSE, Signal, Station

_STEP = ROW * math.sqrt(2)  # a diagonal's length for each row
_PART_GAP = 2 * ROW
_FARTHEST_EDGE = 700  # a line end is drawn out to the edge from no further than this,
_FARTHEST_SHARE, _PLATFORM_SHARE = 0.25, 0.5  # or this share of a wide picture


class Mark(NamedTuple):
    """A symbol on the track. `across` is 1 if it faces right and -1 if left; `down` is the side of a slanted leg."""

    name: str
    spot: Spot
    across: int = 1
    down: int = 1
    slanted_leg: str = REVERSE


class SignalPost(NamedTuple):
    signals: list[Signal]
    spot: Spot
    across: int


class Road(NamedTuple):
    name: str
    x: float
    top: float  # the first track that it crosses, and the last
    bottom: float


class Plan:
    def __init__(self, station: Station) -> None:
        self.station, self.stations = station, Stations(station)
        self.tracks: dict[int, list[list[Spot]]] = defaultdict(list)
        self.backward: set[int] = set()  # the tracks that are drawn from their `to` to their `from`
        self.stretches: dict[str, list[list[Spot]]] = defaultdict(list)  # by section, the best for its name first
        self.joints: list[tuple[Spot, float]] = []
        self.posts: list[SignalPost] = []
        self.points: list[Mark] = []
        self.diamonds: list[Mark] = []
        self.ends: list[Mark] = []
        self.transponders: list[Mark] = []
        self.roads: list[Road] = []
        self.flyovers: list[tuple[Spot, float]] = []  # false crossings, with the angle of the track that is broken
        self.boundaries: list[tuple[Spot, float]] = []  # the joints between the stations of a line
        self.ways: list[tuple[Spot, int]] = []  # on the bends of a ring that is worked one way; 1 is down and -1 up
        self.ring_middles: list[float] = []  # the height of the middle of each bend of a ring
        self._pieces: dict[int, list[tuple[Piece, list[Spot]]]] = defaultdict(list)
        standard, self._given = canonical(station)
        grids = arrange(Layout(standard))
        self._width = max(grid.spot(vertex)[0] for grid in grids for vertex in grid.frame.vertices)
        self._left = min(grid.spot(vertex)[0] for grid in grids for vertex in grid.frame.vertices)
        self._top = 0
        for grid in grids:
            self._add_part(grid)
            self._top += max(grid.rows) * ROW + _PART_GAP
        for track, pieces in self._pieces.items():
            self._add_track(self._given[track], pieces)

    def _add_track(self, given: Step, pieces: list[tuple[Piece, list[Spot]]]) -> None:
        """A road or a turn parts a track. A panel moves trains along it, so the parts must follow on, one way."""
        backward = not any(piece.step.forward for piece, _ in pieces)
        self.backward.update([given.track] * (backward == given.forward))
        pieces = sorted(pieces, key=lambda each: (each[0].low, each[0].high), reverse=backward)
        self.tracks[given.track] = _chained(
            [path[::-1] if piece.step.forward == backward else path for piece, path in pieces]
        )

    def _add_part(self, grid: Grid) -> None:
        spots = {vertex: self._spot(grid, vertex) for vertex in grid.frame.vertices}
        paths = {}
        for run in grid.frame.cells:
            head, tail = ([(x, y + self._top) for x, y in half] for half in grid.path(run))
            head[0], tail[-1] = spots[run.start.vertex], spots[run.end.vertex]
            paths[run] = head + tail
            self._add_run(grid, run, head, tail)
        for vertex, spot in spots.items():
            legs = [(run.start, paths[run], grid.frame.cells[run][0]) for run in grid.frame.leaving[vertex]]
            legs += [(run.end, paths[run][::-1], grid.frame.cells[run][-1]) for run in grid.frame.arriving[vertex]]
            if vertex.kind == "points":
                leg, (x, y) = next((port.leg, path[1]) for port, path, _ in legs if port.slanted)
                self.points.append(Mark(vertex.name, spot, 1 if x > spot[0] else -1, 1 if y > spot[1] else -1, leg))
                usual = Counter(cell.section for _, _, cell in legs).most_common(1)[0][0]
                self.joints += [
                    heading_at(path, 10 if port.leg == "toe" else 32)
                    for port, path, cell in legs
                    if cell.section != usual
                ]
            elif vertex.kind == "diamond":
                self.diamonds.append(Mark(vertex.name, spot))
            elif vertex.kind == "end":
                self.ends.append(Mark(vertex.name, spot, -grid.across if grid.frame.leaving[vertex] else grid.across))
            elif vertex.is_ring_bend:
                self._add_bend(grid, vertex, next(path for port, path, _ in legs if port.slanted))
        self._add_roads(grid, spots)
        self._add_flyovers(grid, paths)

    def _add_bend(self, grid: Grid, bend: Vertex, path: list[Spot]) -> None:
        """`path` starts round the bend. Main signals on the two sides tell whether trains go that way or the other."""
        frame, on_right = grid.frame, bool(grid.frame.arriving[bend])
        ways = {
            rightward == (on_right == (line == frame.host[bend]))
            for line in (frame.host[bend], *frame.branches(bend))
            for run in frame.lines[line]
            for cell in frame.cells[run]
            for rightward, signals in ((True, cell.rightward), (False, cell.leftward))
            if any(signal.is_main for signal in signals)
        }
        middle = between(path[1], path[2], 0.5)
        self.ring_middles.append(middle[1])
        if len(ways) == 1:
            self.ways.append((middle, 1 if (path[2][1] > path[1][1]) == ways.pop() else -1))

    def _spot(self, grid: Grid, vertex: Vertex) -> Spot:
        x, y = grid.spot(vertex)
        if vertex.kind == "end" and (self.station.ends[vertex.name] != "buffer" or vertex in grid.platform_ends):
            is_last = not grid.frame.leaving[vertex]
            edge = self._width if is_last == (grid.across > 0) else self._left
            share = _PLATFORM_SHARE if vertex in grid.platform_ends else _FARTHEST_SHARE
            farthest = max(_FARTHEST_EDGE, share * (self._width - self._left))
            if (grid.frame.column_of[vertex], is_last) in grid.last_on_row and abs(edge - x) <= farthest:
                x = edge
        return x, y + self._top

    def _add_run(self, grid: Grid, run: Run, head: list[Spot], tail: list[Spot]) -> None:
        cells, path = grid.frame.cells[run], head + tail
        total = length_of(path)
        level_from, level_to = length_of(head), total - length_of(tail)
        if run in grid.frame.diagonals:
            inset = min(_STEP / 2, total * (0.5 if len(cells) == 2 else 0.38))
            cuts = [inset, total - inset][: len(cells) - 1]
        else:
            widths = _stretch(cells, level_to - level_from, evenly=run not in grid.passed_under)
            cuts = [level_from + width for width in accumulate(widths[:-1])]
            if cells[0].on_slope:
                cuts[0] -= _STEP / 2
            if cells[-1].on_slope:
                cuts[-1] += _STEP / 2
        owners = [self.stations.owner(cell.section) for cell in cells]
        self.boundaries += [heading_at(path, at) for at, (a, b) in zip(cuts, pairwise(owners), strict=True) if a != b]
        for cell, (start, end) in zip(cells, pairwise([0.0, *cuts, total]), strict=True):
            if start:
                spot, angle = heading_at(path, start)
                self.joints.append((spot, angle))
                sides = (cell.rightward, grid.across), (cell.leftward, -grid.across)
                self.posts += [SignalPost(signals, spot, across) for signals, across in sides if signals]
            stretches = self.stretches[cell.section]
            stretches.insert(0 if cell.named else len(stretches), part_of(path, start, end))
            # Half by length and half alike, so that the shortest track can still be seen.
            shares = [piece.length + (cell.length or 1) / len(cell.pieces) for piece in cell.pieces]
            limits = [start + (end - start) * share / sum(shares) for share in accumulate(shares, initial=0.0)]
            for piece, (low, high) in zip(cell.pieces, pairwise(limits), strict=True):
                self._pieces[piece.step.track].append((piece, part_of(path, low, high)))
            low = start + 16 if start else level_from + (16 if run.start.slanted else 34)
            high = end - 16 if end < total else level_to - (16 if run.end.slanted else 34)
            self._add_transponders(cell, path, max(low, level_from + 8), min(high, level_to - 8))

    def _add_transponders(self, cell: Cell, path: list[Spot], low: float, high: float) -> None:
        room = max(0, high - low - 22 * (len(cell.transponders) - 1))
        for index, (share, transponder) in enumerate(cell.transponders):
            self.transponders.append(Mark(transponder.name, heading_at(path, low + 22 * index + share * room)[0]))

    def _add_roads(self, grid: Grid, spots: dict[Vertex, Spot]) -> None:
        """One road over neighbouring tracks; it is parted at a track that it does not cross."""
        frame = grid.frame
        for index, column in enumerate(frame.columns):
            if column.vertices[0].kind != "crossing":
                continue
            passed = (run for run, columns in grid.passed_under.items() if index in columns)
            others = [grid.rows[frame.line_of[run]] * ROW + self._top for run in passed]
            roads: list[Road] = []
            for x, y in sorted(spots[vertex] for vertex in column.vertices):
                if roads and not any(roads[-1].bottom < other < y for other in others):
                    roads[-1] = roads[-1]._replace(bottom=y)
                else:
                    roads.append(Road(column.vertices[0].name, x, y, y))
            self.roads += roads

    def _add_flyovers(self, grid: Grid, paths: dict[Run, list[Spot]]) -> None:
        for run, columns in grid.passed_under.items():
            y = grid.rows[grid.frame.line_of[run]] * ROW + self._top
            for vertex in (vertex for index in columns for vertex in grid.frame.columns[index].vertices):
                leads = [paths[each] for each in grid.frame.leaving[vertex] if each.start.slanted]
                leads += [
                    paths[each][::-1]
                    for each in grid.frame.arriving[vertex]
                    if each.end.slanted and each not in grid.frame.diagonals
                ]
                for lead in leads:
                    (x1, y1), (x2, y2) = lead[1:3] if vertex.kind == "turn" else lead[:2]
                    if min(y1, y2) < y < max(y1, y2):
                        spot = x1 + (x2 - x1) * (y - y1) / (y2 - y1), y
                        self.flyovers.append((spot, math.degrees(math.atan2(y2 - y1, x2 - x1))))


def _chained(paths: list[list[Spot]]) -> list[list[Spot]]:
    """Pieces of no length, as between a road and the end of a track, can be put in order only by where they lie."""
    chain, rest = paths[:1], paths[1:]
    while rest:
        _, before, index = min(
            (round(math.dist(*tips)), before, index)
            for index, path in enumerate(rest)
            for before, tips in ((False, (chain[-1][-1], path[0])), (True, (path[-1], chain[0][0])))
        )
        chain.insert(0 if before else len(chain), rest.pop(index))
    return chain


def _stretch(cells: list[Cell], room: float, evenly: bool) -> list[float]:
    """Plain track takes up the slack, and point work keeps its size."""
    least = sum(cell.width for cell in cells)
    if room < least:
        return [cell.width * room / least for cell in cells]
    shares = [math.sqrt(cell.length + 1) * cell.plain * evenly for cell in cells]
    if not any(shares):
        shares[elastic(cells)] = 1
    return [cell.width + (room - least) * share / sum(shares) for cell, share in zip(cells, shares, strict=True)]
