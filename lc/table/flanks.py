"""Flank protection that is found by search: points that turn a runaway aside from a route, or a signal at stop."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from lc.station.assumptions import CLOSE_BEHIND_SIGNAL_M, LONGEST_TRAIN_M
from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE
from lc.table.overlaps import Overlap
from lc.table.routes import Route


def flank_of(route: Route, layout: Layout) -> dict[str, str]:
    """Along each leg that the route does not take, the first points that can turn a runaway aside."""
    found: dict[str, str] = {}
    for step, _ in _search(route, layout):
        if needs := layout.needs_at(layout.target(step)):
            found.setdefault(needs[0], OPPOSITE[needs[1]])
    return {lever: position for lever, position in found.items() if lever not in route.points}


def flank_signals_of(route: Route, layout: Layout) -> tuple[str, ...]:
    """Those that are listed, and with `found` those at which the search ends."""
    posts = [layout.first_step[name] for name in route.settings.flank_signals]
    if route.settings.flank_protection == "found":
        posts += (step.reversed() for step, is_guarded in _search(route, layout) if not is_guarded)
    return tuple(dict.fromkeys(each.name for post in posts for each in layout.signals_before(post)))


def _search(route: Route, layout: Layout) -> Iterator[tuple[Step, bool]]:
    """Away from the route along each open leg: each step, and whether a signal guards the way back from it.

    Points that join two tracks toward the route turn nothing aside, so both tracks are followed.
    """
    own = {step.track for segment in route.segments for step in segment.steps}
    pending = [layout.leaving[leg][0] for leg in _open_legs(route, layout)]
    seen = set[Step]()
    for step in pending:
        if step in seen or step.track in own:
            continue
        seen.add(step)
        yield step, False
        if layout.signals_before(step.reversed()):
            yield from ((each, True) for each in _trap_behind(step, layout))
        elif not layout.needs_at(layout.target(step)):
            pending += layout.onward(step)


def _trap_behind(guarded: Step, layout: Layout) -> Iterator[Step]:
    """A signal stops no runaway. So the steps to points close behind it, or to trap points, are searched as well."""
    pending, seen = sorted((layout.track(each).length, each) for each in layout.onward(guarded)), set[Step]()
    while pending:
        away_m, step = heapq.heappop(pending)
        if step in seen:
            continue
        seen.add(step)
        if layout.needs_at(node := layout.target(step)):
            aside = layout.leaving[layout.other_leg(node)][0]
            *_, last = layout.walk(aside, lambda lever: "unknown")
            if away_m <= CLOSE_BEHIND_SIGNAL_M or layout.target(last) in layout.station.equipment.traps:
                yield step
        else:
            for each in layout.onward(step):
                heapq.heappush(pending, (away_m + layout.track(each).length, each))


def _open_legs(route: Route, layout: Layout) -> Iterator[str]:
    for step in (step for segment in route.segments for step in segment.steps):
        yield from layout.legs_across(layout.target(step))
        for node in (layout.origin(step), layout.target(step)):
            if layout.needs_at(node):
                yield layout.other_leg(node)


def found_flanks(
    overlaps: Mapping[Route, Sequence[Overlap]], onward: Mapping[Route, Sequence[Route]], layout: Layout
) -> dict[Route, dict[str, str]]:
    """A train can hold several routes in a row. Left out are the points that would keep it from the next of them.

    A path, an overlap or a listed flank always has its way. Between two found flanks, the earlier route has.
    """
    wanted = {
        route: flank_of(route, layout) if route.settings.flank_protection == "found" else {} for route in overlaps
    }
    kept = {route: dict(found) for route, found in wanted.items()}

    def give_way(route: Route, needs: Mapping[str, str]) -> None:
        kept[route] = {lever: way for lever, way in kept[route].items() if needs.get(lever, way) == way}

    def under(sections: Sequence[str], lying: Mapping[str, str]) -> dict[str, str]:
        """Points under the train stay where they are, which is known only for those on its path."""
        return {lever: lying.get(lever, "") for section in sections for lever in layout.section_levers[section]}

    for route in overlaps if any(wanted.values()) else ():
        if layout.berth(route.signal.name) in layout.junctions:
            give_way(route, under([layout.berth(route.signal.name)], {}))
        for overlap in overlaps[route]:
            give_way(route, overlap.points)
        for later in within_a_train(route, onward):
            for needs in (later.points, later.settings.flank, *(each.points for each in overlaps[later])):
                give_way(route, needs)
            for needs in (under(route.sections, route.points), route.settings.flank, wanted[route]):
                give_way(later, needs)
    return kept


def within_a_train(route: Route, onward: Mapping[Route, Sequence[Route]]) -> Iterator[Route]:
    """The routes that a train may need while its tail is still in this one."""
    order, seen = count(), {route}
    pending = [(0.0, next(order), each) for each in onward[route]]
    while pending:
        away, _, later = heapq.heappop(pending)
        if later not in seen and away < LONGEST_TRAIN_M:
            seen.add(later)
            yield later
            for each in onward[later]:
                heapq.heappush(pending, (away + later.length, next(order), each))
