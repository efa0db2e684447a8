"""From the station and network files, all that a channel's process needs to know."""

from lc.channel.engine import Engine
from lc.logic.evaluators.kinds import COMPILED
from lc.logic.generate import generate_logic
from lc.logic.packed_requests import packed
from lc.runtime.afresh import start_afresh
from lc.runtime.channel_process import ChannelPlan, LiveChannel
from lc.site.evaluators import working_library
from lc.site.keys import identity_of
from lc.site.network import Network
from lc.table.table import Table

# Below this many relays, starting afresh would save a few megabytes, and cost a second on a small host.
LARGE_RELAYS = 5000


def channel_plan(network: Network, name: str) -> ChannelPlan:
    library = working_library(network.file) if (evaluator := network.evaluators[name]) == COMPILED else b""
    unit, engine = network.ids[name], Engine(network.station, generate_logic(Table(network.station)))
    engine = engine.with_evaluator(evaluator, library)
    engine.keep_only(engine.logic.requests)
    retained = network.state / f"channel-{name}.json"
    return ChannelPlan(identity_of(network, unit), engine, network.addresses_of(unit), retained)


def run_channel(network: Network, name: str) -> None:
    plan = channel_plan(network, name)
    if plan.engine.machine.size >= LARGE_RELAYS and (requests := packed(plan.engine.logic.requests)):
        plan.engine.keep_only(requests)
        start_afresh(LiveChannel, plan)
    LiveChannel(plan).run()
