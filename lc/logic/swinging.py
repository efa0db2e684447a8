"""When an overlap may swing for a route onward: only while no train could come to harm by that."""

from collections.abc import Iterator
from itertools import chain

from lc.logic import names as n
from lc.logic.form import Delay, Expr, Obstacle, all_of, any_of, no
from lc.logic.overlaps import way_free
from lc.logic.sheet import Sheet
from lc.messages.refusals import Refusal
from lc.table.controls import proved_in_overlap
from lc.table.routes import Route
from lc.table.table import Table
from lc.table.zones import Zone, zone_behind


def may_swing_relay(sheet: Sheet, table: Table, route: Route, none_running_in: Expr) -> None:
    """Before the grants. The points must be home again before any train could reach them."""
    presets, first, signal = table.station.presets, route.sections[0], route.signal.name
    waiting = all_of(n.lever(route.id), n.watched(first), no(n.entered(first)), none_running_in)
    short_s = presets.points_throw_s + presets.worst_reaction_s - sum(each.running_s for each in route.segments)
    if short_s > 0:
        seeds = {each: each.running_s for each in table.segments.up_to(signal)}
        zone = zone_behind(seeds, short_s, lambda each: each.running_s, table.rear_of)
        _none_near_relay(sheet, table, route, "", zone, short_s)
        no_train = all_of(n.approach_clear(signal), not table.blind_ends(signal), _none_near(route, "", zone))
        waiting = all_of(waiting, any_of(_never_seen(route), no_train))
    for road, near in _roads_swung_onto(table, route).items():
        _none_near_relay(sheet, table, route, road, near, table.crossings[road].warning_s)
    sheet.relay(n.may_swing(route.id), f"the overlap of {route.id} may swing", waiting)


def _never_seen(route: Route) -> Expr:
    """Its signal is at stop, and any train can stop there. It clears only once points and road are ready."""
    return all_of(n.quick(route.id), no(n.route_control(route.id)))


def swing_obstacles(table: Table, onward: Route) -> Iterator[Obstacle]:
    """To a route that would swing the overlap of the one in rear, where a train could come to harm by that."""
    post = table.layout.signals_before(onward.segments[0].steps[0])
    for route in (r for each in post for r in table.ending[each.name] if table.control[r].swings_for(onward)):
        ways = table.control[route].overlaps
        for number, way in ((number, each) for number, each in enumerate(ways) if onward in each.followed_for):
            for section in proved_in_overlap(route, way, table.layout):
                puts_back = all_of(n.route_control(route.id), no(n.clear(section)))
                yield puts_back, Refusal.SWINGS_ONTO_TRAIN(route=route.id, section=section)
            for road, near in _roads_swung_onto(table, route).items():
                if way.track and road in way.track.roads:
                    in_time = any_of(_never_seen(route), _none_near(route, road, near))
                    too_late = all_of(n.lever(route.id), way_free(table, route, number), no(in_time))
                    yield too_late, Refusal.SWINGS_ONTO_ROAD(route=route.id, crossing=road)


def _roads_swung_onto(table: Table, route: Route) -> dict[str, Zone]:
    """Those that lie in some ways of its overlap and not in others, each with where a train is too near it."""
    roads = [each.track.roads if each.track else {} for each in table.control[route].overlaps]
    some = (road for road in dict.fromkeys(chain(*roads)) if not all(road in each for each in roads))
    return {road: near for road in some if (near := _near_the_road(table, route, road))}


def _near_the_road(table: Table, route: Route, road: str) -> Zone:
    """What lies before a route's signal, and within the warning distance."""
    zone, segments = table.crossings[road].zone, table.segments
    near = [each for each in segments.up_to(route.signal.name) if each in zone]
    for segment in near:
        near += (each for each in segments.before[segment] if each in zone and each not in near)
    return {each: zone[each] for each in near}


def _none_near(route: Route, road: str, zone: Zone) -> Expr:
    return all_of(n.none_near(route.id, road), *(n.clear(each.section) for each in zone))


def _none_near_relay(sheet: Sheet, table: Table, route: Route, road: str, zone: Zone, reach_s: float) -> None:
    """Of a road, or else of the points. A zone that has just cleared may only be missing its train."""
    name, ends = n.none_near(route.id, road), table.station.ends
    is_blind = any(ends.get(each.entry) in ("line", "entry") and away_s < reach_s for each, away_s in zone.items())
    sections = list(dict.fromkeys(each.section for each in zone))
    clear, none_shown = all_of(*map(n.clear, sections)), all_of(*(no(n.occupied(each)) for each in sections))
    has_gone = any_of(name, no(n.READY), Delay(clear, table.station.presets.detection_loss_s))
    meaning = f"no train before {route.signal.name} may be too near {road or 'the points'} for {route.id} to swing"
    sheet.relay(name, meaning, all_of(not is_blind, none_shown, has_gone))
