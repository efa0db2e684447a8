"""Whether the way is open from a segment route to the goal of its zone: a signal, or a road."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

from lc.logic import names as n
from lc.logic.form import Expr, all_of, any_of, contacts, no
from lc.logic.sheet import Sheet
from lc.station.single_line import INBOUND, OUTBOUND
from lc.table.segments import Segment
from lc.table.table import Table

# A longer chain gets a repeater, which keeps the logic linear in the size of the zone.
MAX_INLINE_CONTACTS = 4


def passable(table: Table, segment: Segment) -> Expr:
    """A train may run through: it is reserved, or no signal guards it."""
    routes = table.over_segment[segment]
    ways = [table.control[route].directions for route in routes if route in table.permanent]
    if segment in table.unsignalled or segment in table.run_ups.at_any_time or not all(ways):
        return True
    # Not "set this way" but "not set the other", which empty memory also is.
    against = (
        n.direction(name, OUTBOUND if way == INBOUND else INBOUND) for each in ways for name, way in each.items()
    )
    return any_of(no(n.unreserved(segment.id)) if routes else False, *map(no, against))


def lies(points: Mapping[str, str]) -> Expr:
    return all_of(*(n.settled(*needs) for needs in points.items()))


def repeated(sheet: Sheet, name: str, meaning: str, expr: Expr) -> Expr:
    """The contacts themselves if they are few, or else a repeater of them."""
    return sheet.relay(name, meaning, expr) if len(list(contacts(expr))) > MAX_INLINE_CONTACTS else expr


def open_ahead(
    sheet: Sheet,
    table: Table,
    owner: str,
    zone: Collection[Segment],
    goal: Collection[Segment],
    is_open: Callable[[Segment], Expr] | None = None,
    beyond: Mapping[Segment, Expr] | None = None,
    suffix: str = "OPR",
) -> dict[Segment, Expr]:
    """For each segment route in `zone`: all that lies between it and the goal is open, which by default is passable.

    `beyond` is what the way on from each part of the goal needs, if that is not the end of it.
    """
    is_open = is_open or partial(passable, table)
    ahead: dict[Segment, Expr] = dict(beyond or dict.fromkeys(goal, True))
    begun = set(goal)
    for root in zone:
        pending = [root]
        while pending:
            segment = pending[-1]
            onward = [each for each in table.segments.after[segment] if each in zone or each in ahead]
            if segment not in begun:
                begun.add(segment)
                pending += [each for each in onward if each not in begun]
                continue
            pending.pop()
            if segment not in ahead:
                # A way that comes round a loop is not worked out yet; taking it as open is the safe side.
                expr = any_of(*(all_of(is_open(each), ahead.get(each, True)) for each in onward))
                meaning = f"the way is open from {segment.section} to {owner}"
                ahead[segment] = repeated(sheet, f"{owner}@{segment.id}.{suffix}", meaning, expr)
    return ahead
