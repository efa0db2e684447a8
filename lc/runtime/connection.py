"""A console on the live network."""

import asyncio
import contextlib
import ipaddress
import random
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from lc.channel.engine import Engine
from lc.console.console import Console
from lc.console.events import Emit
from lc.console.orders import Order
from lc.console.verbs import Command
from lc.console.view import View
from lc.logic.generate import generate_logic
from lc.messages.message import Message
from lc.messages.refusals import Refusal
from lc.runtime.errors import NoAnswerError
from lc.site.keys import draw_console_id, identity_of
from lc.site.network import Network
from lc.table.table import Table
from protocol.devices import Device, traits
from protocol.port import CHANNEL_NAMES, CHANNELS, FIRST_CONSOLE, Port
from protocol.status import CONDITIONS, Condition
from protocol.udp import Address, Runner, now_ms

ANSWER_S = 3
REDRAW_TIMEOUTS = 4
_Result = TypeVar("_Result")


def _facing(peer: Address) -> Address:
    """This host's address on the way to `peer`. Connecting a UDP socket sends nothing."""
    if ipaddress.ip_address(peer[0]).is_loopback:
        return ("::1" if ":" in peer[0] else "127.0.0.1", 0)
    with socket.socket(socket.AF_INET6 if ":" in peer[0] else socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect(peer)
        return (probe.getsockname()[0], 0)


class Connection:
    """Keeps the whole picture of a live station, and emits each change to it."""

    def __init__(self, network: Network, emit: Emit = lambda *_: None) -> None:
        self.network = network
        self.table = Table(network.station)
        self.engine = Engine(network.station, generate_logic(self.table))
        self.view = View(self.table, self.engine, emit)
        self.states: dict[tuple[str, str], str] = {}
        identity = identity_of(network, FIRST_CONSOLE)
        self.console = Console(identity, self.engine, self.view, random.SystemRandom(), now_ms())
        self.console.on_details = self._details
        self.places = {d: (w.id, str(index)) for w in self.engine.wirings for index, d in enumerate(w.devices)}
        self._emit, self._drawn_at = emit, now_ms()
        self._asked_once: set[tuple[int, str]] = set()
        self._wirings = {wiring.id: wiring for wiring in self.engine.wirings}
        own = [_facing(address) for address in network.addresses[CHANNELS["A"]]]
        self.runner = Runner(self.console, own, network.addresses, self._review)

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with asyncio.TaskGroup() as group:
            task = group.create_task(self.runner.run())
            try:
                yield
            finally:
                task.cancel()

    def visit(self, work: Callable[[], Awaitable[_Result]]) -> _Result:
        """For a short command: meet the station, do the work, and leave."""

        async def session() -> _Result | NoAnswerError:
            async with self.running():
                try:
                    if await self.until(lambda: self.console.details, ANSWER_S):
                        return await work()
                except NoAnswerError as error:
                    # Raised in here, it would come out wrapped in a group.
                    return error
            return NoAnswerError(f"No unit of {self.network.file} answers. Is the station running?")

        if isinstance(result := asyncio.run(session()), NoAnswerError):
            raise result
        return result

    async def until(self, condition: Callable[[], object], seconds: float) -> bool:
        deadline = now_ms() + 1000 * seconds
        while not condition() and now_ms() < deadline:
            await asyncio.sleep(0.02)
        return bool(condition())

    def flush(self) -> None:
        self.console.call_now(now_ms())
        self.runner.turn()
        self.runner.wake()

    async def order(self, command: Command, life_s: float = 60) -> Order:
        order = Order(command, expires_at=now_ms() + round(1000 * life_s))
        self.console.give(order, now_ms())
        self.flush()
        await self.until(lambda: order.settled, 10)
        return order

    def ask_device(self, device: Device, condition: Condition, on: bool) -> None:
        """Keep asking an emulated device to be `shunted`, `failed` or `worn`, or not."""
        unit, index = self.places[device]
        self.console.requests.setdefault(unit, {}).setdefault(condition, {})[index] = on
        self.flush()

    async def put_device(self, device: Device, conditions: Mapping[Condition, bool]) -> str:
        """Ask for the conditions until they show. Returns the device's state then."""
        (unit, place), heard = self.places[device], self.console.fields
        for condition, on in conditions.items():
            self.ask_device(device, condition, on)

        def done() -> bool:
            return unit in heard and all((place in heard[unit][each]) == on for each, on in conditions.items())

        is_done = await self.until(done, ANSWER_S)
        # The device keeps them. Asking on would undo what another console does later.
        for condition in conditions:
            self.console.requests[unit][condition].pop(place, None)
        if is_done:
            return self.states[device]
        if unit in heard and place in heard[unit].get("wired", ()):
            raise NoAnswerError(f"{' '.join(device)} is a real device, which cannot be told to fail.")
        raise NoAnswerError(f"The field controller of {' '.join(device)} does not answer.")

    def ask_once(self, device: Device) -> None:
        """Its failures are asked for only until they show, so that any console can repair it."""
        self._asked_once.add(self.places[device])

    def why_not_emulated(self, devices: Iterable[Device]) -> Message | None:
        for device in devices:
            unit, place = self.places[device]
            if unit in self.console.fields and place in self.console.fields[unit].get("wired", ()):
                return Refusal.REAL_DEVICE(device=" ".join(device))
        return None

    def _show(self, kind: str, name: str, state: str, now: int) -> None:
        if self.states.get((kind, name)) != state:
            self.states[kind, name] = state
            self._emit(kind, name, state, now)

    def _details(self, unit: int, now: int) -> None:
        if unit in CHANNEL_NAMES:
            self._show("channel", CHANNEL_NAMES[unit], self.console.channel_state(unit, now), now)
        elif wiring := self._wirings.get(unit):
            details = self.console.fields[unit]
            self._show("field_controller", wiring.name, "working" if details["voting"] else "restrictive", now)
            for device, state in zip(wiring.devices, details["states"], strict=True):
                self._show(*device, state, now)
            # What was to be taken off has been; asking on would undo what another console puts on.
            for key in CONDITIONS:
                asked = self.console.requests.get(unit, {}).get(key, {})
                for index in [index for index, on in asked.items() if on == (index in details[key])]:
                    if not asked[index] or (key != "shunted" and (unit, index) in self._asked_once):
                        del asked[index]

    def _draw_again_if_unanswered(self, now: int) -> None:
        """Another console may have drawn the same id, and the units then answer only that one."""
        identity = self.console.port.identity
        if not self.console.details and now - self._drawn_at >= REDRAW_TIMEOUTS * identity.timeout_ms:
            self.console.port, self._drawn_at = Port(replace(identity, id=draw_console_id())), now

    def _review(self) -> None:
        now = now_ms()
        self._draw_again_if_unanswered(now)
        for unit in self.console.details:
            if unit in CHANNEL_NAMES or (unit in self._wirings and self.console.hears(unit, now)):
                self._details(unit, now)
            elif unit in self._wirings:
                self._show("field_controller", self._wirings[unit].name, "down", now)
                # The emulated devices live in that process; this is what real ones do without power.
                for kind, name in self._wirings[unit].devices:
                    if state := traits(kind).without_power:
                        self._show(kind, name, state, now)
