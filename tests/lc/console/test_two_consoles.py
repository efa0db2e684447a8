"""Two consoles on one live station."""

import asyncio

from live_support import PATIENCE_S, Live
from support import ASAHI

from lc.runtime.connection import Connection
from lc.site.network import load_network


def test_a_console_that_has_drawn_anothers_id_still_meets_the_station(tmp_path, monkeypatch):
    async def meet(network):
        async with (first := Connection(network)).running():
            assert await first.until(lambda: len(first.console.details) == len(network.addresses), PATIENCE_S)
            monkeypatch.setattr("lc.site.keys.draw_console_id", lambda: first.console.port.identity.id)
            async with (second := Connection(network)).running():
                assert await second.until(lambda: second.console.details, PATIENCE_S)
        return first.console.port.identity.id, second.console.port.identity.id

    with Live(tmp_path, "up", ASAHI, "--no-monitor") as live:
        live.wait_for("channel", "A", "voting")
        first, second = asyncio.run(meet(load_network(tmp_path / ".kubun/network.yaml")))
    assert first != second
