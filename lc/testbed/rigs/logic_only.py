"""The logic wired straight to the emulated devices, with no network and no voting."""

from collections.abc import Collection
from itertools import count, islice

from lc.channel.engine import MAX_ORDERS_A_CYCLE, Engine
from lc.channel.neighbours import WORD_SIZE
from lc.console.events import Emit
from lc.console.orders import Order, not_for_operators
from lc.console.view import View
from lc.faults.kinds import Fault, Tally
from lc.table.table import Table
from lc.testbed.rigs.emulated_field import EmulatedField
from protocol.devices import mark_reported
from protocol.payloads import Offer


class LogicOnlyStation(EmulatedField):
    def __init__(self, table: Table, engine: Engine, emit: Emit, joined: Collection[str] = ()) -> None:
        super().__init__(table, engine, emit, joined)
        self.now = 0
        self.view = View(table, engine, emit)
        self.tallies: list[Tally] = []
        self._engine = engine
        self._memory = engine.empty
        self._orders: dict[int, Order] = {}
        self._numbers = count(1)
        self._cycle_ms = engine.station.presets.cycle_ms
        # Between the scenario's instants, so that a cycle sees all that happened at one of them.
        self._cycle_at = self._cycle_ms // 2

    def give(self, order: Order, now: int) -> None:
        if refusal := not_for_operators(order.command, self._engine):
            order.settle(refusal, now)
        else:
            self._orders[next(self._numbers)] = order

    def power(self, unit: str, on: bool, now: int) -> None:
        raise ValueError("the logic alone has no units to switch")

    def inject(self, fault: Fault, now: int) -> None:
        raise ValueError("the logic alone has no network to disturb")

    @property
    def next_time(self) -> int:
        return min(self._cycle_at, *(driver.deadline for driver in self.drivers.values()))

    def join(self, link: str, other: "LogicOnlyStation") -> None:
        self.far_ends[link].other = other.far_ends[link]

    def run_until(self, until: int) -> None:
        while True:
            driver = min(self.drivers.values(), key=lambda each: each.deadline)
            self.now = min(driver.deadline, self._cycle_at)
            if self.now > until:
                self.now = until
                return
            if self.now == driver.deadline:
                driver.advance(self.now)
            else:
                self._cycle_at += self._cycle_ms
                self._cycle(self.now)

    def _cycle(self, now: int) -> None:
        engine = self._engine
        image = mark_reported(b"".join([driver.sense(now) for driver in self.drivers.values()]))
        image += b"".join([end.word(now) for end in self.far_ends.values()])
        given = islice(self._orders.items(), MAX_ORDERS_A_CYCLE)
        orders = tuple((number, engine.request_numbers[order.command.request]) for number, order in given)
        before, self._memory = self._memory, engine.step(self._memory, Offer(image, orders))
        if self._memory.relays.values != before.relays.values:
            commands = engine.commands(self._memory)
            for unit, span in engine.terminals.spans.items():
                self.drivers[unit].drive(commands[span], now)
            for index, end in enumerate(self.far_ends.values()):
                end.told = commands[engine.terminals.links][WORD_SIZE * index :][:WORD_SIZE]
            self.view.show_relays(self._memory.relays.values, now)
        for number, _, why in self._memory.answers if orders else ():
            if order := self._orders.pop(number, None):
                order.settle(engine.refusal(why) if why else None, now)
