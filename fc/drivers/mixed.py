"""A short way to put GPIO and Modbus devices in front of an emulation of all the rest, for users' own programs.

Kubun itself gives `CombinedDriver` a `WiredDriver` and an `EmulatedDriver` side by side.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from fc.drivers.banks import BankSettings, ModbusModule, Pins
from fc.drivers.emulated import EmulatedDriver
from fc.drivers.lines import GPIO, Bank, Line, Module, Output
from fc.drivers.wired import Terminals
from fc.drivers.wired_driver import HEARTBEAT_MS, POLL_MS, IoPlan, WiredDriver
from protocol.devices import TRACK_CLEAR, Device
from protocol.status import CONDITIONS, DevicesStatus, Request

__all__ = ["HEARTBEAT_MS", "POLL_MS", "Io", "MixedDriver", "open_bank"]


@dataclass(frozen=True)
class Io:
    """A line's bank is one of the `modules`, or `GPIO`."""

    devices: Mapping[Device, Terminals]
    modules: Mapping[str, Module] = field(default_factory=dict)
    heartbeat: Output | None = None
    debounce_ms: int = IoPlan.debounce_ms
    settle_ms: int = IoPlan.settle_ms
    gap_ms: int = IoPlan.gap_ms

    def plan(self) -> IoPlan:
        banks: dict[str, BankSettings] = {name: ModbusModule(name, each) for name, each in self.modules.items()}
        times = self.debounce_ms, self.settle_ms, self.gap_ms
        return IoPlan(self.devices, {GPIO: Pins(), **banks}, self.heartbeat, *times)

    def outputs(self) -> Iterator[Output]:
        return self.plan().outputs()

    def inputs(self) -> Iterator[Line]:
        return self.plan().inputs()

    @property
    def banks(self) -> list[str]:
        return self.plan().banks_in_use()


def open_bank(io: Io, name: str, clock: Callable[[], int]) -> Bank:
    return io.plan().open(name, clock)


class MixedDriver:
    """`emulated` has every device, and hears every request. A shunt on it restricts a real section too."""

    def __init__(self, emulated: EmulatedDriver, io: Io, banks: Mapping[str, Bank], now: int) -> None:
        self.deadline = now
        self._emulated = emulated
        self._real = {place: device for place, device in enumerate(emulated.devices) if device in io.devices}
        own = {device: io.devices[device] for device in self._real.values()}
        self._wired = WiredDriver(replace(io.plan(), devices=own), banks, now)

    def drive(self, commands: bytes, now: int) -> None:
        self._emulated.drive(commands, now)
        self._wired.drive(bytes(commands[place] for place in self._real), now)
        self.deadline = min(self._wired.deadline, self._emulated.deadline)

    def sense(self, now: int) -> bytes:
        readings = bytearray(self._emulated.sense(now))
        for (place, device), reading in zip(self._real.items(), self._wired.sense(now), strict=True):
            readings[place] = reading & (readings[place] | ~TRACK_CLEAR) if device.kind == "section" else reading
        return bytes(readings)

    def details(self) -> DevicesStatus:
        details = self._emulated.details()
        for place, device in self._real.items():
            state = self._wired.status(device).state
            details["states"][place] = "occupied" if str(place) in details["shunted"] else state
            details["blades"] |= {device.name: state} if device.kind == "points" else {}
        return {**details, "wired": list(map(str, self._real)), "io_troubles": self._wired.troubles()}

    def milliamps(self, now: int) -> list[int | None]:
        return [None if place in self._real else each for place, each in enumerate(self._emulated.milliamps(now))]

    def obey(self, request: Request, now: int) -> None:
        """A real device cannot be told to fail."""
        real, kept = set(map(str, self._real)), dict(request)
        for condition in (each for each in CONDITIONS if each != "shunted"):
            if isinstance(asked := request.get(condition), dict):
                kept[condition] = {place: on for place, on in asked.items() if place not in real}
        self._emulated.obey(kept, now)
