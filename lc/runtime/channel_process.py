"""What runs in a channel's process."""

import gc
from dataclasses import dataclass
from pathlib import Path

from lc.channel.channel import Channel
from lc.channel.engine import Engine
from lc.channel.retained import FileStore
from lc.runtime.restart import restart_process
from lc.runtime.serve import runner_for, serve
from lc.site.addresses import UnitAddresses
from protocol.port import Identity
from protocol.udp import now_ms


@dataclass(frozen=True)
class ChannelPlan:
    """All that one channel needs to know."""

    identity: Identity
    engine: Engine
    addresses: UnitAddresses
    retained: Path


class LiveChannel(Channel):
    def __init__(self, plan: ChannelPlan) -> None:
        keep_from_the_collector()
        super().__init__(plan.identity, plan.engine, FileStore(plan.retained), now_ms())
        self._addresses = plan.addresses

    def run(self) -> None:
        serve(runner_for(self._addresses, self, self._restart_if_asked, self.engine.machine.fingerprint))

    def _restart_if_asked(self) -> None:
        if self.resetting:
            restart_process()


def keep_from_the_collector() -> None:
    """Or a full collection would now and then walk the whole logic, and stall a cycle."""
    gc.collect()
    gc.freeze()
