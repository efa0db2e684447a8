"""Block signals on a line that is worked both ways: what calls each up, and how the two directions are kept apart."""

from collections.abc import Iterator

from lc.logic import names as n
from lc.logic.form import Expr, Obstacle, all_of, any_of, no
from lc.logic.sheet import Sheet
from lc.logic.vanished import none_within
from lc.messages.refusals import Refusal
from lc.table.block_lines import BlockLine
from lc.table.routes import Route
from lc.table.table import Table


def demand_relay(sheet: Sheet, table: Table, route: Route, nothing_leaving: Expr) -> None:
    """A block route holds shared track only for a train: one that is near, or that the signaller has sent this way."""
    signal, berth = route.signal.name, table.layout.berth(route.signal.name)
    chain = next((each for each in table.block_chains if route in each), None)

    def leads_up(rear: Route) -> bool:
        # Plain line is set right through. It is not set from its own end, or a ring would never let go.
        is_passed_on = chain is not None and (rear not in chain or route is not chain[0])
        return rear not in table.permanent and (rear not in table.automatic or is_passed_on)

    sent = (no(n.released(rear.id, berth)) for rear in table.ending[signal] if leads_up(rear))
    coming = any_of(all_of(no(n.approach_clear(signal)), any_of(nothing_leaving, n.lever(route.id))), *sent)
    meaning = f"a train needs block signal {signal}"
    sheet.relay(n.demanded(route.id), meaning, all_of(coming, n.not_held("signal", signal)))


def block_line_relay(sheet: Sheet, table: Table, line: BlockLine) -> None:
    """After the grants. A train may also be between its entry route and the first block signal."""
    name, routes = n.block_line_free(line.name), dict.fromkeys((*line.entries, *line.routes))
    held = [n.released(r.id, section) for r in line.routes for section in r.sections if section in line.sections]
    sections = (table.layout.berth(line.name), *line.sections)
    finished = all_of(
        *(n.idle(each.id) for each in line.entries), *held, *map(n.clear, sections), none_within(table, sections)
    )
    meaning = f"no train is committed to the line beyond block signal {line.name}"
    sheet.relay(name, meaning, all_of(*(no(n.granted(each.id)) for each in routes), any_of(name, n.START, finished)))


def block_line_obstacles(table: Table, route: Route) -> Iterator[Obstacle]:
    lines = table.block_lines_of.get(route, ())
    opposing = (*table.block_lines_against.get(route, ()), *(each for line in lines for each in table.opposite[line]))
    for line in dict.fromkeys(opposing):
        yield (no(n.block_line_free(line.name)), Refusal.BLOCK_LINE_IN_USE(signal=line.name))
    for line in lines:
        for segment in line.against_segments:
            yield no(n.unreserved(segment.id)), Refusal.BLOCK_LINE_RESERVED(signal=line.name, section=segment.section)
        # Whatever is on it, and was not sent this way, may be coming the other.
        for section in line.sections if route in (*line.entries, line.routes[0]) else ():
            yield (
                all_of(n.block_line_free(line.name), no(n.clear(section))),
                Refusal.BLOCK_LINE_OCCUPIED(signal=line.name, section=section),
            )


def rivals_on_a_line(table: Table, route: Route) -> list[Route]:
    """Those that must not be granted in the same cycle."""
    lines = table.block_lines_of.get(route, ())
    opposing = (*table.block_lines_against.get(route, ()), *(each for line in lines for each in table.opposite[line]))
    committing = (each for line in opposing for each in (*line.entries, *line.routes))
    return list(dict.fromkeys((*committing, *(each for line in lines for each in line.against))))
