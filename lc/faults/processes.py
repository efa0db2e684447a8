"""A testbed's processes: the network emulator, and channels that a console can make go wrong."""

import hashlib
from dataclasses import replace

from lc.channel.retained import FileStore
from lc.faults.emulator import Emulator
from lc.faults.faulty_channel import INNER_KINDS, FaultyChannel
from lc.faults.process_faults import ProcessFaults
from lc.runtime.channel_plan import channel_plan
from lc.runtime.channel_process import keep_from_the_collector
from lc.runtime.serve import runner_for, serve
from lc.site.network import Network
from protocol.port import EMULATOR
from protocol.status import Request
from protocol.udp import now_ms


def run_faulty_channel(network: Network, name: str) -> None:
    faults = ProcessFaults()
    plan = channel_plan(network, name)
    identity, engine = plan.identity, plan.engine
    keep_from_the_collector()

    class TestbedChannel(FaultyChannel):
        def obey(self, request: Request, now: int) -> None:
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
    channel = TestbedChannel(identity, engine, FileStore(plan.retained), started)
    serve(runner_for(plan.addresses, channel, restart_if_due, engine.machine.fingerprint))


def run_emulator(network: Network) -> None:
    emulator = Emulator(network, now_ms())
    runner = runner_for(network.addresses_of(EMULATOR), emulator)
    emulator.forward = runner.send
    serve(runner)
