"""What runs in a channel's process."""

import gc
from dataclasses import replace

from lc.channel.channel import Channel
from lc.channel.engine import Engine
from lc.channel.retained import FileStore
from lc.logic.generate import generate_logic
from lc.runtime.restart import restart_process
from lc.runtime.serve import runner_for, serve
from lc.site.keys import identity_of
from lc.site.network import Network
from lc.table.table import Table
from protocol.port import Identity
from protocol.udp import now_ms


def channel_parts(network: Network, name: str) -> tuple[Identity, Engine, FileStore]:
    engine = Engine(network.station, replace(generate_logic(Table(network.station)), meanings={}))
    # Or a full collection would now and then walk the whole logic, and stall a cycle.
    gc.collect()
    gc.freeze()
    return identity_of(network, network.ids[name]), engine, FileStore(network.state / f"channel-{name}.json")


def run_channel(network: Network, name: str) -> None:
    identity, engine, store = channel_parts(network, name)
    channel = Channel(identity, engine, store, now_ms())

    def restart_if_asked() -> None:
        if channel.resetting:
            restart_process()

    serve(runner_for(network.addresses_of(identity.id), channel, restart_if_asked, engine.machine.fingerprint))
