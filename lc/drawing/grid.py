"""From an order of lines and columns to rows and distances that keep everything apart."""

from collections import defaultdict
from itertools import pairwise

from lc.drawing.cells import elastic
from lc.drawing.frame import Column, Frame
from lc.drawing.geometry import CHAMFER, END_REACH, RING_CHAMFER, ROW, SIGNAL_FAR, Spot, text_width
from lc.drawing.graph import Port, Run, Vertex
from lc.drawing.ordering import Order, ranks
from lc.drawing.solver import Gap, spread
from lc.drawing.stations import Stations
from lc.station.model import Station

_CLEARANCE = 48  # between two things on a row
_BESIDE_FLYOVER = SIGNAL_FAR + 2  # a diagonal leans this far over the band of the signals
_SCISSORS_ROWS = 2  # so that four points and their names fit
_RING_ROWS = 2, 6  # between the sides of a ring: the least, and the most that its width alone asks for
_RING_SHAPE = 4  # its width over its height


def _chamfer(turn: Vertex) -> int:
    return RING_CHAMFER if turn.is_ring_bend else CHAMFER


class Grid:
    """The frame leads to the right, but a `mirrored` grid gives its spots and paths the other way round.

    `hinted` has the rows of some lines. Unless it is None, the order says which way up the picture is.
    """

    def __init__(
        self,
        frame: Frame,
        order: Order,
        station: Station,
        names: Stations,
        mirrored: bool,
        hinted: dict[int, int] | None = None,
    ) -> None:
        self.frame, self.order, self.station, self.hinted = frame, order, station, hinted
        self.across = -1 if mirrored else 1
        self._rank, self._names = ranks(order.columns), names
        self.platform_ends = frame.platform_ends(station.ends)
        self.rows = self._rows()
        if hinted is None and self._is_upside_down():
            self.rows = [max(self.rows) - row for row in self.rows]
        self._offset: dict[Vertex, int] = {}  # from its column
        self.passed_under: dict[Run, list[int]] = defaultdict(list)  # the columns whose links cross a run
        self.last_on_row: set[tuple[int, bool]] = set()  # columns with nothing further left (False) or right (True)
        self._x = self._distances()
        self.width = max(self._x)

    def reordered(self, order: Order, hinted: dict[int, int] | None) -> "Grid":
        return Grid(self.frame, order, self.station, self._names, self.across < 0, hinted)

    def _rows(self) -> list[int]:
        frame, rank = self.frame, ranks(self.order.lines)
        pairs: dict[tuple[int, int], None] = {}
        # A platform keeps its row to itself as far as the edge, where its buffer stop is to stand.
        from_edge = {frame.host[end] for end in self.platform_ends if frame.leaving[end]}
        to_edge = {frame.host[end] for end in self.platform_ends if frame.arriving[end]}
        present = list(from_edge)
        gaps = []

        def tie(one: int, other: int, least: int, pull: int) -> None:
            above, below = sorted((one, other), key=rank.__getitem__)
            gaps.append(Gap(above, below, least, pull))

        for index in self.order.columns:
            column = frame.columns[index]
            present = sorted({*present, *column.starting}, key=rank.__getitem__)
            pairs |= dict.fromkeys(pairwise(present))
            present = [line for line in present if line not in column.ending or line in to_edge]
            for link in column.links + column.roads:
                tie(*link, self._ring_rows(link) if column.vertices[0].is_ring_bend else 1, 2)
        for one, other in frame.scissors.values():
            tie(frame.line_of[one], frame.line_of[other], _SCISSORS_ROWS, 0)
        hinted = sorted((self.hinted or {}).items(), key=lambda hint: rank[hint[0]])
        for (above, row), (below, next_row) in pairwise(hinted):
            tie(above, below, max(0, next_row - row), 50)
        return spread(self.order.lines, gaps + [Gap(*pair, 1) for pair in pairs])

    def _ring_rows(self, sides: tuple[int, int]) -> int:
        width = max(
            sum(cell.width for run in self.frame.lines[side] for cell in self.frame.cells[run]) for side in sides
        )
        return min(max(round(width / _RING_SHAPE / ROW), _RING_ROWS[0]), _RING_ROWS[1])

    def _is_upside_down(self) -> bool:
        """Trains keep left, so those that run to the right belong on top. Failing that, so do the loops."""
        votes = [
            (self.rows[line], sum(s.is_main for s in cell.rightward) - sum(s.is_main for s in cell.leftward))
            for run, line in self.frame.line_of.items()
            for cell in self.frame.cells[run]
        ]
        for vertex, line in self.frame.host.items():
            if vertex.kind == "end":
                sense = {"entry": 3, "exit": -3}.get(self.station.ends[vertex.name], 0)
                votes.append((self.rows[line], sense if self.frame.leaving[vertex] else -sense))
        rightward, leftward = ([row for row, vote in votes for _ in range(sign * vote)] for sign in (1, -1))
        lean = sum(rightward) * len(leftward) - sum(leftward) * len(rightward)
        links = [link for column in self.frame.columns for link in column.links]
        return (self.across * lean or sum(self.rows[branch] - self.rows[host] for host, branch in links)) > 0

    def row_of(self, vertex: Vertex) -> float:
        if vertex in self.frame.scissors:
            return sum(self.rows[self.frame.line_of[run]] for run in self.frame.scissors[vertex]) / 2
        return self.rows[self.frame.host[vertex]]

    def spot(self, vertex: Vertex) -> Spot:
        x = self._x[self.frame.column_of[vertex]] + self._offset[vertex]
        return x if self.across > 0 else self.width - x, self.row_of(vertex) * ROW

    def _advance(self, port: Port, row: float) -> int:
        """How far along a diagonal from this port has come on reaching a row."""
        return 0 if port.vertex.kind == "turn" else round(abs(row - self.row_of(port.vertex)) * ROW)

    def path(self, run: Run) -> tuple[list[Spot], list[Spot]]:
        """The run up to its horizontal part, and from there on."""
        start, end = self.spot(run.start.vertex), self.spot(run.end.vertex)
        if run in self.frame.diagonals:
            return [start], [end]
        row = self.rows[self.frame.line_of[run]]

        def lead(port: Port, spot: Spot, sign: int) -> list[Spot]:
            (x, y), level = spot, row * ROW
            if not port.slanted:
                return [spot]
            if port.vertex.kind != "turn":
                return [spot, (x + sign * self._advance(port, row), level)]
            corner = _chamfer(port.vertex)
            out, down = x - sign * corner, corner if level > y else -corner
            return [spot, (out, y + down), (out, level - down), (x, level)]

        return lead(run.start, start, self.across), lead(run.end, end, -self.across)[::-1]

    def _place_within(self, column: Column) -> None:
        self._offset[column.vertices[0]] = 0
        waiting = column.vertices[:1]
        for vertex in waiting:
            for sign, runs in ((1, self.frame.leaving[vertex]), (-1, self.frame.arriving[vertex])):
                for run in runs:
                    near, far = (run.start, run.end)[::sign]
                    if run in self.frame.diagonals and far.vertex not in self._offset:
                        self._offset[far.vertex] = self._offset[vertex] + sign * self._advance(
                            near, self.row_of(far.vertex)
                        )
                        waiting.append(far.vertex)
        for vertex in column.vertices:
            self._offset.setdefault(vertex, 0)

    def _footprint(self, column: Column) -> dict[int, list[int]]:
        """For each row that the column touches, the distances from the column at which it does."""
        touched: dict[int, list[int]] = defaultdict(list)
        for vertex in column.vertices:
            x, row = self._offset[vertex], self.row_of(vertex)
            if vertex in self.frame.host:
                touched[int(row)].append(x)
            for sign, runs in ((1, self.frame.leaving[vertex]), (-1, self.frame.arriving[vertex])):
                for run in runs:
                    near, far = (run.start, run.end)[::sign]
                    if vertex.kind == "end":
                        touched[int(row)].append(x - sign * (END_REACH + text_width(self._names.short(vertex.name))))
                    if near.slanted or run in self.frame.diagonals:
                        goal = (
                            self.row_of(far.vertex)
                            if run in self.frame.diagonals
                            else self.rows[self.frame.line_of[run]]
                        )
                        out = -_chamfer(vertex) if vertex.kind == "turn" else 0
                        for each in range(int(min(row, goal) + 0.5), int(max(row, goal)) + 1):
                            touched[each].append(x + sign * (self._advance(near, each) + out))
        for road in column.roads:
            low, high = sorted(self.rows[line] for line in road)
            for each in range(low, high):
                touched[each].append(0)
        return touched

    def _distances(self) -> list[int]:
        frame = self.frame
        self._on_row: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for index in self.order.columns:
            self._place_within(frame.columns[index])
            for row, touches in self._footprint(frame.columns[index]).items():
                self._on_row[row].append((index, min(touches), max(touches)))
        gaps = []
        for things in self._on_row.values():
            gaps += [Gap(a, b, right + _CLEARANCE - left) for (a, _, right), (b, left, _) in pairwise(things)]
            self.last_on_row |= {(things[0][0], False), (things[-1][0], True)}
        for run, line in frame.line_of.items():
            first, last = frame.column_of[run.start.vertex], frame.column_of[run.end.vertex]
            if first == last:
                continue
            row, cells = self.rows[line], frame.cells[run]
            head = self._offset[run.start.vertex] + self._advance(run.start, row)
            tail = self._advance(run.end, row) - self._offset[run.end.vertex]
            widths = [cell.width for cell in cells]
            # Point work stays tight, and long plain track takes up the slack.
            pull = 1 if any(cell.plain for cell in cells) and run.length > 150 else 3
            gaps.append(Gap(first, last, head + sum(widths) + tail, pull))
            split = elastic(cells)
            for index, left, right in self._on_row[row]:
                if self._rank[first] < self._rank[index] < self._rank[last]:
                    self.passed_under[run].append(index)
                    gaps.append(Gap(first, index, head + sum(widths[: split + 1]) + _BESIDE_FLYOVER - left))
                    gaps.append(Gap(index, last, right + sum(widths[split:]) + _BESIDE_FLYOVER + tail))
        return spread(self.order.columns, gaps)

    def faulty_diamonds(self) -> list[Vertex]:
        """Those whose ways do not cross in this order, and scissors with another line through them."""
        frame, faulty = self.frame, []
        for vertex in frame.vertices:
            if vertex in frame.scissors:
                low, high = sorted(self.rows[frame.line_of[run]] for run in frame.scissors[vertex])
                crossed = (run for run, columns in self.passed_under.items() if frame.column_of[vertex] in columns)
                if any(low < self.rows[frame.line_of[run]] < high for run in crossed) or self._is_pinched(vertex):
                    faulty.append(vertex)
            elif vertex.kind == "diamond":
                left, right = (self.rows[line] - self.row_of(vertex) for line in frame.branches(vertex))
                if left * right >= 0:
                    faulty.append(vertex)
        return faulty

    def _is_pinched(self, scissors: Vertex) -> bool:
        """The track between two of its diagonals has no room."""
        frame, column = self.frame, self.frame.column_of[scissors]
        return any(
            self._offset[run.end.vertex] - self._offset[vertex] < _SCISSORS_ROWS * ROW
            for vertex in frame.columns[column].vertices
            for run in frame.leaving[vertex]
            if run not in frame.diagonals and frame.column_of[run.end.vertex] == column
        )

    def false_crossings(self) -> int:
        return sum(
            min(self.rows[a], self.rows[b]) < self.rows[self.frame.line_of[run]] < max(self.rows[a], self.rows[b])
            for run, columns in self.passed_under.items()
            for index in columns
            for a, b in self.frame.columns[index].links
        )

    def bulk(self) -> int:
        """Smaller is neater: the width, the height and the length of the diagonals."""
        spans = sum(abs(self.rows[a] - self.rows[b]) for column in self.frame.columns for a, b in column.links)
        return self.width + ROW * (2 * max(self.rows) + spans)
