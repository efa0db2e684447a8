"""A train that has yet to stop, though its last section has shown something for a long time."""

import pytest
from support import ROOT, play

ROAD, FAR, EARLY, FACING = (
    ROOT / f"tests/stations/{name}.yaml"
    for name in ("road-in-overlap", "long-way-in", "early-release", "facing-overlap")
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
def test_the_road_also_stays_shut_if_the_last_section_is_not_heard_from():
    station = ROAD.read_text() + "field_controllers: {FP: {sections: [P]}}"
    trace = play("1 set: H-S; 3 train: T, from: w, overrun: 60; 70 stop: FP", 150, station)
    assert trace.states("crossing", "X") == ["open", "warning", "closed"]


def test_early_release_lets_no_shunt_move_against_it():
    steps = "1 set: H-S; 3 train: T, from: w, speed: 55; 5 train: U, from: e, length: 40; 105 fail: {section: P}"
    trace = play(f"{steps}; 120 set: M-N", 480, EARLY, logic_only=True)
    assert trace.at(119, "route", "H-S") == "idle"
    assert trace.when("signal", "M", "proceed") > trace.when("train", "T", "stopped")


@pytest.mark.parametrize(("section", "at"), [("B", 20), ("P", 100), ("A", 1450)])
def test_nor_opens_a_road_in_front_of_it(section, at):
    station = EARLY.read_text().replace(f"section: {section}}}", f"section: {section}, name: r}}")
    station = station.replace("  overlap: 0\n", "").replace("e: line", "e: exit")
    station += f"crossings: {{X: {{over: [{{track: r, at: {at}}}]}}}}"
    trace = play(
        "1 set: H-S; 3 train: T, from: w, speed: 55, overrun: 60; 105 fail: {section: P}", 260, station, logic_only=True
    )
    assert trace.at(125, "route", "H-S") == "idle" and trace.states("crossing", "X")[:3] == [
        "open",
        "warning",
        "closed",
    ]
