"""An overlap swings only while no train could come to harm by it, even one that is being missed."""

import pytest
from logic_support import edited, retimed
from support import ROOT, play

SLOW_POINTS = (ROOT / "tests/stations/slow-points.yaml").read_text()
MISSED = ROOT / "tests/stations/missed-near-road.yaml"
COMES = "1 set: 0R-1R; 1 train: A, from: west, overrun: 95"


@pytest.mark.parametrize(
    ("throw_s", "steps"),
    [
        (15, "1 miss: W2T, after: 7, for: 30; 102 set: 1R-2R; 105.8 set: 2R-north"),
        (30, "1 set: 1R-2R; 92 set: 2R-north"),
    ],
)
@pytest.mark.one_in(2)
def test_slow_points_are_given_the_time_to_be_home(throw_s, steps):
    station = SLOW_POINTS.replace("throw: 15", f"throw: {throw_s}")
    trace = play(f"{COMES}; {steps}", 130, station, logic_only=True)
    assert trace.words("refusal") == ["set 2R-north: points 12 are held by route 1R-2R, for its overlap"]


def test_a_road_warns_for_a_train_that_vanished_before_it_had_the_way():
    steps = "1 set: 0R-1R; 1 set: 2R-north; 1 train: A, from: west; 1 miss: V1T, after: 20, for: 40; 106 set: 1R-2R"
    assert play(steps, 200, MISSED, logic_only=True).at(107, "crossing", "X") == "warning"


def test_the_judge_sees_a_signal_stay_clear_over_points_that_never_finish_their_swing():
    station, steps = ROOT / "tests/stations/swing-against.yaml", "1 set: 1R-2R; 5 set: 41R-42R; 6 fail: {points: 12}"
    assert play(steps, 40, station, logic_only=True).at(20, "signal", "1R") == "R"
    trace = play(steps, 40, station, clean=False, logic_only=True, logic=retimed(station, "12.RWR", 600))
    assert trace.words("breach") == ["signal 1R shows proceed though points 12, in its overlap, stay undetected"]


def test_an_overlap_does_not_swing_toward_a_train_that_is_running_in():
    station = ROOT / "tests/stations/swing-against.yaml"
    steps = (
        "11 train: B, from: north, speed: 25; 101 set: 1R-2R; 110 train: A, from: west, overrun: 95; 158 set: 41R-42R"
    )
    trace = play(steps, 160, station, logic_only=True)
    assert trace.words("refusal") == ["set 41R-42R: points 12 are held by route 1R-2R, for its overlap"]
    trace = play(steps, 230, station, clean=False, logic_only=True, logic=edited(station, "UT[v>u].REST", True, ".SWR"))
    assert "collision: trains B and A meet in UT" in trace.words("breach")


@pytest.mark.parametrize("more", ["", "presets: {approach_locking: stick}"])
@pytest.mark.one_in(2)
def test_an_overlap_swings_onto_a_road_only_while_there_is_time_to_close_it(more):
    station = (ROOT / "tests/stations/swing-onto-road.yaml").read_text() + more
    steps = "60 set: 1R-2R; 70 train: A, from: west, overrun: 95; {} set: 2R-north"
    assert not play(steps.format(65), 80, station, logic_only=True).words("refusal")
    refusals = play(steps.format(128), 170, station, logic_only=True).words("refusal")
    assert refusals == ["set 2R-north: it would swing the overlap of 1R-2R onto crossing X, with a train too near"]


def test_a_swing_does_not_put_a_signal_back():
    station = (ROOT / "tests/stations/swing-onto-road.yaml").read_text() + "presets: {overlap_locking: clear}"
    trace = play("1 set: 1R-2R; 2 occupy: UT; 4 set: 2R-north", 12, station, logic_only=True)
    assert trace.words("refusal") == ["set 2R-north: it would swing the overlap of 1R-2R into UT, which is occupied"]
    assert trace.states("signal", "1R") == ["R", "Y"]


def test_an_overlap_does_not_swing_onto_a_road_in_front_of_a_train_that_is_missed():
    station = (ROOT / "tests/stations/swing-onto-road.yaml").read_text()
    station = station.replace(
        "to: a, length: 1200,", "to: w, length: 900, section: VT}\n  - {from: w, to: a, length: 300,"
    )
    station += "presets: {signals: {1R: {approach_from: WT}}}"
    steps = "1 set: 1R-2R; 2 occupy: VT; 10 clear: VT; {} set: 2R-north"
    refusals = [play(steps.format(at), at + 1, station, logic_only=True).words("refusal") for at in (65, 75)]
    assert "onto crossing X" in refusals[0][0] and not refusals[1]


def test_a_train_at_a_block_signal_does_not_keep_the_one_before_it_from_its_route():
    station = (ROOT / "tests/stations/swing-onto-road.yaml").read_text().replace("kind: home", "kind: block")
    steps = "1 occupy: 1T; 2 occupy: WT; 10 set: 2R-north"
    trace = play(steps, 11, station + "presets: {points_throw: 15, overlap: 100}", logic_only=True)
    assert trace.at(9, "route", "1R-2R") != "idle" and not trace.words("refusal")
