"""Where a random train comes in, and the routes that it takes."""

import random
from typing import Any

from lc.table.line import Line
from lc.table.routes import Route
from lc.table.table import Table

ROUTES_A_STATION = 12


def entries_of(line: Line, prefix: str) -> list[tuple[str, str]]:
    """The ends from which plain line leads to a signal, with that signal."""
    table, entries = line.tables[prefix], []
    for end, kind in table.station.ends.items():
        if kind in ("line", "entry") and (prefix, table.link_at.get(end)) not in line.across:
            way = table.layout.walk(table.layout.leaving[end][0], lambda lever: "unknown")
            entries += [(end, signal.name) for signal in next(filter(None, map(table.layout.signals_before, way)), ())]
    return entries


def _turning_signals(table: Table, route: Route) -> list[str]:
    """Those that a train meets first if it changes ends where this route has brought it."""
    way = table.layout.walk(route.segments[-1].steps[-1].reversed(), lambda lever: route.points.get(lever, "unknown"))
    post = next(filter(None, map(table.layout.signals_before, way)), ())
    # A block signal clears for no train that is far off, and nobody can ask it to.
    return [each.name for each in post if each.kind != "block" or table.layout.berth(each.name) == route.sections[-1]]


def random_plan(line: Line, prefix: str, signal: str, rng: random.Random) -> list[Any]:
    plan: list[Any] = []
    table = line.tables[prefix]
    for _ in range(ROUTES_A_STATION * len(line.tables)):
        if not table.from_signal[signal]:
            break
        asked = rng.choice(table.from_signal[signal])
        route = table.legs(asked)[-1]
        if ahead := table.control[route].ahead:
            # The route that is its overlap must be set first.
            plan.append(prefix + ahead.id)
            route = ahead
        plan.append(prefix + asked.id)
        onward, link = route.next_signal, table.link_after(route) or ""
        turning = _turning_signals(table, route) if not (link or ahead) else []
        # A long train that sets back shows no sequence, so it could not check out.
        turning *= not table.station.lineside.checked
        if turning and rng.random() < (0.15 if onward else 0.9 * (table.station.ends[route.to] == "buffer")):
            plan.append({"reverse": rng.choice((1, 10, 70))})
            signal = rng.choice(turning)
            continue
        if (prefix, link) in line.across:
            prefix = line.across[prefix, link]
            table = line.tables[prefix]
            onward = table.links[link].signal
        if onward is None:
            break
        if rng.random() < 0.3 and not ahead:
            plan.append({"wait": rng.randint(1, 20)})
        post = table.layout.signals_before(table.layout.first_step[onward.name])
        signal = rng.choice((post[0], rng.choice(post))).name
    return plan
