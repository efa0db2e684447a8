import json
import os
import signal
import time

import pytest
from live_support import PATIENCE_S, Live, is_running
from support import ASAHI


@pytest.mark.long
def test_killing_a_channel_under_a_clear_signal_does_not_blink_the_lamp(tmp_path):
    with Live(tmp_path, "up", ASAHI, "--commission", "--no-monitor") as live:
        live.wait_for("signal", "1R", "R")
        children = live.children()
        assert sorted(children) == ["A", "B", "C", "FC1", "FC2"]
        assert live.run("ctl", "set", "1R-2R").stdout == "Accepted: set 1R-2R.\n"
        live.wait_for("signal", "1R", "Y")
        os.kill(children["A"], signal.SIGKILL)
        live.wait_for("alarm", "A", "channel A is not heard")
        refused = live.run("ctl", "throw", "21", "reverse")
        assert refused.returncode == 1 and "locked by route 1R-2R" in refused.stderr
        live.wait_for("channel", "A", "voting", times=2)
        os.kill(children["B"], signal.SIGKILL)
        live.wait_for("alarm", "B", "channel B is not heard")
        assert live.trace.states("signal", "1R") == ["R", "Y"]

        assert live.run("ctl", "occupy", "1T").stdout == "section 1T is occupied.\n"
        live.wait_for("signal", "1R", "R", times=2)
        assert live.run("ctl", "cancel", "1R-2R").returncode == 0
        live.wait_for("route", "1R-2R", "idle", times=2)
        assert json.loads(live.run("ctl", "status", "--json").stdout)["states"]["section"]["1T"] == "occupied"
        assert "already running" in live.run("up", ASAHI).stderr
        children = live.children()
    assert live.process.returncode == 0
    assert not any(map(is_running, children.values())), "Ctrl-C leaves no process behind"
    assert "Is the station running?" in live.run("ctl", "status").stderr


@pytest.mark.long
def test_an_uncommissioned_station_is_held_and_its_units_end_with_a_killed_launcher(tmp_path):
    with Live(tmp_path, "up", ASAHI, "--no-monitor") as live:
        live.wait_for("alarm", "station", "restarted with empty memory")
        assert "held after a restart" in live.run("ctl", "set", "1R-2R").stderr
        assert "has not run yet" in live.run("ctl", "acknowledge").stderr
        assert live.run("ctl", "commission").returncode == 0
        live.wait_for("route", "1R-2R", "idle")
        assert all(path.stat().st_mode & 0o077 == 0 for path in (tmp_path / ".kubun/keys").iterdir())
        children = live.children()
        live.process.kill()
    for _ in range(10 * PATIENCE_S):
        if any(map(is_running, children.values())):
            time.sleep(0.1)
    assert not any(map(is_running, children.values()))


@pytest.mark.long
def test_the_demo_clears_a_signal_for_a_moving_train(tmp_path):
    with Live(tmp_path, "demo", "--headless", "--seconds", 4) as live:
        assert live.process.wait(PATIENCE_S) == 0
    assert live.trace.states("signal", "5L") == ["R", "G"]
    assert live.trace.states("train", "Freight") == ["running"]
    assert live.trace.states("section", "U1T") == ["clear", "occupied"]
    assert list(tmp_path.iterdir()) == []
