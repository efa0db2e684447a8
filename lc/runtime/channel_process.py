"""What runs in a channel's and in the network emulator's process."""

import gc
import hashlib
from dataclasses import replace
from typing import Any

from lc.channel.channel import Channel
from lc.channel.engine import Engine
from lc.channel.retained import FileStore
from lc.faults.emulator import Emulator
from lc.faults.faulty_channel import INNER_KINDS, FaultyChannel
from lc.faults.process_faults import ProcessFaults
from lc.logic.generate import generate_logic
from lc.runtime.serve import runner_for, serve
from lc.site.keys import identity_of
from lc.site.network import Network
from lc.table.table import Table
from protocol.port import EMULATOR
from protocol.udp import now_ms


def run_channel(network: Network, name: str) -> None:
    faults = ProcessFaults()
    engine = Engine(network.station, replace(generate_logic(Table(network.station)), meanings={}))
    # Or a full collection would now and then walk the whole logic, and stall a cycle.
    gc.collect()
    gc.freeze()
    identity = identity_of(network, network.ids[name])
    store = FileStore(network.state / f"channel-{name}.json")
    if not network.is_testbed:
        plain = Channel(identity, engine, store, now_ms())
        serve(
            runner_for(network.addresses_of(identity.id), plain, lambda: faults.restart() if plain.resetting else None)
        )
        return

    class TestbedChannel(FaultyChannel):
        def obey(self, request: dict[str, Any], now: int) -> None:
            super().obey(request, now)
            for fault in faults.take(request):
                if fault.kind in INNER_KINDS:
                    self.go_wrong(fault.kind, fault.seconds, fault.by, now_ms())

    def restart_if_due() -> None:
        if channel.resetting or (faults.foreign_s and now_ms() > started + 1000 * faults.foreign_s):
            faults.restart()

    if faults.foreign_s:
        identity = replace(identity, configuration_hash=hashlib.sha256(identity.configuration_hash).digest())
    started = now_ms()
    channel = TestbedChannel(identity, engine, store, started)
    serve(runner_for(network.addresses_of(identity.id), channel, restart_if_due))


def run_emulator(network: Network) -> None:
    emulator = Emulator(network, now_ms())
    runner = runner_for(network.addresses_of(EMULATOR), emulator)
    emulator.forward = runner.send
    serve(runner)
