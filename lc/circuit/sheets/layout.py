"""One circuit laid out from B24 to C24.

Every part is a box with its way in at the top left and its way out at the top right. Boxes in series
stand side by side and boxes in parallel one under another, so no wire can cross. A series that is
too long for the sheet is folded back under itself.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from lc.circuit.algebra.net import COIL, OPEN, PARALLEL, SERIES, Net, members
from lc.circuit.sheets.shapes import (
    GAP,
    JUNCTION,
    NAME_SIZE,
    NEGATIVE,
    POSITIVE,
    TERMINALS,
    TIMER,
    Shape,
    Symbol,
    Wire,
    moved,
    width_of,
)

ABOVE, BELOW = 5.5, 5.0  # the room that a row takes, from its wire
PITCH = ABOVE + BELOW
LEAD = 1.5
NARROWEST = 11
_SUPPLIES = Net(POSITIVE, "B24"), Net(NEGATIVE, "C24")


class Figure(NamedTuple):
    shapes: list[Shape]
    width: float
    depth: float = 0.0  # from the first row's wire to the last one's


def lay_out(circuit: Net, room: float) -> Figure:
    """`circuit` has its coil as its last part."""
    parts = _SUPPLIES[0], *members(circuit, SERIES), _SUPPLIES[1]
    figure = _series(parts, room, circuit.works, last=True)
    return figure._replace(shapes=_joined_up(figure.shapes))


def _figure(net: Net, room: float, works: str) -> Figure:
    works = works or net.works
    if not net.is_group or net._replace(works="") == OPEN:
        return _symbol(net, works)
    return _series(net.parts, room, works) if net.kind == SERIES else _parallel(net.parts, room, works)


def _symbol(net: Net, works: str) -> Figure:
    kind = GAP if net.kind == PARALLEL else TIMER if net.kind == COIL and net.seconds else net.kind
    width = max(math.ceil(width_of(net.name, NAME_SIZE)) + 2, 8 if kind in (POSITIVE, NEGATIVE) else NARROWEST)
    middle, time = width / 2, f"{net.seconds:.10g} s" if net.seconds else ""
    leads = (Wire(middle + tip, 0, width if tip > 0 else 0, 0, works) for tip in TERMINALS[kind])
    return Figure([Symbol(middle, 0, kind, net.name, time, works), *leads], width)


def _series(parts: tuple[Net, ...], room: float, works: str, last: bool = False) -> Figure:
    figures = [_figure(part, room - 4 * LEAD, works) for part in parts]
    rows: list[list[Figure]] = [[]]
    filled = 0.0
    for index, figure in enumerate(figures):
        # A coil stays with its C24.
        needed = sum(each.width for each in figures[index : index + 1 + (last and index == len(figures) - 2)])
        if rows[-1] and filled + needed > room - 4 * LEAD and not (last and index in (1, len(figures) - 1)):
            rows.append([])
            filled = 0
        rows[-1].append(figure)
        filled += figure.width
    shapes: list[Shape] = []
    start = 2 * LEAD if len(rows) > 1 else 0.0
    y = right = x = bottom = 0.0
    for number, row in enumerate(rows):
        if number:
            turn = bottom + BELOW + 0.5
            shapes += _path(works, (x, y), (x + LEAD, y), (x + LEAD, turn), (LEAD, turn), (LEAD, turn + ABOVE + 0.5))
            y = turn + ABOVE + 0.5
        if start and (number or not last):
            shapes.append(Wire(LEAD if number else 0, y, start, y, works))
        x = start
        for figure in row:
            shapes += [moved(shape, x, y) for shape in figure.shapes]
            x += figure.width
        right, bottom = max(right, x), y + max((figure.depth for figure in row), default=0)
    if len(rows) > 1:
        right += 2 * LEAD
        if not last:
            shapes += _path(works, (x, y), (right, y), (right, 0))
    return Figure(shapes, right, bottom)


def _parallel(parts: tuple[Net, ...], room: float, works: str) -> Figure:
    figures = [_figure(part, room - 3 * LEAD, works) for part in parts]
    left, right = LEAD, 2 * LEAD + max(figure.width for figure in figures)
    shapes: list[Shape] = [Wire(0, 0, left, 0, works), Wire(right, 0, right + LEAD, 0, works)]
    y = bottom = 0.0
    for index, (part, figure) in enumerate(zip(parts, figures, strict=True)):
        if index:
            served = {each.works for each in parts[index:]}
            bus = works or (served.pop() if len(served) == 1 else "")
            next_y = bottom + (PITCH if figure.shapes else BELOW + 1)
            for x in (left, right):
                shapes += [Wire(x, y, x, next_y, bus), Symbol(x, y, JUNCTION, works=bus)]
            y = next_y
        shapes += [moved(shape, left, y) for shape in figure.shapes]
        shapes.append(Wire(left + figure.width, y, right, y, works or part.works))
        bottom = y + figure.depth
    return Figure(shapes, right + LEAD, bottom)


def _path(works: str, *spots: tuple[float, float]) -> list[Shape]:
    return [Wire(*one, *other, works) for one, other in pairwise(spots)]


def _joined_up(shapes: list[Shape]) -> list[Shape]:
    """Lengths of one straight wire become one line, as someone editing the drawing would expect."""
    level = sorted(
        (s.works, s.y, min(s.x, s.to_x), max(s.x, s.to_x)) for s in shapes if isinstance(s, Wire) and s.y == s.to_y
    )
    lines: list[Wire] = []
    for works, y, left, right in level:
        if lines and (lines[-1].works, lines[-1].y, lines[-1].to_x) == (works, y, left):
            left = lines.pop().x
        lines.append(Wire(left, y, right, y, works))
    return [*lines, *(shape for shape in shapes if not isinstance(shape, Wire) or shape.y != shape.to_y)]
