"""Orders to a driver, and worn devices."""

import pytest
from support import ASAHI, play, scenario_text, table_of

from lc import InputError
from lc.testbed.scenario.loader import parse_scenario

THROUGH = "2 set: 1R-2R; 2 set: 2R-east; 2 train: T, from: west"


def test_a_train_stops_and_goes_on():
    trace = play(f"{THROUGH}; 10 tell: T, to: stop; 100 tell: T, to: go", 300, logic_only=True)
    assert trace.states("train", "T") == ["running", "stopped", "running", "gone"]
    assert trace.when("train", "T", "stopped") < 40 and trace.at(99, "section", "21T") == "clear"


def test_a_train_that_is_told_to_reverse_stops_first_and_then_needs_a_signal():
    steps = "2 set: 1R-2R; 2 train: T, from: west; 200 tell: T, to: reverse; 300 set: 5L-west"
    trace = play(steps, 500, logic_only=True)
    assert trace.at(299, "train", "T") == "stopped" and trace.states("train", "T")[-1] == "gone"
    assert "occupied" not in trace.states("section", "ET") and not trace.words("excused")


def test_a_train_that_is_told_to_overrun_passes_its_signal_and_stays():
    steps = "2 set: 1R-2R; 2 train: T, from: west; 200 tell: T, to: overrun; 300 tell: T, to: go"
    trace = play(steps, 320, logic_only=True)
    assert trace.at(199, "section", "22T") == "clear" and trace.at(299, "section", "22T") == "occupied"
    assert trace.states("train", "T")[-1] == "overrun"
    assert any("passed signal 2R at stop" in each for each in trace.words("alarm"))
    assert [each.code for each in trace.events if each.kind == "refusal"] == ["train-has-overrun"]


def test_worn_points_are_slow_until_they_are_repaired():
    steps = "2 wear: {points: 21}; 3 throw: 21, to: reverse; 20 repair: {points: 21}; 23 throw: 21, to: normal"
    trace = play(steps, 40, logic_only=True)
    worn_s, repaired_s = trace.when("points", "21", "reverse") - 3, trace.when("points", "21", "normal", 23) - 23
    assert worn_s == pytest.approx(1.6 * repaired_s, abs=0.1)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("tell: T, to: normal", "unknown order 'normal'"),
        ("tell: U, to: go", "unknown train 'U'"),
        ("throw: 21, to: stop", "unknown position of 21 'stop'"),
        ("wear: {section: 21T}", "unknown key 'section'"),
    ],
)
def test_a_wrong_order_is_refused_with_its_cause(step, words):
    with pytest.raises(InputError, match=words):
        parse_scenario(scenario_text(f"2 train: T, from: west; 3 {step}", 5), table_of(ASAHI))
