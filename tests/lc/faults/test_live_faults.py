import json
import random
import socket
import time

import pytest
from live_support import Live
from support import ASAHI

from lc.site.network import load_network


def inject(live, *args):
    done = live.run("inject", *args, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["faults"][0]


@pytest.mark.long
def test_faults_injected_into_a_live_testbed(tmp_path):
    with Live(tmp_path, "up", ASAHI, "--commission", "--no-monitor", "--testbed") as live:
        live.wait_for("signal", "1R", "R")
        live.run("ctl", "set", "1R-2R")
        live.wait_for("signal", "1R", "Y")
        forged = inject(live, "masquerade", "--channel", "B", "--for", 1)
        assert forged["caught_by"] == {"mac": forged["injected"]} and forged["safe_after"] is None
        assert inject(live, "other-station", "--channel", "C", "--for", 2)["caught_by"]
        live.wait_for("channel", "C", "voting", times=2)
        assert inject(live, "flip", "--channel", "A", "--for", 0)["caught_by"] == {"result comparison": 1}
        assert live.trace.states("signal", "1R") == ["R", "Y"]
        cut = inject(live, "partition", "--field", "FC1", "--for", 1.5)
        assert cut["restrictive"] == ["FC1"] and cut["safe_after"] > 0
        live.wait_for("signal", "1R", "Y", times=2)
        assert live.run("inject", "dorp").returncode == 2
    assert live.process.returncode == 0


@pytest.mark.long
def test_a_flood_of_any_bytes_on_every_port_neither_crashes_nor_stalls(tmp_path):
    with Live(tmp_path, "up", ASAHI, "--commission", "--no-monitor") as live:
        live.wait_for("signal", "1R", "R")
        live.run("ctl", "set", "1R-2R")
        live.wait_for("signal", "1R", "Y")
        children, rng = live.children(), random.Random(0)
        addresses = [each[0] for each in load_network(tmp_path / ".kubun/network.yaml").addresses.values()]
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
            # A channel here takes about 70 datagrams a second; this is over twenty times that.
            for _ in range(300):
                for address in addresses * 16:
                    sock.sendto(rng.choice((b"", b"\x01")) + rng.randbytes(rng.choice((0, 1, 73, 200, 9000))), address)
                time.sleep(0.01)
        units = json.loads(live.run("ctl", "status", "--json").stdout)["units"]
        assert [sum(unit["rejected"].values()) > 4000 for unit in units.values()] == [True] * 5
        assert live.children() == children
        assert live.trace.states("signal", "1R") == ["R", "Y"]
        assert "no network emulator" in live.run("inject", "drop").stderr
