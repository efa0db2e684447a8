"""Emulated devices. They take time to act, they can fail, and without power they fall restrictive."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import assert_never

from fc.drivers.base import DeviceStatus
from fc.drivers.combined import CombinedDriver
from protocol import devices as d
from protocol import status
from protocol.devices import Device
from protocol.status import Condition, DevicesStatus, Request

CONDITIONS = status.CONDITIONS
IDLE = 1 << 62
LAMP_MS = 20
TRANSPONDER_MS = 20
BARRIER_LIFT_MS = 1000
# Plausible figures for LED heads and a small point machine; not those of any product.
LAMP_MA = {"R": 150, "Y": 165, "G": 135, "YY": 330, "YG": 300, "proceed": 120}
_FALLS_TO = {"G": "Y", "YG": "Y", "Y": "R", "YY": "R", "R": "dark"}
LAMPS: tuple[Condition, ...] = ("R", "Y", "G")
MOTOR_MA = 3500
INRUSH_MS = 400
WORN_LAMP = 0.5
WORN_MACHINE = 1.6

OnChange = Callable[[Device, str, int], None]


@dataclass(frozen=True)
class Model:
    throw_ms: int
    barrier_fall_ms: int
    legends: Mapping[Device, Sequence[str]]


class Emulated:
    """A device moves to `target` at `due`."""

    def __init__(self, rest: str) -> None:
        self.actual = self.target = rest
        self.due = IDLE
        self.failed = False
        self.worn = False

    def milliamps(self, now: int) -> int | None:
        return None

    def head_for(self, target: str, after_ms: int, now: int) -> None:
        if target != self.target:
            self.target = target
            self.due = IDLE if target == self.actual else now + after_ms

    def advance(self, now: int) -> None:
        if now >= self.due:
            self.actual, self.due = self.target, IDLE

    def drive(self, command: int, now: int) -> None:
        pass

    def sense(self) -> int:
        return 0

    @property
    def state(self) -> str:
        return self.actual


class Lamps(Emulated):
    """A head whose lamp has failed falls to the next aspect that it can still show."""

    def __init__(self) -> None:
        super().__init__("R")
        self.powered = True
        self.failed_lamps: set[str] = set()

    def drive(self, command: int, now: int) -> None:
        self.head_for(d.ASPECTS.get(command, "R"), LAMP_MS, now)

    def milliamps(self, now: int) -> int:
        return round(LAMP_MA.get(self.state, 0) * (WORN_LAMP if self.worn else 1))

    def sense(self) -> int:
        state = self.state
        if state == "dark":
            return d.SHOWS_NO_PROCEED
        levels = list(d.SHOWS_AT_LEAST)
        proved = sum(d.SHOWS_AT_LEAST[each] for each in levels[: levels.index(state) + 1]) if state in levels else 0
        good = 0 if self.failed_lamps else d.LAMPS_GOOD
        return d.LIT | good | proved | (d.SHOWS_NO_PROCEED if state == "R" else d.SHOWS_PROCEED)

    @property
    def state(self) -> str:
        aspect = self.actual
        while self.failed_lamps.intersection(aspect):
            aspect = _FALLS_TO[aspect]
        return "dark" if self.failed or not self.powered else aspect


class Detector(Emulated):
    def __init__(self) -> None:
        super().__init__("normal")

    def sense(self) -> int:
        return 0 if self.failed else d.IN_ORDER

    @property
    def state(self) -> str:
        return "tripped" if self.failed else "normal"


class Display(Emulated):
    def __init__(self, legends: Sequence[str]) -> None:
        super().__init__(legends[0])
        self._legends = legends

    def drive(self, command: int, now: int) -> None:
        self.head_for(self._legends[command if command < len(self._legends) else 0], LAMP_MS, now)

    def sense(self) -> int:
        return 0 if self.failed else d.IN_ORDER

    @property
    def state(self) -> str:
        return self._legends[0] if self.failed else self.actual


class PointMachine(Emulated):
    """A stroke, once begun, runs to its end: points left halfway are the worst place for them."""

    def __init__(self, throw_ms: int) -> None:
        super().__init__("normal")
        self._throw_ms = throw_ms
        self._started_at = 0

    def milliamps(self, now: int) -> int:
        if self.actual != "moving":
            return 0
        running = MOTOR_MA * (WORN_MACHINE if self.worn else 1)
        return round(running * (1 + math.exp((self._started_at - now) / INRUSH_MS)))

    def drive(self, command: int, now: int) -> None:
        target = {d.DRIVE_NORMAL: "normal", d.DRIVE_REVERSE: "reverse"}.get(command)
        if target and target != self.target:
            stroke_ms = round(self._throw_ms * (WORN_MACHINE if self.worn else 1))
            back_ms = stroke_ms - (self.due - now) if self.actual == "moving" else stroke_ms
            self._started_at = now
            self.actual = "moving"
            self.head_for(target, max(back_ms, 1), now)

    def sense(self) -> int:
        return {"normal": d.LIES_NORMAL, "reverse": d.LIES_REVERSE}.get(self.state, 0)

    @property
    def state(self) -> str:
        return "unknown" if self.failed and self.actual != "moving" else self.actual


class TrackCircuit(Emulated):
    def __init__(self) -> None:
        super().__init__("clear")
        self.dropped = False

    def sense(self) -> int:
        dropped, self.dropped = self.dropped, False
        return d.WATCHED | (d.TRACK_CLEAR if self.state == "clear" and not dropped else 0)

    @property
    def state(self) -> str:
        return "occupied" if self.failed else self.actual


class Barriers(Emulated):
    def __init__(self, fall_ms: int) -> None:
        super().__init__("open")
        self._fall_ms = fall_ms

    def drive(self, command: int, now: int) -> None:
        if command == d.ROAD_OPEN:
            self.head_for("open", BARRIER_LIFT_MS, now)
        else:
            self.actual = "warning" if self.actual == "open" else self.actual
            if self.target != "closed":
                self.head_for("closed", self._fall_ms, now)

    def sense(self) -> int:
        if self.failed:
            return 0
        return d.HEALTHY | (d.BARRIERS_DOWN if self.actual == self.target == "closed" else 0)

    @property
    def state(self) -> str:
        return "fault" if self.failed else self.actual


class Transponder(Emulated):
    def __init__(self) -> None:
        super().__init__("warn")

    def drive(self, command: int, now: int) -> None:
        self.head_for("clear" if command == d.NO_WARNING else "warn", TRANSPONDER_MS, now)

    @property
    def state(self) -> str:
        return "warn" if self.failed else self.actual


def _emulate(device: Device, model: Model) -> Emulated:
    match device.kind:
        case "signal":
            return Lamps()
        case "points":
            return PointMachine(model.throw_ms)
        case "section":
            return TrackCircuit()
        case "crossing":
            return Barriers(model.barrier_fall_ms)
        case "transponder":
            return Transponder()
        case "detector":
            return Detector()
        case "indicator" | "stop_point" | "cab":
            return Display(model.legends[device])
        case _:
            assert_never(device.kind)


class EmulatedDriver:
    is_real = False

    def __init__(self, devices: Sequence[Device], model: Model, on_change: OnChange | None = None) -> None:
        self.devices = {device: _emulate(device, model) for device in devices}
        self.deadline = IDLE
        self._on_change = on_change
        self._states = {device: emulated.state for device, emulated in self.devices.items()}
        self._commands = b""
        self._readings: bytes | None = None

    def drive(self, commands: bytes, now: int) -> None:
        if commands != self._commands:
            self.advance(now)
            self._commands = commands
            for emulated, command in zip(self.devices.values(), commands, strict=True):
                emulated.drive(command, now)
            self._changed(now)

    def advance(self, now: int) -> None:
        if now >= self.deadline:
            for emulated in self.devices.values():
                emulated.advance(now)
            self._changed(now)

    def sense(self, now: int) -> bytes:
        self.advance(now)
        readings = self._readings
        if readings is None:
            passing = any(isinstance(each, TrackCircuit) and each.dropped for each in self.devices.values())
            readings = bytes(emulated.sense() for emulated in self.devices.values())
            self._readings = None if passing else readings
        return readings

    def shunt(self, section: str, occupied: bool, now: int) -> None:
        self.devices[Device("section", section)].actual = "occupied" if occupied else "clear"
        self._changed(now)

    def fail(self, device: Device, failed: bool, now: int, lamp: str | None = None) -> None:
        """Repairing a whole signal repairs its lamps too."""
        emulated = self.devices[device]
        if isinstance(emulated, Lamps) and (lamp or not failed):
            lamps = {lamp} if lamp else set[str](LAMPS)
            emulated.failed_lamps = emulated.failed_lamps | lamps if failed else emulated.failed_lamps - lamps
        emulated.failed = emulated.failed if lamp else failed
        self._changed(now)

    def lay_reverse(self, levers: Sequence[str], now: int) -> None:
        for device, emulated in self.devices.items():
            if device.kind == "points" and device.name in levers:
                emulated.actual = emulated.target = "reverse"
        self._changed(now)

    def power(self, on: bool, now: int) -> None:
        self.drive(bytes(len(self.devices)), now)
        for emulated in self.devices.values():
            if isinstance(emulated, Lamps):
                emulated.powered = on
        self._changed(now)

    def _changed(self, now: int) -> None:
        self._readings = None
        self.deadline = min((emulated.due for emulated in self.devices.values()), default=IDLE)
        for device, emulated in self.devices.items():
            if emulated.state != self._states[device]:
                self._states[device] = emulated.state
                if isinstance(emulated, TrackCircuit) and emulated.state == "occupied":
                    emulated.dropped = True
                if self._on_change:
                    self._on_change(device, emulated.state, now)

    def milliamps(self, now: int) -> list[int | None]:
        return [emulated.milliamps(now) for emulated in self.devices.values()]

    def status(self, device: Device) -> DeviceStatus:
        each = self.devices[device]
        holds: dict[Condition, bool] = {"shunted": each.actual == "occupied", "failed": each.failed, "worn": each.worn}
        holds |= {lamp: lamp in each.failed_lamps for lamp in LAMPS} if isinstance(each, Lamps) else {}
        return DeviceStatus(self._states[device], [name for name, on in holds.items() if on], each.actual)

    def put_in(self, device: Device, condition: Condition, on: bool, now: int) -> None:
        if condition == "worn":
            self.devices[device].worn = on
        elif condition != "shunted":
            self.fail(device, on, now, condition if condition in LAMPS else None)
        elif device.kind == "section":
            self.shunt(device.name, on, now)

    def troubles(self) -> list[str]:
        return []

    # With these two it can also be a field controller's only driver, as it is in virtual time.

    def details(self) -> DevicesStatus:
        return CombinedDriver(self.devices, [self]).details()

    def obey(self, request: Request, now: int) -> None:
        CombinedDriver(self.devices, [self]).obey(request, now)
