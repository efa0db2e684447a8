"""What runs in a field controller's process. It loads neither the table nor the logic."""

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
from lc.testbed.process_faults import ProcessFaults
from lc.testbed.timings import timings
from protocol.devices import Device
from protocol.udp import now_ms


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

    driver = EmulatedDriver(wiring.devices, timings(network.station), remember)
    with contextlib.suppress(ValueError, KeyError, TypeError):
        driver.lay_reverse(json.loads(store.read() or b"")["reverse"], now_ms())

    class Controller(FieldController):
        def obey(self, request: dict[str, Any], now: int) -> None:
            if network.is_testbed:
                faults.take(request)
            super().obey(request, now)

    identity = identity_of(network, wiring.id)
    serve(runner_for(network, Controller(identity, wiring, driver, network.station.presets.cycle_ms, now_ms())))
