"""Which routes to set so that a train in one segment route has the way to a signal or a road."""

from collections.abc import Collection, Iterator
from itertools import islice

from lc.commissioning.items import NotReadyError
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.table import Table
from lc.table.zones import Zone
from lc.testbed.tester import Tester

MAX_STEPS = 2_000


def routes_for(
    start: Segment, zone: Zone, goal: Collection[Segment], table: Table, *set_too: Route
) -> list[Route] | None:
    """None if no routes that can stand together make such a way."""

    def tries() -> Iterator[list[Route] | None]:
        pending: list[tuple[tuple[Segment, ...], list[Route]]] = [((start,), [])]
        for chain, routes in pending:
            yield routes if chain[-1] in goal else None
            for onward in (each for each in table.segments.after[chain[-1]] if each in zone and each not in chain):
                over = table.over_segment[onward]
                always = any(r in table.permanent and not table.control[r].directions for r in over)
                if always or onward in table.unsignalled or any(route in over for route in routes):
                    pending.append(((*chain, onward), routes))
                    continue
                for route in (each for each in over if each not in table.automatic):
                    if all(route is not other and route not in table.conflicts(other) for other in (*routes, *set_too)):
                        pending.append(((*chain, onward), [*routes, route]))

    return next((routes for routes in islice(tries(), MAX_STEPS) if routes is not None), None)


def set_all(tester: Tester, routes: list[Route]) -> None:
    """From the far end, so that each finds its overlap in place."""
    for route in reversed(routes):
        if tester.state("route", route.id) == "idle" and (refusal := tester.ask(route)):
            raise NotReadyError(refusal)
        tester.until("route", route.id, ["locked"], tester.patience_s)
