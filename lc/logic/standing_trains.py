"""A train that stands with any part in a closure, and the signals that could start it.

It may be as long as the longest train. So it is followed out of the closure, for as far as sections are occupied.
"""

import heapq
from itertools import count

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.station.assumptions import LONGEST_TRAIN_M
from lc.station.model import OPPOSITE
from lc.table.segments import Segment
from lc.table.table import Table


def _within_a_train(table: Table, closure: str) -> dict[Segment, None]:
    """The ways through the closure, and then those that a train with its tail there could reach. Nearest first."""
    sections, order, found = table.station.equipment.closures[closure], count(), dict[Segment, None]()
    pending = [(0.0, next(order), each) for section in sections for each in table.segments.in_section[section]]
    while pending:
        away_m, _, segment = heapq.heappop(pending)
        if segment not in found and away_m < LONGEST_TRAIN_M:
            found[segment] = None
            away_m += segment.length * (segment.section not in sections)
            for each in table.segments.after[segment]:
                heapq.heappush(pending, (away_m, next(order), each))
    return found


def standing_relays(sheet: Sheet, table: Table, closure: str) -> dict[str, Expr]:
    """Returns, by signal, whether such a train may be standing at it."""
    segments, inside = table.segments, table.station.equipment.closures[closure]
    ways = _within_a_train(table, closure)
    signals = {name: [each for each in segments.up_to(name) if each in ways] for name in table.station.signals}
    needed = [each for berths in signals.values() for each in berths]
    for segment in needed:
        rears = segments.before[segment] if segment.section not in inside else ()
        needed += (each for each in rears if each in ways and each not in needed)
    for segment in (each for each in ways if each in needed):
        name, clear, rears = n.from_closure(closure, segment.id), n.clear(segment.section), segments.before[segment]
        # With a train on both sides of it, a section that clears may only be missing that train.
        missing = all_of(name, no(Delay(clear, table.station.presets.detection_loss_s)))
        if segment.section in inside:
            stands = any_of(no(clear), all_of(missing, any_of(*(no(n.clear(each.section)) for each in rears))))
        else:
            behind = any_of(*(n.from_closure(closure, each.id) for each in rears if each in ways))
            stands = all_of(behind, any_of(no(clear), missing))
        may_lie = (no(n.settled(lever, OPPOSITE[position])) for lever, position in segment.points.items())
        meaning = f"a train with a part in closure {closure} may be in {segment.id}"
        sheet.relay(name, meaning, all_of(*may_lie, stands))
    return {
        name: any_of(*(n.from_closure(closure, each.id) for each in berths))
        for name, berths in signals.items()
        if berths
    }
