"""ATC cab signals (車内信号).

A section sends the highest speed at which a train may leave it and still be brought down, in the
sections beyond, to every lower limit and to a stand before any signal at stop or occupied section.
"""

from lc.logic import names as n
from lc.logic.form import Expr, all_of, any_of
from lc.logic.sheet import Sheet
from lc.logic.ways import passable
from lc.station.speeds import atc_braking_m, ceiling_kmh
from lc.table.segments import Segment
from lc.table.table import Table
from protocol.devices import Device


def cab_relays(sheet: Sheet, table: Table, section: str) -> None:
    device = Device("cab", section)
    sheet.relay(n.legend(device, 1), f"{section} is told to send a cab signal", n.READY)
    for number, legend in enumerate(table.displays[device][2:], 2):
        kmh = float(legend.text)
        usable = (each for each in table.travelled(section) if _limit(table, each) >= ceiling_kmh(kmh))
        ways = (all_of(_lies(each), _authorised(table, each, kmh, 0.0, {section})) for each in usable)
        meaning = f"{section} is told to send {legend.text} km/h"
        sheet.relay(n.legend(device, number), meaning, all_of(n.READY, n.reported(section), any_of(*ways)))


def _limit(table: Table, segment: Segment) -> float:
    return min(table.layout.track(step).speed for step in segment.steps)


def _lies(segment: Segment) -> Expr:
    return all_of(*(n.settled(*needs) for needs in segment.points.items()))


def _authorised(table: Table, segment: Segment, kmh: float, beyond_m: float, passed: set[str]) -> Expr:
    """The way on from `segment`, whose exit is `beyond_m` past the section that sends."""
    station = table.station
    if beyond_m >= atc_braking_m(station, kmh):
        return True
    if end := station.ends.get(segment.exit):
        # Nothing is known past a neighbour's first signal, or of the way to it, so a link is taken at its best word.
        link = table.link_at.get(segment.exit)
        return all_of(n.heard(link, "CLEAR"), n.heard(link, "G")) if link else end in ("line", "exit")
    ways = []
    for onward in table.segments.after[segment]:
        limit, signals = _limit(table, onward), table.layout.signals_before(onward.steps[0])
        if onward.section not in passed and (
            limit >= ceiling_kmh(kmh) or beyond_m >= atc_braking_m(station, kmh, limit)
        ):
            main = signals[0].name if signals and signals[0].is_main else None
            let_in = all_of(n.proceed(main), n.shows_proceed(main)) if main else passable(table, onward)
            further = _authorised(table, onward, kmh, beyond_m + onward.length, passed | {onward.section})
            ways.append(all_of(let_in, _lies(onward), n.clear(onward.section), further))
    return any_of(*ways)
