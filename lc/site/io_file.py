"""The `io` key of a field controller in a network file: which of its devices are real, and on which wires."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fc.drivers.banks import BankSettings, ModbusModule, Pins
from fc.drivers.lines import Line, Module, Output
from fc.drivers.wired import LAMPS_OF, Terminals, terminal_names
from fc.drivers.wired_driver import IoPlan
from lc.files.problems import Problem, Problems
from lc.files.shapes import SECONDS, Choice, Entries, MapOf, Name, Number, Record, Shape
from lc.site.addresses import read_address
from lc.station.model import Station
from protocol.devices import DEVICE_KINDS, Device, DeviceKind, Wiring, traits

_LEVEL, _BIT = Choice(("high", "low")), Number(0, 65535, whole=True)
_PLACE: dict[str, Shape] = {"gpio": Number(0, 53, whole=True), "module": Name(), "active": _LEVEL}
_INPUT = Record({**_PLACE, "input": _BIT}, ("active",))
_OUTPUT = Record({**_PLACE, "coil": _BIT, "safe": _LEVEL, "readback": _INPUT}, ("active", "safe"))
# A file's keys are read in lower case.
_LAMPS = {lamp.lower(): lamp for lamp in terminal_names("signal").outputs}
_PINS = "pins"


def _wires(kind: DeviceKind) -> Shape:
    outputs, inputs, optional, _ = terminal_names(kind)
    if kind == "signal":
        return Record(dict.fromkeys(_LAMPS, _OUTPUT))
    if not traits(kind).states:
        return MapOf(_OUTPUT, "speed" if kind == "cab" else "legend")
    return Record(dict.fromkeys(outputs, _OUTPUT) | dict.fromkeys((*inputs, *optional), _INPUT), (*outputs, *inputs))


def _bank_of(module: str) -> str:
    """So that a module may have any name."""
    return f"module {module}"


_KINDS = {traits(kind).plural: kind for kind in DEVICE_KINDS}
_MODULE = Record(
    {"address": Name(), "unit": Number(0, 255, whole=True), "timeout": Number(0.05, 5, SECONDS)}, ("address",)
)
IO = Record(
    {
        **{key: MapOf(_wires(kind), kind) for key, kind in _KINDS.items()},
        "emulated": Choice(("unwired", "none")),
        "modules": MapOf(_MODULE, "module"),
        "heartbeat": Record({**_PLACE, "coil": _BIT, "safe": _LEVEL}, ("active", "safe")),
        "debounce": Number(0, 5, SECONDS),
        "gap": Number(0.05, 5, SECONDS),
        "settle": Number(0.02, 5, SECONDS),
    }
)
MODULE_TIMEOUT_S = 0.2
# A Raspberry Pi pulls these high until a program takes them, and the rest of its header low.
# The board itself pulls the two of I2C.
PULLED_HIGH, ON_THE_HEADER, ALWAYS_PULLED_HIGH = range(9), range(28), (2, 3)
# The serial console sends on this one during boot, so it may be at either level.
SERIAL_CONSOLE = 14


class IoReader:
    """One for each network file, so that no wire is used twice."""

    def __init__(self, station: Station, problems: Problems) -> None:
        self._station, self._problems = station, problems
        self._taken: dict[tuple[object, ...], int] = {}
        self._users: dict[tuple[str, int, int], str] = {}  # of each module
        self._host = ""
        self.warnings: list[Problem] = []  # of the controller that was read last
        self._modules: dict[str, Module] = {}
        self._legends: Mapping[Device, Sequence[str]] | None = None

    def read(self, entry: Entries, wiring: Wiring, host: str) -> IoPlan:
        self._host, self._modules, problems = host, {}, self._problems
        self.warnings = []
        for name, module in entry.value("modules", {}).items():
            if module and module.get("address"):
                address = read_address(module["address"], module.line, problems)
                timeout_ms = round(1000 * module.value("timeout", MODULE_TIMEOUT_S))
                # A reading stands while the request after it, and the next reading, are answered.
                oldest_ms = 0 if module.get("timeout") else min(3 * timeout_ms, self._station.presets.timeout_ms)
                self._modules[name] = Module(*address, module.value("unit", 1), timeout_ms, oldest_ms)
                if (other := self._users.setdefault((*address, module.value("unit", 1)), wiring.name)) != wiring.name:
                    cause = (
                        f"module '{name}' is also {other}'s, whose writes would feed its watchdog if {wiring.name} died"
                    )
                    self.warnings.append(Problem(problems.file, module.line, cause, "Give each a module of its own."))
                if timeout_ms > self._station.presets.timeout_ms:
                    cause = f"module '{name}' may be silent for longer than a telegram"
                    problems.add(module.line, cause, f"Give it at most {self._station.presets.timeout_ms} ms.")
        devices = {}
        for key, kind in _KINDS.items():
            listed: Entries = entry.value(key, Entries(0))
            for name, wires in listed.items():
                if Device(kind, name) not in wiring.devices:
                    own = (device.name for device in wiring.devices if device.kind == kind)
                    problems.unknown(listed.line_of(name), f"{kind} of {wiring.name}", name, own)
                elif wires is not None:
                    devices[Device(kind, name)] = self._terminals(Device(kind, name), wires)
        if not entry or any(entry[key] == {} for key in _KINDS if key in entry):
            problems.add(entry.line, "a list of real devices is empty", "Fill it in, or remove it to emulate them.")
        given = (key for key in ("debounce", "settle", "gap") if entry.get(key) is not None)
        times = {f"{key}_ms": round(1000 * entry[key]) for key in given}
        heartbeat = self._output(entry["heartbeat"], None, "the heartbeat") if entry.get("heartbeat") else None
        if entry.get("emulated") == "none":
            self._refuse_emulation(entry, wiring)
        banks: dict[str, BankSettings] = {_PINS: Pins()}
        banks |= {_bank_of(name): ModbusModule(name, each) for name, each in self._modules.items()}
        plan = IoPlan({each: devices[each] for each in wiring.devices if each in devices}, {}, heartbeat, **times)
        in_use = plan.banks_in_use()
        return replace(plan, banks={name: each for name, each in banks.items() if name in in_use})

    def _refuse_emulation(self, entry: Entries, wiring: Wiring) -> None:
        unwired = [
            " ".join(each) for each in wiring.devices if each.name not in entry.value(traits(each.kind).plural, ())
        ]
        if unwired:
            cause = f"{wiring.name} may emulate nothing, but has no wires for {', '.join(unwired)}"
            remedy = "Wire them, or give them to another controller under the station's 'field_controllers'."
            self._problems.add(entry.line_of("emulated"), cause, remedy)

    def _terminals(self, device: Device, wires: Entries) -> Terminals:
        named = {_LAMPS[key] if device.kind == "signal" else key: each for key, each in wires.items() if each}
        legends: Sequence[str] = ()
        needed = set(named)
        if device.kind == "signal":
            needed = {lamp for aspect in self._station.signals[device.name].aspects for lamp in LAMPS_OF[aspect]}
        elif not traits(device.kind).states:
            from lc.table.table import Table

            self._legends = self._legends or Table(self._station).legends()
            legends = self._legends[device]
            needed = set(legends[1:])
        if needed != named.keys() and None not in wires.values():
            cause = f"{' '.join(device)} is not wired for what it shows"
            self._problems.add(wires.line, cause, f"Give it just these: {', '.join(sorted(needed))}.")
        return Terminals(
            {
                name: self._output(
                    each, terminal_names(device.kind).on_when_safe == name, f"'{name}' of {' '.join(device)}"
                )
                for name, each in named.items()
                if "safe" in each
            },
            {name: self._line(each, "input") for name, each in named.items() if "safe" not in each},
            legends,
        )

    def _output(self, entry: Entries, on_when_safe: bool | None, what: str) -> Output:
        line, safe_high = self._line(entry, "coil"), entry.get("safe") == "high"
        # Said twice on purpose: a slip in either shows here, and not on the railway.
        if on_when_safe is not None and entry.get("safe") and (safe_high == line.active_high) != on_when_safe:
            cause = f"{what} would be {'off' if on_when_safe else 'on'} at its safe level, which is not restrictive"
            self._problems.add(entry.line, cause, "Check 'active' and 'safe' against the circuit.")
        elif on_when_safe is None or what.startswith("'R' of signal"):
            # A heartbeat that stands still, and a dark signal, are restrictive at either level.
            pass
        elif line.bank == _PINS and line.number == SERIAL_CONSOLE:
            cause = f"{what} can be permissive while a Raspberry Pi boots, whose serial console sends on GPIO 14"
            self._warn(entry, cause, "Use another pin.")
        elif line.bank == _PINS and line.number in ON_THE_HEADER and safe_high != (line.number in PULLED_HIGH):
            level, others = ("low", "0 to 8") if safe_high else ("high", "9 to 27")
            cause = f"{what} is permissive while a Raspberry Pi boots, which pulls GPIO {line.number} {level}"
            self._warn(entry, cause, f"Use one of GPIO {others}, or fit a resistor that holds it at its safe level.")
        elif safe_high and line.bank != _PINS:
            cause = f"{what} would be permissive when the module clears its coils"
            self._problems.add(entry.line, cause, "Wire it so that its safe level is low.")
        return Output(line, safe_high, self._line(entry["readback"], "input") if entry.get("readback") else None)

    def _warn(self, entry: Entries, cause: str, remedy: str) -> None:
        self.warnings.append(Problem(self._problems.file, entry.line, cause, remedy))

    def _line(self, entry: Entries, bit: str) -> Line:
        place: tuple[object, ...]
        if entry.keys() & {"gpio", "module", bit} == {"gpio"}:
            bank, number, place = _PINS, entry.value("gpio", -entry.line), (self._host,)
            if bit == "input" and number in ALWAYS_PULLED_HIGH and entry.get("active") == "high":
                cause = f"a broken wire would read as active, since a Raspberry Pi always pulls GPIO {number} high"
                self._warn(entry, cause, "Use another pin, or make it active low.")
        elif entry.keys() & {"gpio", "module", bit} == {"module", bit}:
            module, number = entry.value("module", "?"), entry.value(bit, -entry.line)
            bank, place = _bank_of(module), (*self._modules.get(module, (module,))[:3], bit)
            if module not in self._modules:
                self._problems.unknown(entry.line, "module", module, self._modules)
            if bit == "input" and entry.get("active") == "low":
                cause = "a broken wire would read as active on this module input"
                self._problems.add(entry.line, cause, "Use the contact that makes it high.")
        else:
            self._problems.add(entry.line, "the wire has no one place", f"Give it 'gpio', or 'module' and '{bit}'.")
            return Line(_PINS, 0, True)
        if (*place, number) in self._taken:
            what = "pin" if bank == _PINS else bit
            cause = f"duplicate: this {what} is already used on line {self._taken[*place, number]}"
            self._problems.add(entry.line, cause, "A wire has one job.")
        self._taken[*place, number] = entry.line
        return Line(bank, number, entry.get("active") == "high")
