"""Logic that permits nothing keeps every safety rule. So each route is worked, on emulated devices."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from lc.channel.engine import Engine
from lc.console.verbs import Command
from lc.logic.form import Logic
from lc.proof.deadline import OutOfTimeError
from lc.proof.story import Counterexample, told_by
from lc.station.model import OPPOSITE
from lc.table.routes import Route
from lc.table.table import Table
from lc.testbed.tester import AT_STOP, LOOK_S, Tester

DRILLS = {"clears": "Each route can clear", "releases": "Each route is released by a train, and by cancelling"}
RETRY_S = 5 * LOOK_S


@dataclass(frozen=True)
class Finding:
    """With a story, the rule is refuted. Without one the drill could not be set up, and `why` says why."""

    rule: str
    route: str
    story: Counterexample | None
    why: str


class Drills:
    def __init__(self, table: Table, logic: Logic) -> None:
        self._table, self._engine = table, Engine(table.station, logic)

    def work(self, route: Route, deadline: float) -> list[Finding]:
        """Empty if both drills pass. `deadline` is on the clock of `time.monotonic`."""
        if time.monotonic() > deadline:
            raise OutOfTimeError
        return [
            Finding(rule, route.id, story, story.wrong) for rule, story in _try_route(route, self._table, self._engine)
        ]


def _try_route(route: Route, table: Table, engine: Engine) -> Iterator[tuple[str, Counterexample]]:
    """The rule that the route fails, if any."""
    tester, signal = Tester(table, engine), route.signal.name
    if not tester.clears(route):
        tester.expect("signal", signal, tester.due_aspect(route))
        yield "clears", told_by(tester, f"route {route.id} is asked for, and signal {signal} does not clear for it")
        return
    if route.signal.kind == "calling-on":
        tester.clear(route.sections[-1])
        tester.wait(tester.clear_s)
    tester.run_through(route)
    if not _is_free(route, tester):
        yield "releases", told_by(tester, f"a train has passed over route {route.id}, and it is still locked")
    elif route not in table.automatic:
        tester = Tester(table, engine)
        tester.clears(route)
        tester.command(Command("cancel", route.id))
        if route.signal.kind == "calling-on":
            tester.clear(route.sections[-1])
            tester.clear(table.layout.berth(signal))
        if tester.until("signal", signal, AT_STOP, LOOK_S) is None:
            tester.expect("signal", signal, "R")
            yield "releases", told_by(tester, f"route {route.id} is cancelled, and signal {signal} stays clear")
        elif not _is_free(route, tester):
            yield "releases", told_by(tester, f"route {route.id} is cancelled, and it is still locked")


def _is_free(route: Route, tester: Tester) -> bool:
    """Judged by the field alone: its points can be thrown, and it can be cleared again."""
    table, end = tester.table, tester.now + tester.patience_s
    if ahead := table.control[route].ahead:
        tester.command(Command("cancel", ahead.id))
    local = bool(table.control[route].areas) and not route.settings.central
    for lever, position in () if route in table.automatic else route.points.items():
        in_area = any(
            set(table.layout.lever_sections[lever]) & set(each) for each in table.station.equipment.areas.values()
        )
        while tester.state("points", lever) == position:
            if tester.now > end:
                tester.expect("points", lever, OPPOSITE[position])
                return False
            tester.command(Command("throw", lever, to=OPPOSITE[position], local=local and in_area))
            tester.wait(RETRY_S * (tester.state("points", lever) == position))
    while route not in table.automatic and tester.ask(route) and tester.now < end:
        if tester.state("signal", route.signal.name) not in AT_STOP:
            break
        tester.wait(RETRY_S)
    if not (cleared := tester.clears(route)):
        tester.expect("signal", route.signal.name, tester.due_aspect(route))
    return cleared
