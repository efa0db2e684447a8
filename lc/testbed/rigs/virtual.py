"""A whole station in virtual time: the real channels and field controllers, exchanging real bytes."""

import hashlib
import random
from collections import Counter, deque
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from heapq import heappop, heappush

from fc.controller import FieldController
from fc.drivers.emulated import EmulatedDriver
from lc.channel.engine import Engine
from lc.channel.neighbours import neighbour_ids
from lc.console.console import Console
from lc.console.events import Emit
from lc.console.orders import Order
from lc.console.view import View
from lc.faults.faulty_channel import INNER_KINDS, FaultyChannel
from lc.faults.injector import Delivery, Injector
from lc.faults.kinds import TRANSMISSION_KINDS, Fault, Tally
from lc.faults.medium import Profile
from lc.logic.evaluators.kinds import USUAL_EVALUATORS
from lc.table.table import Table
from lc.testbed.rigs.emulated_field import EmulatedField
from lc.testbed.rigs.far_ends import WithStandIns
from protocol.link import NEVER, Harmless
from protocol.payloads import Standing
from protocol.port import CHANNEL_NAMES, CHANNELS, FIRST_CONSOLE, Identity, Unit, across, channel_of, is_neighbour

WIRE_MS = 1
# What a socket holds for a frozen process.
BACKLOG = 256
LATER = 1 << 62
_CHANNEL_STATES = {Standing.JOINING: "joining", Standing.VOTING: "voting", Standing.OUT: "down"}

_Arrival = tuple[int, bytes, int, Tally | None]  # destination, bytes, network, the fault that touched it


class MemoryStore:
    def __init__(self) -> None:
        self.data: bytes | None = None
        self.writes = 0

    def read(self) -> bytes | None:
        return self.data

    def write(self, data: bytes) -> None:
        self.data = data
        self.writes += 1


@dataclass
class Host:
    id: int
    name: str
    unit: Unit | None = None
    driver: EmulatedDriver | None = None
    store: MemoryStore = field(default_factory=MemoryStore)
    wake_at: int = LATER
    frozen_until: int = NEVER
    backlog: deque[_Arrival] = field(default_factory=lambda: deque(maxlen=BACKLOG))
    shown: str = ""


class VirtualStation(EmulatedField):
    def __init__(
        self, table: Table, engine: Engine, profile: Profile, seed: int, emit: Emit, joined: Collection[str] = ()
    ) -> None:
        super().__init__(table, engine, emit, joined)
        self.now = 0
        self.view = View(table, engine, emit)
        self.tallies: list[Tally] = []
        self.tap: Callable[[int, int, int, bytes, int], None] | None = None  # source, destination, network, bytes, time
        self._engine, self._profile, self._seed, self._emit = engine, profile, seed, emit
        self.engines = {name: engine.with_evaluator(each) for name, each in USUAL_EVALUATORS.items()}
        self._rng = random.Random(seed)
        self.hosts = {number: Host(number, name) for name, number in CHANNELS.items()}
        self.hosts |= {each.id: Host(each.id, each.name, driver=self.drivers[each.id]) for each in engine.wirings}
        self._ids = {host.name: number for number, host in self.hosts.items()}
        neighbours = neighbour_ids(engine.station)
        self._link_of = {unit: link for name, unit in neighbours.items() if (link := name[:-2]) in joined}
        self._beyond: dict[str, VirtualStation] = {}
        self.injector = Injector(self._ids | neighbours, profile, self._key, seed)
        self._arrivals: dict[int, list[_Arrival]] = {}
        self._wakes: dict[int, list[Host]] = {}
        self._actions: dict[int, list[Callable[[int], None]]] = {}
        self._times: list[int] = []
        self._rejected_by_former_units = Counter[str]()
        self.console = Console(self._identity(FIRST_CONSOLE, list(CHANNEL_NAMES)), engine, self.view, self._rng, 0)
        for host in self.hosts.values():
            # Units never start in step.
            self._at(self._rng.randrange(engine.station.presets.cycle_ms), self._starter(host))
        self._console = self.hosts[FIRST_CONSOLE] = Host(FIRST_CONSOLE, "console", self.console)
        self._wake(self._console, 0)

    def join(self, link: str, other: "VirtualStation") -> None:
        self._beyond[link] = other

    def _key(self, one: int, other: int) -> bytes:
        low, high = sorted((one, other))
        # The two ends of a link have different seeds.
        seed, (low, high) = (0, sorted((across(high, low), high))) if is_neighbour(high) else (self._seed, [low, high])
        return hashlib.sha256(f"{seed} {low} {high}".encode()).digest()

    def _identity(self, unit: int, peers: list[int], configuration: bytes = b"") -> Identity:
        station = self._engine.station
        return Identity(
            id=unit,
            boot=self._rng.getrandbits(63) + 1,
            configuration_hash=configuration or station.configuration_hash,
            keys={peer: self._key(unit, peer) for peer in peers if peer != unit},
            timeout_ms=station.presets.timeout_ms,
            networks=self._profile.networks,
            shared_medium=self._profile.medium == "pon" and unit in self.drivers,
        )

    def _starter(self, host: Host) -> Callable[[int], None]:
        return lambda now: self.power(host.name, True, now)

    def power(self, unit: str, on: bool, now: int, configuration: bytes = b"") -> None:
        host = self.hosts[self._ids[unit]]
        if on == (host.unit is not None):
            return
        if host.unit:
            self._rejected_by_former_units.update(host.unit.port.counters()["rejected"])
        host.unit, host.frozen_until = None, NEVER
        host.backlog.clear()
        if host.driver:
            host.driver.power(on, now)
        if on and host.driver:
            wiring = next(each for each in self._engine.wirings if each.id == host.id)
            identity = self._identity(host.id, list(CHANNEL_NAMES))
            host.unit = FieldController(identity, wiring, host.driver, self._engine.station.presets.cycle_ms, now)
        elif on:
            identity = self._identity(host.id, [*self._ids.values(), FIRST_CONSOLE, *self._link_of], configuration)
            host.unit = channel = FaultyChannel(identity, self.engines[unit], host.store, now)
            if ends := {i: end for i, (name, end) in enumerate(self.far_ends.items()) if name in self.stand_ins}:
                channel.neighbours = WithStandIns(channel.neighbours, ends)
        self._show(host, now)
        self._wake(host, now)

    def rejected(self) -> Counter[str]:
        """By the channels and field controllers, by cause."""
        units = (host.unit for host in self.hosts.values() if host.unit and host is not self._console)
        return sum((Counter(each.port.counters()["rejected"]) for each in units), self._rejected_by_former_units.copy())

    def give(self, order: Order, now: int) -> None:
        self.console.give(order, now)
        self._wake(self._console, now)

    def touched(self, unit: int, now: int) -> None:
        host = self.hosts[unit]
        if host.unit:
            host.unit.deadline = now
        self._wake(host, now)

    def inject(self, fault: Fault, now: int) -> None:
        tally = Tally(fault, now)
        self.tallies.append(tally)
        if fault.kind in TRANSMISSION_KINDS:
            self.injector.start(tally)
            return
        for name in fault.units or CHANNELS:
            host = self.hosts[self._ids[name]]
            tally.injected += host.unit is not None
            if fault.kind in INNER_KINDS and isinstance(host.unit, FaultyChannel):
                host.unit.go_wrong(fault.kind, fault.seconds, fault.by, now)
                self._wake(host, now)
            elif fault.kind == "freeze":
                host.frozen_until = max(host.frozen_until, tally.until)
                self._at(tally.until, self._thawer(host))
            elif fault.kind in ("kill", "other-station") and host.unit:
                self.power(name, False, now)
                if fault.kind == "other-station":
                    self.power(name, True, now, hashlib.sha256(self._engine.station.configuration_hash).digest())
                self._at(tally.until, self._restarter(host, host.unit))

    def _restarter(self, host: Host, stand_in: Unit | None) -> Callable[[int], None]:
        def restart(now: int) -> None:
            if host.unit is stand_in:
                self.power(host.name, False, now)
                self.power(host.name, True, now)

        return restart

    def _thawer(self, host: Host) -> Callable[[int], None]:
        def thaw(now: int) -> None:
            if now >= host.frozen_until:
                while host.backlog:
                    self._deliver(host.backlog.popleft(), now)
                self._wake(host, now)

        return thaw

    def _mark(self, time: int) -> None:
        if time not in self._arrivals:
            self._arrivals[time] = []
            heappush(self._times, time)

    def _at(self, time: int, action: Callable[[int], None]) -> None:
        self._mark(time)
        self._actions.setdefault(time, []).append(action)

    def _wake(self, host: Host, time: int) -> None:
        if time < host.wake_at:
            host.wake_at = time
            self._mark(time)
            self._wakes.setdefault(time, []).append(host)

    @property
    def next_time(self) -> int:
        return self._times[0] if self._times else LATER

    def run_until(self, until: int) -> None:
        times = self._times
        while times and times[0] <= until:
            now = self.now = heappop(times)
            for action in self._actions.pop(now, ()):
                action(now)
            for arrival in self._arrivals[now]:
                self._deliver(arrival, now)
            del self._arrivals[now]
            for host in self._wakes.pop(now, ()):
                if host.wake_at == now:
                    self._poll(host, now)
        self.now = until

    def _deliver(self, arrival: _Arrival, now: int) -> None:
        destination, data, network, tally = arrival
        host = self.hosts[destination]
        unit = host.unit
        if unit is None or now < host.frozen_until:
            if unit:
                host.backlog.append((destination, data, network, None))
            if tally:
                tally.outcomes["never arrived"] += 1
            return
        unit.receive(data, now, network)
        if tally:
            verdict = unit.port.verdict
            tally.outcomes[verdict.value if isinstance(verdict, Harmless) else verdict or "in time"] += 1
        if unit.deadline < host.wake_at:
            self._wake(host, max(unit.deadline, now))

    def _poll(self, host: Host, now: int) -> None:
        host.wake_at = LATER
        unit = host.unit
        if unit is None or now < host.frozen_until:
            if host.driver:
                host.driver.advance(now)
                self._wake(host, host.driver.deadline)
            return
        if now >= unit.deadline:
            self._send(host.id, unit.poll(now), now)
            self._show(host, now)
        self._wake(host, max(unit.deadline, now + 1))

    def _send(self, source: int, datagrams: list[tuple[int, bytes]], now: int) -> None:
        if not datagrams:
            return
        if self._link_of:
            for to, data in (each for each in datagrams if each[0] in self._link_of):
                self._send_across(source, to, data, now)
            datagrams = [each for each in datagrams if each[0] not in self._link_of]
        if self.injector.idle and self._profile.networks == 1 and not self.tap:
            self._mark(now + WIRE_MS)
            self._arrivals[now + WIRE_MS] += [(to, data, 0, None) for to, data in datagrams]
            return
        for to, data in datagrams:
            for network in range(self._profile.networks):
                for each in self.injector.carry(source, to, network, data, now):
                    self._arrive(source, network, each, now)

    def _send_across(self, channel: int, to: int, data: bytes, now: int) -> None:
        """A telegram on a link meets the faults of both stations."""
        link = self._link_of[to]
        there, source = self._beyond[link], across(to, channel)
        for network in () if self.far_ends[link].lost or there.far_ends[link].lost else range(self._profile.networks):
            for sent in self.injector.carry(channel, to, network, data, now):
                if sent.to != to:
                    self._arrive(channel, network, sent, now)
                    continue
                for each in there.injector.carry(source, channel_of(to), network, sent.data, now):
                    whole = each._replace(delay_ms=sent.delay_ms + each.delay_ms, tally=each.tally or sent.tally)
                    there._arrive(source, network, whole, now)

    def _arrive(self, source: int, network: int, delivery: Delivery, now: int) -> None:
        time = now + WIRE_MS + delivery.delay_ms
        self._mark(time)
        self._arrivals[time].append((delivery.to, delivery.data, network, delivery.tally))
        if self.tap:
            self._at(time, partial(self.tap, source, delivery.to, network, delivery.data))

    def _show(self, host: Host, now: int) -> None:
        unit = host.unit
        if isinstance(unit, FaultyChannel):
            state = _CHANNEL_STATES[unit.agreement.standing]
        elif isinstance(unit, FieldController):
            state = "working" if unit.is_working(now) else "restrictive"
        elif unit is None:
            state = "down"
        else:
            return
        if state != host.shown:
            host.shown = state
            self._emit("field_controller" if host.driver else "channel", host.name, state, now)
