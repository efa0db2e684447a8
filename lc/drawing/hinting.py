"""Follows the `rows` hint as far as it does not make the picture worse."""

from lc.drawing.frame import Frame
from lc.drawing.geometry import ROW
from lc.drawing.grid import Grid
from lc.drawing.ordering import FALSE_CROSSING, Order, Search, ranks
from lc.drawing.polish import polish
from lc.station.model import Station

# What a hint may add to the picture: a share of its size, or in a small station a few rows' worth.
_WIDER, _WIDER_PX = 0.1, 4 * ROW
_HIGHER, _HIGHER_ROWS = 0.25, 2
_BLANK_ROWS = 4  # that may be asked for on purpose, by skipping numbers
_FINALISTS = 4


def follow_hints(plain: Grid) -> Grid:
    """Takes as much of the order of the rows as does no harm. If that is all of it, their distances come next."""
    frame, station = plain.frame, plain.station
    hinted = _hinted_rows(frame, station)
    if len(hinted) < 2:
        return plain

    def unmet(order: Order) -> int:
        rank = ranks(order.lines)
        return sum(rank[a] > rank[b] for a in hinted for b in hinted if hinted[a] < hinted[b])

    def judge(grid: Grid) -> tuple[int, ...]:
        left = unmet(grid.order)
        # Rows that cannot all be right are not worth any room.
        fits = _is_free(grid, plain) if left else _is_compact(grid, plain)
        return not (fits and _is_sound(grid, plain)), left, grid.bulk()

    # Turning the picture upside down is free.
    upright = min(plain.order, plain.order._replace(lines=plain.order.lines[::-1]), key=unmet)
    search = Search(frame, station)
    orders = Search(frame, station, hinted).orders(upright)[:_FINALISTS] if unmet(upright) else []
    grids = [plain.reordered(search.with_lines(order, order.lines), {}) for order in orders]
    tight = min([plain.reordered(upright, {}), *grids], key=judge)
    if orders:
        tight = polish(tight, search, judge, slack=FALSE_CROSSING - 1)
    if unmet(tight.order):
        return tight
    spaced = plain.reordered(tight.order, hinted)
    skipped = max(hinted.values()) - min(hinted.values()) + 1 - len(set(hinted.values()))
    is_meant = 0 < max(spaced.rows) - max(tight.rows) <= min(skipped, _BLANK_ROWS)
    return spaced if _is_sound(spaced, plain) and (is_meant or _is_compact(spaced, plain)) else tight


def _hinted_rows(frame: Frame, station: Station) -> dict[int, int]:
    """Each hint goes to the line that holds its section's name."""
    return {
        frame.line_of[run]: station.hints.rows[cell.section]
        for run, cells in frame.cells.items()
        for cell in cells
        if cell.named and cell.section in station.hints.rows and run in frame.line_of
    }


def _is_sound(grid: Grid, plain: Grid) -> bool:
    return not grid.faulty_diamonds() and grid.false_crossings() <= plain.false_crossings()


def _is_free(grid: Grid, plain: Grid) -> bool:
    return grid.width <= plain.width + ROW and max(grid.rows) <= max(plain.rows) + 1


def _is_compact(grid: Grid, plain: Grid) -> bool:
    wider, higher = grid.width - plain.width, max(grid.rows) - max(plain.rows)
    return wider <= max(_WIDER * plain.width, _WIDER_PX) and higher <= max(_HIGHER * max(plain.rows), _HIGHER_ROWS)
