"""A scenario against real processes, in real time."""

import asyncio
import contextlib
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from fc.drivers.emulated import LAMPS
from lc.monitor.events import Event
from lc.monitor.orders import Order
from lc.site.connection import Connection
from lc.site.launcher import Launcher
from lc.site.network import Network
from lc.table.line import Line
from lc.testbed.emulator import fault_request
from lc.testbed.far_ends import FarEnd
from lc.testbed.faults import TRANSMISSION_KINDS, Fault
from lc.testbed.run import Run
from lc.testbed.scenario import Scenario
from protocol.devices import Device
from protocol.port import CHANNELS, EMULATOR
from protocol.udp import now_ms

START_UP_S = 60
# A request is repeated for this long, in case the first is lost.
ASK_FOR_S = 1.0


class StartUpError(Exception):
    pass


def ask_for_fault(connection: Connection, fault: Fault) -> int:
    """Send a fault to the emulator, or to the units that it strikes. Returns its number."""
    number = secrets.randbits(48)
    if fault.kind in TRANSMISSION_KINDS:
        entries = {EMULATOR: fault_request(number, fault)}
    else:
        units = (connection.network.ids[name] for name in fault.units or CHANNELS)
        entries = {unit: [number, fault.kind, fault.seconds, fault.by] for unit in units}
    for unit, entry in entries.items():
        asked = connection.console.requests.setdefault(unit, {}).setdefault("faults", [])
        asked.append(entry)
        asyncio.get_running_loop().call_later(ASK_FOR_S, asked.remove, entry)
    connection.flush()
    return number


class LiveStation:
    def __init__(self, connection: Connection, launcher: Launcher, seed: int) -> None:
        self.view = connection.view
        self.stand_ins: Mapping[str, FarEnd] = {}
        self._connection, self._launcher = connection, launcher
        self._seeds = count(seed)

    def give(self, order: Order, now: int) -> None:
        self._connection.console.give(order, now)
        self._connection.flush()

    def shunt(self, section: str, occupied: bool, now: int) -> None:
        self._connection.ask_device(Device("section", section), "shunted", occupied)

    def fail(self, device: Device, failed: bool, now: int, lamp: str | None = None) -> None:
        if device.kind == "link":
            raise ValueError("a live link is lost by a fault")
        self._connection.ask_device(device, lamp or "failed", failed)
        for each in LAMPS if device.kind == "signal" and not (lamp or failed) else ():
            self._connection.ask_device(device, each, False)

    def blades(self, lever: str) -> str:
        unit, _ = self._connection.places[Device("points", lever)]
        return str(self._connection.console.details[unit]["blades"][lever])

    def power(self, unit: str, on: bool, now: int) -> None:
        (self._launcher.start if on else self._launcher.kill)(unit)

    def inject(self, fault: Fault, now: int) -> None:
        seeded = replace(fault, seed=next(self._seeds)) if fault.seed is None else fault
        ask_for_fault(self._connection, seeded)


class LiveRun:
    """Starts the processes of a station or a line, brings them into service if told to, and plays a scenario."""

    def __init__(self, line: Line, networks: Sequence[Network], on_event: Callable[[Event], None]) -> None:
        self.run = Run(line, on_event)
        sites = dict(zip(line.tables, networks, strict=True))
        self.connections = {prefix: Connection(each, self.run.posts[prefix].emit) for prefix, each in sites.items()}
        self.launchers = {prefix: Launcher(each, partial(self._exited, prefix)) for prefix, each in sites.items()}
        self._exits: list[str] = []

    def _exited(self, prefix: str, unit: str, words: str) -> None:
        if unit not in ("monitor", "broker"):
            self._exits.append(words)
        self.run.posts[prefix].emit("process", unit, words, now_ms())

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

        if refusal := (await connection.order("commission")).refusal:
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
