"""`kubun io`, and a live station on a model layout, against a real Mosquitto."""

import contextlib
import csv
import re
import signal
import subprocess

import pytest
from live_support import eventually
from mosquitto_support import Broker, Node, needs_mosquitto
from support import ASAHI, KUBUN, kubun

pytestmark = needs_mosquitto
IO = """
modules: {layout: {kind: mqtt, address: 127.0.0.1:PORT, timeout: 600 s}}
track_power: {module: layout, light: power}
sections: {21T: {clear: {module: layout, sensor: 1}}}
points: {21: {drive: {module: layout, turnout: 21}, feedback: none, throw: 0.5 s}}
signals: {1R: {mast: {module: layout, mast: 1R}}}
"""
MAST, TURNOUT, POWER = "track/signalmast/1R", "track/turnout/21", "track/light/power"


@pytest.fixture
def node(tmp_path):
    kubun("network", ASAHI, "--site", tmp_path)
    with Broker(tmp_path) as broker, Node(broker) as node:
        network, io = tmp_path / "network.yaml", IO.replace("PORT", str(broker.port)).replace("\n", "\n      ")
        network.write_text(re.sub(r'"FC1": \{(.*)\}', rf'"FC1":\n    \1\n    io:{io}', network.read_text()))
        yield node


def test_the_list_has_each_topic_and_check_warns_of_points_with_no_detection(node, tmp_path):
    listed = kubun("io", "list", "FC1", "--csv", "-n", "network.yaml", cwd=tmp_path).stdout
    rows = [row[2:] for row in csv.reader(listed.splitlines())]
    assert ["21T", "clear", "in", "MQTT broker layout", "track/sensor/1", "INACTIVE"] in rows
    assert ["21", "drive_reverse", "out", "MQTT broker layout", TURNOUT, "THROWN"] in rows
    assert ["21", "", "", "no detection", "", ""] in rows and "FC2" not in listed
    assert "Did you mean 'FC1'" in kubun("io", "list", "FC11", "-n", "network.yaml", cwd=tmp_path).stderr
    for command in (["check"], ["doctor", "-n"]):
        done = kubun(*command, "network.yaml", cwd=tmp_path)
        assert "points 21 have no detection" in done.stdout + done.stderr


def test_the_walk_works_one_output_when_asked_shows_inputs_and_ends_safe(node, tmp_path):
    command = [*KUBUN, "io", "test", "FC1", "--seconds", "60", "-n", "network.yaml"]
    with (tmp_path / "said").open("w") as said:
        walk = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=said, cwd=tmp_path, bufsize=0)
    with walk, contextlib.ExitStack() as stack:
        stack.callback(walk.kill)
        eventually(lambda: node.last(MAST) == "Stop; Lit; Unheld" and "answers" in (tmp_path / "said").read_text())
        assert node.last(TURNOUT) is None
        assert "is running" in kubun("io", "test", "FC1", "-n", "network.yaml", cwd=tmp_path, input="").stderr
        for payload, state in (("INACTIVE", "on"), ("ACTIVE", "off"), ("UNKNOWN", "unknown")):
            node.say("track/sensor/1", payload)
            eventually(lambda state=state: (tmp_path / "said").read_text().endswith(f"21T: clear {state}\n"))
        assert node.last(POWER) == "OFF"
        walk.stdin.write(b"\ns\n\n")
        eventually(lambda: node.last(TURNOUT) == "THROWN")
        walk.stdin.write(b"\n")
        eventually(lambda: node.last(MAST) == "Approach; Lit; Unheld")
        assert node.last(POWER) == "ON"
        walk.send_signal(signal.SIGHUP)
        walk.wait(30)
    eventually(lambda: node.last(MAST) == "Stop; Lit; Unheld")
    eventually(lambda: node.last(POWER) == "OFF")
    assert (TURNOUT, "CLOSED", False) not in node.heard


def test_the_walk_is_refused_on_a_host_that_cannot_tell_whether_the_controller_runs(node, tmp_path):
    network = tmp_path / "network.yaml"
    network.write_text(
        re.sub(r'(?<="FC1":)(.*?)127.0.0.1', r"\g<1>192.0.2.1", network.read_text(), count=1, flags=re.S)
    )
    done = kubun("io", "test", "FC1", "-n", "network.yaml", cwd=tmp_path, input="\n\n")
    assert done.returncode == 2 and "Run this on its own host" in done.stderr and not node.heard


@pytest.mark.long
def test_a_live_station_throws_points_with_no_detection_and_cuts_the_power_without_a_vote(node, tmp_path):
    def start(*unit):
        stack.callback((process := subprocess.Popen([*KUBUN, *unit, "-n", "network.yaml"], cwd=tmp_path)).wait)
        stack.callback(process.kill)
        return process

    def ctl(*words):
        return not kubun("ctl", *words, "-n", "network.yaml", cwd=tmp_path).returncode

    with contextlib.ExitStack() as stack:
        start("field", "FC1"), start("field", "FC2")
        eventually(lambda: node.last(POWER) == "OFF")
        channels = [start("channel", name) for name in "ABC"]
        eventually(lambda: node.last(POWER) == "ON")
        node.say("track/sensor/1", "INACTIVE")
        eventually(lambda: ctl("commission"))
        eventually(lambda: ctl("set", "1R-2R"))
        eventually(lambda: node.last(MAST) == "Approach; Lit; Unheld")
        # They were not known to lie normal, so they were thrown there first.
        payloads = [payload for _, payload, _ in node.heard]
        assert payloads.index("CLOSED") < payloads.index("Approach; Lit; Unheld")
        for each in channels[:2]:
            each.kill()
        eventually(lambda: (node.last(POWER), node.last(MAST)) == ("OFF", "Stop; Lit; Unheld"))
