"""Links to neighbouring controllers. A link that is lost drops every input, which reads as stop and occupied.

A single line is taken by asking. A controller has it outbound once it has asked for longer than any word can
be on its way, and then hears the neighbour give it. The neighbour gives only while it is not asking itself. So
a word that gives is always younger than the asking that it answers, and both ends can never have the line.
"""

from collections.abc import Iterator

from lc.logic import names as n
from lc.logic.form import Delay, Expr, Obstacle, all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.logic.vanished import none_within
from lc.messages.alarms import Alarm
from lc.messages.refusals import Refusal
from lc.station.model import Signal
from lc.station.settings import ASPECT_ORDER
from lc.station.single_line import INBOUND, OUTBOUND
from lc.table.links import LinkControl
from lc.table.routes import Route
from lc.table.table import Table
from lc.table.zones import Zone
from protocol.devices import CAB_WORDS, LINK_WORDS

MEANINGS = {
    "CLEAR": "the line is clear up to the first signal",
    "APPROACH": "no train is approaching the boundary",
    "VACANT": "no train is near the boundary, whatever the signals show",
    "IDLE": "no train is signalled toward the boundary",
    "SHUT": "no road near the boundary keeps a train waiting",
    "ASKS": "the single line is asked for",
    "GIVES": "the single line is given",
    "THROUGH": "the single line runs on to a further controller",
    **{aspect: f"the first signal is proved to show {aspect} or better" for aspect in ASPECT_ORDER[1:]},
    **{word: f"a train may come in under cab signal number {i}" for i, word in enumerate(CAB_WORDS, 1)},
}
# A neighbour with a clear line answers within a few seconds.
UNANSWERED_S = 30.0


def link_inputs(sheet: Sheet, table: Table, link: LinkControl) -> None:
    name, neighbour = link.name, table.station.lineside.links[link.name].neighbour
    sheet.input(n.link_reported(name), f"two channels of {neighbour} are heard to agree on link {name}")
    for word in LINK_WORDS:
        sheet.input(n.heard(name, word), f"{neighbour} says: {MEANINGS[word]}")
    lost = Delay(all_of(n.READY, no(n.link_reported(name))), 1.0)
    sheet.alarm(n.link_lost(name), name, Alarm.LINK_LOST(link=name, neighbour=neighbour), lost)
    # A train that has just run out may not show at the neighbour's yet.
    last = table.layout.section(table.layout.leaving[table.station.lineside.links[name].end][0])
    sheet.relay(
        n.handed_over(name),
        f"{last} has been clear for long enough for {neighbour} to report a train that left it",
        Delay(n.clear(last), table.station.presets.worst_reaction_s),
    )
    if name in table.single_lines:
        sections = dict.fromkeys(map(table.layout.section, table.single_lines[name]))
        clear = all_of(n.READY, n.handed_over(name), *map(n.clear, sections), none_within(table, sections))
        sheet.relay(n.line_clear(name), f"this side of single line {name} is clear", clear)


def beyond_clear(table: Table, route: Route) -> Iterator[Expr]:
    """What a signal needs of the neighbour."""
    for name, way in table.control[route].directions.items():
        if name in table.links and way == OUTBOUND:
            yield from (n.direction(name, OUTBOUND), n.heard(name, "GIVES"))
    if link := table.link_after(route):
        yield from (n.heard(link, "CLEAR"), n.handed_over(link))
        if route not in table.permanent:
            # By then the neighbour knows of the route, and has either closed its line or can no longer.
            yield Delay(n.lever(route.id), table.station.presets.worst_reaction_s)


def unannounced(table: Table, zone: Zone, reach: float, word: str = "APPROACH") -> Iterator[Expr]:
    """Where a zone is cut short by a linked end: the neighbour sees no train coming."""
    for segment, away in zone.items():
        if away < reach and (name := table.link_at.get(segment.entry)) and table.links[name].signal:
            yield n.heard(name, word)


def line_obstacles(name: str) -> Iterator[Obstacle]:
    """To a route that would take the single line."""
    taking = no(n.direction(name, OUTBOUND))
    yield no(n.link_reported(name)), Refusal.LINK_LOST(link=name)
    yield (any_of(n.direction(name, INBOUND), all_of(taking, n.heard(name, "ASKS"))), Refusal.LINE_INBOUND(line=name))
    yield all_of(taking, no(n.line_clear(name))), Refusal.LINE_OCCUPIED(line=name)


def given_away(table: Table, route: Route) -> Expr:
    """Both ends asked at once, and this one gave way. Its signal never cleared."""
    ways = table.control[route].directions
    return any_of(*(n.told(name, "GIVES") for name in ways if name in table.links and ways[name] == OUTBOUND))


def direction_relays(sheet: Sheet, table: Table, link: LinkControl) -> None:
    name, through, free = link.name, link.through, n.line_clear(link.name)
    asks, gives, asked = n.told(name, "ASKS"), n.told(name, "GIVES"), n.heard(name, "ASKS")
    outbound, inbound = n.direction(name, OUTBOUND), n.direction(name, INBOUND)
    leaving = [
        r for r in table.control if table.control[r].directions.get(name) == OUTBOUND and r not in table.permanent
    ]
    wanted = any_of(*(n.lever(route.id) for route in leaving))
    in_use = any_of(no(free), *(no(n.idle(route.id)) for route in leaving))
    if through:
        wanted = any_of(wanted, all_of(n.heard(through, "ASKS"), no(n.told(through, "ASKS"))))
        in_use = any_of(in_use, n.direction(through, INBOUND))
    # When both ask at once, a controller in the middle of a line prevails, or else the name that sorts first.
    first, middle = table.station.name < table.station.lineside.links[name].neighbour, n.heard(name, "THROUGH")
    yields = all_of(middle, not first) if through else any_of(middle, not first)
    asking = all_of(wanted, no(inbound), free, no(all_of(asked, yields)))
    sheet.relay(asks, f"single line {name} is asked for", any_of(asking, all_of(outbound, any_of(wanted, in_use))))
    answered = all_of(Delay(asks, table.station.presets.worst_reaction_s), n.heard(name, "GIVES"), free)
    sheet.relay(outbound, f"single line {name} is set outbound", all_of(asks, any_of(outbound, answered)))
    onward = n.direction(through, OUTBOUND) if through else True
    sheet.relay(gives, f"single line {name} is given", all_of(asked, no(asks), onward, any_of(inbound, free)))
    finished = all_of(n.link_reported(name), free)
    sheet.relay(inbound, f"single line {name} is set inbound", any_of(gives, all_of(inbound, no(finished))))
    sheet.alarm(
        n.not_given(name), name, Alarm.LINE_NOT_GIVEN(line=name), Delay(all_of(asks, no(outbound)), UNANSWERED_S)
    )


def proved_at_least(signal: Signal, aspect: str) -> Expr:
    """Proved, so that a dark, failed or cut-off signal counts for no more than it really shows."""
    least = next(each for each in signal.aspects if ASPECT_ORDER.index(each) >= ASPECT_ORDER.index(aspect))
    proved = n.shows_proceed(signal.name) if least == signal.aspects[1] else n.shows_at_least(signal.name, least)
    return all_of(n.proceed(signal.name), proved)
