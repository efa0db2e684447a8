"""Each unit on a host of its own, made of network namespaces, and partitioned with nftables."""

import json
import re
import subprocess
import sys
import time

import pytest
from live_support import PATIENCE_S, eventually
from namespace_support import inside, space, switched
from support import ASAHI, KUBUN, kubun

from lc import InputError
from lc.benchmark.line import line_text
from lc.site.network import load_network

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


DEAD_HOSTS = """
import sys
from protocol.udp import Runner

peers = {16 + n: [(f"192.0.2.{100 + n}", 7100)] for n in range(15)} | {99: [(sys.argv[1], 7100)]}
runner = Runner(None, [(sys.argv[2], 7100)], peers)
# Three seconds' telegrams, which is how long the kernel keeps them while it calls a host.
for cycle in range(30):
    for peer in peers:
        runner.send(peer, bytes(300), 0)
"""
COUNT = """
from protocol.udp import bound_socket
sock = bound_socket(("0.0.0.0", 7100))
print(flush=True)
input()
sock.settimeout(1)
try:
    for count in range(99):
        sock.recv(999)
except OSError:
    print(count)
"""


def test_hosts_that_are_switched_off_cost_a_living_one_no_telegram(hosts):
    command = ["ip", "netns", "exec", space("FC1"), sys.executable, "-c", COUNT]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as living:
        living.stdout.readline()
        inside("A", sys.executable, "-c", DEAD_HOSTS, HOSTS["FC1"], HOSTS["A"], check=True)
        assert living.communicate("\n")[0] == "30\n"


@pytest.mark.long
def test_a_field_controller_works_on_while_forty_others_are_switched_off(hosts, tmp_path):
    (tmp_path / "line.yaml").write_text(line_text(2, 41))
    kubun("network", tmp_path / "line.yaml", "--site", tmp_path)
    at = {f"F{n}": f"192.0.2.{100 + n}" for n in range(40)} | {"F40": HOSTS["FC1"]} | HOSTS
    network = tmp_path / "network.yaml"
    network.write_text(re.sub(r'"(\w+)": .*', lambda u: f"{u[1]}: {{address: {at[u[1]]}:7100}}", network.read_text()))
    for host, *unit in (*((name, "channel", name) for name in "ABC"), ("FC1", "field", "F40")):
        process = subprocess.Popen(["ip", "netns", "exec", space(host), *KUBUN, *unit, "-n", network])
        hosts.callback(process.wait)
        hosts.callback(process.kill)

    def works():
        done = inside("desk", *KUBUN, "ctl", "status", "--json", "-n", network)
        return not done.returncode and json.loads(done.stdout)["states"]["field_controller"]["F40"] == "working"

    eventually(works)
    assert all(works() for _ in range(4))


@pytest.mark.parametrize(("second", "refused"), [("[::1]", False), ("127.0.0.1", True), ("[::ffff:127.0.0.1]", True)])
def test_one_network_has_one_kind_of_address_and_a_second_may_have_the_other(tmp_path, second, refused):
    at = {name: f"'[::1]:{n}'" for n, name in enumerate(UNITS, 7201)} | {"FC2": f"'{second}:7205'"}
    units = "".join(f"  {name}: {{address: [{n}, {at[name]}]}}\n" for n, name in enumerate(UNITS, 7101))
    (path := tmp_path / "network.yaml").write_text(f"format: 1\nstation: {ASAHI}\nunits:\n{units}")
    if refused:
        with pytest.raises(InputError, match=r"yaml:8: 127\.0\.0\.1:7205 is IPv4, and cannot reach A, which is IPv6"):
            load_network(path)
    else:
        assert load_network(path).networks == 2
