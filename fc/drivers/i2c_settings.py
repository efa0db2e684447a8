"""Which chip on an I2C bus carries a field controller's wires."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from fc.drivers.banks import HostDevice
from fc.drivers.lines import Bank

# An MCP23017's pins, by their numbers.
PIN_NAMES = tuple(f"{port}{bit}" for port in "AB" for bit in range(8))
# A PCA9685's outputs are numbered by channel. A servo has a second one, for reverse, which is this much higher.
CHANNELS = 16


@dataclass(frozen=True)
class I2cModule:
    package: ClassVar[str] = "smbus2"
    extra: ClassVar[str] = "i2c"
    remedy: ClassVar[str] = "Check its bus and address."
    address: ClassVar[None] = None
    chip: ClassVar[str]
    name: str
    bus: int
    chip_address: int
    timeout_ms: int

    @property
    def title(self) -> str:
        return f"{self.chip} {self.name}"

    @property
    def host_device(self) -> HostDevice:
        return HostDevice(f"/dev/i2c-{self.bus}", "I2C bus", "i2c", ("i2c",))


@dataclass(frozen=True)
class Mcp23017Module(I2cModule):
    chip: ClassVar[str] = "MCP23017"

    def place(self, number: int, is_output: bool) -> tuple[str, str]:
        return PIN_NAMES[number], ""

    def open(self, safe: Mapping[int, bool], active_high: Mapping[int, bool], clock: Callable[[], int]) -> Bank:
        from fc.drivers.i2c import I2cBank
        from fc.drivers.mcp23017 import Mcp23017

        return I2cBank(self, lambda registers: Mcp23017(registers, safe, active_high), safe, clock)


@dataclass(frozen=True)
class Pca9685Module(I2cModule):
    chip: ClassVar[str] = "PCA9685"
    pulses_us: Mapping[int, int]  # by the outputs that work servos

    def place(self, number: int, is_output: bool) -> tuple[str, str]:
        return str(number % CHANNELS), f"{self.pulses_us[number]} us" if number in self.pulses_us else ""

    def open(self, safe: Mapping[int, bool], active_high: Mapping[int, bool], clock: Callable[[], int]) -> Bank:
        from fc.drivers.i2c import I2cBank
        from fc.drivers.pca9685 import Pca9685

        return I2cBank(self, lambda registers: Pca9685(registers, safe, self.pulses_us), safe, clock)
