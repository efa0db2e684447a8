"""What each kind of process really loads, started as its systemd unit starts it, and then put to work."""

import contextlib
import os
import re
import subprocess

import pytest
from live_support import Api, eventually, free_port
from support import ASAHI, KUBUN, kubun

NOT_IN_SERVICE = ("lc.testbed", "lc.faults", "lc.onboard", "lc.assurance", "lc.proof")
UNITS = {"A": "channel", "B": "channel", "C": "channel", "FC1": "field", "FC2": "field", "monitor": "monitor"}


def loaded_by_a_working_station(folder, *options):
    """By unit: the modules of each program that its process has run, in order."""
    port, network = free_port(), folder / "network.yaml"
    assert kubun("network", ASAHI, "--site", folder, "--port", port, *options).returncode == 0
    api = Api(port, {"maintainer": kubun("user", "add", "m", "--role", "maintainer", "-n", network).stdout.strip()})
    with contextlib.ExitStack() as stack:
        for name, role in (UNITS | ({"emulator": "emulator"} if options else {})).items():
            command = [*KUBUN, role, "--network", network, *(("--", name) if name != role else ())]
            log = stack.enter_context((folder / f"{name}.log").open("w"))
            process = subprocess.Popen(command, stderr=log, env={**os.environ, "PYTHONVERBOSE": "1"})
            stack.callback(process.wait)
            stack.callback(process.kill)
        eventually(lambda: api.command("commission")["result"] == "accepted")
        eventually(lambda: api.command("set", "1R-2R")["result"] == "accepted")
        api.shows("signal", "1R", "Y")
        for path in ("/api/station", "/api/diagram", "/api/why?signal=2R", "/api/relays", "/metrics"):
            assert api.http(path)[0] == 200
        injected = api.command("inject", fault={"fault": "repeat", "for": 0.1})
        assert injected.get("code") == (None if options else "not-a-testbed")
        assert api.command("reset", "FC1")["result"] == api.command("reset", "B", force=True)["result"] == "accepted"
    runs = {name: (folder / f"{name}.log").read_text().split("import _frozen_importlib #")[1:] for name in UNITS}
    return {name: [set(re.findall(r"^import '([\w.]+)'", run, re.MULTILINE)) for run in runs[name]] for name in UNITS}


def among(modules, *rooms):
    return sorted(name for name in modules if name.startswith(rooms))


def test_no_process_in_service_loads_the_testbed(tmp_path):
    loaded = loaded_by_a_working_station(tmp_path)
    assert "lc.channel.agreement" in loaded["B"][-1] and "fc.controller" in loaded["FC1"][-1]
    # The monitor's log also holds that of its child, which draws the circuits.
    assert "lc.monitor.web" in set().union(*loaded["monitor"])
    assert {name: among(set().union(*runs), *NOT_IN_SERVICE) for name, runs in loaded.items()} == {n: [] for n in UNITS}
    assert among(loaded["A"][-1], "aiohttp", "aiomqtt", "rich") == []
    assert (
        among(loaded["FC1"][-1], "lc.logic", "lc.table", "lc.station", "lc.cli", "lc.site.proof", "yaml", "typer") == []
    )


@pytest.mark.long
def test_a_testbed_hands_each_process_its_faults(tmp_path):
    loaded = loaded_by_a_working_station(tmp_path, "--testbed")
    # The later runs in the monitor's log are those of its children.
    own = {name: runs[0 if name == "monitor" else -1] for name, runs in loaded.items()}
    assert [name for name, modules in own.items() if not among(modules, "lc.faults")] == []
