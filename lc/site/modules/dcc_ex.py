"""A DCC-EX command station, on a serial port or on TCP: its sensors, outputs and turnouts, and its track power."""

import posixpath

from fc.drivers.dcc_ex_settings import LAST_ID, POSITIONS, TRACK_POWER, USUAL_BAUD, DccExModule, drive_number
from lc.files.shapes import Choice, Entries, Flag, Name, Number, Record
from lc.site.addresses import read_address
from lc.site.modules.reader import LEVEL, TIMEOUT, ModuleReader, Placed, Site, Wire

MODULE_TIMEOUT_S = 0.5
_ID = Number(0, LAST_ID, whole=True)


class DccExReader(ModuleReader):
    MODULE = Record(
        {
            "port": Name(200),
            "baud": Number(1200, 2_000_000, whole=True),
            "address": Name(),
            "timeout": TIMEOUT,
            "needs_power": Flag(),
        }
    )
    INPUT = Record({"sensor": _ID, "active": LEVEL}, ("sensor", "active"))
    # The track power has none of these keys, and any other output has all.
    OUTPUT = Record({"output": _ID, "active": LEVEL, "safe": LEVEL})
    DRIVE = Record({"turnout": _ID, "normal": Choice(POSITIONS)}, ("turnout",))

    def __init__(self, name: str, entry: Entries, site: Site) -> None:
        super().__init__(name, entry, site)
        given, self._port = entry.get("address"), entry.value("port", "")
        self._address = read_address(given, entry.line_of("address"), self.problems) if given else None
        self._where = self._address or (site.host, self._port or entry.line)
        self._timeout_ms = self.timeout_ms(min(MODULE_TIMEOUT_S, site.telegram_timeout_ms / 1000))
        self._must_start_safe: set[int] = set()
        self._on_when_broken: list[Wire] = []
        self._may_need_power = False
        if ("port" in entry) == ("address" in entry):
            remedy = "Give it either 'port', such as /dev/ttyACM0, or 'address', such as 192.0.2.60:2560."
            self.problems.add(entry.line, f"module '{name}' has no one place", remedy)
        elif "address" in entry and "baud" in entry:
            self.problems.add(entry.line_of("baud"), "'baud' goes only with 'port'", "Remove it.")
        elif self._port and not self._port.startswith("/"):
            remedy = "Write it like /dev/ttyACM0. For TCP, give 'address' with both the host and the port."
            self.problems.add(entry.line_of("port"), f"'{self._port}' is not the path of a serial port", remedy)
        elif self._port:
            site.take(("serial port", site.host, posixpath.normpath(self._port)), "serial port", entry.line_of("port"))

    def _id(self, wire: Wire, key: str) -> int:
        if wire.entry.get(key) is None:
            return 0
        self.site.take(("dcc-ex", self._where, key, wire.entry[key]), key, wire.entry.line)
        return int(wire.entry[key])

    def input(self, wire: Wire) -> Placed:
        self._may_need_power |= bool(wire.device and wire.device.kind == "section")
        if wire.entry.get("active") == "high":
            self._on_when_broken.append(wire)
        return self.levelled(wire, self._id(wire, "sensor"))

    def output(self, wire: Wire) -> Placed:
        entry, keys = wire.entry, ("output", "active", "safe")
        if (wire.device, wire.name) == (None, "track_power"):
            if any(key in entry for key in keys):
                cause = "a DCC-EX command station cuts its own track power, and needs no output for that"
                self.problems.add(entry.line, cause, f"Write 'track_power: {{module: {self.name}}}'.")
            # Only a module that watches the power can tell when it is back.
            self._may_need_power = True
            return Placed(TRACK_POWER)
        number = self._id(wire, "output")
        if missing := [key for key in keys if key not in entry]:
            self.problems.add(entry.line, f"{wire.what} has no '{missing[0]}'", f"Add '{missing[0]}:'.")
            return Placed(number, safe_high=wire.on_when_safe)
        if (wire.device, wire.name) == (None, "heartbeat"):
            cause = "the heartbeat would wear out the command station's EEPROM in hours, if its output is stored there"
            self.site.warn(entry.line, cause, "Define it in mySetup.h, and do not send <E>.")
        if not wire.is_restrictive_at_either_level:
            self._must_start_safe.add(number)
        return self.levelled(wire, number)

    def drive(self, wire: Wire) -> tuple[Placed, Placed]:
        self._may_need_power = True
        turnout, normal = self._id(wire, "turnout"), POSITIONS.index(wire.entry.value("normal", "closed"))
        return Placed(drive_number(turnout, normal)), Placed(drive_number(turnout, 1 - normal))

    def settings(self) -> DccExModule:
        if self._on_when_broken:
            first, *others = self._on_when_broken
            more = f", and of {len(others)} more on module '{self.name}'" * bool(others)
            cause = f"a broken wire would read as on, in the sensor for {first.what}{more}"
            remedy = "If that matters, use a contact that pulls the pin low for on, with 'active: low'."
            self.site.warn(first.entry.line, cause, remedy)
        return DccExModule(
            self.name,
            self._address,
            self._port,
            self.entry.value("baud", USUAL_BAUD),
            self._timeout_ms,
            self.site.telegram_timeout_ms,
            self.entry.value("needs_power", self._may_need_power),
            frozenset(self._must_start_safe),
        )
