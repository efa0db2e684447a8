"""Kubun's own table as demands, and what it holds beyond those that it prints."""

from collections.abc import Iterable, Iterator
from functools import cache

from lc.comparing import demands as d
from lc.comparing.columns import OWN
from lc.comparing.demands import ROUTE, Demand
from lc.comparing.notation import read_cell
from lc.comparing.spelling import Names, plain
from lc.table.printed import PrintedTables
from lc.table.table import Table

Key = tuple[str, str]
"""Of a row: `route` or the kind of lever, and its name."""

_FIRST_LEG_ONLY = (d.APPROACH_SECTION, d.STICK, d.APPROACH_TIME, d.DELAY)


class OwnRows:
    def __init__(self, table: Table, names: Names, columns: Iterable[str]) -> None:
        self._table = table
        self.rows: dict[Key, set[Demand]] = {}
        for number, row in enumerate(PrintedTables(table, japanese=False).all()[0].rows):
            cells = dict(zip(OWN, row, strict=True))
            key = ROUTE if number < len(table.routes) else row[0], row[1]
            self.rows[key] = {each for column in columns for each in read_cell(column, plain(cells[column]), names)}
        self._rivals = cache(self._find_rivals)

    def forms(self, key: Key) -> Iterator[set[Demand]]:
        """A route that runs past a signal is printed as its first leg. A planner may as well write its whole way."""
        yield self.rows[key]
        if key[0] == ROUTE and len(legs := self._table.legs(self._table.routes[key[1]])) > 1:
            found = {
                each
                for leg in legs
                for each in self.rows[ROUTE, leg.id]
                if (leg is legs[0] or each.what not in _FIRST_LEG_ONLY)
                and (leg is legs[-1] or each.what not in d.OVERLAP)
            }
            path = {lever: way for leg in legs for lever, way in leg.points.items()}

            def goes_without_saying(each: Demand) -> bool:
                if each.what != d.CONFLICT:
                    return each.what == d.FLANK_POINTS and each.name in path
                other = self._table.routes[each.name]
                needs = self._table.control[other].needs
                return other in legs or any(path.get(lever, way) != way for lever, way in needs.items())

            yield {each for each in found if not goes_without_saying(each)}

    def conflict(self, one: str, other: str) -> bool:
        """Also where points keep them apart, which the printed table leaves unsaid."""
        routes = self._table.routes
        if one not in routes or other not in routes or one == other:
            return False
        return any(leg.id in self._rivals(one) for leg in self._table.legs(routes[other]))

    def _find_rivals(self, name: str) -> set[str]:
        table = self._table
        return {other.id for leg in table.legs(table.routes[name]) for other in table.conflicts(leg)}
