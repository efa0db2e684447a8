"""What runs in a field controller's process. It loads none of the logic."""

import contextlib
import json
from typing import Any

from fc.controller import FieldController
from fc.drivers.emulated import EmulatedDriver
from lc.channel.retained import FileStore
from lc.site.keys import identity_of
from lc.site.network import Network
from lc.site.serve import runner_for, serve
from lc.station.model import REVERSE
from lc.station.wiring import wire
from lc.testbed.device_model import device_model
from lc.testbed.process_faults import ProcessFaults
from protocol.devices import Device
from protocol.telegram import Mode
from protocol.udp import now_ms

SETTLE_MS = 100


def run_field(network: Network, name: str) -> None:
    faults = ProcessFaults()
    wiring = next(wiring for wiring in wire(network.station) if wiring.name == name)
    # Real points stay where they are when their controller restarts, so emulated ones must too.
    store = FileStore(network.state / f"emulated-points-{wiring.id}.json")

    def remember(device: Device, state: str, now: int) -> None:
        if device.kind == "points" and state == "moving":
            lying = [each.name for each, machine in driver.devices.items() if machine.target == REVERSE]
            with contextlib.suppress(OSError):
                store.write(json.dumps({"format": 1, "reverse": lying}).encode(), sync=False)

    driver = EmulatedDriver(wiring.devices, device_model(network.station), remember)
    with contextlib.suppress(ValueError, KeyError, TypeError):
        driver.lay_reverse(json.loads(store.read() or b"")["reverse"], now_ms())

    # Someone may be working on the devices, so a restart must not put them back in service.
    mode_store = FileStore(network.state / f"mode-{wiring.id}.json")

    class Controller(FieldController):
        def obey(self, request: dict[str, Any], now: int) -> None:
            if network.is_testbed:
                faults.take(request)
            before = self.port.mode
            super().obey(request, now)
            if self.port.mode is not before:
                with contextlib.suppress(OSError):
                    mode_store.write(json.dumps({"format": 1, "mode": self.port.mode.name.lower()}).encode())

    def restart_if_asked() -> None:
        # Only once the devices have reached their safe state.
        if controller.resetting and driver.deadline > now_ms() + SETTLE_MS:
            faults.restart()

    cycle_ms = network.station.presets.cycle_ms
    controller = Controller(identity_of(network, wiring.id), wiring, driver, cycle_ms, now_ms())
    controller.port.mode = _mode_in(mode_store.read())
    serve(runner_for(network, controller, restart_if_asked))


def _mode_in(data: bytes | None) -> Mode:
    try:
        return Mode.SERVICE if data is None else Mode[json.loads(data)["mode"].upper()]
    except (ValueError, KeyError, TypeError, AttributeError):
        return Mode.MAINTENANCE
