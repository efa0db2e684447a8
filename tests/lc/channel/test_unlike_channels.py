"""A bug in one evaluator is outvoted, and channels with any evaluators work together."""

import inspect
import json
import os
import re
import shutil
import sys
from functools import cache

import pytest
from evaluator_support import library, needs_cc
from live_support import Live, eventually
from support import ASAHI, ROOT, kubun, play

from lc.channel.engine import Engine
from lc.logic.evaluate import Machine
from lc.logic.evaluators import kinds
from lc.logic.evaluators.compiler import library_name
from lc.logic.evaluators.gates import GateEvaluator
from lc.logic.evaluators.jump_table import TableEvaluator

TRAIN = "2 set: 1R-3R; 3 train: T, from: west; 14 set: 3R-east"
# By channel: its evaluator, a piece of its source, and the same with a bug.
BUGS = {
    "A, timers short": (Machine, "timing[slot] = counted + 1", "timing[slot] = counted + 2"),
    "A, a relay sticks": (Machine, "stirred.update(read_next_cycle[slot])", "pass"),
    "B, timers short": (GateEvaluator, "state.timing[coil] + 1", "state.timing[coil] + 2"),
    "B, a relay sticks": (GateEvaluator, "if wires[coil] or waited", "if not wires[coil] and waited"),
    "C, timers short": (TableEvaluator, "state.timing.get(rung, -1) + 1", "state.timing.get(rung, -1) + 2"),
    "C, a relay sticks": (TableEvaluator, "next_time.add(other)", "pass"),
}


def plant(monkeypatch, evaluator, old, new):
    source, names = inspect.getsource(evaluator), dict(vars(sys.modules[evaluator.__module__]))
    assert source.count(old) == 1
    exec(source.replace(old, new), names)
    for method in {"step", "advance"} & vars(evaluator).keys():
        monkeypatch.setattr(evaluator, method, getattr(names[evaluator.__name__], method))


@cache
def with_no_bug():
    return play(TRAIN, 25).outputs()


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_puts_its_channel_out_and_the_field_sees_nothing(bug, monkeypatch):
    true = with_no_bug()
    plant(monkeypatch, *BUGS[bug])
    trace = play(TRAIN, 25)
    assert trace.outputs() == true
    assert {each.id for each in trace.events if each.kind == "alarm" and each.code == "channel-out"} == {bug[0]}
    assert [trace.states("channel", each)[-1] for each in "ABC"] == ["down" if x == bug[0] else "voting" for x in "ABC"]


def test_the_same_bug_in_two_channels_reaches_the_field(monkeypatch):
    true = play(TRAIN, 45)
    plant(monkeypatch, *BUGS["B, timers short"])
    monkeypatch.setitem(kinds.USUAL_EVALUATORS, "C", "gates")
    trace = play(TRAIN, 45, clean=False)
    assert trace.states("channel", "A")[-1] == "down"
    assert trace.when("signal", "3R", "G") < true.when("signal", "3R", "G") - 1


@needs_cc
@pytest.mark.parametrize("trio", ["events gates table", "compiled events gates", "table compiled events"])
@pytest.mark.one_in(3)
def test_each_joins_from_each_of_the_others_while_timers_run(trio, monkeypatch):
    true, usual = with_no_bug(), Engine.with_evaluator
    monkeypatch.setattr(Engine, "with_evaluator", lambda engine, name: usual(engine, name, library()))
    for channel, name in zip("ABC", trio.split(), strict=True):
        monkeypatch.setitem(kinds.USUAL_EVALUATORS, channel, name)
    restarts = "; ".join(f"{5 + 3 * n} stop: {name}; {5.1 + 3 * n} start: {name}" for n, name in enumerate("ABCCBA"))
    trace = play(f"{TRAIN}; {restarts}", 25)
    assert trace.outputs() == true
    assert all(trace.states("channel", name) == ["voting", *["down", "joining", "voting"] * 2] for name in "ABC")


def choose(network, **evaluators):
    text = network.read_text()
    for unit, name in evaluators.items():
        text = re.sub(rf'(?m)^(  "?{unit}"?: \{{)', rf"\1evaluator: {name}, ", text)
    network.write_text(text)
    return network


@pytest.fixture
def one_pi(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    return tmp_path / "config/networks/one-pi.yaml"


@pytest.mark.parametrize(
    ("chosen", "status", "words"),
    [
        ({"B": "events"}, 0, ":6: warning: channel B has the same evaluator as A"),
        ({"A": "gate"}, 2, "Did you mean 'gates'"),
        ({"FC2": "gates"}, 2, "field controller FC2 has an 'evaluator'"),
    ],
)
def test_a_doubtful_choice_is_reported_with_its_line(chosen, status, words, one_pi):
    done = kubun("check", choose(one_pi, **chosen))
    assert done.returncode == status and words in done.stderr


@needs_cc
@pytest.mark.long
def test_with_no_compiler_there_is_an_error_unless_the_bundle_has_the_library(one_pi, tmp_path):
    choose(one_pi, B="compiled")
    without = {"env": {**os.environ, "CC": "no-such-cc"}, "cwd": tmp_path}
    for command in (("channel", "B", "-n"), ("deploy",), ("doctor", "--files", "-n")):
        done = kubun(*command, one_pi, **without)
        assert done.returncode and "there is no C compiler 'no-such-cc'. Install gcc" in done.stdout + done.stderr
    assert kubun("deploy", one_pi, cwd=tmp_path).returncode == 0
    site = tmp_path / "bundles/pi/site"
    assert "the compiled one loads" in kubun("doctor", "--files", "-n", site / "network.yaml", **without).stdout
    (site / library_name(os.uname().machine)).write_bytes(b"spoilt")
    assert "cannot be loaded" in kubun("channel", "B", "-n", site / "network.yaml", **without).stderr


@needs_cc
@pytest.mark.long
def test_live_a_compiled_channel_votes_and_rejoins_and_status_says_which_is_which(tmp_path):
    kubun("network", ASAHI, "--site", tmp_path / ".kubun")
    choose(tmp_path / ".kubun/network.yaml", A="compiled")
    with Live(tmp_path, "up", ASAHI, "--commission") as live:
        live.wait_for("route", "1R-2R", "idle")
        eventually(lambda: live.run("ctl", "set", "1R-2R").returncode == 0)
        live.wait_for("signal", "1R", "Y")
        eventually(lambda: live.run("ctl", "reset", "A").returncode == 0)
        live.wait_for("channel", "A", "voting", times=2)
        eventually(lambda: "evaluator: A compiled, B gates, C table\n" in live.run("ctl", "status").stdout)
        assert json.loads(live.run("ctl", "status", "--json").stdout)["units"]["C"]["evaluator"] == "table"
        assert live.trace.states("signal", "1R") == ["R", "Y"]
