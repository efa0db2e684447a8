"""Trains that drive themselves, on the rails: cab signals, platforms, doors, faults and headway."""

import json
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from line_support import RING
from logic_support import edited
from support import ROOT, kubun, play, scenario_text

from lc import InputError

PLATFORMS = ("Nishi", "Mori", "Kita", "Teien", "Higashi", "Chuo")
ONE = "0 train: T, platform: Chuo, length: 60, ato: "


def ring(steps, until, **options):
    return play(steps, until, RING, **{"logic_only": True, **options})


def stops(trace):
    return [event for event in trace.events if event.kind == "stop"]


def test_the_cab_signal_falls_to_zero_behind_a_train_and_goes_with_the_field_controller():
    trace = ring("1 occupy: 3T; 3 stop: FC1; 3 stop: FC2", 5, logic_only=False)
    assert [trace.at(0, "cab", name) for name in ("1T", "2T", "5T")] == ["50", "50", "38"]
    assert [trace.at(2, "cab", name) for name in ("1T", "2T")] == ["50", "0"]
    assert trace.at(5, "cab", "1T") == "none"


def test_without_a_vote_there_is_no_cab_signal_and_the_train_brakes():
    trace = ring(ONE + "{mode: manual}; 1 drive: T, handle: power-4; 5 stop: A; 5 stop: B", 7, logic_only=False)
    assert trace.at(4, "train", "T") == "running" and 5 < trace.when("atc", "T", "emergency", after=1) < 6


def test_the_judge_sees_a_cab_signal_that_ignores_the_train_ahead():
    logic = edited(RING, "3T.TPR", True)
    trace = ring("1 occupy: 3T", 4, logic=logic, clean=False)
    assert any("2T sends 50 km/h though 3T is occupied" in each.state for each in trace.failures)


def test_atc_stops_a_driver_on_full_power_short_of_the_train_ahead():
    steps = (
        ONE
        + "{mode: manual}; 0 train: U, platform: Teien, length: 60, ato: {mode: manual}; 1 drive: T, handle: power-4"
    )
    trace = ring(steps, 200)
    assert trace.at(200, "section", "6T") == "occupied" and trace.at(200, "train", "T") == "stopped"
    assert trace.at(200, "atc", "T") == "service" and "emergency" not in trace.states("atc", "T")


@pytest.mark.parametrize("mode", ["automatic", "unmanned"])
def test_the_doors_open_at_the_mark_and_shut_before_the_start(mode):
    trace = ring(ONE + f"{{mode: {mode}}}", 140)
    (stop,) = stops(trace)
    opened, shut = trace.when("doors", "T", "open", stop.t - 1), trace.when("doors", "T", "closed", stop.t + 3)
    assert stop.state == "Higashi" and 0 < abs(stop.error_m) < 0.35
    assert stop.t <= opened < shut < trace.when("train", "T", "running", stop.t) >= stop.t + 30


def test_in_manual_the_doors_hold_the_train_and_open_only_at_a_mark():
    steps = (
        ONE
        + "{mode: manual}; 1 drive: T, doors: open, handle: power-4; "
        + "10 drive: T, doors: closed; 15 drive: T, doors: open"
    )
    trace = ring(steps, 16)
    assert trace.when("train", "T", "running") > 10 and trace.states("doors", "T") == ["closed", "open", "closed"]
    assert "only at rest at a mark" in trace.words("refusal")[0]


@pytest.mark.parametrize("part", ["channel-1", "channel-2", "checker", "tachometer"])
def test_with_one_faulty_part_the_train_still_stops_at_its_mark(part):
    trace = ring(ONE + f"{{}}; 40 fail: {{train: T, part: {part}}}", 110)
    assert abs(stops(trace)[0].error_m) < 0.35 and "emergency" not in trace.states("atc", "T")
    words = "a tachometer has failed" if part == "tachometer" else f"its {part} is outvoted"
    assert trace.states("alarm", "T") == [f"train T: {words}"]


@pytest.mark.parametrize("part", ["torque-line", "cab-receiver"])
def test_a_broken_line_or_receiver_stops_the_train_until_it_is_repaired(part):
    trace = ring(ONE + f"{{}}; 45 fail: {{train: T, part: {part}}}; 70 repair: {{train: T, part: {part}}}", 150)
    assert trace.at(69, "train", "T") == "braked" and abs(stops(trace)[0].error_m) < 0.35


def test_doors_left_open_in_manual_are_shut_again_by_the_automatic_mode():
    steps = (
        ONE + "{mode: unmanned}; 1 occupy: 2T; 40 drive: T, mode: manual, doors: open; 45 drive: T, mode: unmanned;"
        "50 occupy: 3T; 51 clear: 2T"
    )
    assert 51 < ring(steps, 60).when("train", "T", "running") < 60


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("trains: 3, lap: 200", "the dwells alone take 210 s"),
        ("trains: 3, lap: x", "'lap'"),
        ("trains: 3", "no 'lap'"),
        ("lap: 900", "no 'trains'"),
    ],
)
def test_a_headway_that_cannot_be_run_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        ring(ONE + "{}", 1, head=f"headway: {{{given}}}")


def test_speed_band_control_keeps_under_its_target():
    trace = ring(ONE + "{target: 20}", 100)
    assert 210 / (trace.when("section", "3T", "occupied") - trace.when("section", "2T", "occupied")) < 20 / 3.6


def departures(trace, trains):
    """From each platform, in order."""
    found = {}
    for stop in stops(trace):
        if left := trace.when("train", stop.id, "running", stop.t):
            assert left - stop.t >= 30 and abs(stop.error_m) <= 0.35
            found.setdefault(stop.state, []).append(left)
    assert {stop.id for stop in stops(trace)} == set(trains)
    return [sorted(each) for each in found.values()]


@pytest.mark.parametrize("count", [3, 4, 5, 6])
@pytest.mark.long
def test_a_late_train_holds_back_the_others_and_the_intervals_are_equal_again(count):
    trains = [f"T{number}" for number in range(count)]
    places = PLATFORMS[:: 2 if count == 3 else 1]
    steps = ";".join(f"0 train: {name}, platform: {at}, length: 60" for name, at in zip(trains, places, strict=False))
    trace = ring(f"{steps}; 500 drive: T1, hold: 120", 1500, head=f"headway: {{trains: {count}, lap: 900}}")
    gaps = [(later, later - earlier) for each in departures(trace, trains) for earlier, later in pairwise(each)]
    assert max(gap for _, gap in gaps) > 900 / count + 90
    settled = [gap for at, gap in gaps if at - gap > 820]
    assert len(settled) >= 5 and settled == pytest.approx([900 / count] * len(settled), abs=4)


@pytest.mark.parametrize("options", [["--logic-only"], []], ids=["logic", "whole"])
@pytest.mark.long
def test_the_example_laps_the_ring_and_is_plotted(tmp_path, options):
    done = kubun("sim", RING, ROOT / "config/scenarios/ring.yaml", "--json", "--plot", *options, cwd=tmp_path)
    found = [each for each in map(json.loads, done.stdout.splitlines()) if each["kind"] == "stop"]
    assert done.returncode == 0 and all(abs(each["error_m"]) <= 0.35 for each in found)
    assert '"kind": "alarm"' not in done.stdout
    assert len({(each["id"], each["state"]) for each in found}) == 6 * 7
    assert {each["error_m"] > 0 for each in found} == {True, False}
    words = " ".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert all(each in words for each in ("T1", "T6", "Chuo", "km/h"))


def test_a_run_is_plotted(tmp_path):
    (tmp_path / "s.yaml").write_text(scenario_text("0 train: T1, platform: Chuo, length: 60", 60))
    assert kubun("sim", RING, "s.yaml", "--logic-only", "--plot", cwd=tmp_path).returncode == 0
    words = " ".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert all(each in words for each in ("T1", "Chuo", "km/h"))


@pytest.mark.parametrize(
    ("steps", "words"),
    [(ONE + "{target: 41}", "2.5"), (ONE + "{band: 4}", "band"), ("0 train: T, platform: Chou", "Chuo")],
)
def test_bad_settings_are_refused(steps, words):
    with pytest.raises(InputError, match=words):
        ring(steps, 1)
