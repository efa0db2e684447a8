"""A light rig for the drills: the equations wired straight to the devices that answer them.

It keeps the times of a `Tester`, cycle for cycle, but has no judge and keeps no record. It touches only what changes,
and skips the cycles in which nothing can. So a drill costs the same in a station of any size.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from copy import copy

from fc.drivers.emulated import IDLE, Emulated, EmulatedDriver
from lc.channel.engine import Engine
from lc.console.verbs import Command
from lc.logic import names as n
from lc.logic.device_relays import command_rules, input_relays
from lc.logic.evaluate import Relays
from lc.proof.deadline import check
from lc.runtime.field_plan import device_model
from lc.table.table import Table
from lc.testbed.rigs.far_ends import FarEnd
from lc.testbed.tester import LOOK_S
from protocol.devices import LINK_BITS, REPORTED, Device

# What the other kinds report does not depend on what they are told.
_ANSWERING = ("signal", "points", "crossing")
_Key = tuple[str, str]


class _Wires:
    """What all the copies of a rig share."""

    def __init__(self, table: Table, engine: Engine) -> None:
        station, slots = table.station, engine.machine.slots
        self.devices = [Device(kind, name) for kind, names in station.devices.items() for name in names]
        self.pulses = {key: slots[request.pulse] for key, request in engine.logic.requests.items()}
        self.inputs: dict[_Key, list[tuple[int, int]]] = {}
        self.rules: dict[_Key, list[tuple[int, list[tuple[int, bool]]]]] = {}
        self.works: dict[int, list[_Key]] = defaultdict(list)
        for device in self.devices:
            self.inputs[device] = [(bit, slots[name]) for bit, name in input_relays(device, station).items()]
            rules = command_rules(device, station, slots) if device.kind in _ANSWERING else []
            self.rules[device] = [(code, [(slots[name], up) for name, up in needs]) for code, needs in rules]
            for slot in {slot for _, needs in self.rules[device] for slot, _ in needs}:
                self.works[slot].append(device)
        self.asks = {link: slots[n.told(link, "ASKS")] for link in table.links}
        for link, slot in self.asks.items():
            self.works[slot].append(("link", link))


class LightRig:
    """A newly commissioned station. Work on a `fresh` copy of it."""

    def __init__(self, table: Table, engine: Engine) -> None:
        presets = table.station.presets
        self._machine, self._wires, self._cycle_ms = engine.machine, _Wires(table, engine), presets.cycle_ms
        self._relays, self._deadline = Relays.of(engine.machine.empty()), math.inf
        driver = EmulatedDriver(self._wires.devices, device_model(table.station, table.legends()))
        self._at_rest: dict[_Key, Emulated] = {(kind, name): each for (kind, name), each in driver.devices.items()}
        self._touched: dict[_Key, Emulated] = {}
        self._moving: dict[_Key, Emulated] = {}
        self._asking: set[str] = set()
        self._inputs: dict[int, int] = {}
        self._pulsed: list[int] = []
        self._ms, self._origin, self._cycle_at = 0, 0, self._cycle_ms // 2
        self._beat_s = round(5 * presets.cycle_s, 3)
        for device in self._wires.devices:
            self._sense(device)
            self._drive(device, 0)
        for link in table.links:
            self._hear(link)
        # The times of `Simulation._commission`, and the tester's first wait.
        self._run(8 * presets.timeout_ms)
        self._pulse(Command("commission"))
        settled_s = max(presets.clear_delay_s, presets.worst_reaction_s) + 2 + 12 * presets.cycle_s
        self._origin = self._ms + 1000 * round(settled_s)
        self._run(self._origin + 2000)
        self._at_rest |= self._touched

    def fresh(self, deadline: float) -> "LightRig":
        rig, relays = copy(self), self._relays
        rig._relays = Relays(relays.values.copy(), relays.timing.copy(), relays.stirred)
        rig._moving = {key: copy(each) for key, each in self._moving.items()}
        rig._touched, rig._inputs, rig._asking, rig._pulsed = rig._moving.copy(), self._inputs.copy(), set(), []
        rig._deadline = deadline
        return rig

    @property
    def now(self) -> float:
        return (self._ms - self._origin) / 1000

    def state(self, kind: str, name: str) -> str:
        return (self._touched.get((kind, name)) or self._at_rest[kind, name]).state

    def command(self, command: Command) -> None:
        if command.verb == "turn" and command.target in self._wires.asks:
            (self._asking.add if command.to == "inbound" else self._asking.discard)(command.target)
            self._hear(command.target)
        else:
            self._pulse(command)
        self.wait(self._beat_s)

    def occupy(self, section: str) -> None:
        self._shunt(section, "occupied")

    def clear(self, section: str) -> None:
        self._shunt(section, "clear")

    def wait(self, seconds: float) -> None:
        self._run(self._ms + round(1000 * seconds))

    def until(self, kind: str, name: str, states: Collection[str], limit_s: float) -> float | None:
        """When it was seen in one of these states; None if it has not been within the limit."""
        end, look_ms = self._ms + round(1000 * limit_s), round(1000 * LOOK_S)
        while self.state(kind, name) not in states:
            if self._ms >= end:
                return None
            quiet_ms = min(self._next_cycle(), self._next_arrival(), end) - self._ms
            self._run(self._ms + look_ms * max(1, math.ceil(quiet_ms / look_ms)))
        return self.now

    def _pulse(self, command: Command) -> None:
        if (slot := self._wires.pulses.get(command.request)) is not None:
            self._inputs[slot] = 1
            self._pulsed.append(slot)

    def _shunt(self, section: str, state: str) -> None:
        self._own(("section", section)).actual = state
        self._sense(("section", section))
        self.wait(self._beat_s)

    def _own(self, key: _Key) -> Emulated:
        if key not in self._touched:
            self._touched[key] = copy(self._at_rest[key])
        return self._touched[key]

    def _sense(self, key: _Key) -> None:
        reading = self._own(key).sense() | REPORTED
        for bit, slot in self._wires.inputs[key]:
            if (level := int(bool(reading & bit))) != self._inputs.get(slot, self._relays.values[slot]):
                self._inputs[slot] = level

    def _hear(self, link: str) -> None:
        end, slots = FarEnd(), self._machine.slots
        end.told = bytes([LINK_BITS[0]["ASKS"] * self._relays.values[self._wires.asks[link]]])
        end.asks_until = IDLE if link in self._asking else 0
        self._inputs[slots[n.link_reported(link)]] = 1
        for words, heard in zip(LINK_BITS, end.word(0), strict=True):
            self._inputs |= {slots[n.heard(link, word)]: int(bool(heard & bit)) for word, bit in words.items()}

    def _drive(self, key: _Key, now: int) -> None:
        device, values = self._own(key), self._relays.values
        holding = (code for code, needs in self._wires.rules[key] if all(values[slot] == up for slot, up in needs))
        device.drive(next(holding, 0), now)
        self._sense(key)
        if device.due == IDLE:
            self._moving.pop(key, None)
        else:
            self._moving[key] = device

    def _next_arrival(self) -> int:
        return min([each.due for each in self._moving.values()]) if self._moving else IDLE

    def _next_cycle(self) -> int:
        """The first in which a relay can change, unless a device moves before it."""
        relays, lengths = self._relays, self._machine.timer_cycles
        if self._inputs or relays.stirred is None or relays.stirred:
            return self._cycle_at
        left = [lengths[slot] - counted for slot, counted in relays.timing.items()]
        return self._cycle_at + (min(left) - 1) * self._cycle_ms if left else IDLE

    def _run(self, until: int) -> None:
        while True:
            arrival, cycle = self._next_arrival(), self._next_cycle()
            now = min(arrival, cycle, until + 1)
            if now > self._cycle_at:
                skipped = -((self._cycle_at - now) // self._cycle_ms)
                self._cycle_at += skipped * self._cycle_ms
                for slot in self._relays.timing:
                    self._relays.timing[slot] += skipped
            if now > until:
                self._ms = until
                return
            if now < arrival:
                self._cycle(now)
                continue
            for key in [key for key, each in self._moving.items() if each.due == now]:
                self._moving.pop(key).advance(now)
                self._sense(key)

    def _cycle(self, now: int) -> None:
        check(self._deadline)
        changed, works = self._machine.advance(self._relays, self._inputs.items()), self._wires.works
        self._inputs, self._pulsed = dict.fromkeys(self._pulsed, 0), []
        self._cycle_at += self._cycle_ms
        for key in {key for slot in changed if slot in works for key in works[slot]}:
            if key[0] == "link":
                self._hear(key[1])
            else:
                self._drive(key, now)
