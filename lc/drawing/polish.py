"""Improves a finished layout by turning sidings, loops and branches over to the other side of their line."""

from collections.abc import Callable, Iterator

from lc.drawing.grid import Grid
from lc.drawing.ordering import Order, Search

_EFFORT = 5_000  # runs laid out; counted and not timed, so that every machine draws the same


def polish(grid: Grid, search: Search, judge: Callable[[Grid], tuple[int, ...]], slack: int = 0) -> Grid:
    """Lowers what `judge` gives. A change is laid out only if it costs the search no more than `slack`."""
    branches, effort = list(_branches(search)), 0
    for _ in range(2):
        was = grid
        for line, branch in branches:
            if effort > _EFFORT:
                break
            effort += len(grid.frame.cells) // 3
            order = search.with_lines(grid.order, _turned_over(grid.order, line, branch))
            if order.cost <= grid.order.cost + slack:
                effort += len(grid.frame.cells)
                grid = min(grid, grid.reordered(order, grid.hinted), key=judge)
        if grid is was:
            break
    return grid


def _branches(search: Search) -> Iterator[tuple[int, set[int]]]:
    """Each line, with each group of others that hangs on it alone. The largest group is the rest of the station."""
    for line, near in enumerate(search.near):
        groups: list[set[int]] = []
        for first in near:
            if first != line and not any(first in group for group in groups):
                group, waiting = {first}, [first]
                while waiting:
                    fresh = search.near[waiting.pop()].keys() - group - {line}
                    group |= fresh
                    waiting += fresh
                groups.append(group)
        yield from ((line, group) for group in sorted(groups, key=len)[:-1])


def _turned_over(order: Order, line: int, branch: set[int]) -> list[int]:
    rest = [each for each in order.lines if each != line and each not in branch]
    moved = [each for each in order.lines if each == line or each in branch]
    at = sum(each not in branch for each in order.lines[: order.lines.index(line)])
    return rest[:at] + moved[::-1] + rest[at:]
