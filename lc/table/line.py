"""The tables of a line's stations, and their rails joined up. A station by itself is a line of one."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike

from lc.files.document import path_of, read_text
from lc.files.problems import InputError, Problem
from lc.station.assumptions import APPROACH_S
from lc.station.joined import joined, prefix_of
from lc.station.layout import Layout
from lc.station.line_file import is_line_file, read_line
from lc.station.loader import parse_station
from lc.table.routes import Route
from lc.table.table import Table


@dataclass(frozen=True)
class Line:
    tables: Mapping[str, Table]  # by the prefix of their names in the layout, which is empty for a station by itself
    layout: Layout

    @staticmethod
    def of(table: "Table | Line") -> "Line":
        if not isinstance(table, Table | Line):
            cause = f"a {type(table).__name__} is no table"
            raise InputError(Problem("kubun", None, cause, "Give Table(load_station(FILE)), or load_line(FILE)."))
        return table if isinstance(table, Line) else Line({"": table}, table.layout)

    @property
    def is_one_station(self) -> bool:
        return "" in self.tables

    def split(self, name: str) -> tuple[str, str]:
        """A name on the line, as its station's prefix and that station's own name for it."""
        prefix = "" if self.is_one_station else name[: name.find("/") + 1]
        return prefix, name[len(prefix) :]

    @cached_property
    def across(self) -> dict[tuple[str, str], str]:
        """For each prefix and link, the prefix at the other end, if that is on the line."""
        return {
            (prefix, name): prefix_of(link.neighbour)
            for prefix, table in self.tables.items()
            for name, link in table.station.lineside.links.items()
            if prefix_of(link.neighbour) in self.tables
        }

    def sight_s(self, prefix: str, link: str) -> float:
        """How long before a link its neighbour is sure to see a train."""
        if not (far := self.across.get((prefix, link))):
            return APPROACH_S
        zone, ends = self.tables[far].links[link].approach, self.tables[far].station.ends
        return min([APPROACH_S, *(away for each, away in zone.items() if ends.get(each.entry) in ("line", "entry"))])

    def berth_after(self, prefix: str, route: Route) -> str:
        """Where a train stands at the end of a route."""
        link = self.tables[prefix].link_after(route) or ""
        if (far := self.across.get((prefix, link))) and (entry := self.tables[far].links[link].entry):
            return far + entry[-1]
        return prefix + route.sections[-1]


def load_line(path: str | PathLike[str]) -> Line:
    """Read a line file or a station file, to give to `load_scenario` and `simulate` in place of a table."""
    path = path_of(path)
    if not is_line_file(text := read_text(path), str(path)):
        return Line.of(Table(parse_station(text, str(path))))
    name, stations = read_line(path)
    tables = {prefix_of(each): Table(station) for each, station in stations.items()}
    return Line(tables, Layout(joined(name, stations, str(path))))
