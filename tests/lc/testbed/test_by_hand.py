"""Trains and devices that are worked by hand, on real processes."""

import json
import re
import signal
import subprocess

import pytest
from live_support import PATIENCE_S, Live, Monitored, eventually, free_port
from modbus_support import Rack
from support import ASAHI, KUBUN, ROOT, kubun, line, scenario_text

from lc.checking.files import check_file

SHORT = line(
    ["w a 60 W", "a b 40 A", "b e 40 E"], "{H: {kind: home, at: a, into: A}}", "presets: {clear_delay: 0.5}\n"
).replace("e: line", "e: exit")


def trains(live):
    return {each["name"]: each for each in live.http("/api/trains")[1]["trains"]}


def test_a_train_is_sent_in_by_hand_and_what_was_done_replays(tmp_path):
    (tmp_path / "s.yaml").write_text(SHORT)
    with Monitored(tmp_path, "s.yaml") as live:
        assert live.command("train", "T", "signaller", **{"from": "w"})["result"] == "forbidden"
        assert live.run("ctl", "set", "H-e").returncode == 0
        live.wait_for("signal", "H", "G")
        wrong = live.run("ctl", "train", "T", "--from", "e")
        assert wrong.returncode == 2 and "trains only leave by 'e'" in wrong.stderr
        assert live.run("ctl", "train", "<b>T", "--from", "w", "--speed", "60", "--length", "20").returncode == 0
        assert live.command("train", "<b>T", **{"from": "w"})["code"] == "train-is-there"
        live.wait_for("train", "<b>T", "gone")
        assert live.command("remove", "<b>T")["code"] == "no-such-train"
        assert live.command("train", "U", **{"from": "w", "speed": 10, "length": 20})["result"] == "accepted"
        eventually(lambda: trains(live)["U"]["sections"] == ["W"])
        assert live.run("ctl", "tell", "U", "stop").returncode == 0
        live.wait_for("train", "U", "stopped")
        assert re.search("train: U stopped in W\nworked by FC1: .*signal H", live.run("ctl", "status").stdout)
        through = "--url", live.url, "--token", live.secrets["maintainer"]
        assert live.run("ctl", "remove", "U", *through).returncode == 0
        assert live.run("ctl", "fail", "signal", "H", *through).stdout == "signal H is dark.\n"
        assert live.run("ctl", "repair", "signal", "H").stdout == "signal H is R.\n"
        assert live.run("ctl", "occupy", "A").stdout == "section A is occupied.\n"
        assert live.command("inject", fault={"fault": "drop", "channel": "B", "for": 0.1})["result"] == "accepted"
        (tmp_path / "by-hand.yaml").write_text(live.run("ctl", "scenario").stdout)
        assert "train <b>T from w speed 60 length 20" in live.run("log").stdout
    replay = kubun("sim", "s.yaml", "by-hand.yaml", "--json", cwd=tmp_path)
    events = [json.loads(each) for each in replay.stdout.splitlines()]
    assert replay.returncode == 0 and [each["id"] for each in events if each["kind"] == "fault"] == ["drop"]
    for key in (("signal", "H"), ("section", "W"), ("section", "A"), ("section", "E"), ("train", "<b>T")):
        assert [each["state"] for each in events if (each["kind"], each["id"]) == key] == live.trace.states(*key)


def site_with(folder, station, io):
    assert kubun("network", station, "--port", free_port(), cwd=folder).returncode == 0
    path = folder / ".kubun/network.yaml"
    rows = [each[:-1] + f", io: {io}}}" if '"FC1"' in each and io else each for each in path.read_text().splitlines()]
    path.write_text("\n".join(rows))


@pytest.mark.long
def test_a_real_device_is_refused_with_the_reason_and_the_port_is_heeded_where_a_site_exists(tmp_path):
    (tmp_path / "s.yaml").write_text(SHORT)
    with Rack() as rack:
        rack.inputs, wire = {0}, "{module: m, input: 0, active: high}"
        site_with(
            tmp_path,
            "s.yaml",
            f"{{modules: {{m: {{address: '127.0.0.1:{rack.port}'}}}}, sections: {{A: {{clear: {wire}}}}}}}",
        )
        live = Monitored(tmp_path, "s.yaml", testbed=False)
        with live:
            for words in (("occupy", "A"), ("fail", "section", "A"), ("train", "T", "--from", "w")):
                done = live.run("ctl", *words)
                assert done.returncode == 1 and "section A is a real device" in done.stderr
            assert live.command("step", step={"miss": "A"})["code"] == "real-device"
            assert live.command("step", step={"set": "H-e"})["code"] == "not-by-hand"
            assert live.command("step", step=[1])["result"] == "invalid"
            assert live.command("occupy", "W")["result"] == "accepted"
            assert live.state()["states"]["section"]["A"] == "clear"


@pytest.mark.long
def test_units_that_are_started_one_by_one_have_devices_but_trains_only_with_their_process(tmp_path):
    (tmp_path / "s.yaml").write_text(SHORT)
    site_with(tmp_path, "s.yaml", "")
    units = [("field", "FC1"), *(("channel", each) for each in "ABC")]
    processes = [subprocess.Popen([*KUBUN, *each], cwd=tmp_path) for each in units]
    try:
        eventually(lambda: kubun("ctl", "commission", cwd=tmp_path).returncode == 0)
        assert kubun("ctl", "occupy", "E", cwd=tmp_path).stdout == "section E is occupied.\n"
        assert kubun("ctl", "clear", "E", cwd=tmp_path).stdout == "section E is clear.\n"
        for words in (("train", "T", "--from", "w"), ("scenario",)):
            done = kubun("ctl", *words, cwd=tmp_path)
            assert done.returncode == 1 and "start `kubun trains`" in done.stderr
        with Live(tmp_path, "trains") as live:
            live.wait_for("section", "W", "clear")
            assert "its trains are run already" in live.run("trains").stderr
            assert live.run("ctl", "train", "T", "--from", "w").returncode == 0
            live.wait_for("section", "W", "occupied")
        # Its trains are gone with it.
        eventually(lambda: "W clear" in kubun("ctl", "status", cwd=tmp_path).stdout)
    finally:
        for each in processes:
            each.send_signal(signal.SIGTERM)
            each.wait(PATIENCE_S)


@pytest.mark.long
@pytest.mark.parametrize("how", ["seconds", "interrupt"])
def test_a_scenario_that_is_cut_short_is_no_pass(tmp_path, how):
    (tmp_path / "s.yaml").write_text(
        scenario_text("0 expect: {signal: 1R, state: R}; 90 expect: {signal: 1R, state: R}", 99)
    )
    with Live(
        tmp_path, "up", ASAHI, "--scenario", "s.yaml", "--no-monitor", *["--seconds", 1] * (how == "seconds")
    ) as live:
        live.wait_for("signal", "1R", "R")
        if how == "seconds":
            live.process.wait(PATIENCE_S)
    assert live.process.returncode == 1 and "cut short, so" in live.trace.words("unmet")[0]


@pytest.mark.long
def test_the_demo_is_reached_from_another_terminal(tmp_path):
    with Live(tmp_path, "demo", "--headless", "--site", ".kubun", "--port", free_port()) as live:
        live.wait_for("channel", "A", "voting")
        assert "channel: A voting" in live.run("ctl", "status").stdout
        assert '"train": ' in eventually(lambda: (text := live.run("ctl", "scenario").stdout).count("train") and text)


def test_a_line_gets_ports_that_count_on(tmp_path):
    def written():
        port = free_port()
        return kubun("network", ROOT / "config/lines/satoyama.yaml", "--port", port, cwd=tmp_path).stdout and port

    port = eventually(written)
    listening = sorted(each.read_text().split("listen: ")[1][11:16] for each in tmp_path.glob(".kubun/*/network.yaml"))
    assert list(map(int, listening)) == list(range(port, port + len(listening))) and len(listening) > 1


@pytest.mark.long
def test_a_second_start_keeps_its_points_and_modes_and_its_scenario_says_so(tmp_path):
    with Monitored(tmp_path, ASAHI) as live:
        live.command("throw", "21", to="reverse")
        live.wait_for("points", "21", "reverse")
        assert live.command("mode", "FC2", to="maintenance")["result"] == "accepted"
    with Monitored(tmp_path, ASAHI) as live:
        assert live.command("mode", "FC2", to="service")["result"] == "accepted"
        assert live.command("step", step={"occupy": "1T", "station": "Yamate"})["result"] == "invalid"
        (tmp_path / "s.yaml").write_text(text := live.run("ctl", "scenario").stdout)
    assert "no such step: mode FC2 service" in text and "points 21 → reverse" in live.run("sim", ASAHI, "s.yaml").stdout
    written = [check_file(each) for each in (tmp_path / ".kubun/state").glob("*.json")]
    assert all(written) and {each.kind for each in written} == {"retained state", "field controller's state"}
