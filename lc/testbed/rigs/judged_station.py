"""One station's part in a run: its rig and its judge. All here goes by the station's own names."""

from collections.abc import Callable

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.station_judge import Judge
from lc.console.events import Emit
from lc.console.orders import Order
from lc.console.verbs import Command
from lc.faults.kinds import Fault
from lc.messages.message import Message
from lc.table.routes import Route
from lc.table.table import Table
from lc.testbed.rigs.rig import Rig

# A flipped bit or a jump of the clock takes effect at once, but may be felt for a little while.
AFTERMATH_MS = 3000


class JudgedStation:
    rig: Rig

    def __init__(self, table: Table, record: Callable[[str, str, str | Message, int], bool]) -> None:
        """`record` writes a line of the trace, and is false if that was no news."""
        self.table = table
        self.masked = False
        self.disturbed_until = -FOREVER
        self.judge = Judge(table.station, lambda name, words, now: self.emit("breach", name, words, now))
        self.on_news: Emit = lambda kind, name, state, now: None
        self._record = record
        self._idle: set[Route] = set()
        self._off: set[str] = set()
        self._faults_until = -FOREVER

    def emit(self, kind: str, name: str, state: str | Message, now: int) -> None:
        if not self._record(kind, name, state, now):
            return
        self.on_news(kind, name, state, now)
        if isinstance(state, Message):
            return
        if kind in self.table.station.devices or kind in ("direction", "area", "closure"):
            self.judge.see(kind, name, state, now)
        elif kind == "route":
            self._see_route(self.table.routes[name], state, now)
        elif self.masked and (kind, state) in (("field_controller", "restrictive"), ("link", "lost")):
            self.emit("unmet", name, f"expected every fault to be masked, but {name} lost its vote", now)

    def _see_route(self, route: Route, state: str, now: int) -> None:
        """A block route that sets itself acts for the centre."""
        (self.judge.routes_in_use.discard if state == "idle" else self.judge.routes_in_use.add)(route.id)
        if state == "idle":
            self._idle.add(route)
        elif route in self._idle:
            self._idle.remove(route)
            if route in self.table.automatic and route not in self.table.permanent:
                self.judge.accepted(f"set {route.id}", route.sections, False, now)

    def disturb(self, until: int) -> None:
        self._faults_until = max(self._faults_until, until + AFTERMATH_MS)
        if not self.masked or until == FOREVER:
            self.disturbed_until = FOREVER if self._off else self._faults_until
            self.judge.disturb(self.disturbed_until)

    def power(self, unit: str, on: bool, now: int) -> None:
        (self._off.discard if on else self._off.add)(unit)
        self.disturb(now)
        self.rig.power(unit, on, now)

    def inject(self, fault: Fault, now: int) -> None:
        self.disturb(now + round(1000 * (fault.seconds + max(fault.by, 0))))
        self.emit("fault", fault.kind, f"{fault}, for {fault.seconds:g} s", now)
        self.rig.inject(fault, now)

    def _tell_judge(self, command: Command, now: int) -> None:
        table, target = self.table, command.target
        if command.verb == "cancel":
            for leg in table.legs(table.routes[target]):
                self.judge.cancelled(leg.signal.name)
        elif command.verb == "hold":
            self.judge.held(command.kind, target, now)
        elif command.verb == "lift":
            # It ended the hold when it was given, unless that hold had yet to be answered.
            self.judge.orders.held.pop((command.kind, target), None)
        elif command.verb in ("set", "throw"):
            legs = table.legs(table.routes[target]) if command.verb == "set" else ()
            sections = [x for leg in legs for x in leg.sections] or table.layout.lever_sections[target]
            self.judge.accepted(str(command), sections, command.local, now)

    def answer(self, command: Command, refusal: Message | None, now: int) -> None:
        kind, words = ("refusal", refusal.about(command)) if refusal else ("accepted", str(command))
        self.emit(kind, command.target or "station", words, now)

    def command(
        self, command: Command, then: Callable[[Order, int], None], now: int, is_done: bool, has_withdrawn: bool
    ) -> None:
        """With `is_done`, another console has given it, and it was accepted. A `cancel` may have withdrawn a route."""

        def answered(order: Order, now: int) -> None:
            self.answer(command, None if has_withdrawn and order.found_nothing_to_cancel else order.refusal, now)
            if not order.refusal:
                self._tell_judge(command, now)
            then(order, now)

        order = Order(command, answered)
        if command.verb == "lift":
            self.judge.orders.held.pop((command.kind, command.target), None)
        if is_done:
            order.settle(None, now)
        elif command.verb == "turn" and (stand_in := self.rig.stand_ins.get(command.target)):
            stand_in.asks_until = FOREVER if command.to == "inbound" else now
            order.settle(None, now)
        else:
            self.rig.give(order, now)
