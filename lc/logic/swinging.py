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
from lc.table.segments import Segment
from lc.table.table import Table


def may_swing_relay(sheet: Sheet, table: Table, route: Route, none_running_in: Expr) -> None:
    """Before the grants. The points must be home again before a train that enters now could reach them."""
    presets, first = table.station.presets, route.sections[0]
    in_time = sum(each.running_s for each in route.segments) >= presets.points_throw_s + presets.worst_reaction_s
    waiting = all_of(n.lever(route.id), n.watched(first), no(n.entered(first)), none_running_in)
    no_train = all_of(n.approach_clear(route.signal.name), not table.blind_ends(route.signal.name))
    # An approach that has just cleared may only be missing its train.
    is_stick = route.settings.approach_locking == "stick"
    unseen = no_train and (
        Delay(no_train, presets.detection_loss_s) if is_stick else all_of(no_train, n.quick(route.id))
    )
    no_driver = in_time or unseen
    for road in _roads_swung_onto(table, route):
        _none_near_relay(sheet, table, route, road)
    sheet.relay(n.may_swing(route.id), f"the overlap of {route.id} may swing", all_of(waiting, no_driver))


def swing_obstacles(table: Table, onward: Route) -> Iterator[Obstacle]:
    """To a route that would swing the overlap of the one in rear, where a train could come to harm by that."""
    post = table.layout.signals_before(onward.segments[0].steps[0])
    for route in (r for each in post for r in table.ending[each.name] if table.control[r].swings_for(onward)):
        ways = table.control[route].overlaps
        for number, way in ((number, each) for number, each in enumerate(ways) if onward in each.followed_for):
            for section in proved_in_overlap(route, way, table.layout):
                puts_back = all_of(n.route_control(route.id), no(n.clear(section)))
                yield puts_back, Refusal.SWINGS_ONTO_TRAIN(route=route.id, section=section)
            for road in _roads_swung_onto(table, route):
                if way.track and road in way.track.roads and (near := _near_the_road(table, route, road)):
                    never_seen = all_of(n.quick(route.id), no(n.route_control(route.id)))
                    in_time = any_of(
                        never_seen, all_of(n.none_near(route.id, road), *(n.clear(each.section) for each in near))
                    )
                    too_late = all_of(n.lever(route.id), way_free(table, route, number), no(in_time))
                    yield too_late, Refusal.SWINGS_ONTO_ROAD(route=route.id, crossing=road)


def _roads_swung_onto(table: Table, route: Route) -> list[str]:
    """Those that lie in some ways of its overlap, and not in others."""
    roads = [each.track.roads if each.track else {} for each in table.control[route].overlaps]
    return [road for road in dict.fromkeys(chain(*roads)) if not all(road in each for each in roads)]


def _near_the_road(table: Table, route: Route, road: str) -> list[Segment]:
    """What lies before a route's signal, and within the warning distance."""
    zone, segments = table.crossings[road].zone, table.segments
    near = [each for each in segments.up_to(route.signal.name) if each in zone]
    for segment in near:
        near += (each for each in segments.before[segment] if each in zone and each not in near)
    return near


def _none_near_relay(sheet: Sheet, table: Table, route: Route, road: str) -> None:
    crossing, name = table.crossings[road], n.none_near(route.id, road)
    if not (near := _near_the_road(table, route, road)):
        return
    is_blind = any(
        table.station.ends.get(each.entry) in ("line", "entry") and crossing.zone[each] < crossing.warning_s
        for each in near
    )
    sections = list(dict.fromkeys(each.section for each in near))
    clear, none_shown = all_of(*map(n.clear, sections)), all_of(*(no(n.occupied(each)) for each in sections))
    has_gone = any_of(name, no(n.READY), Delay(clear, table.station.presets.detection_loss_s))
    meaning = f"no train before {route.signal.name} is within the warning distance of {road}, or may be missed there"
    sheet.relay(name, meaning, all_of(not is_blind, none_shown, has_gone))
