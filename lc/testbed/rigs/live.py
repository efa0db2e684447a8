"""A station of real processes, as a scenario's rig."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from fc.drivers.emulated import LAMPS
from lc.console.orders import Order
from lc.faults.kinds import Fault
from lc.faults.live_injection import ask_for_fault
from lc.runtime.connection import Connection
from lc.runtime.launcher import Launcher
from lc.testbed.rigs.far_ends import FarEnd
from protocol.devices import Device


class LiveStation:
    def __init__(self, connection: Connection, launcher: Launcher, seed: int) -> None:
        self.view = connection.view
        self.stand_ins: Mapping[str, FarEnd] = {}
        self._connection, self._launcher = connection, launcher
        self._seeds = count(seed)

    def give(self, order: Order, now: int) -> None:
        self._connection.console.give(order, now)
        self._connection.flush()

    def shunt(self, section: str, occupied: bool, now: int) -> None:
        self._connection.ask_device(Device("section", section), "shunted", occupied)

    def fail(self, device: Device, failed: bool, now: int, lamp: str | None = None) -> None:
        self._connection.ask_device(device, next((each for each in LAMPS if each == lamp), "failed"), failed)
        if not (lamp or failed):
            self._connection.ask_device(device, "worn", False)
            for each in LAMPS if device.kind == "signal" else ():
                self._connection.ask_device(device, each, False)

    def wear(self, device: Device, now: int) -> None:
        self._connection.ask_device(device, "worn", True)

    def fail_link(self, link: str, failed: bool) -> None:
        raise ValueError("a live link is lost by a fault")

    def blades(self, lever: str) -> str:
        unit, _ = self._connection.places[Device("points", lever)]
        return self._connection.console.fields[unit]["blades"][lever]

    def power(self, unit: str, on: bool, now: int) -> None:
        (self._launcher.start if on else self._launcher.kill)(unit)

    def inject(self, fault: Fault, now: int) -> None:
        seeded = replace(fault, seed=next(self._seeds)) if fault.seed is None else fault
        ask_for_fault(self._connection, seeded)
