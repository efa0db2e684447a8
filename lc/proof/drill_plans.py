"""What must be arranged before a route can be drilled.

All of it comes from the table, and none from the logic. So faulty logic cannot pass for a drill that cannot be set up.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import islice

from lc.station.single_line import OUTBOUND
from lc.table.routes import Route
from lc.table.table import Table

MAX_TURNERS = 3


class CannotSetUpError(Exception):
    """The station's own design rules the drill out. The message says how."""


@dataclass(frozen=True)
class Plan:
    route: Route
    first: tuple[Route, ...]  # to be set before it, in this order
    held: tuple[str, ...]  # block signals that would set their own routes for the drill's train
    run: tuple[str, ...]  # the sections that the train runs over, from the berth
    joins_first: bool = False  # for a call-on: the train to be joined is there before the route is set


class Planner:
    def __init__(self, table: Table) -> None:
        self.table, station = table, table.station
        presets, on_demand = station.presets, table.automatic - table.permanent
        self._called_from: dict[str, list[str]] = defaultdict(list)
        self._turning: dict[str, list[Route]] = defaultdict(list)
        for route, control in table.control.items():
            for segment in table.approach[route.signal.name] if route in on_demand else ():
                self._called_from[segment.section].append(route.signal.name)
            for name, way in control.directions.items():
                self._turning[name] += [route] * (way == OUTBOUND and route not in table.permanent)
        for routes in self._turning.values():
            # A signaller's main route first: it needs no train to set it, and comes from off the line.
            routes.sort(key=lambda each: (each in on_demand, not each.signal.is_main))
        self.areas_of: dict[str, list[str]] = defaultdict(list)  # by lever
        for area, sections in station.equipment.areas.items():
            for lever in dict.fromkeys(lever for each in sections for lever in table.layout.section_levers[each]):
                self.areas_of[lever].append(area)
        self._on_demand = on_demand
        self.clear_s = presets.clear_delay_s + round(5 * presets.cycle_s, 3)
        slowest_s = max(map(table.slowest_run_s, station.sections), default=0)
        delay_s = max((route.settings.aspect_delay for route in table.control), default=0)
        self.setting_s = setting_s = round(
            presets.points_throw_s + presets.crossing_close_s + presets.crossing_lead_s + delay_s + 10
        )
        # Timers can run one after another: a doubtful section, then its release delay, then the overlap.
        self.patience_s = round(2 * max(table.longest_release_s, slowest_s) + presets.detection_loss_s + setting_s)

    def plans(self, route: Route) -> list[Plan]:
        """Ways to drill the route, the most usual first. One that works is enough."""
        run, ahead = self._run(route), self._ahead(route)
        orders = [False]
        if route.signal.kind == "calling-on":
            # In a route of one section, a train that came after the setting would be taken for the route's own.
            orders = [False, True] if len(route.sections) > 1 else [True]
        firsts = [(*self._ahead(each), each, *ahead) if each else ahead for each in self._turners(route)]
        return [Plan(route, first, self._held(route, first, run), run, order) for first in firsts for order in orders]

    def _ahead(self, route: Route) -> tuple[Route, ...]:
        """The route that is its overlap, and so on; the furthest first."""
        chain = [route]
        while ahead := self.table.control[chain[-1]].ahead:
            if ahead in chain:
                raise CannotSetUpError(
                    f"route {ahead.id} needs an overlap route that in turn needs {ahead.id} set first"
                )
            chain.append(ahead)
        return tuple(reversed(chain[1:]))

    def _turners(self, route: Route) -> list[Route | None]:
        """Routes of which one may have to be set first, to turn a single line for a block signal. None is without."""
        table = self.table
        for name, way in table.control[route].directions.items() if route in table.automatic else ():
            link = table.links.get(name)
            # Where the line runs on through, the neighbour behind asks for it.
            by_a_route = not link.through if link else table.station.equipment.direction_levers[name].automatic
            if way != OUTBOUND or not by_a_route:
                continue
            apart = (each for each in self._turning[name] if set(route.sections).isdisjoint(each.sections))
            if found := [None] * (route not in table.permanent) + list(islice(apart, MAX_TURNERS)):
                return found
            raise CannotSetUpError(
                f"block route {route.id} needs single line {name} outbound, and no route that can be set with it turns "
                "the line"
            )
        return [None]

    def _run(self, route: Route) -> tuple[str, ...]:
        table = self.table
        # It stops short of a route that is set as its overlap. And no train checks out past a signal at stop.
        stops_short = table.control[route].ahead or route.sections[-1] in table.station.lineside.checked
        beyond = [] if stops_short else table.segments.after[route.segments[-1]][:1]
        return (table.layout.berth(route.signal.name), *route.sections, *(each.section for each in beyond))

    def _held(self, route: Route, first: tuple[Route, ...], run: tuple[str, ...]) -> tuple[str, ...]:
        table, wanted = self.table, (*first, route)
        berths = (table.layout.berth(each.signal.name) for each in first if each in table.automatic)
        called = [signal for section in (*run, *berths) for signal in self._called_from.get(section, ())]
        called += (onward.signal.name for each in wanted for onward in table.onward[each] if onward in self._on_demand)
        return tuple(name for name in dict.fromkeys(called) if all(name != each.signal.name for each in wanted))
