"""The routes that an export lists, held against those of the table. They are only compared, never imported."""

from collections.abc import Iterator

from lc.files.problems import Problem
from lc.importers.draft import Draft
from lc.importers.survey import DETECTOR, ListedRoute, Survey
from lc.table.routes import Route
from lc.table.table import Table

MAX_PARTS = 200


def _first_signals(listed: ListedRoute, draft: Draft, table: Table) -> list[str]:
    entry = listed.entry
    if entry is None or entry.kind != DETECTOR:
        return [draft.names[entry]] if entry in draft.names and (entry, True) in draft.into else []
    # A detector's `forward` has turned with its edge.
    place = (draft.nodes.get(entry), draft.into.get((entry, listed.forward == entry.forward)))
    return [name for name, signal in table.station.signals.items() if (signal.at, signal.into) == place]


def chain_for(listed: ListedRoute, draft: Draft, table: Table) -> list[Route]:
    """The fewest routes of the table that, end to end, make the listed one."""
    lie = {lever: to for way in listed.ways for lever, to in draft.junctions.lies.get(frozenset(way), {}).items()}
    goal = draft.nodes.get(listed.exit) if listed.exit else None
    pending = [(signal, list[Route]()) for signal in _first_signals(listed, draft, table)]
    seen = {signal for signal, _ in pending}
    for signal, so_far in pending:
        for route in table.from_signal[signal]:
            if any(lie.get(lever, position) != position for lever, position in route.points.items()):
                continue
            if route.segments[-1].exit == goal:
                return [*so_far, route]
            if route.next_signal and route.to not in seen and len(so_far) < MAX_PARTS:
                seen.add(route.to)
                pending.append((route.to, [*so_far, route]))
    return []


def differences(survey: Survey, draft: Draft, table: Table) -> Iterator[Problem]:
    met: set[Route] = set()
    same = 0
    for listed in survey.routes:
        chain, element = chain_for(listed, draft, table), listed.element
        met.update(chain)
        if len(chain) == 1:
            same += 1
            continue
        if chain:
            cause = f"runs past {', '.join(route.to for route in chain[:-1])}"
            why = f"A route ends at the first signal, so it is {len(chain)} routes, from {chain[0].id} on."
        elif not _first_signals(listed, draft, table):
            cause, why = "does not start at a signal", "A route does; a train runs from there to the first one."
        elif listed.exit is None or listed.exit not in draft.nodes:
            cause, why = "ends at something that was left out", "See the report on that."
        else:
            cause, why = "is not in the table", "It ends at no signal, or the track allows no such move."
        yield Problem(element.file, element.line, f"differs: {element} {cause}", why)
    if survey.routes:
        more = [route.id for route in table.routes.values() if route not in met]
        cause = f"routes: {same} of the {len(survey.routes)} that the file lists are in the table just as listed"
        shown = ", ".join(more[:20]) + (", …" if len(more) > 20 else "")
        why = f"The layout allows {len(more)} more: {shown}." if more else "The table has no other."
        yield Problem(survey.routes[0].element.file, None, cause, why)
