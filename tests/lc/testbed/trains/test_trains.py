"""Emulated trains: they are no kinder than is assumed, never move without authority, and never hang."""

import pytest
from support import ASAHI, line, play


@pytest.mark.parametrize(("asked", "passes"), [(0, False), (60, True), (2000, True)])
def test_a_driver_overruns_by_no_more_than_the_overlap(asked, passes):
    trace = play(f"2 set: 1R-2R; 3 train: A, from: west, overrun: {asked}", 150, logic_only=True)
    assert trace.at(150, "train", "A") == ("overrun" if passes else "stopped")
    assert trace.states("section", "XT") == ["clear"]
    assert ["passed signal 2R at stop" in each for each in trace.words("alarm")] == [True] * passes


@pytest.mark.parametrize(
    "plan",
    ["{wait: 5}, 1R-2R, 2R-east", "1R-2R, {wait: 5}, {wait: 5}, 2R-east", "1R-2R, 2R-east, {wait: 5}"],
    ids=["first", "twice", "last"],
)
def test_a_wait_anywhere_in_a_plan_ends(plan):
    assert play(f"3 train: A, from: west, plan: [{plan}]", 330, logic_only=True).at(330, "train", "A") == "gone"


@pytest.mark.parametrize("length", [100, 390])
def test_a_train_turns_back_near_a_road_and_leaves_it_open(length):
    steps = f"3 train: A, from: east, length: {length}, plan: [6L-5L, {{reverse: 5}}, 2R-east]"
    trace = play(steps, 400, head="alarms: none", logic_only=True)
    assert (trace.at(400, "train", "A"), trace.at(400, "crossing", "K1")) == ("gone", "open")


def test_a_reversed_train_waits_for_its_signal():
    trace = play("3 train: A, from: west, plan: [1R-2R, {reverse: 5}]", 300, ASAHI, logic_only=True)
    assert trace.states("section", "21T") == ["clear", "occupied", "clear"]


SPLIT_PLATFORM = line(
    ["w a 1200 W", "a b 100 1T", "b m 300 P", "m c 150 Q", "c e 900 E"],
    "{H: {kind: home, at: a, into: 1T}, S: {kind: starter, at: c, into: E}, T: {kind: starter, at: b, into: 1T}}",
    "crossings: {K: {over: [{track: r, at: 280}]}}",
    "{w: line, e: exit}",
).replace("section: P", "section: P, name: r")
TURNS = "3 train: A, from: w, plan: [H-S, {reverse: 10}, T-w]"


def test_a_road_between_a_reversed_train_and_its_signal_closes_before_that_clears():
    trace = play(TURNS, 330, SPLIT_PLATFORM, head="alarms: none", logic_only=True)
    assert trace.when("signal", "T", "G") - trace.history("crossing", "K")[-2][0] >= 20
    assert (trace.at(330, "train", "A"), trace.at(330, "crossing", "K")) == ("gone", "open")


def test_that_road_stays_shut_if_the_signal_is_put_back_after_the_train_has_started():
    cleared = play(TURNS, 200, SPLIT_PLATFORM, logic_only=True).when("signal", "T", "G")
    trace = play(f"{TURNS}; {cleared + 1} cancel: T-w", 300, SPLIT_PLATFORM, logic_only=True)
    assert trace.when("section", "P", "occupied", cleared) and not trace.when("crossing", "K", "open", cleared)


def test_a_train_that_turns_back_far_from_the_road_starts_the_warning_as_it_comes():
    far = SPLIT_PLATFORM.replace(
        "to: c, length: 150, section: Q}", "to: n, length: 900, section: M}, {from: n, to: c, length: 150, section: Q}"
    )
    trace = play(TURNS, 520, far, logic_only=True)
    assert trace.at(trace.when("signal", "T", "G"), "crossing", "K") == "open" and trace.at(520, "train", "A") == "gone"


def test_a_call_on_is_not_put_back_in_the_drivers_face_when_the_platform_empties():
    signals = "{H: {kind: home, at: a, into: J}, C: {kind: calling-on, at: a, into: J}}"
    station = line(["w a 600 W", "a b 100 J", "b e 400 P"], signals, ends="{w: entry, e: buffer}")
    trace = play("2 occupy: P; 3 set: C-e; 4 train: A, from: w; 20 clear: P", 200, station, logic_only=True)
    assert trace.when("signal", "C", "R") > trace.when("section", "J", "occupied")
    assert (trace.at(200, "train", "A"), trace.at(200, "route", "C-e")) == ("stopped", "idle")
