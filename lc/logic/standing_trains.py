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
from lc.table.segments import Segment, depth_first
from lc.table.table import Table


def _within_a_train(table: Table, closure: str) -> dict[Segment, float]:
    """The ways through the closure, and then those that a train with its tail there could reach."""
    sections, order, found = table.station.equipment.closures[closure], count(), dict[Segment, float]()
    pending = [(0.0, next(order), each) for section in sections for each in table.segments.in_section[section]]
    while pending:
        away_m, _, segment = heapq.heappop(pending)
        if away_m < found.get(segment, LONGEST_TRAIN_M):
            found[segment] = away_m
            # A train on sight may stand behind another here, and will move up when that one is started.
            on_sight = any(not each.signal.is_main for each in table.over_segment[segment])
            away_m = 0.0 if on_sight or segment.section in sections else away_m + segment.length
            for each in table.segments.after[segment]:
                heapq.heappush(pending, (away_m, next(order), each))
    return found


def standing_relays(sheet: Sheet, table: Table, closure: str) -> dict[str, Expr]:
    """Returns, by signal, whether such a train may be standing at it."""
    segments, inside = table.segments, table.station.equipment.closures[closure]
    ways = _within_a_train(table, closure)
    signals = {name: [each for each in segments.up_to(name) if each in ways] for name in table.station.signals}
    leading_in = {
        way: [each for each in segments.before[way] if each in ways and way.section not in inside] for way in ways
    }
    # Each after those that it reads. Round a loop, one is read a cycle late.
    for segment in depth_first((each for berths in signals.values() for each in berths), leading_in.__getitem__):
        name, clear, rears = n.from_closure(closure, segment.id), n.clear(segment.section), segments.before[segment]
        # With a train on both sides of it, a section that clears may only be missing that train.
        missing = all_of(name, no(Delay(clear, table.station.presets.detection_loss_s)))
        if segment.section in inside:
            stands = any_of(no(clear), all_of(missing, any_of(*(no(n.clear(each.section)) for each in rears))))
        else:
            behind = any_of(*(n.from_closure(closure, each.id) for each in leading_in[segment]))
            stands = all_of(behind, any_of(no(clear), missing))
        may_lie = (no(n.settled(lever, OPPOSITE[position])) for lever, position in segment.points.items())
        meaning = f"a train with a part in closure {closure} may be in {segment.id}"
        sheet.relay(name, meaning, all_of(*may_lie, stands))
    return {
        name: any_of(*(n.from_closure(closure, each.id) for each in berths))
        for name, berths in signals.items()
        if berths
    }
