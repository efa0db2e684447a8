"""One script, on a simulation and on a live station."""

import pytest
from live_support import Monitored, free_port
from support import ASAHI

import kubun


def until(run, kind, name, state):
    for _ in range(300):
        if run.state(kind, name) == state:
            return
        run.run(0.1)
    raise AssertionError(run.trace[-10:])


def script(station):
    with station as run:
        run.run(0.1)
        run.do(set="1R-2R", station="Asahi")
        with pytest.raises(kubun.InputError, match="Yamate"):
            run.do(occupy="1T", station="Yamate")
        until(run, "signal", "1R", "Y")
        run.do(set="4L-west")
        run.do(hold={"signal": "1R"})
        until(run, "signal", "1R", "R")
        run.do(cancel="1R-2R")
        run.do(lift={"signal": "1R"})
        until(run, "route", "1R-2R", "idle")
        run.do(fail={"signal": "2R", "lamp": "R"})
        until(run, "signal", "2R", "dark")
        run.do(repair={"signal": "2R"})
        until(run, "signal", "2R", "R")
        run.do(fault="drop", channel="C", for_=0.1)
        run.do(occupy="2T")
        until(run, "section", "2T", "occupied")
        run.do(expect={"section": "2T", "state": "clear"})
        run.do(clear="2T")
        until(run, "section", "2T", "clear")
        with pytest.raises(kubun.InputError, match="unknown route '1R-9R'"):
            run.do(set="1R-9R")
        with pytest.raises(kubun.InputError, match="'speed' does not go with 'set'"):
            run.do(set="1R-2R", speed=3)
    changes = [each[1:] for each in run.trace if each[1:3] in (("signal", "1R"), ("signal", "2R"), ("section", "2T"))]
    return sorted(changes), [each.code for each in run.trace if each.kind == "refusal"], run.failures[0].state


def test_one_script_runs_on_a_simulation_and_by_either_way_on_a_live_station(tmp_path):
    simulated = script(kubun.Simulation(ASAHI))
    assert len(simulated[1]) == 1
    with Monitored(tmp_path, ASAHI) as live:
        assert script(kubun.connect(network=tmp_path / ".kubun/network.yaml")) == simulated
        assert script(kubun.connect(url=live.url, token=live.secrets["maintainer"])) == simulated
        with pytest.raises(kubun.InputError, match="needs the role maintainer"):
            kubun.connect(url=live.url, token=live.secrets["signaller"]).do(train="T", from_="west")
        with kubun.connect(tmp_path / ".kubun/network.yaml") as run:
            run.do(train="T", from_="west")
            until(run, "train", "T", "running")


def test_a_station_that_is_not_there_does_not_answer():
    with pytest.raises(kubun.NoAnswerError):
        kubun.connect(url=f"http://127.0.0.1:{free_port()}")
