"""A silent fourth channel: it hears a live station as a console does, and gives no order."""

import asyncio
from collections.abc import Callable

from lc.console.events import Event, event_of
from lc.files.problems import InputError, Problem
from lc.logic.form import Logic
from lc.messages.message import Message
from lc.runtime.connection import Connection
from lc.shadow.run import ShadowRun
from lc.shadow.trace_readings import GUESS_S, Translator
from lc.site.network import Network
from lc.table.table import Table
from protocol.udp import now_ms

MEETING_S = 5.0
LOOK_S = 0.5


class LiveShadow:
    def __init__(self, network: Network, table: Table, logic: Logic) -> None:
        self._network, self._table, self._logic = network, table, logic
        self._heard: list[Event] = []
        self.translator = Translator(table)
        self.run: ShadowRun | None = None
        self.seconds = 0.0

    async def follow(self, seconds: float, look: Callable[[ShadowRun, float], None]) -> None:
        def hear(kind: str, name: str, state: str | Message, now: int) -> None:
            self._heard.append(event_of(now / 1000, kind, name, state))

        connection = Connection(self._network, hear)

        def knows_all() -> bool:
            return bool(connection.view.values) and connection.places.keys() <= connection.states.keys()

        async with connection.running():
            met = await connection.until(knows_all, MEETING_S)
            start, latest = now_ms() / 1000, {each[1:3]: event_of(0.0, *each[1:], each.code) for each in self._heard}
            first = [reading for each in latest.values() for reading in self.translator.readings(each)]
            self._heard.clear()
            self.run = run = ShadowRun(self._table, self._logic, first, {each.name for each in first})
            while met and self.seconds < seconds:
                await asyncio.sleep(LOOK_S)
                heard, self._heard, now = self._heard, [], now_ms() / 1000 - start
                for event in heard:
                    for reading in self.translator.readings(event_of(event.t - start, *event[1:], event.code)):
                        run.feed(reading)
                for reading in self.translator.due(now):
                    run.feed(reading)
                # It keeps a little behind, so that a guess is in time for its cycle.
                self.seconds = max(now - 2 * GUESS_S, 0.0)
                run.run_until(self.seconds)
                look(run, self.seconds)
        if not met:
            cause = "the station's channels and field controllers do not all answer"
            raise InputError(Problem(str(self._network.file), None, cause, "Start it with `kubun up`."))
