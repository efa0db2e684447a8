"""The driver for real devices. One device's wires may be on several banks, such as GPIO pins and a Modbus module."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from fc.drivers.banks import BankSettings
from fc.drivers.base import DeviceStatus
from fc.drivers.lines import Bank, Line, Output, SafeLevels
from fc.drivers.wired import OUT_AFTER, Terminals, Wired
from protocol.devices import TRACK_CLEAR, Device
from protocol.status import Condition

POLL_MS = 10
HEARTBEAT_MS = 100
POWER_UP_MS = 1000  # for a detector to find its train again


@dataclass(frozen=True)
class IoPlan:
    """One field controller's real devices, and the banks that their wires are on."""

    devices: Mapping[Device, Terminals]
    banks: Mapping[str, BankSettings]
    heartbeat: Output | None = None
    debounce_ms: int = 50
    settle_ms: int = 300
    gap_ms: int = 200
    track_power: Output | None = None  # on while the field controller has a vote
    other_packages: Sequence[str] = ()  # that add kinds of module
    sections_need_power: bool = True  # their detectors see no train while `track_power` is cut

    def outputs(self) -> Iterator[Output]:
        yield from (output for each in self.devices.values() for output in each.outputs.values())
        yield from filter(None, (self.heartbeat, self.track_power))

    def inputs(self) -> Iterator[Line]:
        yield from (line for each in self.devices.values() for line in each.inputs.values())
        yield from (output.readback for output in self.outputs() if output.readback)

    def undetected_points(self) -> list[str]:
        return [device.name for device, each in self.devices.items() if each.blind_throw_ms]

    def banks_in_use(self) -> list[str]:
        return list(dict.fromkeys(line.bank for line in (*(each.line for each in self.outputs()), *self.inputs())))

    def _in_order(self) -> Iterator[Output]:
        """Of making them safe: red on, and then green off, so that half of YG or YY never shows by itself."""
        worked = (each.outputs for each in self.devices.values() if each.outputs)
        for outputs in sorted(worked, key=lambda each: min(output.line.number for output in each.values())):
            yield from (outputs[name] for name in sorted(outputs, key=lambda name: (name != "R", name != "G")))
        yield from filter(None, (self.heartbeat, self.track_power))

    def _out_after(self, bank: str) -> Iterator[tuple[int, list[set[int]]]]:
        for terminals in (each for device, each in self.devices.items() if device.kind == "signal"):
            lamps = {name: each.line.number for name, each in terminals.outputs.items() if each.line.bank == bank}
            for name in OUT_AFTER.keys() & lamps.keys():
                yield lamps[name], [{lamps[n] for n in each} for each in OUT_AFTER[name] if lamps.keys() >= set(each)]

    def open(self, bank: str, clock: Callable[[], int]) -> Bank:
        safe = {each.line.number: each.safe_high for each in self._in_order() if each.line.bank == bank}
        active_high = {line.number: line.active_high for line in self.inputs() if line.bank == bank}
        return self.banks[bank].open(SafeLevels(safe, dict(self._out_after(bank))), active_high, clock)


class WiredDriver:
    is_real = True

    def __init__(self, plan: IoPlan, banks: Mapping[str, Bank], now: int, has_vote: Callable[[], bool] = bool) -> None:
        self.devices = {
            device: Wired(device, terminals, plan.debounce_ms, plan.settle_ms, now)
            for device, terminals in plan.devices.items()
        }
        self.deadline = now
        self._plan, self._banks, self._has_vote = plan, banks, has_vote
        self._uses = {device: IoPlan({device: each}, {}).banks_in_use() for device, each in plan.devices.items()}
        self._states = {device: wired.state("dark") for device, wired in self.devices.items()}
        self._needed = {device: wired.needs_word_of() for device, wired in self.devices.items()}
        self._silent: list[str] = []
        self._unheard: dict[str, list[Device]] = {}  # by a bank that is itself in order
        self._beat = (False, now)
        self._looked_at = self._blind_until = now
        # A testbed's trains may shunt a real section too; that can only restrict.
        self._shunted: set[Device] = set()
        self._shunted_since_sensed: set[Device] = set()

    def drive(self, commands: bytes, now: int) -> None:
        read = {name: bank.read(now) for name, bank in self._banks.items()}
        self._silent = [name for name, levels in read.items() if levels is None]
        if now - self._looked_at > self._plan.gap_ms:
            # Anything may have happened while we were not looking.
            read = dict.fromkeys(read)
        self._looked_at = now
        self._follow_power(read, now)
        sampled_at = {name: getattr(bank, "sampled_at", now) for name, bank in self._banks.items()}
        lagging = {name: bank.lagging for name, bank in self._banks.items() if hasattr(bank, "lagging")}
        levels: dict[str, dict[int, bool]] = {name: {} for name in self._banks}
        self._unheard = {}
        for (device, wired), command in zip(self.devices.items(), commands, strict=True):
            is_blind = device.kind == "section" and self._is_blind
            wired.lost = is_blind or any(read[name] is None for name in self._uses[device])
            for line in self._needed[device]:
                if not wired.lost and line.number not in (read[line.bank] or ()):
                    wired.lost = True
                    self._unheard.setdefault(line.bank, []).append(device)
            for contact in (*wired.inputs.values(), *wired.readbacks.values()):
                seen = None if is_blind else (read[contact.line.bank] or {}).get(contact.line.number)
                contact.see(seen, sampled_at[contact.line.bank])
            slow = {name: each.line for name, each in wired.outputs.items() if each.line.bank in lagging}
            wired.lagging = {name for name, line in slow.items() if line.number in lagging[line.bank]}
            before = wired.energised
            wired.drive(command, now)
            wired.lagging |= (before ^ wired.energised) & slow.keys()
            self._states[device] = wired.state(self._states[device])
            for name, output in wired.outputs.items():
                levels[output.line.bank][output.line.number] = (name in wired.energised) == output.line.active_high
        if heartbeat := self._plan.heartbeat:
            if now - self._beat[1] >= HEARTBEAT_MS:
                self._beat = not self._beat[0], now
            levels[heartbeat.line.bank][heartbeat.line.number] = self._beat[0]
        if power := self._plan.track_power:
            levels[power.line.bank][power.line.number] = self._has_vote() == power.line.active_high
        for name, bank in self._banks.items():
            bank.write(levels[name], now)
        self.deadline = now + POLL_MS

    def _follow_power(self, read: Mapping[str, object], now: int) -> None:
        """A detector that senses current calls a dead track clear, whatever module it is on."""
        power = self._plan.track_power
        if power and self._plan.sections_need_power and (not self._has_vote() or read[power.line.bank] is None):
            self._blind_until = now + POWER_UP_MS

    @property
    def _is_blind(self) -> bool:
        return self._looked_at < self._blind_until

    def sense(self, now: int) -> bytes:
        shunted, self._shunted_since_sensed = self._shunted | self._shunted_since_sensed, set()
        return bytes(wired.sense() & ~(TRACK_CLEAR * (device in shunted)) for device, wired in self.devices.items())

    def milliamps(self, now: int) -> list[int | None]:
        return [None] * len(self.devices)

    def status(self, device: Device) -> DeviceStatus:
        return DeviceStatus("occupied", ["shunted"]) if device in self._shunted else DeviceStatus(self._states[device])

    def put_in(self, device: Device, condition: Condition, on: bool, now: int) -> None:
        """A real device cannot be told to fail."""
        if condition != "shunted" or device.kind != "section":
            return
        if on and device not in self._shunted:
            self._shunted_since_sensed.add(device)
        (self._shunted.add if on else self._shunted.discard)(device)

    def troubles(self) -> list[str]:
        titles = {name: each.title for name, each in self._plan.banks.items()}
        whys = {name: getattr(self._banks[name], "trouble", "") or "does not answer in time" for name in self._silent}
        silent = [f"{titles.get(name, name)} {why}" for name, why in whys.items()]
        for name, (first, *others) in self._unheard.items():
            silent.append(
                f"{titles.get(name, name)} has no fresh word of {' '.join(first)}{' and others' * bool(others)}"
            )
        if self._is_blind and any(device.kind == "section" for device in self.devices):
            silent.append("the track power may be off, so no real section is believed")
        return silent + [f"{' '.join(device)}: {wired.fault}" for device, wired in self.devices.items() if wired.fault]
