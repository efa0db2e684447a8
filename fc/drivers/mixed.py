"""Real devices beside emulated ones, behind the one device interface."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fc.drivers.emulated import CONDITIONS, EmulatedDriver
from fc.drivers.lines import GPIO, Bank, Line, Module, Output
from fc.drivers.wired import Terminals, Wired
from protocol.devices import TRACK_CLEAR, Device

POLL_MS = 10
HEARTBEAT_MS = 100


@dataclass(frozen=True)
class Io:
    devices: Mapping[Device, Terminals]
    modules: Mapping[str, Module] = field(default_factory=dict)
    heartbeat: Output | None = None
    debounce_ms: int = 50
    settle_ms: int = 300
    gap_ms: int = 200

    def outputs(self) -> Iterator[Output]:
        yield from (output for each in self.devices.values() for output in each.outputs.values())
        yield from [self.heartbeat] if self.heartbeat else []

    def inputs(self) -> Iterator[Line]:
        yield from (line for each in self.devices.values() for line in each.inputs.values())
        yield from (output.readback for output in self.outputs() if output.readback)

    @property
    def banks(self) -> list[str]:
        return list(dict.fromkeys(line.bank for line in (*(each.line for each in self.outputs()), *self.inputs())))


def open_bank(io: Io, name: str, clock: Callable[[], int]) -> Bank:
    """Each library is loaded only if it is needed."""
    safe = {each.line.number: each.safe_high for each in io.outputs() if each.line.bank == name}
    inputs = {line.number: line.active_high for line in io.inputs() if line.bank == name}
    if name == GPIO:
        from fc.drivers.gpio import GpioBank

        return GpioBank(safe, inputs)
    from fc.drivers.modbus import ModbusBank

    return ModbusBank(io.modules[name], safe, inputs, clock)


class MixedDriver:
    def __init__(self, emulated: EmulatedDriver, io: Io, banks: Mapping[str, Bank], now: int) -> None:
        self.deadline = now
        self._emulated, self._banks, self._heartbeat = emulated, banks, io.heartbeat
        self._wired = {
            index: Wired(device, io.devices[device], io.debounce_ms, io.settle_ms, now)
            for index, device in enumerate(emulated.devices)
            if device in io.devices
        }
        self._uses = {index: Io({each.device: io.devices[each.device]}).banks for index, each in self._wired.items()}
        self._states = {index: each.state("dark") for index, each in self._wired.items()}
        self._silent: list[str] = []
        self._beat = (False, now)
        self._looked_at, self._gap_ms = now, io.gap_ms

    def drive(self, commands: bytes, now: int) -> None:
        self._emulated.drive(commands, now)
        read = {name: bank.read(now) for name, bank in self._banks.items()}
        self._silent = [name for name, levels in read.items() if levels is None]
        if now - self._looked_at > self._gap_ms:
            # Anything may have happened while we were not looking.
            read = dict.fromkeys(read)
        self._looked_at = now
        levels: dict[str, dict[int, bool]] = {name: {} for name in self._banks}
        for index, wired in self._wired.items():
            wired.lost = any(read[name] is None for name in self._uses[index])
            for contact in (*wired.inputs.values(), *wired.readbacks.values()):
                contact.see((read[contact.line.bank] or {}).get(contact.line.number), now)
            wired.drive(commands[index], now)
            self._states[index] = wired.state(self._states[index])
            for name, output in wired.outputs.items():
                levels[output.line.bank][output.line.number] = (name in wired.energised) == output.line.active_high
        if self._heartbeat:
            if now - self._beat[1] >= HEARTBEAT_MS:
                self._beat = not self._beat[0], now
            levels[self._heartbeat.line.bank][self._heartbeat.line.number] = self._beat[0]
        for name, bank in self._banks.items():
            bank.write(levels[name], now)
        self.deadline = min(now + POLL_MS, self._emulated.deadline)

    def sense(self, now: int) -> bytes:
        readings = bytearray(self._emulated.sense(now))
        for index, wired in self._wired.items():
            # A testbed's trains may shunt a real section too; that can only restrict.
            shunted = wired.device.kind == "section" and not readings[index] & TRACK_CLEAR
            readings[index] = wired.sense() & ~(TRACK_CLEAR * shunted)
        return bytes(readings)

    def details(self) -> dict[str, Any]:
        details = self._emulated.details()
        for index, state in self._states.items():
            device = self._wired[index].device
            details["states"][index] = "occupied" if str(index) in details["shunted"] else state
            details["blades"] |= {device.name: state} if device.kind == "points" else {}
        troubles = [f"Modbus module {name} does not answer in time" for name in self._silent]
        troubles += [f"{' '.join(each.device)}: {each.fault}" for each in self._wired.values() if each.fault]
        return {**details, "wired": list(map(str, self._wired)), "io_troubles": troubles}

    def milliamps(self, now: int) -> list[int | None]:
        return [None if index in self._wired else each for index, each in enumerate(self._emulated.milliamps(now))]

    def obey(self, request: dict[str, Any], now: int) -> None:
        """A real device cannot be told to fail."""
        real = set(map(str, self._wired))
        asked = {key: request[key] for key in CONDITIONS if key != "shunted" and isinstance(request.get(key), dict)}
        kept = {key: {index: on for index, on in each.items() if index not in real} for key, each in asked.items()}
        self._emulated.obey(request | kept, now)
