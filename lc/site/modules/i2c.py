"""Chips on an I2C bus: the MCP23017 for inputs and outputs, and the PCA9685 for lamps and servos."""

import re
from typing import ClassVar

from fc.drivers.i2c_settings import CHANNELS, PIN_NAMES, Mcp23017Module, Pca9685Module
from lc.files.problems import fold
from lc.files.shapes import Entries, Flag, Name, Number, Record
from lc.site.modules.reader import LEVEL, TIMEOUT, ModuleReader, Placed, Site, Wire

CHIP_TIMEOUT_S = 0.2
HEADER_BUS, HEADER_BUS_PINS = 1, (2, 3)  # of a Raspberry Pi
ALL_CALL = 0x70
# The chip makes a pulse in steps of nearly this.
PULSE_STEP_US = 5
_CHANNEL = Number(0, CHANNELS - 1, whole=True)
_PULSE = Number(500, 2500, {"us": 1.0, "μs": 1.0, "ms": 1000.0})


class ChipReader(ModuleReader):
    MODULE = Record({"bus": Number(0, 999, whole=True), "address": Name(), "timeout": TIMEOUT}, ("bus", "address"))
    ADDRESSES: ClassVar[range]

    def __init__(self, name: str, entry: Entries, site: Site) -> None:
        super().__init__(name, entry, site)
        self._bus, self._address = entry.value("bus", -entry.line), self._read_address() or -entry.line
        self._timeout_ms = self.timeout_ms(min(CHIP_TIMEOUT_S, site.telegram_timeout_ms / 1000))
        # Two users of one chip would each undo the other's settings.
        site.take((site.host, "i2c", self._bus, self._address), "chip", entry.line)
        if self._bus == HEADER_BUS and (site.host, "i2c") not in site.taken:
            site.taken[site.host, "i2c"] = entry.line
            for pin in HEADER_BUS_PINS:
                site.take((site.host, "pin", pin), f"bus's GPIO {pin}", entry.line_of("bus"))

    def _read_address(self) -> int | None:
        """Data sheets write 0x20 or 20h, `i2cdetect` prints 20, and JSON has only 32."""
        if (given := self.entry.get("address")) is None:
            return None
        text, line = fold(given), self.entry.line_of("address")
        marked = re.fullmatch(r"0x([0-9a-f]+)|([0-9a-f]+)h|([0-9a-f]+)", text)
        readings = [int(marked[marked.lastindex or 0], 16)] if marked else []
        readings += [int(text)] if text.isascii() and text.isdigit() else []
        found = [each for each in readings if each in self.ADDRESSES]
        if not found:
            remedy = f"Write one from {self.ADDRESSES[0]:#x} to {self.ADDRESSES[-1]:#x}, as `i2cdetect` finds it."
            self.problems.add(line, f"this kind of chip cannot have the address '{given}'", remedy)
        elif len(found) > 1:
            remedy = f"Write {found[0]:#x} or {found[1]:#x}."
            self.problems.add(line, f"the address '{given}' may be hexadecimal or decimal", remedy)
        elif found == [ALL_CALL]:
            cause = f"{ALL_CALL:#x} is the All Call address, to which every PCA9685 answers after a reset"
            self.problems.add(line, cause, "Use the chip's own address, which is 0x40 if no jumper is closed.")
        else:
            return found[0]
        return None

    def _take(self, wire: Wire, number: int | None, noun: str) -> int:
        if number is not None:
            self.site.take((self.site.controller, self.name, noun, number), noun, wire.entry.line)
        return number or 0

    @staticmethod
    def _is_permissive_when_low(wire: Wire, placed: Placed) -> bool:
        is_said_rightly = (placed.safe_high == placed.active_high) == wire.on_when_safe
        return placed.safe_high and is_said_rightly and not wire.is_restrictive_at_either_level


class Mcp23017Reader(ChipReader):
    ADDRESSES = range(0x20, 0x28)
    INPUT = Record({"pin": Name(), "active": LEVEL, "pull_down": Flag()}, ("pin", "active"))
    OUTPUT = Record({"pin": Name(), "active": LEVEL, "safe": LEVEL}, ("pin", "active", "safe"))

    def _pin(self, wire: Wire) -> Placed:
        given = wire.entry.get("pin")
        name = re.sub(r"^G?P", "", fold(given or "").upper())
        number = next((n for n, each in enumerate(PIN_NAMES) if name in (each, str(n))), None)
        if given and number is None:
            self.problems.add(wire.entry.line, f"an MCP23017 has no pin '{given}'", "Write A0 to A7, or B0 to B7.")
        return self.levelled(wire, self._take(wire, number, "pin"))

    def input(self, wire: Wire) -> Placed:
        pin, line, is_pulled_down = self._pin(wire), wire.entry.line, wire.entry.get("pull_down")
        if pin.number % 8 == 7:
            cause = f"pin {PIN_NAMES[pin.number]} is only an output: as an input, it can corrupt the bus"
            self.problems.add(line, cause, "Use one of A0 to A6, or B0 to B6.")
        if pin.active_high and not is_pulled_down:
            cause = f"a broken wire could read as active for {wire.what}, since an MCP23017 cannot pull a pin low"
            self.problems.add(line, cause, "Make it active low, or fit a resistor to ground and add 'pull_down: yes'.")
        elif is_pulled_down and wire.entry.get("active") == "low":
            cause = f"a broken wire would read as active for {wire.what}, which is pulled to its active level"
            self.problems.add(line, cause, "Remove the resistor and 'pull_down'.")
        return pin

    def output(self, wire: Wire) -> Placed:
        pin = self._pin(wire)
        if self._is_permissive_when_low(wire, pin):
            cause = f"{wire.what} can be permissive while its MCP23017 has no power, which drags its pins low"
            remedy = "Wire it so that its safe level is low, or feed its circuit from the chip's own supply."
            self.site.warn(wire.entry.line, cause, remedy)
        return pin

    def settings(self) -> Mcp23017Module:
        return Mcp23017Module(self.name, self._bus, self._address, self._timeout_ms)


class Pca9685Reader(ChipReader):
    # The chip can have eight more, but I2C reserves those.
    ADDRESSES = range(0x40, 0x78)
    OUTPUT = Record({"channel": _CHANNEL, "active": LEVEL, "safe": LEVEL}, ("channel", "active", "safe"))
    DRIVE = Record({"channel": _CHANNEL, "normal": _PULSE, "reverse": _PULSE}, ("channel", "normal", "reverse"))

    def __init__(self, name: str, entry: Entries, site: Site) -> None:
        super().__init__(name, entry, site)
        self._pulses_us: dict[int, int] = {}

    def output(self, wire: Wire) -> Placed:
        lamp = self.levelled(wire, self._take(wire, wire.entry.get("channel"), "channel"))
        if self._is_permissive_when_low(wire, lamp):
            cause = f"{wire.what} would be permissive after a reset, when a PCA9685 drives every output low"
            self.problems.add(wire.entry.line, cause, "Wire it so that its safe level is low.")
        return lamp

    def drive(self, wire: Wire) -> tuple[Placed, Placed]:
        channel = self._take(wire, wire.entry.get("channel"), "channel")
        normal, reverse = (round(wire.entry.value(key, 0)) for key in ("normal", "reverse"))
        if normal and abs(normal - reverse) < PULSE_STEP_US:
            remedy = f"Give two that are at least {PULSE_STEP_US} us apart."
            self.problems.add(wire.entry.line, f"{wire.what} has one pulse for both normal and reverse", remedy)
        self._pulses_us |= {channel: normal, channel + CHANNELS: reverse}
        return Placed(channel), Placed(channel + CHANNELS)

    def settings(self) -> Pca9685Module:
        return Pca9685Module(self.name, self._bus, self._address, self._timeout_ms, self._pulses_us)
