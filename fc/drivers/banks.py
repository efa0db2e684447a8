"""The kinds of bank that can carry wires, and how each is opened. A library is loaded only if it is used."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from fc.drivers.lines import Bank, Module
from fc.drivers.modbus_addresses import in_words, table_of
from fc.drivers.modbus_serial import SerialModule


class HostDevice(NamedTuple):
    """A file under /dev that a bank must open."""

    path: str  # it may be a pattern
    noun: str
    group: str  # that may open it, on Debian and Raspberry Pi OS
    drivers: tuple[str, ...]  # as /proc/devices names them


class BankSettings(Protocol):
    """Two more things are optional. `host_device` is a `HostDevice`, or None.

    `place(number, is_output)` gives two words for the wiring list: where that wire is, and what "on" is there.
    """

    package: ClassVar[str]  # the library that it imports
    extra: ClassVar[str]  # of Kubun, which installs that; empty for another package's kind
    remedy: ClassVar[str]  # for when it will not open

    @property
    def title(self) -> str:
        """What alarms and errors call it."""

    @property
    def address(self) -> tuple[str, int] | None:
        """Where it takes a TCP connection; None if it is part of this host."""

    def open(self, safe: Mapping[int, bool], active_high: Mapping[int, bool], clock: Callable[[], int]) -> Bank:
        """By the wires' numbers: each output's safe level, and each input's active one."""


def how_to_install(extra: str) -> str:
    return f"Install Kubun with [{extra}]." if extra else "Install it with pip."


def host_devices(banks: Iterable[BankSettings]) -> list[HostDevice]:
    return sorted({found for each in banks if (found := getattr(each, "host_device", None))})


@dataclass(frozen=True)
class Pins:
    package: ClassVar[str] = "gpiozero"
    extra: ClassVar[str] = "gpio"
    remedy: ClassVar[str] = (
        "Check the pin numbers, that no other program has them, and that this user is in the group gpio."
    )
    host_device: ClassVar[HostDevice] = HostDevice("/dev/gpiochip*", "GPIO chip", "gpio", ("gpiochip",))
    title: str = "the GPIO pins"
    address: None = None

    def open(self, safe: Mapping[int, bool], active_high: Mapping[int, bool], clock: Callable[[], int]) -> Bank:
        from fc.drivers.gpio import GpioBank

        return GpioBank(safe, active_high)


@dataclass(frozen=True)
class ModbusModule:
    package: ClassVar[str] = "pymodbus"
    extra: ClassVar[str] = "modbus"
    remedy: ClassVar[str] = "Check its address or its port."
    name: str
    module: Module | SerialModule

    @property
    def title(self) -> str:
        return f"Modbus module {self.name}"

    @property
    def address(self) -> tuple[str, int] | None:
        return (self.module.host, self.module.port) if isinstance(self.module, Module) else None

    @property
    def host_device(self) -> HostDevice | None:
        if isinstance(self.module, Module):
            return None
        drivers = ("ttyACM", "ttyAMA", "ttyS", "ttySC", "ttyUSB")
        return HostDevice(self.module.line.port, f"serial port {self.module.line.port}", "dialout", drivers)

    def place(self, number: int, is_output: bool) -> tuple[str, str]:
        return in_words(number, is_output) if table_of(number) else str(number), ""

    def open(self, safe: Mapping[int, bool], active_high: Mapping[int, bool], clock: Callable[[], int]) -> Bank:
        from fc.drivers.modbus import ModbusBank

        return ModbusBank(self.module, safe, active_high, clock)
