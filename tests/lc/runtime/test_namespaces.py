"""Each unit on a host of its own, made of network namespaces, and partitioned with nftables."""

import json
import re
import subprocess
import time

import pytest
from live_support import PATIENCE_S
from namespace_support import inside, space, switched
from support import ASAHI, KUBUN, kubun

UNITS = ("A", "B", "C", "FC1", "FC2")
HOSTS = {name: f"192.0.2.{number}" for number, name in enumerate((*UNITS, "desk"), 1)}


@pytest.fixture
def hosts():
    with switched(HOSTS) as stack:
        yield stack


def cut_off(host, keep="desk"):
    rules = "".join(
        f"chain {hook} {{ type filter hook {hook} priority 0; ip {end} != {HOSTS[keep]} drop; }}\n"
        for hook, end in (("input", "saddr"), ("output", "daddr"))
    )
    inside(host, "nft", "-f", "-", input=f"table ip cut {{\n{rules}}}\n", check=True)


@pytest.mark.long
def test_partitions_between_real_hosts(hosts, tmp_path):
    network = tmp_path / "network.yaml"
    kubun("network", ASAHI, "--site", tmp_path)
    network.write_text(
        re.sub(r'"(\w+)": .*', lambda unit: f"{unit[1]}: {{address: {HOSTS[unit[1]]}:7100}}", network.read_text())
    )
    for unit in UNITS:
        role = "field" if unit.startswith("FC") else "channel"
        process = subprocess.Popen(["ip", "netns", "exec", space(unit), *KUBUN, role, unit, "-n", network])
        hosts.callback(process.wait)
        hosts.callback(process.kill)

    def ctl(*args):
        return inside("desk", *KUBUN, "ctl", *args, "-n", network)

    def status_once(condition):
        end = time.monotonic() + PATIENCE_S
        while time.monotonic() < end:
            time.sleep(0.3)
            done = ctl("status", "--json")
            if done.returncode == 0 and condition(status := json.loads(done.stdout)):
                return status
        pytest.fail(done.stdout + done.stderr)

    status_once(lambda status: set(status["states"]["channel"].values()) == {"voting"})
    status_once(lambda status: set(status["states"]["points"].values()) == {"normal"})
    assert ctl("commission").returncode == ctl("set", "1R-2R").returncode == 0
    status_once(lambda status: status["states"]["signal"]["1R"] == "Y")

    cut_off("A")
    status = status_once(lambda status: status["alarms"])
    assert ([alarm["id"] for alarm in status["alarms"]], status["states"]["signal"]["1R"]) == (["A"], "Y")

    cut_off("B")
    status = status_once(lambda status: status["states"]["signal"]["1R"] == "R")
    assert status["states"]["crossing"]["K1"] in ("warning", "closed")

    inside("A", "nft", "delete", "table", "ip", "cut", check=True)
    status = status_once(lambda status: status["states"]["signal"]["1R"] == "Y")
    assert status["states"]["route"]["1R-2R"] == "locked"
