"""Plays a scenario against a station, under the eye of the judge, and writes the trace."""

from collections import deque
from collections.abc import Callable, Iterable

from lc.assurance.claims import FOREVER
from lc.assurance.judge import TRAIN_STEP_MS, Judge
from lc.monitor.events import Event
from lc.monitor.orders import Order
from lc.table.table import Table
from lc.testbed import scenario as s
from lc.testbed.dispatcher import Dispatcher
from lc.testbed.faults import Fault
from lc.testbed.railway import Railway
from lc.testbed.rig import Rig
from lc.testbed.scenario_file import STATES

# A flipped bit or a jump of the clock takes effect at once, but may be felt for a little while.
AFTERMATH_MS = 3000


class Run:
    """Give `emit` to the rig, let the rig come into service, then call `begin` and `advance`."""

    def __init__(self, table: Table, on_event: Callable[[Event], None]) -> None:
        self.states: dict[tuple[str, str], str] = {}
        self.failures: list[Event] = []
        self.origin: int | None = None
        self.masked = False
        self._table, self._on_event = table, on_event
        self._steps: deque[tuple[int, s.Step]] = deque()
        self._judge = Judge(table.station, lambda name, words, now: self.emit("breach", name, words, now))
        self._off: set[str] = set()
        self._faults_until = -FOREVER
        self._tick_at = 0

    def emit(self, kind: str, name: str, state: str, now: int) -> None:
        if kind in STATES:
            if self.states.get((kind, name)) == state:
                return
            self.states[kind, name] = state
        if self.origin is None:
            return
        event = Event((now - self.origin) / 1000, kind, name, state)
        if kind in ("breach", "unmet"):
            self.failures.append(event)
        self._on_event(event)
        if kind in self._table.station.devices or kind in ("direction", "closure"):
            self._judge.see(kind, name, state, now)
        elif self.masked and (kind, state) == ("field_controller", "restrictive"):
            self.emit("unmet", name, f"expected every fault to be masked, but {name} lost its vote", now)

    def begin(self, rig: Rig, now: int, live: bool = False) -> None:
        self._rig, self.origin, self._tick_at = rig, now, now
        self.railway = Railway(self._table.layout, rig, self.states, self._judge, self.emit)
        self._dispatcher = Dispatcher(self._table, self.railway, self.states, self._set_for_train)
        if live:
            # Anyone may kill a process or inject a fault from outside.
            self._faults_until = FOREVER
            self._judge.disturb(FOREVER)
        first = self.states.copy()
        self.states.clear()
        # Signals last, so that the judge meets them over track that it already knows.
        for (kind, name), state in sorted(first.items(), key=lambda item: item[0][0] == "signal"):
            self.emit(kind, name, state, now)
        for subject, words in rig.view.alarms.values():
            self.emit("alarm", subject, words, now)

    def schedule(self, steps: Iterable[s.Step], start: int) -> None:
        self._steps.extend((start + round(1000 * step.at), step) for step in steps)

    @property
    def deadline(self) -> int:
        busy = self.railway.trains or self.railway.waiting
        return min(
            self._steps[0][0] if self._steps else FOREVER, self._tick_at if busy else FOREVER, self._judge.deadline
        )

    def advance(self, now: int) -> None:
        while self._steps and self._steps[0][0] <= now:
            self._act(self._steps.popleft()[1], now)
        if now >= self._tick_at:
            # A live run that is held up lets its trains lose the time too.
            self._tick_at = (self._tick_at if now < self._tick_at + TRAIN_STEP_MS else now) + TRAIN_STEP_MS
            self.railway.run(TRAIN_STEP_MS, now)
            self._dispatcher.run(now)
        self._judge.advance(now)

    def _act(self, step: s.Step, now: int) -> None:
        match step.action:
            case s.Command(verb, target):
                self.command(verb, target, lambda order, now: None, now)
            case s.Force(section, occupied):
                self.railway.force(section, occupied, now)
            case s.Failure(device, failed, lamp):
                self._rig.fail(device, failed, now, lamp)
            case s.Enter(arrival, plan):
                if arrival not in self.railway.waiting:
                    self.railway.waiting.append(arrival)
                    self._dispatcher.plan(arrival.name, plan)
            case s.Remove(train):
                self.railway.remove(train, now)
            case s.Power(unit, on):
                (self._off.discard if on else self._off.add)(unit)
                self._disturb(now)
                self._rig.power(unit, on, now)
            case Fault() as fault:
                self._disturb(now + round(1000 * (fault.seconds + max(fault.by, 0))))
                self.emit("fault", fault.kind, f"{fault}, for {fault.seconds:g} s", now)
                self._rig.inject(fault, now)
            case s.Expect(kind, name, state):
                found = self.states.get((kind, name), "not there")
                if found != state:
                    self.emit("unmet", name, f"line {step.line}: expected {kind} {name} {state}, found {found}", now)

    def _disturb(self, until: int) -> None:
        self._faults_until = max(self._faults_until, until + AFTERMATH_MS)
        if not self.masked:
            self._judge.disturb(FOREVER if self._off else self._faults_until)

    def _set_for_train(self, route: str, then: Callable[[Order, int], None], now: int) -> None:
        control = self._table.control[self._table.routes[route]]
        local = any(self.states["area", area] == "local" for area in control.areas)
        self.command(
            "local set" if local or not self._table.routes[route].settings.central else "set", route, then, now
        )

    def command(self, verb: str, target: str, then: Callable[[Order, int], None], now: int) -> None:
        def answered(order: Order, now: int) -> None:
            if order.refusal:
                self.emit("refusal", target or "station", f"{order}: {order.refusal}", now)
            else:
                self.emit("accepted", target or "station", str(order), now)
                if verb == "cancel":
                    self._judge.cancelled(self._table.routes[target].signal.name)
            then(order, now)

        if verb == "release":
            route = self._table.routes[target]
            self._judge.emergency_release(route.signal.name, now)
            self.railway.excuse(set(route.sections))
        elif verb in ("acknowledge", "commission") and not self._rig.view.in_service:
            self._judge.restarted()
            self.railway.excuse()
        self._rig.give(Order(verb, target, answered), now)
