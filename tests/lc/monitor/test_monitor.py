"""The monitor's API and commands, against a live station. Each test leaves the station as it found it."""

import contextlib
import json
import os
import signal
import sqlite3
import time

import pytest
from live_support import Monitored, eventually
from support import ASAHI

from lc.monitor.command_json import stamped
from lc.runtime.connection import Connection
from lc.site.network import load_network
from protocol.devices import Device


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "station.yaml").write_text(ASAHI.read_text() + "presets: {points_throw: 2}")
    with Monitored(folder, "station.yaml") as live:
        yield live
    assert live.process.returncode == 0, "the safety rules were kept throughout"


SET = {"command": "set", "target": "1R-2R"}


def test_a_command_needs_a_login_a_role_and_the_panels_own_origin(live):
    assert live.http("/api/commands", stamped(SET))[0] == 401
    assert live.http("/api/commands", stamped(SET), Authorization="Bearer wrong")[0] == 401
    assert live.http("/api/commands", stamped(SET), "viewer")[0] == 403
    assert live.command("reset", "A", "signaller")["result"] == "forbidden"
    for origin in ("http://example.org", f"http://127.0.0.1:{live.port + 1}", "null"):
        assert live.http("/api/commands", stamped(SET), "signaller", Origin=origin)[0] == 403
    assert live.http("/api/commands", stamped(SET), "signaller", Content_Type="text/plain")[0] == 400
    assert live.state()["states"]["route"]["1R-2R"] == "idle"


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b"\xff{", 400),
        (b"[" * 9000, 400),
        (b"x" * 99_000, 413),
        (SET, 400),
        ({**SET, "id": "x", "expires": 1}, 410),
        ({**SET, "id": "x", "expires": 1e18}, 400),
        ({**SET, "id": "x", "expires": float("nan")}, 400),
        ({"command": ["set"], "id": "\ud800"}, 400),
    ],
    ids=range(8),
)
def test_a_malformed_or_expired_command_does_nothing(live, body, status):
    assert live.http("/api/commands", body, "signaller")[0] == status
    assert live.state()["states"]["route"]["1R-2R"] == "idle"


def test_a_command_that_names_nothing_says_so(live):
    assert "Did you mean '1R-2R'" in live.command("set", "1R-2L")["reason"]
    for verb, more in (("set", {}), ("throw", {"to": "up"}), ("inject", {"fault": {"fault": "drop", "for": "x"}})):
        for target in ("21", {"a": 1}, "\ud800"):
            assert live.command(verb, target, **more)["result"] == "invalid"


def test_points_are_held_from_ctl_and_lifted_over_http(live):
    assert live.run("ctl", "hold", "points", "21").returncode == 0
    live.shows("hold", "points 21", "held")
    assert "held by the signaller" in live.command("throw", "21", to="reverse")["reason"]
    assert live.command("lift", "21", "viewer", kind="points")["result"] == "forbidden"
    assert live.command("lift", "21", kind="signal")["result"] == "invalid"
    assert live.command("lift", "21", "signaller", kind="points")["result"] == "accepted"
    live.shows("hold", "points 21", "free")


def test_reading_needs_no_login_only_on_loopback(live):
    for path in ("/api/state", "/metrics", "/api/diagram", "/api/history"):
        assert live.http(path)[0] == 200
        assert live.http(path, Host="rebound.example")[0] == live.http(path, X_Forwarded_For="192.0.2.1")[0] == 401
        assert live.http(path, role="viewer", Host="station.example")[0] == 200
    assert 'kubun_state{station="Asahi",kind="signal",id="1R",state="R"} 1' in live.http("/metrics")[1]


def test_a_command_acts_at_most_once_and_is_audited(live):
    command = stamped(SET, 60)
    assert live.http("/api/commands", command, "signaller") == (
        200,
        {"id": command["id"], "result": "accepted", "reason": ""},
    )
    live.shows("signal", "1R", "Y")
    assert live.command("set", "6L-5L")["reason"] == "section 1T is reserved by route 1R-2R"
    assert live.run("ctl", "cancel", "1R-2R", "--url", live.url, "--token", live.secrets["signaller"]).returncode == 0
    live.shows("route", "1R-2R", "idle")
    assert live.http("/api/commands", command, "signaller")[1]["repeated"]
    assert live.run("ctl", "cancel", "1R-2R").returncode == 1
    audit = live.run("log", "--kind", "command").stdout
    for words in (
        "signaller: set 1R-2R [web",
        "repeated, and not done again",
        "(unknown)",
        "[ctl ",
        "refused: it is not set",
    ):
        assert words in audit


def test_a_signal_at_stop_says_why_from_the_equations(live):
    live.run("ctl", "occupy", "1T")
    live.command("set", "1R-2R")
    live.shows("route", "1R-2R", "locked")
    straight, loop = live.http("/api/why?signal=1R")[1]["routes"]
    assert [(each["contact"], each["because"][0]["contact"]) for each in straight["conditions"]] == [
        ("1T.TPR", "1T.TR")
    ]
    assert "section 21T is reserved by route 1R-2R" in loop["obstacles"]
    assert not any("passed a signal" in each for each in loop["obstacles"])
    live.command("cancel", "1R-2R")
    live.run("ctl", "clear", "1T")
    live.shows("route", "1R-2R", "idle")


@pytest.mark.long
def test_thresholds_raise_alarms_that_are_acknowledged_and_cleared(live):
    for device in (("signal", "2R"), ("points", "22")):
        live.run("ctl", "wear", *device)
    live.command("throw", "22", to="reverse")
    eventually(lambda: live.state()["milliamps"]["points"]["22"] > 3000)
    eventually(lambda: len(live.standing()) == 2)
    assert "points 22 took 3." in live.standing()[0] and "lamp current of signal 2R" in live.standing()[1]
    assert live.run("ctl", "acknowledge", "all").returncode == 0
    for device in (("signal", "2R"), ("points", "22")):
        live.run("ctl", "repair", *device)
    live.command("throw", "22", to="normal")
    eventually(lambda: live.state()["alarms"] == [])


@pytest.mark.long
def test_a_reset_is_refused_while_another_channel_cannot_reach_the_field(live):
    live.command("inject", fault={"fault": "drop", "link": ["A", "FC1"], "for": 3})
    eventually(lambda: "FC1" in live.state()["units"]["A"]["unheard"])
    assert "channel A has a faulty link to FC1" in live.command("reset", "B")["reason"]
    eventually(
        lambda: (
            not any(
                unit.get("unheard") or unit.get("troubled") or unit.get("outvoted")
                for unit in live.state()["units"].values()
            )
        )
    )


@pytest.mark.long
def test_no_alarm_is_lost_and_no_command_acts_while_the_history_cannot_be_written(live):
    with contextlib.closing(sqlite3.connect(live.folder / ".kubun/state/history.sqlite", timeout=30)) as db:
        db.execute("BEGIN IMMEDIATE")
        live.run("ctl", "fail", "crossing", "K1")
        eventually(lambda: "crossing K1 has a fault" in live.standing())
        assert "audit log cannot be written" in live.command("set", "1R-2R")["reason"]
        assert "audit log cannot be written" in live.command("repair", "K1", kind="crossing")["reason"]
        console = Connection(load_network(live.folder / ".kubun/network.yaml"))
        console.visit(lambda: console.put_device(Device("crossing", "K1"), {"failed": False}))
        eventually(lambda: "crossing K1 has a fault" not in live.standing())
    eventually(lambda: "alarm_cleared K1: crossing K1 has a fault" in live.run("log", "--kind", "alarm").stdout)


@pytest.mark.long
def test_a_reset_really_restarts_the_unit_and_keeps_the_quorum(live):
    accepted = live.state()["units"]["B"]["accepted"]
    assert live.command("reset", "B")["result"] == "accepted"
    assert eventually(lambda: live.state()["units"].get("B"))["accepted"] < accepted
    live.shows("channel", "B", "voting")
    assert "joining" in live.trace.states("channel", "B")
    assert live.command("inject", fault={"fault": "flip", "channel": "A"})["result"] == "accepted"
    live.shows("channel", "A", "down")
    assert "would break the quorum: channel A is down" in live.command("reset", "C")["reason"]
    assert live.trace.states("field_controller", "FC1") == ["working"]
    assert live.command("reset", "C", force=True)["result"] == "accepted"
    live.wait_for("field_controller", "FC1", "restrictive")
    assert live.run("ctl", "reset", "A").returncode == 0
    eventually(lambda: set(live.state()["states"]["channel"].values()) == {"voting"} and not live.state()["held"])


@pytest.mark.long
def test_a_field_controller_in_maintenance_is_restrictive_even_after_a_reset(live):
    live.command("set", "1R-2R")
    live.shows("signal", "1R", "Y")
    assert live.command("mode", "FC1", to="maintenance")["result"] == "accepted"
    live.shows("signal", "1R", "R")
    assert live.command("cancel", "1R-2R")["result"] == live.command("reset", "FC1")["result"] == "accepted"
    eventually(lambda: live.standing() == ["field controller FC1 is in maintenance mode, and held restrictive"])
    assert live.run("ctl", "mode", "FC1", "service").returncode == 0
    live.shows("field_controller", "FC1", "working")


@pytest.mark.long
def test_one_cut_fibre_is_one_alarm(live):
    eventually(lambda: live.standing() == [])
    before = time.time()
    live.command("inject", fault={"fault": "cut", "fibre": "FC2", "for": 3})
    live.shows("field_controller", "FC2", "restrictive")
    live.shows("field_controller", "FC2", "working")
    assert [each["state"] for each in live.state()["alarms"] if each["raised"] > before] == [
        "field controller FC2 is not heard"
    ]


@pytest.mark.long
def test_killing_the_monitor_changes_nothing_in_the_field_and_forgets_no_command(live):
    command = stamped({"command": "set", "target": "2R-east"}, 120)
    live.shows("section", "22T", "clear")
    assert live.http("/api/commands", command, "signaller")[0] == 200
    live.shows("signal", "2R", "G")
    seen, killed_at = len(live.trace.events), time.time()
    os.kill(live.children()["monitor"], signal.SIGKILL)
    live.wait_for("process", "monitor", "ended with code")
    live.shows("signal", "2R", "G")
    assert [
        event for event in live.trace.events[seen:] if event.kind in ("signal", "field_controller", "channel")
    ] == []
    assert live.http("/api/commands", command, "signaller")[1] == {
        "id": command["id"],
        "result": "accepted",
        "reason": "",
        "repeated": True,
    }
    assert live.http(f"/api/history?at={killed_at + 2}")[1]["states"]["monitor"]["vote"] == "stale"
    assert json.loads(live.run("log", "--json", "--id", "2R", "--last", 1).stdout)["state"] == "G"


def test_a_removed_user_is_out_at_once(live):
    assert live.run("user", "remove", "signaller").returncode == 0
    assert live.http("/api/commands", stamped(SET), "signaller")[0] == 401
