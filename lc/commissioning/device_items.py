"""The checks of points, level crossings and transponders."""

from collections.abc import Iterator
from functools import partial

from lc.commissioning.items import Item, Result, moves, must_clear, shows, stays, took
from lc.commissioning.ways_in import routes_for, set_all
from lc.station.model import Transponder
from lc.table.ats import special_conditions
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.table import Table
from lc.testbed.tester import Tester


def points_items(lever: str, table: Table) -> Iterator[Item]:
    sections = table.layout.lever_sections[lever]
    about = frozenset((lever, *sections))

    def works(tester: Tester) -> Result:
        seen = []
        for position in ("reverse", "normal"):
            moves(tester, lever)
            tester.until("points", lever, [position], tester.patience_s)
            seen.append(tester.state("points", lever))
        return Result(seen == ["reverse", "normal"], ", then ".join(seen))

    def locked(section: str, tester: Tester) -> Result:
        tester.occupy(section)
        return stays(tester, lever)

    yield Item(lever, "Points", "throw", "Throw them, and back.", "They are detected each way", about, works)
    for section in sections:
        action = f"Occupy {section}. Throw them."
        yield Item(
            lever, "Detector locking", f"section {section}", action, "They stay", about, partial(locked, section)
        )


def crossing_items(name: str, table: Table) -> Iterator[Item]:
    control, close_s = table.crossings[name], table.station.presets.crossing_close_s

    def warns(segment: Segment, routes: list[Route], tester: Tester) -> Result:
        for lever, position in segment.points.items():
            if tester.state("points", lever) != position and moves(tester, lever):
                tester.until("points", lever, [position], tester.patience_s)
        set_all(tester, routes)
        already = tester.state("crossing", name) != "open"
        start = tester.now
        tester.occupy(segment.section)
        closed = tester.until("crossing", name, ["closed"], close_s + 5)
        return Result(closed is not None, "closed by the route") if already else took(start, closed, close_s)

    tried = set()
    for segment in control.zone:
        routes = routes_for(segment, control.zone, control.over, table)
        lie = (
            table.control[route].needs.get(lever, way) == way
            for route in routes or ()
            for lever, way in segment.points.items()
        )
        key = segment.section if segment in control.over else segment.id
        if routes is not None and all(lie) and key not in tried:
            tried.add(key)
            action = f"{''.join(f'Set {route.id}. ' for route in routes)}Occupy {segment.section}."
            about = frozenset((name, segment.section, *(route.id for route in routes)))
            yield Item(
                name, "Crossing", key, action, f"It closes in {close_s:g} s", about, partial(warns, segment, routes)
            )


def transponder_items(transponder: Transponder, table: Table) -> Iterator[Item]:
    name, signal = transponder.name, transponder.signal
    section = table.station.tracks[transponder.place.track].section

    def item(condition: str, action: str, expected: str, route: Route | None = None) -> Item:
        def run(tester: Tester) -> Result:
            if route:
                must_clear(tester, route)
            elif transponder.kind == "false-start":
                start = tester.now
                tester.occupy(section)
                return took(
                    start, tester.until("transponder", name, ["warn"], transponder.timer_s + 5), transponder.timer_s
                )
            return shows(tester, "transponder", name, ["clear" if route else "warn"])

        about = frozenset((name, signal, section, *([route.id] if route else ())))
        return Item(name, "ATS", condition, action, expected, about, run)

    if transponder.kind == "false-start":
        yield item(f"{signal} at stop", f"Occupy {section}.", f"It warns after {transponder.timer_s:g} s")
    else:
        yield item(f"{signal} at stop", "Set nothing.", "It warns")
    routes = {f"{signal} clear": table.from_signal[signal]}
    if transponder.special:
        conditions = special_conditions(transponder, table)
        routes |= conditions.routes | {f"{each} clear": table.from_signal[each][:1] for each in conditions.signals}
    for why, listed in routes.items():
        # A call-on needs a train in the section, which no reservation then speaks for.
        for route in (each for each in listed if each.signal.kind != "calling-on" or why.endswith("clear")):
            yield item(f"{why}, {route.id}", f"Set {route.id}.", "It does not warn", route)
