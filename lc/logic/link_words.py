"""What a controller tells its neighbour, besides the direction of a single line.

The two work a link as one controller would work a route: the last signal before it answers for all that lies up to the
first signal beyond, and waits for a road there. A controller speaks only of its own track: news of a train that was
passed on from link to link would have no end.
"""

from collections.abc import Iterator

from lc.logic import names as n
from lc.logic.atc import may_enter
from lc.logic.crossings import Permits
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.links import MEANINGS, proved_at_least
from lc.logic.open_ways import open_ahead
from lc.logic.sheet import Sheet
from lc.logic.vanished import before_link
from lc.station.assumptions import APPROACH_S
from lc.station.settings import ASPECT_ORDER
from lc.table.links import LinkControl
from lc.table.table import Table
from protocol.devices import CAB_WORDS


def _tell(sheet: Sheet, link: str, word: str, expr: Expr) -> str:
    return sheet.relay(n.told(link, word), f"link {link} is told: {MEANINGS[word]}", expr)


def approach_relay(sheet: Sheet, table: Table, link: LinkControl, permits: Permits) -> None:
    """Before the signals. One that would bring a train near unannounced waits for the neighbour's roads."""
    name, zone = link.name, link.approach
    goal = [segment for segment in zone if segment.exit == table.station.lineside.links[name].end]
    ahead = open_ahead(sheet, table, f"link {name}", zone, goal)
    away = (any_of(n.clear(each.section), no(ahead[each])) for each in zone)
    none_near = _tell(sheet, name, "APPROACH", all_of(*away))
    # An older word could be from before the neighbour knew of this train.
    answered = Delay(no(none_near), table.station.presets.worst_reaction_s)
    meaning = f"the roads beyond link {name} are shut for the train that is near"
    shut = sheet.relay(n.roads_shut(name), meaning, all_of(answered, n.heard(name, "SHUT")))
    for route in dict.fromkeys(route for segment in zone for route in table.over_segment[segment]):
        *before, last = route.segments
        if last in zone and sum(each.running_s for each in before) + zone[last] < APPROACH_S:
            permits[route].append((any_of(none_near, shut, no(ahead[last])), True))


def told_relays(sheet: Sheet, table: Table, link: LinkControl, permits: Permits) -> None:
    name, zone, asked = link.name, link.approach, permits.get(link.name, ())
    words: dict[str, Expr] = {
        "CLEAR": all_of(bool(link.signal), n.READY, *_way_in(table, link), *(to_stay for _, to_stay in asked)),
        "SHUT": all_of(*(to_clear for to_clear, _ in asked)),
        "VACANT": all_of(*(n.clear(each.section) for each in zone)),
        "IDLE": all_of(n.READY, n.handed_over(name), *_nothing_sent(table, name)),
        "THROUGH": bool(link.through),
        **{aspect: proved_at_least(link.signal, aspect) if link.signal else False for aspect in ASPECT_ORDER[1:]},
        **dict.fromkeys(CAB_WORDS, False),
        **dict(zip(CAB_WORDS, may_enter(table, link), strict=False)),
    }
    words |= {} if name in table.single_lines else {"ASKS": False, "GIVES": False}
    for word, expr in words.items():
        _tell(sheet, name, word, expr)


def _way_in(table: Table, link: LinkControl) -> Iterator[Expr]:
    equipment, entry = table.station.equipment, set(link.entry)
    yield from map(n.clear, link.entry)
    yield from (n.line_open(name) for name, sections in equipment.closures.items() if entry & set(sections))
    yield from (n.detector_normal(name) for name, each in equipment.detectors.items() if entry & set(each.protects))


def _nothing_sent(table: Table, link: str) -> Iterator[Expr]:
    for route in (route for route in table.control if table.link_after(route) == link):
        yield n.approach_clear(route.signal.name) if route in table.permanent else n.idle(route.id)
        yield from map(n.clear, route.sections)
    yield from (n.none_vanished(each.id) for each in before_link(table, link))
