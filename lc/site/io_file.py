"""The `io` key of a field controller in a network file: which of its devices are real, and on which wires."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fc.drivers.lines import Line, Output
from fc.drivers.wired import LAMPS_OF, Terminals, terminal_names
from fc.drivers.wired_driver import IoPlan
from lc.files.problems import Problem, Problems, fold
from lc.files.shapes import SECONDS, Choice, Entries, Flag, Later, MapOf, Name, Number, Record, Shape, Unread
from lc.site.modules.kinds import OWN_KINDS, USUAL_KIND, package_of, reader_of
from lc.site.modules.pins import PinsReader
from lc.site.modules.reader import ModuleReader, Placed, Site, Wire
from lc.station.model import Station
from protocol.devices import DEVICE_KINDS, Device, DeviceKind, Wiring, traits

# A file's keys are read in lower case.
_LAMPS = {lamp.lower(): lamp for lamp in terminal_names("signal").outputs}
_PINS = "pins"
_NOUNS = {"INPUT": "an input", "OUTPUT": "an output", "DRIVE": "a 'drive'", "MAST": "a 'mast'"}


def _any_kind(sort: str, **more: Shape) -> Later:
    """For an editor: every key that some kind has. One that the kinds read differently is any text."""
    keys: dict[str, Shape] = {}
    for shape in filter(None, (getattr(each, sort) for each in (PinsReader, *OWN_KINDS.values()))):
        keys |= {key: each if keys.get(key, each) == each else Name() for key, each in shape.keys.items()}
    return Later(Record(keys | more))


_INPUT = _any_kind("INPUT", module=Name())
_OUTPUT = _any_kind("OUTPUT", module=Name(), readback=_INPUT)


def _wires(kind: DeviceKind) -> Shape:
    outputs, inputs, optional, _ = terminal_names(kind)
    wires: dict[str, Shape] = {**dict.fromkeys(outputs, _OUTPUT), **dict.fromkeys((*inputs, *optional), _INPUT)}
    if kind == "signal":
        return Record({**dict.fromkeys(_LAMPS, _OUTPUT), "mast": _any_kind("MAST", module=Name())})
    if kind == "points":
        throw = Number(0.1, 30, SECONDS)
        return Record(
            {**wires, "drive": _any_kind("DRIVE", module=Name()), "feedback": Choice(("none",)), "throw": throw}
        )
    if not traits(kind).states:
        return MapOf(_OUTPUT, "speed" if kind == "cab" else "legend")
    return Record(wires, (*outputs, *inputs))


def _bank_of(module: str) -> str:
    """So that a module may have any name."""
    return f"module {module}"


def _kind_of(module: Unread) -> str:
    return fold(module.word("kind") or USUAL_KIND)


_KINDS = {traits(kind).plural: kind for kind in DEVICE_KINDS}
IO = Record(
    {
        **{key: MapOf(_wires(kind), kind) for key, kind in _KINDS.items()},
        "emulated": Choice(("unwired", "none")),
        "modules": MapOf(_any_kind("MODULE", kind=Name()), "module"),
        "heartbeat": _any_kind("OUTPUT", module=Name()),
        "track_power": _any_kind("OUTPUT", module=Name()),
        "sections_need_power": Flag(),
        "debounce": Number(0, 5, SECONDS),
        "gap": Number(0.05, 5, SECONDS),
        "settle": Number(0.02, 5, SECONDS),
    }
)
_NOWHERE = Line(_PINS, 0, True)


def warn_of_dead_track(plans: Mapping[str, IoPlan], name: str, file: str, line: int) -> list[Problem]:
    """A field controller knows only of its own cuts."""
    plan = plans[name]
    cutters = [other for other, each in plans.items() if each.track_power and other != name]
    if not (cutters and plan.sections_need_power and any(device.kind == "section" for device in plan.devices)):
        return []
    cause = f"{name} cannot tell when {cutters[0]} cuts the track power, and a current detector then reads clear"
    remedy = "Give these sections a supply of their own, or 'sections_need_power: no' if they do not sense current."
    return [Problem(file, line, cause, remedy)]


class IoReader:
    """One for each network file, so that no wire is used twice."""

    def __init__(self, station: Station, problems: Problems) -> None:
        self._station, self._problems = station, problems
        self._site = Site(problems, station.presets.timeout_ms)
        self._modules: dict[str, ModuleReader | None] = {}  # None if its entry is bad
        self._pins = PinsReader("", Entries(0), self._site)
        self._legends: Mapping[Device, Sequence[str]] | None = None

    @property
    def warnings(self) -> list[Problem]:
        """Of the controller that was read last."""
        return self._site.warnings

    def read(self, entry: Entries, wiring: Wiring, host: str) -> IoPlan:
        site, problems = self._site, self._problems
        site.controller, site.host, site.warnings = wiring.name, host, []
        self._modules = {name: self._module(name, each) for name, each in entry.value("modules", {}).items()}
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
        heartbeat, power = (
            self._output(entry[key], None, key) if entry.get(key) else None for key in ("heartbeat", "track_power")
        )
        if entry.get("emulated") == "none":
            self._refuse_emulation(entry, wiring)
        plan = IoPlan(
            {each: devices[each] for each in wiring.devices if each in devices},
            {},
            heartbeat,
            track_power=power,
            sections_need_power=entry.value("sections_need_power", True),
            **times,
        )
        readers = {_PINS: self._pins, **{_bank_of(name): each for name, each in self._modules.items() if each}}
        in_use = plan.banks_in_use()
        banks = {name: each.settings() for name, each in readers.items() if name in in_use}
        packages = {package_of(_kind_of(each)) for each in entry.value("modules", {}).values() if each}
        return replace(plan, banks=banks, other_packages=sorted(packages - {""}))

    def _module(self, name: str, unread: Unread | None) -> ModuleReader | None:
        kind = unread and reader_of(_kind_of(unread), unread.line, self._problems)
        if not (unread and kind):
            return None
        return kind(name, unread.read(kind.MODULE, self._problems, kind=Name()), self._site)

    def _refuse_emulation(self, entry: Entries, wiring: Wiring) -> None:
        unwired = [
            " ".join(each) for each in wiring.devices if each.name not in entry.value(traits(each.kind).plural, ())
        ]
        if unwired:
            cause = f"{wiring.name} may emulate nothing, but has no wires for {', '.join(unwired)}"
            remedy = "Wire them, or give them to another controller under the station's 'field_controllers'."
            self._problems.add(entry.line_of("emulated"), cause, remedy)

    def _terminals(self, device: Device, wires: Entries) -> Terminals:
        named = {_LAMPS.get(key, key) if device.kind == "signal" else key: each for key, each in wires.items() if each}
        if device.kind == "points":
            return self._points(device, wires)
        if device.kind == "signal" and "mast" in wires:
            self._only_one(wires, device, "mast", wires.keys() - {"mast"})
            aspects = self._station.signals[device.name].aspects
            return Terminals(self._mast(device, wires["mast"], aspects), {}, mast_aspects=aspects)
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
        return self._each_by_itself(device, named, legends)

    def _each_by_itself(self, device: Device, named: Mapping[str, Unread], legends: Sequence[str] = ()) -> Terminals:
        _, inputs, optional, _ = terminal_names(device.kind)
        return Terminals(
            {name: self._output(each, device, name) for name, each in named.items() if name not in inputs + optional},
            {name: self._input(each, device, name) for name, each in named.items() if name in inputs + optional},
            legends,
        )

    def _only_one(self, wires: Entries, device: Device, key: str, others: Iterable[str]) -> None:
        for other in sorted(wires.keys() & set(others))[:1]:
            self._problems.add(
                wires.line_of(other), f"{' '.join(device)} has both '{key}' and '{other}'", "Remove one."
            )

    def _points(self, device: Device, wires: Entries) -> Terminals:
        outputs, inputs, *_ = terminal_names(device.kind)
        ways_out = {"drive": (outputs, "'drive'"), "feedback": (inputs, "'feedback: none' if it has no detection")}
        for key, (instead_of, in_words) in ways_out.items():
            if key in wires:
                self._only_one(wires, device, key, instead_of)
            for name in (each for each in instead_of if key not in wires and each not in wires):
                self._problems.add(
                    wires.line, f"points '{device.name}' has no '{name}'", f"Add '{name}:', or {in_words}."
                )
        found = self._each_by_itself(device, {name: wires[name] for name in (*outputs, *inputs) if wires.get(name)})
        if wires.get("drive") and (read := self._wire(wires["drive"], "DRIVE", device, "drive")):
            bank, reader, wire = read
            found = replace(
                found, outputs=dict(zip(outputs, (_output(bank, x) for x in reader.drive(wire)), strict=True))
            )
        if "feedback" not in wires:
            if "throw" in wires:
                self._problems.add(wires.line_of("throw"), "'throw' goes only with 'feedback: none'", "Remove it.")
            return found
        longest_s = self._station.presets.points_throw_s
        if (throw_s := wires.value("throw", longest_s)) > longest_s:
            remedy = "Raise 'points_throw' under the station's 'presets'."
            self._problems.add(wires.line_of("throw"), f"the station allows points only {longest_s:g} s", remedy)
        cause = f"points {device.name} have no detection, and are taken as home {throw_s:g} s after they are thrown"
        remedy = "If they stick, a signal clears over them all the same. Fit contacts, if that matters."
        self._site.warn(wires.line_of("feedback"), cause, remedy)
        return replace(found, blind_throw_ms=round(1000 * throw_s))

    def _mast(self, device: Device, unread: Unread | None, aspects: Sequence[str]) -> dict[str, Output]:
        if not (read := unread and self._wire(unread, "MAST", device, "mast")):
            return {}
        bank, reader, wire = read
        lamps = reader.mast(wire, aspects)
        return {name: _output(bank, each) for name, each in lamps.items()}

    def _wire(
        self, unread: Unread, sort: str, device: Device | None, name: str, **more: Shape
    ) -> tuple[str, ModuleReader, Wire] | None:
        """Its bank and that bank's reader, and what the reader is to be given."""
        module, may_be_a_pin = unread.word("module"), bool(getattr(PinsReader, sort))
        if unread.has("gpio") == unread.has("module") or (unread.has("gpio") and not may_be_a_pin):
            # It may be only a slip in one of those two keys.
            known = len(self._problems.found)
            unread.read(unread.usual, self._problems)
            if len(self._problems.found) == known:
                remedy = "Give it 'gpio', or 'module' and its place there." if may_be_a_pin else "Give it 'module'."
                self._problems.add(unread.line, "the wire has no one place", remedy)
            return None
        reader = self._pins if unread.has("gpio") else self._modules.get(module or "")
        if not reader:
            if module not in self._modules:
                self._problems.unknown(unread.line, "module", module or "", self._modules)
            return None
        if not (shape := getattr(reader, sort)):
            cause = f"module '{module}' is of a kind that cannot carry {_NOUNS[sort]}"
            self._problems.add(unread.line, cause, "Put this wire on another module.")
            return None
        on_when_safe = bool(device and terminal_names(device.kind).on_when_safe == name)
        entry = unread.read(shape, self._problems, module=Name(), **more)
        return _bank_of(module) if module else _PINS, reader, Wire(entry, device, name, on_when_safe)

    def _input(self, unread: Unread, device: Device | None, name: str) -> Line:
        if not (read := self._wire(unread, "INPUT", device, name)):
            return _NOWHERE
        bank, reader, wire = read
        return Line(bank, *reader.input(wire)[:2])

    def _output(self, unread: Unread, device: Device | None, name: str) -> Output:
        if not (read := self._wire(unread, "OUTPUT", device, name, **({"readback": _INPUT} if device else {}))):
            return Output(_NOWHERE, False)
        bank, reader, wire = read
        placed, required = reader.output(wire), reader.OUTPUT.required if reader.OUTPUT else ()
        is_whole = all(wire.entry.get(key) is not None for key in (*required, *wire.entry))
        # Said twice on purpose: a slip in either shows here, and not on the railway.
        if name != "heartbeat" and is_whole and (placed.safe_high == placed.active_high) != wire.on_when_safe:
            cause = f"{wire.what} would be {'off' if wire.on_when_safe else 'on'} at its safe level"
            remedy = "Check 'active' and 'safe' against the circuit."
            self._problems.add(unread.line, f"{cause}, which is not restrictive", remedy)
        readback = wire.entry.get("readback")
        return _output(bank, placed, self._input(readback, device, f"{name} readback") if readback else None)


def _output(bank: str, placed: Placed, readback: Line | None = None) -> Output:
    return Output(Line(bank, placed.number, placed.active_high), placed.safe_high, readback)
