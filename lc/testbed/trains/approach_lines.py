"""The railway outside each line end. It is signalled too, and sends a train in only when that is safe."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from lc.station.layout import Layout
from lc.station.model import Signal
from lc.table.line import Line
from lc.table.routes import Route
from lc.table.table import Table
from lc.testbed.trains.train import Train


class WayIn(NamedTuple):
    sections: set[str]  # from the end to the first signal
    signals: list[Signal]  # on that post
    road_s: float | None  # the running time to a road before it


def way_in(end: str, layout: Layout, lie: Callable[[str], str]) -> WayIn:
    sections, away_s, road_s = set[str](), 0.0, None
    for step in layout.walk(layout.leaving[end][0], lie):
        if signals := layout.signals_before(step):
            return WayIn(sections, signals, road_s)
        sections.add(layout.section(step))
        speed = layout.track(step).speed / 3.6
        for _, place in layout.crossings_on.get(step.track, ()):
            road_s = road_s or away_s + layout.distance_along(step, place) / speed + 1e-9
        away_s += layout.track(step).length / speed
    return WayIn(sections, [], road_s)


def is_coming_out(end: str, trains: Collection[Train], layout: Layout) -> bool:
    """A train is on the single line to this end, with only block signals ahead of it."""
    outward = set()
    for step in layout.walk(layout.leaving[end][0], lambda lever: "unknown"):
        outward.add(step.reversed())
        if any(signal.kind in ("home", "starter") for signal in layout.signals_before(step.reversed())):
            break
    return any(not outward.isdisjoint(train.way_ahead()) for train in trains if not train.on_sight)


def _leading_up(routes: set[Route], table: Table) -> set[Route]:
    """Nobody can refuse a block signal, so a train on one of these is already committed to those routes."""
    found = list(routes)
    for route in found:
        rear = table.ending[route.signal.name] if route in table.automatic else ()
        found += (each for each in rear if each not in found and each not in table.permanent)
    return set(found) - routes


class WaysOut:
    """The routes that lead toward each line end, over track where no signal would hold back a train from outside."""

    def __init__(self, line: Line, states: Mapping[tuple[str, str], str]) -> None:
        self._states = states
        self._routes: dict[str, list[tuple[str, str | None]]] = defaultdict(list)
        for prefix, table in line.tables.items():
            for end in (end for end, kind in table.station.ends.items() if kind == "line"):
                sections = way_in(end, table.layout, lambda lever: "unknown").sections
                over = {each for section in sections for each in table.over_section[section]} - table.permanent
                for route in over | _leading_up(over, table):
                    always = route in table.automatic or len(sections.intersection(route.sections)) != 1
                    berth = None if always else prefix + table.layout.berth(route.signal.name)
                    self._routes[prefix + end].append((prefix + route.id, berth))

    def are_in_use(self, end: str) -> bool:
        """One is set. A train from outside simply puts back a signal with one section and no train before it."""
        return any(
            self._states.get(("route", route), "idle") != "idle"
            and (not berth or self._states.get(("section", berth)) == "occupied")
            for route, berth in self._routes[end]
        )


def is_closed(sections: set[str], layout: Layout, states: Mapping[tuple[str, str], str]) -> bool:
    closures = layout.station.equipment.closures.items()
    return any(states.get(("closure", name)) == "closed" and sections.intersection(each) for name, each in closures)
