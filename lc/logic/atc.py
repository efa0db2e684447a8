"""ATC cab signals (車内信号).

A section sends the highest speed at which a train may leave it and still be brought down, in the
sections beyond, to every lower limit and to a stand before any signal at stop or occupied section.
Only a main route gives that authority: shunting is done on sight.
"""

from collections.abc import Iterator

from lc.logic import names as n
from lc.logic.form import Expr, all_of, any_of, no
from lc.logic.open_ways import lies, passable
from lc.logic.sheet import Sheet
from lc.station.speeds import atc_braking_m, ceiling_kmh
from lc.table.links import LinkControl
from lc.table.segments import Segment
from lc.table.table import Table
from protocol.devices import CAB_WORDS, Device


def cab_relays(sheet: Sheet, table: Table, section: str) -> None:
    device = Device("cab", section)
    sheet.relay(n.legend(device, 1), f"{section} is told to send a cab signal", n.READY)
    for number, legend in enumerate(table.displays[device][2:], 2):
        kmh = float(legend.text)
        usable = (each for each in table.travelled(section) if _limit(table, each) >= ceiling_kmh(kmh))
        ways = (all_of(_only_way(table, each), _authorised(table, each, kmh, 0.0, {section})) for each in usable)
        meaning = f"{section} is told to send {legend.text} km/h"
        sheet.relay(n.legend(device, number), meaning, all_of(n.READY, n.reported(section), any_of(*ways)))


def may_enter(table: Table, link: LinkControl) -> Iterator[Expr]:
    """For each cab signal: a train may come in from the neighbour under it."""
    end = table.station.lineside.links[link.name].end
    firsts = table.segments.starting[table.layout.leaving[end][0]]
    for kmh in table.station.cab_speeds_at(end) if link.signal else ():
        yield all_of(n.READY, any_of(*(_let_in(table, each, kmh, 0.0, set()) for each in firsts)))


def _limit(table: Table, segment: Segment) -> float:
    return min(table.layout.track(step).speed for step in segment.steps)


def _only_way(table: Table, segment: Segment) -> Expr:
    """One signal is heard all over a section. Where points do not say which way a train is on, its reservation does."""
    others = [
        each
        for each in table.travelled(segment.section)
        if each is not segment and all(segment.points.get(lever, way) == way for lever, way in each.points.items())
    ]
    reserved = passable(table, segment) if others else True
    return all_of(lies(segment.points), reserved, *(no(passable(table, each)) for each in others))


def _authorised(table: Table, segment: Segment, kmh: float, beyond_m: float, passed: set[str]) -> Expr:
    """The way on from `segment`, whose exit is `beyond_m` past the section that sends."""
    station = table.station
    if beyond_m >= atc_braking_m(station, kmh):
        return True
    if link := table.link_at.get(segment.exit):
        enough = (
            n.heard(link, word)
            for word, there in zip(CAB_WORDS, station.cab_speeds_at(segment.exit), strict=False)
            if _comes_down(table, kmh, ceiling_kmh(there), beyond_m)
        )
        return all_of(n.heard(link, "CLEAR"), n.handed_over(link) if beyond_m else True, any_of(*enough))
    if end := station.ends.get(segment.exit):
        return end in ("line", "exit")
    return any_of(*(_let_in(table, each, kmh, beyond_m, passed) for each in table.segments.after[segment]))


def _comes_down(table: Table, kmh: float, limit: float, within_m: float) -> bool:
    return limit >= ceiling_kmh(kmh) or within_m >= atc_braking_m(table.station, kmh, limit)


def _let_in(table: Table, segment: Segment, kmh: float, away_m: float, passed: set[str]) -> Expr:
    if segment.section in passed or not _comes_down(table, kmh, _limit(table, segment), away_m):
        return False
    further = _authorised(table, segment, kmh, away_m + segment.length, passed | {segment.section})
    return all_of(_signalled(table, segment), lies(segment.points), n.clear(segment.section), further)


def _signalled(table: Table, segment: Segment) -> Expr:
    signals = table.layout.signals_before(segment.steps[0])
    if signals and signals[0].is_main:
        return all_of(n.proceed(signals[0].name), n.shows_proceed(signals[0].name))
    routes = [route for route in table.over_segment[segment] if route.signal.is_main]
    if segment in table.unsignalled or not table.permanent.isdisjoint(routes):
        return passable(table, segment)
    return any_of(*(all_of(no(n.released(r.id, segment.section)), no(n.emergency(r.id))) for r in routes))
