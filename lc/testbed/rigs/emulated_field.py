"""All of a station's emulated devices, in this process."""

from collections.abc import Collection, Mapping

from fc.drivers.emulated import EmulatedDriver
from lc.channel.engine import Engine
from lc.console.events import Emit
from lc.runtime.field_plan import device_model
from lc.table.table import Table
from lc.testbed.rigs.far_ends import FarEnd
from protocol.devices import Device


class EmulatedField:
    def __init__(self, table: Table, engine: Engine, emit: Emit, joined: Collection[str]) -> None:
        """The links that are not `joined` to another station lead to stand-ins."""

        def changed(device: Device, state: str, now: int) -> None:
            emit(*device, state, now)

        self.far_ends = {name: FarEnd() for name in table.links}
        self.stand_ins: Mapping[str, FarEnd] = {name: end for name, end in self.far_ends.items() if name not in joined}
        model = device_model(table.station, table.legends())
        self.drivers = {w.id: EmulatedDriver(w.devices, model, changed) for w in engine.wirings}
        self._owner = {device: wiring.id for wiring in engine.wirings for device in wiring.devices}
        devices = {device: each for driver in self.drivers.values() for device, each in driver.devices.items()}
        self._machines = {device.name: each for device, each in devices.items() if device.kind == "points"}
        for kind, names in engine.station.devices.items():
            for name in names:
                emit(kind, name, devices[Device(kind, name)].state, 0)

    def touched(self, unit: int, now: int) -> None:
        """An input of this field controller has changed."""

    def shunt(self, section: str, occupied: bool, now: int) -> None:
        unit = self._owner[Device("section", section)]
        self.drivers[unit].shunt(section, occupied, now)
        self.touched(unit, now)

    def fail(self, device: Device, failed: bool, now: int, lamp: str | None = None) -> None:
        self.drivers[self._owner[device]].fail(device, failed, now, lamp)
        if not (failed or lamp):
            self.drivers[self._owner[device]].put_in(device, "worn", False, now)
        self.touched(self._owner[device], now)

    def wear(self, device: Device, now: int) -> None:
        self.drivers[self._owner[device]].put_in(device, "worn", True, now)

    def fail_link(self, link: str, failed: bool) -> None:
        self.far_ends[link].lost = failed

    def blades(self, lever: str) -> str:
        return self._machines[lever].actual
