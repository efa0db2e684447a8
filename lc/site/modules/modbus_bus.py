"""A Modbus module on a serial bus: its keys, and what it must agree on with the other modules there."""

import posixpath

from fc.drivers.modbus_addresses import runs, spans
from fc.drivers.modbus_serial import SerialLine, SerialModule
from lc.files.shapes import SECONDS, Choice, Entries, Number, Shape
from lc.site.modules.reader import Site

SERIAL_KEYS: dict[str, Shape] = {
    "baud": Number(1200, 1_000_000, whole=True),
    "parity": Choice(("even", "odd", "none")),
    "stop_bits": Number(1, 2, whole=True),
    "reply": Number(0.01, 5, SECONDS),
}
UNITS, REPLY_S = range(1, 248), 0.1
# What a module and the adapter are taken to add to each request.
THINKING_S = 0.005


class BusMember:
    def __init__(self, name: str, entry: Entries, site: Site, timeout_ms: int, oldest_ms: int) -> None:
        self._name, self._entry, self._site = name, entry, site
        self.inputs: set[int] = set()
        self.outputs: set[int] = set()
        usual = SerialLine(posixpath.normpath(entry.value("port", f"/{entry.line}")))
        parity = entry.value("parity", usual.parity)
        stop_bits = entry.value("stop_bits", 2 if parity == "none" else 1)
        line = SerialLine(usual.port, entry.value("baud", usual.baud), parity, stop_bits)
        reply_ms = round(1000 * entry.value("reply", REPLY_S))
        self.module = SerialModule(line, entry.value("unit", 1), timeout_ms, oldest_ms, reply_ms)
        self._check_place()
        self._check_neighbours()
        # So that the other modules find it.
        site.users[self] = site.controller

    def _refuse(self, key: str, cause: str, remedy: str) -> None:
        self._site.problems.add(self._entry.line_of(key), cause, remedy)

    def _neighbours(self) -> list["BusMember"]:
        own = (each for each, user in self._site.users.items() if user == self._site.controller and each is not self)
        return [each for each in own if isinstance(each, BusMember) and each.module.line.port == self.module.line.port]

    def _check_place(self) -> None:
        port, unit = self.module.line.port, self.module.unit
        if not port.startswith("/"):
            remedy = "Give its whole path, such as /dev/ttyUSB0. For Modbus TCP, use 'address'."
            self._refuse("port", f"'{port}' is not a serial port", remedy)
        if unit not in UNITS:
            self._refuse("unit", f"a serial bus has no unit {unit}", "Write a whole number from 1 to 247.")
        if other := self._site.other_user((self._site.host, "port", port)):
            self._refuse("port", f"{port} is also {other}'s", "A bus has one master. Give each a port of its own.")
        elif not self._neighbours():
            self._site.take(("serial port", self._site.host, port), "serial port", self._entry.line_of("port"))

    def _check_neighbours(self) -> None:
        line, unit, neighbours = self.module.line, self.module.unit, self._neighbours()
        if twin := next((each for each in neighbours if each.module.unit == unit), None):
            self._refuse("unit", f"module '{twin._name}' is unit {unit} of {line.port} too", "Give it another 'unit'.")
        if neighbours and (first := neighbours[0]).module.line != line:
            pairs = zip(line._fields, line, first.module.line, strict=True)
            key, own, other = next(each for each in pairs if each[1] != each[2])
            cause = f"'{key}' is {own} here, but {other} for module '{first._name}' on the same port"
            self._refuse(key, cause, "Give every module on a port the same.")

    def _turn_s(self) -> float:
        """Its longest: all of its inputs, or one request for its outputs."""
        exchange_s = self.module.line.exchange_s
        inputs_s = sum(exchange_s(each, is_write=False) + THINKING_S for each in spans(self.inputs))
        reads = (exchange_s(each, is_write=False) + THINKING_S for each in spans(self.outputs))
        writes = (exchange_s(each, is_write=True) + THINKING_S for each in runs(self.outputs))
        return max([inputs_s, *reads, *writes])

    def check_timing(self) -> None:
        """A reading stands until the next is answered. Meanwhile its outputs have a turn, and each neighbour two."""
        module, others = self.module, [each for each in self._neighbours() if each.inputs or each.outputs]
        usual_ms = round(1000 * (3 * self._turn_s() + 2 * sum(each._turn_s() for each in others)))
        worst_ms = usual_ms + max((each.module.reply_ms for each in others), default=0)
        cause = f"at {module.line.baud} baud, module '{self._name}' may go unread for"
        limit, remedy = (
            f"its limit is {module.oldest_ms} ms",
            "Raise 'baud', or put fewer modules and wires on this port.",
        )
        if usual_ms >= module.oldest_ms:
            self._site.warn(self._entry.line, f"{cause} {usual_ms} ms, and {limit}", remedy)
        elif worst_ms >= module.oldest_ms:
            cause += f" {worst_ms} ms when another module on its port dies, and {limit}"
            self._site.warn(self._entry.line, cause, f"{remedy} A shorter 'reply' for the others helps too.")
