"""A train that has yet to stop, though its last section has shown something for a long time."""

import pytest
from support import ROOT, play

ROAD, FAR, FOULING, FACING = (
    ROOT / f"tests/stations/{name}.yaml"
    for name in ("road-in-overlap", "long-way-in", "fouling-far-in", "facing-overlap")
)


def test_a_road_in_the_overlap_stays_shut_if_the_last_section_fails_in_front_of_the_train():
    trace = play("1 set: H-S; 3 train: T, from: w, overrun: 60; 63 fail: {section: P}", 170, ROAD, logic_only=True)
    assert trace.when("section", "B", "occupied") > trace.when("crossing", "X", "closed") + 20


def test_no_shunt_move_is_sent_against_such_a_train():
    steps = "1 set: H-S; 3 train: T, from: w; 3 train: U, from: e, speed: 25; 70 fail: {section: P}; 170 set: M-N"
    trace = play(steps, 300, FAR, logic_only=True)
    assert trace.when("signal", "M", "proceed") > trace.when("train", "T", "stopped")


def test_its_overlap_is_held():
    steps = "1 set: H-S; 3 train: T, from: w, overrun: 80; 70 fail: {section: P}; 164 throw: 1, to: reverse"
    trace = play(steps, 220, FACING.read_text().replace("length: 600", "length: 1500"), logic_only=True)
    assert "held by route H-S, for its overlap" in trace.words("refusal")[0]


@pytest.mark.long
def test_a_fouling_section_is_kept_clear_for_a_slow_train_that_has_yet_to_reach_the_points():
    steps = "1 set: 1R-2R; 3 train: T, from: west, speed: 22, length: 40; 3 train: U, from: sid; 294 set: 44L-43L"
    trace = play(steps, 360, FOULING, logic_only=True)
    assert trace.at(293, "route", "1R-2R") == "idle" and "1R-2R" in trace.words("refusal")[0]


def test_and_for_a_long_one_that_stands_across_them():
    steps = "1 set: 1R-2R; 3 train: T, from: west, length: 300; 3 train: U, from: sid; 260 set: 44L-43L"
    trace = play(steps, 330, FOULING, logic_only=True)
    assert trace.at(259, "route", "1R-2R") == "idle" and "1R-2R" in trace.words("refusal")[0]


@pytest.mark.long
def test_the_road_also_stays_shut_if_the_last_section_is_not_heard_from():
    station = ROAD.read_text() + "field_controllers: {FP: {sections: [P]}}"
    trace = play("1 set: H-S; 3 train: T, from: w, overrun: 60; 70 stop: FP", 150, station)
    assert trace.states("crossing", "X") == ["open", "warning", "closed"]
