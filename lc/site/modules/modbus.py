"""Modbus modules, over TCP or on a serial bus."""

from collections.abc import Hashable, Sequence

from fc.drivers.banks import ModbusModule
from fc.drivers.lines import Module
from fc.drivers.modbus_addresses import HOLDING_REGISTERS, INPUT_REGISTERS, REGISTER_BITS, number_of, table_of
from fc.drivers.modbus_serial import SerialModule
from lc.files.shapes import Entries, Name, Number, Record
from lc.site.addresses import LOOPBACK, read_address
from lc.site.modules.modbus_bus import SERIAL_KEYS, BusMember
from lc.site.modules.modbus_registers import check_yellows, use_register
from lc.site.modules.reader import LEVEL, TIMEOUT, ModuleReader, Placed, Site, Wire

MODULE_TIMEOUT_S = 0.2
_ADDRESS = Number(0, 65535, whole=True)
_REGISTER = {"register": _ADDRESS, "bit": Number(0, REGISTER_BITS - 1, whole=True)}
_TABLES = {"register": HOLDING_REGISTERS, "input_register": INPUT_REGISTERS}


class ModbusReader(ModuleReader):
    MODULE = Record(
        {"address": Name(), "port": Name(200), "unit": Number(0, 255, whole=True), "timeout": TIMEOUT, **SERIAL_KEYS}
    )
    INPUT = Record({"input": _ADDRESS, "input_register": _ADDRESS, **_REGISTER, "active": LEVEL}, ("active",))
    OUTPUT = Record({"coil": _ADDRESS, **_REGISTER, "active": LEVEL, "safe": LEVEL}, ("active", "safe"))

    def __init__(self, name: str, entry: Entries, site: Site) -> None:
        super().__init__(name, entry, site)
        self._bus: BusMember | None = None
        self._outputs: dict[int, Wire] = {}
        timeout_ms = self.timeout_ms(MODULE_TIMEOUT_S)
        # A reading stands while the request after it, and the next reading, are answered.
        oldest_ms = 0 if entry.get("timeout") else min(3 * timeout_ms, site.telegram_timeout_ms)
        self._where: Hashable
        self._module: Module | SerialModule
        if self._one_of(entry, ("address", "port"), f"module '{name}'") == "port":
            self._bus = BusMember(name, entry, site, timeout_ms, oldest_ms or timeout_ms)
            self._module = self._bus.module
            self._where = site.host, self._module.line.port, self._module.unit
        else:
            self._module = self._over_tcp(timeout_ms, oldest_ms)
            self._where = self._module[:3]

    def _one_of(self, entry: Entries, keys: Sequence[str], what: str) -> str:
        given = [key for key in keys if key in entry]
        if len(given) > 1:
            hint = " A TCP port goes in the address, after a colon." * ("port" in given)
            self.problems.add(entry.line, f"{what} has both '{given[0]}' and '{given[1]}'", f"Remove one.{hint}")
        elif not given and all(each.line != entry.line for each in self.problems.found):
            # Or else the key may only be misspelt, which has been said.
            others = " or ".join(f"'{key}:'" for key in keys[1:])
            self.problems.add(entry.line, f"{what} has no '{keys[0]}'", f"Add '{keys[0]}:', or else {others}.")
        return given[0] if given else keys[0]

    def _over_tcp(self, timeout_ms: int, oldest_ms: int) -> Module:
        entry, site, given = self.entry, self.site, self.entry.get("address")
        address = read_address(given, entry.line, self.problems) if given else (LOOPBACK, -entry.line)
        for key in (each for each in SERIAL_KEYS if each in entry and "address" in entry):
            self.problems.add(entry.line_of(key), f"'{key}' goes only with 'port'", "Remove it.")
        module = Module(*address, entry.value("unit", 1), timeout_ms, oldest_ms)
        if other := site.other_user(module[:3]):
            cause = f"is also {other}'s, whose writes would feed its watchdog if {site.controller} died"
            site.warn(entry.line, f"module '{self.name}' {cause}", "Give each a module of its own.")
        return module

    def _bit(self, wire: Wire, keys: Sequence[str]) -> Placed:
        entry = wire.entry
        key = self._one_of(entry, keys, wire.what)
        if key in _TABLES and "bit" not in entry:
            self.problems.add(entry.line, f"{wire.what} has no 'bit'", "Add 'bit:', from 0 for the lowest to 15.")
        elif key in entry and key not in _TABLES and "bit" in entry:
            self.problems.add(entry.line, "'bit' goes only with a register", "Remove it.")
        if key not in _TABLES or None in (entry[key], entry.get("bit")):
            number = -entry.line if key in _TABLES else entry.value(key, -entry.line)
        else:
            number = number_of(_TABLES[key], entry[key], entry["bit"])
        self.site.take((self._where, key, number), "bit" if key in _TABLES else key, entry.line)
        if table_of(number) == HOLDING_REGISTERS:
            use_register(self.site, self._where, self.name, entry, is_written="coil" in keys)
        return self.levelled(wire, number)

    def input(self, wire: Wire) -> Placed:
        if wire.entry.get("active") == "low":
            cause = "a broken wire would read as active on this module input"
            self.problems.add(wire.entry.line, cause, "Use the contact that makes it high.")
        placed = self._bit(wire, ("input", "input_register", "register"))
        if self._bus:
            self._bus.inputs.add(placed.number)
        return placed

    def output(self, wire: Wire) -> Placed:
        coil = self._bit(wire, ("coil", "register"))
        self._outputs[coil.number] = wire
        if self._bus:
            self._bus.outputs.add(coil.number)
        is_said_rightly = (coil.safe_high == coil.active_high) == wire.on_when_safe
        if coil.safe_high and is_said_rightly and not wire.is_restrictive_at_either_level:
            cleared = "registers" if table_of(coil.number) else "coils"
            cause = f"{wire.what} would be permissive when the module clears its {cleared}"
            self.problems.add(wire.entry.line, cause, "Wire it so that its safe level is low.")
        return coil

    def settings(self) -> ModbusModule:
        check_yellows(self._outputs, self.problems)
        if self._bus:
            self._bus.check_timing()
        return ModbusModule(self.name, self._module)
