"""The skeleton of one connected drawing: horizontal lines, and the columns at which they meet.

A line is a chain of runs through toes and straight legs, and keeps to one row. A column is a set of vertices that
keep their places against each other: single points, both ends of a crossover, a scissors, a level crossing.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from lc.drawing.cells import Cell
from lc.drawing.graph import LONGEST_CROSSOVER_M, Run, Sets, Vertex


@dataclass
class Column:
    vertices: list[Vertex] = field(default_factory=list)
    links: list[tuple[int, int]] = field(default_factory=list)  # lines that a diagonal or a turn joins
    roads: list[tuple[int, int]] = field(default_factory=list)  # lines that a road joins
    lines: set[int] = field(default_factory=set)
    starting: list[int] = field(default_factory=list)
    ending: list[int] = field(default_factory=list)
    before: set[int] = field(default_factory=set)  # the columns next to the left
    after: set[int] = field(default_factory=set)


class Frame:
    """Lines and columns are known by number. `loose` diamonds are not to be drawn as a scissors."""

    def __init__(self, cells: dict[Run, list[Cell]], loose: set[Vertex]) -> None:
        self.cells, self.loose = cells, loose
        self.leaving: dict[Vertex, list[Run]] = defaultdict(list)
        self.arriving: dict[Vertex, list[Run]] = defaultdict(list)
        for run in cells:
            self.leaving[run.start.vertex].append(run)
            self.arriving[run.end.vertex].append(run)
        self.vertices = list(dict.fromkeys(port.vertex for run in cells for port in (run.start, run.end)))
        self._sets = Sets()
        self.diagonals: dict[Run, None] = {}  # runs with no horizontal part
        self.scissors: dict[Vertex, tuple[Run, Run]] = {}  # diamond → the straight runs beside it
        self._find_scissors()
        self._find_crossovers()
        self._align_roads()
        self.lines: list[list[Run]] = []
        self.line_of: dict[Run, int] = {}
        self.host: dict[Vertex, int] = {}
        self._find_lines()
        self.columns: list[Column] = []
        self.column_of: dict[Vertex, int] = {}
        self._find_columns()

    def _is_bare(self, run: Run) -> bool:
        cells = self.cells[run]
        equipped = any(cell.rightward or cell.leftward or cell.transponders for cell in cells)
        return not equipped and len(cells) <= 3 and run.length <= LONGEST_CROSSOVER_M

    def _is_side(self, run: Run) -> bool:
        """Fit to lie level between the two diagonals of a scissors, where its length is not free."""
        return not (run.start.slanted or run.end.slanted) and self._is_bare(run)

    def _find_scissors(self) -> None:
        """Its corners are points, or the diamonds by which its diagonals go on across further lines."""
        for diamond in self.vertices:
            if diamond.kind != "diamond" or diamond in self.loose:
                continue
            legs = self.arriving[diamond] + self.leaving[diamond]
            ports = [run.start for run in legs[:2]] + [run.end for run in legs[2:]]
            if not all(port.slanted and port.vertex.kind in ("points", "diamond") for port in ports):
                continue
            corners = [port.vertex for port in ports]
            if len({*corners}) < 4 or any(len(self._sets.members(each)) > 1 for each in (diamond, *corners)):
                continue
            sides = [run for corner in corners[:2] for run in self.leaving[corner] if run.end.vertex in corners[2:]]
            if len(sides) != 2 or not all(map(self._is_bare, legs)) or not all(map(self._is_side, sides)):
                continue
            way = {
                corner: (leg.end if leg in legs[:2] else leg.start).leg[0]
                for corner, leg in zip(corners, legs, strict=True)
            }
            if all(way[side.start.vertex] != way[side.end.vertex] for side in sides):
                self.scissors[diamond] = sides[0], sides[1]
                self.diagonals |= dict.fromkeys(legs)
                for corner in corners:
                    self._sets.join(diamond, corner)

    def _find_crossovers(self) -> None:
        for run in sorted(self.cells, key=lambda run: run.length):
            ports = run.start, run.end
            slanted = all(port.slanted and port.vertex.kind != "turn" for port in ports)
            if slanted and self._is_bare(run) and self._tie(run.start.vertex, run.end.vertex, run):
                self.diagonals[run] = None

    def _align_roads(self) -> None:
        first: dict[str, Vertex] = {}
        for vertex in self.vertices:
            if vertex.kind == "crossing":
                self._tie(first.setdefault(vertex.name, vertex), vertex)

    def _runs_level_to(self, vertex: Vertex, goal: Vertex) -> bool:
        while onward := [run for run in self.leaving[vertex] if not (run.start.slanted or run.end.slanted)]:
            if (vertex := onward[0].end.vertex) is goal:
                return True
        return False

    def _tie(self, one: Vertex, other: Vertex, by: Run | None = None) -> bool:
        """Put both in one column, unless other track leads from one to the other, but for the sides of a scissors."""
        heads = self._sets.head(one), self._sets.head(other)
        if heads[0] is heads[1]:
            return False
        widens_scissors = any(each in self.scissors for head in heads for each in self._sets.members(head))
        widens_scissors = widens_scissors and not self._runs_level_to(one, other)
        for start, goal in (heads, heads[::-1]):
            seen, waiting = {start}, [start]
            while waiting:
                for vertex in self._sets.members(waiting.pop()):
                    for run in self.leaving[vertex]:
                        head = self._sets.head(run.end.vertex)
                        is_direct = head is goal and self._sets.head(vertex) is start
                        if by and widens_scissors and is_direct and self._is_side(run):
                            continue
                        if run is not by and head not in seen:
                            seen.add(head)
                            waiting.append(head)
            if goal in seen:
                return False
        self._sets.join(one, other)
        return True

    def _find_lines(self) -> None:
        level = [run for run in self.cells if run not in self.diagonals]
        onward = {run.start.vertex: run for run in level if not run.start.slanted}
        entered = {run.end.vertex for run in level if not run.end.slanted}
        for run in level:
            if run.start.slanted or run.start.vertex not in entered:
                line = [run]
                while not line[-1].end.slanted and line[-1].end.vertex in onward:
                    line.append(onward[line[-1].end.vertex])
                for each in line:
                    self.line_of[each] = len(self.lines)
                    self.host |= {port.vertex: len(self.lines) for port in (each.start, each.end) if not port.slanted}
                self.lines.append(line)

    def _find_columns(self) -> None:
        for vertex in self.vertices:
            if vertex not in self.column_of:
                members = self._sets.members(vertex)
                self.column_of |= dict.fromkeys(members, len(self.columns))
                hosts = [self.host[member] for member in members if member in self.host]
                roads = list(pairwise(hosts)) if vertex.kind == "crossing" else []
                self.columns.append(Column(members, roads=roads, lines=set(hosts)))
        for run in self.cells:
            left, right = self.column_of[run.start.vertex], self.column_of[run.end.vertex]
            if left != right:
                self.columns[left].after.add(right)
                self.columns[right].before.add(left)
                for port, column in ((run.start, left), (run.end, right)):
                    if port.slanted:
                        self.columns[column].links.append((self.host[port.vertex], self.line_of[run]))
                        self.columns[column].lines.add(self.line_of[run])
            elif run in self.diagonals and run.start.vertex in self.host and run.end.vertex in self.host:
                self.columns[left].links.append((self.host[run.start.vertex], self.host[run.end.vertex]))
        for diamond, (one, other) in self.scissors.items():
            self.columns[self.column_of[diamond]].links += 2 * [(self.line_of[one], self.line_of[other])]
        self.extent = [
            (self.column_of[line[0].start.vertex], self.column_of[line[-1].end.vertex]) for line in self.lines
        ]
        for index, (first, last) in enumerate(self.extent):
            self.columns[first].starting.append(index)
            self.columns[last].ending.append(index)

    def branches(self, vertex: Vertex) -> list[int]:
        """The lines to which the diagonals of a vertex lead, the one on the left first."""
        runs = [(run, run.start) for run in self.arriving[vertex] if run.end.slanted]
        runs += [(run, run.end) for run in self.leaving[vertex] if run.start.slanted]
        return [self._across(vertex, far.vertex) if run in self.diagonals else self.line_of[run] for run, far in runs]

    def _across(self, vertex: Vertex, far: Vertex) -> int:
        if far not in self.scissors:
            return self.host[far]
        one, other = (self.line_of[side] for side in self.scissors[far])
        return other if one == self.host[vertex] else one

    def platform_ends(self, ends: Mapping[str, str]) -> list[Vertex]:
        """The buffer stops of a terminus: no line leaves on their side, and a main signal leads away from each."""
        found: list[Vertex] = []
        for runs, is_left in ((self.leaving, True), (self.arriving, False)):
            side = [vertex for vertex in self.vertices if vertex.kind == "end" and runs[vertex]]
            if all(ends[vertex.name] == "buffer" for vertex in side):
                for vertex in side:
                    posts = (cell.rightward if is_left else cell.leftward for cell in self.cells[runs[vertex][0]])
                    found += [vertex] * any(signal.is_main for post in posts for signal in post)
        return found

    def sequence(self) -> list[int]:
        """The columns in one order that leads from left to right."""
        lacking = [len(column.before) for column in self.columns]
        order = [index for index, count in enumerate(lacking) if not count]
        for index in order:
            for after in sorted(self.columns[index].after):
                lacking[after] -= 1
                if not lacking[after]:
                    order.append(after)
        return order
