"""What runs in a field controller's process. It loads none of the logic, and not even the station file."""

import contextlib
import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fc.controller import FieldController
from fc.drivers.base import DeviceDriver
from fc.drivers.combined import CombinedDriver
from fc.drivers.emulated import EmulatedDriver, Model
from fc.drivers.lines import Bank
from fc.drivers.wired_driver import IoPlan, WiredDriver
from lc.channel.retained import FileStore
from lc.runtime.field_io import close_banks, open_banks
from lc.runtime.restart import restart_process
from lc.runtime.serve import runner_for, serve
from lc.site.addresses import UnitAddresses
from protocol.devices import Device, Wiring
from protocol.port import Identity
from protocol.status import Request
from protocol.telegram import Mode
from protocol.udp import now_ms

SETTLE_MS = 100


@dataclass(frozen=True)
class FieldPlan:
    """All that one field controller needs to know."""

    identity: Identity
    wiring: Wiring
    model: Model
    cycle_ms: int
    addresses: UnitAddresses
    state: Path
    io: IoPlan | None

    @property
    def emulated(self) -> Sequence[Device]:
        return [device for device in self.wiring.devices if not (self.io and device in self.io.devices)]


class LiveFieldController(FieldController):
    """Adds what needs a host: real wires, a mode that outlasts a restart, and the restart itself."""

    def __init__(self, plan: FieldPlan) -> None:
        self._plan = plan
        self._banks: Mapping[str, Bank] = {}
        self._emulation = _emulation(plan)
        # Someone may be working on the devices, so a restart must not put them back in service.
        self._mode_store = FileStore(plan.state / f"mode-{plan.wiring.id}.json")
        # It has no devices until `run` has the port and may take the wires.
        super().__init__(plan.identity, plan.wiring, CombinedDriver((), []), plan.cycle_ms, now_ms())
        self.port.mode = _mode_in(self._mode_store.read())

    def _keep_mode(self) -> None:
        try:
            self._mode_store.write(json.dumps({"format": 1, "mode": self.port.mode.name.lower()}).encode())
            self.trouble = ""
        except OSError as error:
            self.trouble = f"its mode cannot be written down, and will not outlast a restart ({error.strerror})"

    def run(self) -> None:
        plan, drivers = self._plan, list[DeviceDriver]([self._emulation])
        # The port first: a second copy of a running controller must not touch its wires.
        runner = runner_for(plan.addresses, self, self._restart_if_asked, io_troubles=self._io_troubles)
        if self._mode_store.read() is None:
            # Now, so that the file is there to be overwritten when the disk is full.
            self._keep_mode()
            self.trouble = ""
        with contextlib.ExitStack() as safe:
            if plan.io:
                self._banks = safe.enter_context(open_banks(plan.io, plan.addresses.file))
                drivers.append(WiredDriver(plan.io, self._banks, now_ms(), lambda: self.is_working(now_ms())))
            if plan.io and plan.emulated:
                names = ", ".join(map(" ".join, plan.emulated))
                print(f"{plan.wiring.name} has real I/O, but these are only emulated: {names}.", file=sys.stderr)
            self.driver = CombinedDriver(plan.wiring.devices, drivers)
            serve(runner)

    def _io_troubles(self) -> list[str]:
        return self.driver.details().get("io_troubles", [])

    def obey(self, request: Request, now: int) -> None:
        before = self.port.mode
        super().obey(request, now)
        if self.port.mode is not before:
            self._keep_mode()

    def _restart_if_asked(self) -> None:
        # Only once the emulated devices have reached their safe state. Closing the banks sees to the real ones.
        if self.resetting and self._emulation.deadline > now_ms() + SETTLE_MS:
            self.restart()

    def restart(self) -> None:
        close_banks(self._banks)
        restart_process()


def _emulation(plan: FieldPlan) -> EmulatedDriver:
    # Real points stay where they are when their controller restarts, so emulated ones must too.
    store = FileStore(plan.state / f"emulated-points-{plan.wiring.id}.json")

    def remember(device: Device, state: str, now: int) -> None:
        if device.kind == "points" and state == "moving":
            lying = [each.name for each, machine in driver.devices.items() if machine.target == "reverse"]
            with contextlib.suppress(OSError):
                store.write(json.dumps({"format": 1, "reverse": lying}).encode(), sync=False)

    driver = EmulatedDriver(plan.emulated, plan.model, remember)
    with contextlib.suppress(ValueError, KeyError, TypeError):
        driver.lay_reverse(json.loads(store.read() or b"")["reverse"], now_ms())
    return driver


def _mode_in(data: bytes | None) -> Mode:
    try:
        return Mode.SERVICE if data is None else Mode[json.loads(data)["mode"].upper()]
    except (ValueError, KeyError, TypeError, AttributeError):
        return Mode.MAINTENANCE
