"""A run's cells, one for each section that it passes, and the width that their symbols and names need."""

from dataclasses import dataclass, field
from itertools import groupby, pairwise

from lc.drawing.geometry import BADGE, MAIN_REACH, POINTS_REACH, ROW, SHUNT_REACH, SIGNAL_FAR, text_width
from lc.drawing.graph import Piece, Port, Run
from lc.drawing.stations import Stations
from lc.station.layout import Layout
from lc.station.model import Signal, Station, Transponder

_SHORTEST = 24
_PLAIN = 44
_PLATFORM = 116  # a section with a signal at each end


@dataclass
class Cell:
    section: str
    pieces: list[Piece]
    transponders: list[tuple[float, Transponder]]  # by their share of the way along
    rightward: list[Signal] = field(default_factory=list)  # at the joint on its left, main first
    leftward: list[Signal] = field(default_factory=list)
    plain: bool = True  # clear of points and diamonds
    on_slope: bool = False  # lies wholly on the diagonal at an end of the run
    named: bool = False  # has the room for its section's name
    width: int = 0

    @property
    def length(self) -> float:
        return sum(piece.length for piece in self.pieces)


def signal_reach(signals: list[Signal], stations: Stations) -> tuple[int, int]:
    """How far the signals of a post reach behind and beyond it, with their names."""
    if not signals:
        return 0, 0
    beyond = MAIN_REACH if signals[0].is_main else SHUNT_REACH
    beyond += sum(SHUNT_REACH + text_width(stations.short(signal.name)) + 4 for signal in signals[1:])
    return text_width(stations.short(signals[0].name)) + 10, beyond


def points_name(station: Station, point: str, stations: Stations) -> str:
    """Its own name, and its lever's too where that cannot be read from it."""
    point, lever = stations.short(point), stations.short(station.points[point])
    return point if point.startswith(lever) else f"{point}({lever})"


def divide(runs: list[Run], layout: Layout, stations: Stations) -> dict[Run, list[Cell]]:
    waiting: dict[int, list[Transponder]] = {}
    for transponder in layout.station.transponders.values():
        waiting.setdefault(transponder.place.track, []).append(transponder)
    cells = {run: _cells(run, layout, waiting) for run in runs}
    homes: dict[str, list[tuple[tuple[bool, bool, bool, float], Cell]]] = {}
    for run, found in cells.items():
        for cell in found:
            ports = _ports_of(cell, run, found)
            level = not any(port.slanted for port in ports)
            merit = cell.plain, level, any(port.is_straight_leg for port in ports), cell.length
            homes.setdefault(cell.section, []).append((merit, cell))
    for choices in homes.values():
        max(choices, key=lambda choice: choice[0])[1].named = True
    for run, found in cells.items():
        for index, cell in enumerate(found):
            cell.width = _width(run, found, index, layout.station, stations)
    return cells


def _ports_of(cell: Cell, run: Run, cells: list[Cell]) -> list[Port]:
    return [port for port, outer in ((run.start, cells[0]), (run.end, cells[-1])) if outer is cell]


def _cells(run: Run, layout: Layout, waiting: dict[int, list[Transponder]]) -> list[Cell]:
    cells = []
    for section, group in groupby(run.pieces, key=lambda piece: layout.section(piece.step)):
        cell = Cell(section, list(group), [])
        done = 0.0
        for piece in cell.pieces:
            for each in list(waiting.get(piece.step.track, [])):
                if piece.low <= each.place.at <= piece.high:
                    waiting[piece.step.track].remove(each)
                    along = each.place.at - piece.low if piece.step.forward else piece.high - each.place.at
                    cell.transponders.append(((done + along) / (cell.length or 1), each))
            done += piece.length
        cell.transponders.sort(key=lambda found: found[0])
        cells.append(cell)
    for before, cell in pairwise(cells):
        cell.rightward = layout.signals_before(cell.pieces[0].step)
        cell.leftward = layout.signals_before(before.pieces[-1].step.reversed())
    for port, cell, joint in ((run.start, cells[0], cells[1 % len(cells)]), (run.end, cells[-1], cells[-1])):
        if port.vertex.kind in ("points", "diamond"):
            cell.plain = False
            bare = not (joint.rightward or joint.leftward or cell.transponders)
            cell.on_slope |= port.slanted and bare and sum(not each.on_slope for each in cells) > 1
    return cells


def _room_at(port: Port, station: Station, stations: Stations) -> tuple[int, int]:
    """What a vertex takes from the cell beside it: the least length, and the part that signals keep out of."""
    vertex = port.vertex
    if port.slanted:
        return 12, 0
    if vertex.kind == "points" and port.leg == "toe":
        name = text_width(points_name(station, vertex.name, stations))
        return max(POINTS_REACH + 6, name + BADGE - 14), POINTS_REACH + 2
    if vertex.kind in ("points", "diamond"):
        return 40, SIGNAL_FAR + 4
    return (28, 26) if vertex.kind == "crossing" else (12, 4)


def _width(run: Run, cells: list[Cell], index: int, station: Station, stations: Stations) -> int:
    cell = cells[index]
    if cell.on_slope:
        return 0
    following = cells[index + 1] if index + 1 < len(cells) else Cell("", [], [])
    above = [signal_reach(cell.rightward, stations)[1], signal_reach(following.rightward, stations)[0]]
    below = [signal_reach(cell.leftward, stations)[0], signal_reach(following.leftward, stations)[1]]
    signalled = [bool(each.rightward or each.leftward) for each in (cell, following)]
    ports = _ports_of(cell, run, cells)
    least = sum(_room_at(port, station, stations)[0] for port in ports)
    taken = sum(_room_at(port, station, stations)[1] for port in ports)
    sides = sum(above), sum(below)
    widths = [_SHORTEST, least, taken + max(sides) + 6]
    if any(signalled) and not cell.plain:
        # The joints on both legs of points then stand level with each other, clear of the fouling point.
        level = max(*sides, MAIN_REACH) + 6
        if any(port.slanted for port in ports):
            widths.append(level)
        elif any(port.leg != "toe" for port in ports):
            widths.append(ROW + level)
    names = sum(text_width(stations.short(transponder.name), 11) + 10 for _, transponder in cell.transponders)
    if cell.named:
        name = text_width(stations.short(cell.section)) + 14
        widths.append(name + min(sides) + (taken if cell.plain else 16))
        widths.append(_PLATFORM if all(signalled) and cell.length >= 100 else _PLAIN)
        names += name if names else 0
    if cell.transponders:
        widths += [taken + 24 * len(cell.transponders) + 24, taken + (names + sum(sides)) * 2 // 3]
    return max(widths)


def elastic(cells: list[Cell]) -> int:
    """The cell that is stretched first, and that other tracks pass under."""
    level = [index for index, cell in enumerate(cells) if not cell.on_slope]
    return max(level, key=lambda index: (cells[index].plain, cells[index].length))
