"""A train that has vanished: its section cleared, and nothing showed ahead of it.

Either that section is missing it, or the next one has missed it from the start. Routes and crossings remember their own
trains. These relays serve what has no such memory: the way into an approach, run-ups, single lines, closures and work
zones. They last for `detection_loss`, or until the train shows again further on.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.open_ways import passable
from lc.logic.sheet import Sheet
from lc.logic.train_progress import ran_on
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.table import Table


def _ways_in(table: Table, zone: Collection[Segment]) -> Iterator[tuple[Segment, Segment]]:
    """Each segment route just outside a zone, with the one inside that it leads to."""
    return ((rear, segment) for segment in zone for rear in table.rear_of(segment) if rear not in zone)


def none_on_the_way_in(table: Table, ahead: Mapping[Segment, Expr], zone: Collection[Segment]) -> Expr:
    """No train has vanished just outside a zone, with its way open to the goal."""
    return all_of(
        *(
            any_of(n.none_vanished(rear.id), no(all_of(passable(table, segment), ahead.get(segment, False))))
            for rear, segment in _ways_in(table, zone)
        )
    )


def lost_by_its_route(table: Table, segment: Segment) -> Expr:
    """A route still holds it for a train that it no longer shows."""
    routes = (each for each in table.over_segment[segment] if each not in table.permanent)
    if all(each.segments[-1] is segment for each in routes):
        return False
    return all_of(n.out_of_sequence(segment.section), no(n.unreserved(segment.id)))


def _leads_on(table: Table, segment: Segment) -> bool:
    """Nothing sees a train beyond an end that has no link."""
    return bool(table.segments.after[segment]) or segment.exit in table.link_at


def _within(table: Table, sections: Iterable[str]) -> list[Segment]:
    ways = (way for section in dict.fromkeys(sections) for way in table.segments.in_section[section])
    return [way for way in ways if _leads_on(table, way)]


def none_within(table: Table, sections: Iterable[str]) -> Expr:
    return all_of(*(n.none_vanished(way.id) for way in _within(table, sections)))


def near_work_zone(table: Table, name: str) -> list[Segment]:
    zone = table.work_zone(name)[0]
    outside = (rear for rear, _ in _ways_in(table, zone))
    return [way for way in (*zone, *outside) if table.segments.after[way]]


def _along(table: Table, routes: Iterable[Route]) -> Iterator[Segment]:
    """A block signal that is always set has no approach locking, so its approach counts too."""
    for route in routes:
        yield from route.segments
        if route in table.permanent:
            zone = table.approach[route.signal.name]
            yield from (*zone, *(rear for rear, _ in _ways_in(table, zone)))


def near_closure(table: Table, name: str) -> list[Segment]:
    sections = table.station.equipment.closures[name]
    blocks = (route for section in sections for route in table.over_section[section] if route in table.permanent)
    ways = dict.fromkeys((*_within(table, sections), *table.unguarded_way_to(sections), *_along(table, blocks)))
    return [way for way in ways if _leads_on(table, way)]


def beyond_a_road(table: Table, run_up: Iterable[Segment]) -> list[Segment]:
    """Where a train that has turned back may be, on its way over the road to its signal."""
    return [rear for segment in run_up for rear in table.segments.before[segment]]


def before_link(table: Table, link: str) -> list[Segment]:
    return list(dict.fromkeys(_along(table, (route for route in table.control if table.link_after(route) == link))))


def _watched(table: Table) -> Iterator[Segment]:
    for signal, zone in table.approach.items():
        if any(route not in table.permanent for route in table.from_signal[signal]):
            yield from (rear for rear, _ in _ways_in(table, zone))
    for control in table.crossings.values():
        yield from (rear for rear, _ in _ways_in(table, control.zone))
    for way in table.run_ups.over_a_road.values():
        yield from beyond_a_road(table, way)
    for name in table.station.lineside.work_zones:
        yield from near_work_zone(table, name)
    for name in table.station.equipment.closures:
        yield from near_closure(table, name)
    for name in table.links:
        yield from before_link(table, name)
    for steps in table.single_lines.values():
        yield from _within(table, map(table.layout.section, steps))
    for line in table.block_lines:
        yield from _within(table, (table.layout.berth(line.name), *line.sections))


def vanished_relays(sheet: Sheet, table: Table) -> None:
    """Before any other relay that follows a train's head, since those drop in the cycle in which the section clears."""
    read: list[tuple[str, str]] = []

    def came(section: str, following: str) -> str:
        read.append((section, following))
        return n.in_sequence(section, following)

    for segment in dict.fromkeys(_watched(table)):
        _relay(sheet, table, segment, came)
    for joint in read:
        ran_on(sheet, table, *joint)


def _relay(sheet: Sheet, table: Table, segment: Segment, came: Callable[[str, str], str]) -> None:
    section, name = segment.section, n.none_vanished(segment.id)
    behind = dict.fromkeys(way.section for way in table.segments.before[segment])
    ahead = dict.fromkeys(way.section for way in table.segments.after[segment])
    others = (each for each in table.layout.beside[section] if each in ahead or each not in behind)
    shows: list[Expr] = [came(section, each) for each in others]
    if link := table.link_at.get(segment.exit):
        shows.append(no(n.heard(link, "CLEAR")))
    # A section that flickers by itself has had no train, and one that came from ahead is expected to leave behind.
    turned = any_of(*(came(each, section) for each in ahead))
    if table.station.ends.get(segment.entry) in ("line", "entry"):
        was_a_train = no(turned)
    else:
        was_a_train = any_of(*(came(each, section) for each in behind), all_of(turned, *map(n.clear, behind)))
    vanishes = all_of(n.left(section), was_a_train, no(any_of(*shows)))
    shows_again = any_of(*map(n.entered, ahead))
    waited = Delay(all_of(no(name), no(n.left(section))), table.station.presets.detection_loss_s)
    meaning = f"no train has vanished from {segment.id}"
    sheet.relay(name, meaning, all_of(no(vanishes), any_of(name, n.START, shows_again, waited)))
