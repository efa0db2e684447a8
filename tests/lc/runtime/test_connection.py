"""The live console and the monitor's command gate, with a whole station in one event loop on real sockets."""

import asyncio
import contextlib

import pytest
import pytest_asyncio
from support import ASAHI

from fc.controller import FieldController
from fc.drivers.emulated import EmulatedDriver
from lc.channel.channel import Channel
from lc.console.verbs import Command, Role
from lc.monitor.command_gate import CommandGate
from lc.monitor.command_json import stamped
from lc.monitor.history import History
from lc.monitor.users import User
from lc.runtime.connection import Connection
from lc.runtime.field_plan import field_plan
from lc.site.folder import DISPOSABLE, SiteOptions, write_site
from lc.site.keys import identity_of
from lc.testbed.rigs.virtual import MemoryStore
from protocol.devices import Device
from protocol.port import CHANNELS
from protocol.udp import Runner, now_ms

pytestmark = pytest.mark.asyncio
PATIENCE_S = 30


@pytest_asyncio.fixture
async def station(tmp_path):
    network = write_site(ASAHI, tmp_path, DISPOSABLE, SiteOptions(monitor=False))
    connection, tasks = Connection(network), {}
    for name, number in network.ids.items():
        if name in CHANNELS:
            unit = Channel(identity_of(network, number), connection.engine, MemoryStore(), now_ms())
        else:
            plan = field_plan(network, name)
            driver = EmulatedDriver(plan.wiring.devices, plan.model)
            unit = FieldController(plan.identity, plan.wiring, driver, plan.cycle_ms, now_ms())
        tasks[name] = asyncio.create_task(Runner(unit, *network.addresses_of(number)[1:]).run())
    tasks["console"] = asyncio.create_task(connection.runner.run())
    try:
        working = {"voting", "working"}
        assert await connection.until(
            lambda: sum(map(working.__contains__, connection.states.values())) == 5, PATIENCE_S
        )
        assert (await connection.order(Command("commission"))).refusal is None
        yield connection, tasks
    finally:
        for task in tasks.values():
            task.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await task


async def test_a_refusal_comes_over_the_wire_with_its_code_and_fields(station):
    connection, _ = station
    gate, user = CommandGate(connection, History(connection.network.history_file)), User("kei", Role.SIGNALLER)
    # The sections count as clear only some time after the start.
    async with asyncio.timeout(PATIENCE_S):
        while (await connection.order(Command("set", "1R-2R"))).refusal:
            await asyncio.sleep(0.2)
    reply = await gate.submit(user, "web", stamped({"command": "set", "target": "6L-5L"}))
    assert (reply["result"], reply["reason"]) == ("refused", "section 1T is reserved by route 1R-2R")
    assert (reply["code"], reply["fields"]) == ("section-reserved", {"section": "1T", "route": "1R-2R"})
    assert await connection.put_device(Device("crossing", "K1"), {"failed": True}) == "fault"
    assert await connection.until(lambda: connection.view.alarms, PATIENCE_S)
    assert "crossing-fault" in [message.code for _, message in connection.view.alarms.values()]


async def test_with_two_channels_gone_an_order_is_in_doubt_and_a_silent_controller_is_not_shown_as_it_was(station):
    connection, tasks = station
    for name in ("B", "C", "FC1"):
        tasks[name].cancel()
    order = await connection.order(Command("set", "1R-2R"))
    assert order.is_in_doubt and order.refusal.code == "no-answer"
    assert await connection.until(lambda: connection.states["signal", "1R"] == "dark", PATIENCE_S)
