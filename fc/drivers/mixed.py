"""A short way to put GPIO and Modbus devices in front of an emulation of all the rest, for users' own programs.

Kubun itself gives `CombinedDriver` a `WiredDriver` and an `EmulatedDriver` side by side.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from fc.drivers.banks import BankSettings, ModbusModule, Pins
from fc.drivers.combined import CombinedDriver
from fc.drivers.emulated import EmulatedDriver
from fc.drivers.lines import GPIO, Bank, Line, Module, Output
from fc.drivers.wired import Terminals
from fc.drivers.wired_driver import HEARTBEAT_MS, POLL_MS, IoPlan, WiredDriver
from protocol.devices import TRACK_CLEAR, Device
from protocol.status import DevicesStatus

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


class MixedDriver(CombinedDriver):
    def __init__(self, emulated: EmulatedDriver, io: Io, banks: Mapping[str, Bank], now: int) -> None:
        own = {device: io.devices[device] for device in emulated.devices if device in io.devices}
        super().__init__(emulated.devices, [WiredDriver(replace(io.plan(), devices=own), banks, now), emulated])
        self._emulated = emulated
        self._sections = {place: each for place, each in enumerate(emulated.devices) if each.kind == "section"}

    def sense(self, now: int) -> bytes:
        """A shunt on the emulation restricts a real section too."""
        emulated, wired = self._emulated.sense(now), self._drivers[0].sense(now)
        readings = bytearray(self._gathered([wired, emulated]))
        for place in self._sections:
            readings[place] &= emulated[place] | ~TRACK_CLEAR
        return bytes(readings)

    def details(self) -> DevicesStatus:
        details = super().details()
        for place, section in self._sections.items():
            if "shunted" in self._emulated.status(section).conditions and str(place) not in details["shunted"]:
                details["shunted"].append(str(place))
                details["states"][place] = "occupied"
        return details
