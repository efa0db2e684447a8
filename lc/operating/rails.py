"""A line's rails: the joints between its sections, and its routes by their names on the line."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from lc.station.layout import Step
from lc.table.line import Line
from lc.table.routes import Route
from lc.table.table import Table

Lie = Callable[[str], str]
OUTSIDE = ""  # in place of a section


@dataclass(frozen=True)
class LineRoute:
    name: str
    prefix: str = field(compare=False)
    route: Route = field(compare=False)
    table: Table = field(compare=False)
    steps: tuple[Step, ...] = field(compare=False)  # of the whole line's layout

    @property
    def is_automatic(self) -> bool:
        return self.route in self.table.automatic

    @property
    def is_permanent(self) -> bool:
        return self.route in self.table.permanent

    @property
    def next_part(self) -> Route | None:
        """If it runs past a signal, the route beyond, which is set with it."""
        return self.table.control[self.route].ahead if self.route.settings.past else None

    @cached_property
    def sections(self) -> tuple[str, ...]:
        return tuple(self.prefix + each for each in self.route.sections)

    @cached_property
    def rivals(self) -> set[str]:
        return {self.prefix + each.id for leg in self.table.legs(self.route) for each in self.table.conflicts(leg)}


class Rails:
    def __init__(self, line: Line) -> None:
        self.line, self.layout = line, line.layout

    @cached_property
    def routes(self) -> dict[str, LineRoute]:
        tables, routes = self.line.tables, {}
        firsts = accumulate((len(each.station.tracks) for each in tables.values()), initial=0)
        for (prefix, table), first in zip(tables.items(), firsts, strict=False):
            for route in table.routes.values():
                steps = tuple(Step(step.track + first, step.forward) for each in route.segments for step in each.steps)
                routes[prefix + route.id] = LineRoute(prefix + route.id, prefix, route, table, steps)
        return routes

    @cached_property
    def over(self) -> dict[Step, list[LineRoute]]:
        found: dict[Step, list[LineRoute]] = defaultdict(list)
        for route in self.routes.values():
            for step in route.steps:
                found[step].append(route)
        return found

    def starting(self, step: Step) -> list[LineRoute]:
        """From the signals that stand before this step."""
        return [each for each in self.over.get(step, ()) if each.steps[0] == step]

    def joints(self, section: str, lie: Lie) -> Iterator[tuple[Step, Step]]:
        """Where a train can leave a section as the points lie: its last step there, and its first beyond."""
        layout = self.layout
        for last in layout.ways_out[section]:
            first = layout.next_as_set(last, lie)
            if first and layout.section(first) != section and None not in self._both_ways(last, first, lie):
                yield last, first

    def _both_ways(self, last: Step, first: Step, lie: Lie) -> tuple[str | None, str | None]:
        return self.beyond(last.reversed(), lie), self.beyond(first, lie)

    def beyond(self, step: Step, lie: Lie) -> str | None:
        """The next section that a train on this step would reach. None if points lie against it."""
        layout, last = self.layout, step
        for last in layout.walk(step, lie):
            if layout.section(last) != layout.section(step):
                return layout.section(last)
        return None if layout.onward(last) else OUTSIDE

    def way_in(self, section: str) -> Step | None:
        """The step by which a train comes into this section from outside, if one can."""
        layout = self.layout
        ends = (last for last in layout.ways_out[section] if not layout.onward(last))
        return next((x.reversed() for x in ends if layout.station.ends[layout.target(x)] in ("line", "entry")), None)
