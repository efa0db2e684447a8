"""The host's own GPIO pins. They need no entry under `modules`."""

from fc.drivers.banks import Pins
from lc.files.shapes import Number, Record
from lc.site.modules.reader import LEVEL, ModuleReader, Placed, Wire

# A Raspberry Pi pulls these high until a program takes them, and the rest of its header low.
# The board itself pulls the two of I2C.
PULLED_HIGH, ON_THE_HEADER, ALWAYS_PULLED_HIGH = range(9), range(28), (2, 3)
# The serial console sends on this one during boot, so it may be at either level.
SERIAL_CONSOLE = 14


class PinsReader(ModuleReader):
    MODULE = Record({})
    INPUT = Record({"gpio": Number(0, 53, whole=True), "active": LEVEL}, ("active",))
    OUTPUT = Record({**INPUT.keys, "safe": LEVEL}, ("active", "safe"))

    def _pin(self, wire: Wire) -> Placed:
        number = wire.entry.value("gpio", -wire.entry.line)
        self.site.take((self.site.host, "pin", number), "pin", wire.entry.line)
        return self.levelled(wire, number)

    def input(self, wire: Wire) -> Placed:
        pin = self._pin(wire)
        if pin.number in ALWAYS_PULLED_HIGH and pin.active_high:
            cause = f"a broken wire would read as active, since a Raspberry Pi always pulls GPIO {pin.number} high"
            self.site.warn(wire.entry.line, cause, "Use another pin, or make it active low.")
        return pin

    def output(self, wire: Wire) -> Placed:
        pin, line = self._pin(wire), wire.entry.line
        if wire.is_restrictive_at_either_level:
            return pin
        if pin.number == SERIAL_CONSOLE:
            cause = f"{wire.what} can be permissive while a Raspberry Pi boots, whose serial console sends on GPIO 14"
            self.site.warn(line, cause, "Use another pin.")
        elif pin.number in ON_THE_HEADER and pin.safe_high != (pin.number in PULLED_HIGH):
            level, others = ("low", "0 to 8") if pin.safe_high else ("high", "9 to 27")
            cause = f"{wire.what} is permissive while a Raspberry Pi boots, which pulls GPIO {pin.number} {level}"
            self.site.warn(line, cause, f"Use one of GPIO {others}, or fit a resistor that holds it at its safe level.")
        return pin

    def settings(self) -> Pins:
        return Pins()
