"""A scenario against real processes, in real time."""

import asyncio
import contextlib
from collections.abc import Callable, Sequence
from functools import partial

from lc.console.events import Event
from lc.console.verbs import Command
from lc.runtime.connection import Connection
from lc.runtime.errors import StartUpError
from lc.runtime.launcher import Launcher
from lc.site.network import Network
from lc.table.line import Line
from lc.testbed.rigs.live import LiveStation
from lc.testbed.run import Run
from lc.testbed.scenario.steps import Scenario
from protocol.udp import now_ms

START_UP_S = 60


class LiveRun:
    """Starts the processes of a station or a line, brings them into service if told to, and plays a scenario."""

    def __init__(self, line: Line, networks: Sequence[Network], on_event: Callable[[Event], None]) -> None:
        self.run = Run(line, on_event)
        sites = dict(zip(line.tables, networks, strict=True))
        self.connections = {prefix: Connection(each, self.run.stations[prefix].emit) for prefix, each in sites.items()}
        self.launchers = {prefix: Launcher(each, partial(self._exited, prefix)) for prefix, each in sites.items()}
        self._exits: list[str] = []

    def _exited(self, prefix: str, unit: str, words: str) -> None:
        if unit not in ("monitor", "broker"):
            self._exits.append(words)
        self.run.stations[prefix].emit("process", unit, words, now_ms())

    async def play(self, commission: bool, scenario: Scenario | None, seconds: float | None, repeat: bool) -> None:
        async with contextlib.AsyncExitStack() as running:
            for prefix, launcher in self.launchers.items():
                running.enter_context(launcher)
                await running.enter_async_context(self.connections[prefix].running())
            troubles = await asyncio.gather(*(self._start_up(prefix) for prefix in self.connections))
            if commission and not any(troubles):
                troubles = await asyncio.gather(*map(self._commission, self.connections.values()))
            if not any(troubles):
                await self._play(scenario, seconds, repeat)
        if any(troubles):
            raise StartUpError(next(filter(None, troubles)))

    async def _start_up(self, prefix: str) -> str:
        connection = self.connections[prefix]

        def all_up() -> bool:
            self.launchers[prefix].tend()
            up = sum(state in ("voting", "working") for state in connection.states.values())
            return bool(self._exits) or (up == len(connection.network.ids) and bool(connection.view.values))

        if not await connection.until(all_up, START_UP_S) or self._exits:
            return self._exits[0] if self._exits else f"the units did not all come up within {START_UP_S} s"
        return ""

    async def _commission(self, connection: Connection) -> str:
        station, presets = connection.network.station, connection.network.station.presets
        ready_at = now_ms() + 1000 * max(presets.clear_delay_s, presets.worst_reaction_s) + 4 * presets.cycle_ms

        def settled() -> bool:
            roads_open = all(connection.states["crossing", name] == "open" for name in station.crossings)
            return roads_open and not connection.view.alarms and now_ms() >= ready_at

        if refusal := (await connection.order(Command("commission"))).refusal:
            return f"commissioning failed: {refusal}"
        await connection.until(settled, (ready_at - now_ms()) / 1000 + 3)
        return ""

    async def _play(self, scenario: Scenario | None, seconds: float | None, repeat: bool) -> None:
        run, played = self.run, scenario or Scenario(0, ())
        origin = next_round = now_ms()
        rigs = {key: LiveStation(self.connections[key], each, played.seed) for key, each in self.launchers.items()}
        run.begin(rigs, played, origin, live=True)
        while True:
            now = now_ms()
            if scenario and now >= next_round:
                run.schedule(scenario.steps, next_round)
                next_round += max(round(1000 * scenario.until), 1000) if repeat else 1 << 60
            for launcher in self.launchers.values():
                launcher.tend()
            run.advance(now)
            if seconds is not None and now - origin >= 1000 * seconds:
                return
            await asyncio.sleep(min(max(run.deadline - now_ms(), 1), 50) / 1000)
