"""What an overlap keeps from other routes, and what a route keeps clear beside its path."""

import pytest
from case_support import CASES
from logic_support import edited
from support import ASAHI, line, play, table_of

from lc import table_data
from lc.logic import names as n

HEAD_ON = (CASES / "behaviour/overlap-head-on/station.yaml").read_text()


def conflicts(station, route):
    return next(each["conflicts"] for each in table_data(table_of(station))["routes"] if each["id"] == route)


@pytest.mark.parametrize(
    ("locking", "opposed", "occupied"), [("points", "Y", "Y"), ("track", "R", "Y"), ("clear", "R", "R")]
)
def test_each_kind_of_overlap_keeps_what_it_says(locking, opposed, occupied):
    station = HEAD_ON.replace("overlap: 250", f"overlap: 250, overlap_locking: {locking}")
    assert play("2 set: 1R-2R; 3 set: 4L-3L", 6, station, logic_only=True).at(6, "signal", "4L") == opposed
    assert play("2 set: 1R-2R; 3 occupy: 2T", 6, station, logic_only=True).at(6, "signal", "1R") == occupied
    assert ("4L-3L" in conflicts(station, "1R-2R")) == (opposed == "R")


@pytest.mark.parametrize(("metres", "conflict"), [(90, False), (110, True)])
def test_an_overlap_is_judged_by_track_and_not_by_section(metres, conflict):
    # Points 22 are 120 m beyond 2R, and their clearance point 20 m short of that.
    station = ASAHI.read_text() + f"presets: {{routes: {{1R-2R: {{overlap: {metres}}}}}}}"
    assert ("3R-east" in conflicts(station, "1R-2R")) == conflict
    trace = play("2 set: 1R-2R; 3 set: 3R-east", 5, station, logic_only=True)
    assert len(trace.words("refusal")) == conflict


@pytest.mark.parametrize("order", [("1R-2R", "6L-4L"), ("6L-4L", "1R-2R")])
@pytest.mark.parametrize("later", [0, 1])
def test_no_route_is_set_into_a_section_that_another_needs_clear(order, later):
    station = ASAHI.read_text() + "presets: {overlap: 0, routes: {1R-2R: {fouling: [2T]}}}"
    trace = play(f"2 set: {order[0]}; {2 + later} set: {order[1]}", 5, station, logic_only=True)
    assert len(trace.words("refusal")) == 1 and "6L-4L" in conflicts(station, "1R-2R")


def test_a_signal_waits_for_a_train_that_is_still_running_toward_its_overlap():
    signals = """{H: {kind: home, at: a, into: P}, S: {kind: starter, at: b, into: J},
      G: {kind: home, at: c, into: J}, F: {kind: starter, at: d, into: L}}"""
    station = line(["w a 300 W", "a b 300 P", "b c 60 J", "c d 1500 L", "d e 400 E"], signals)
    steps = "2 set: F-G; 3 train: B, from: e; 80 set: H-S; 81 train: A, from: w"
    trace = play(steps, 340, station, logic_only=True)
    assert trace.when("signal", "H", "Y") > trace.when("train", "B", "stopped")
    hasty = edited(station, n.at_rest("L[d>c]"), True, "H-S.ZR")
    found = play(steps, 140, station, clean=False, logic_only=True, logic=hasty).words("breach")
    assert any("train A may overrun into the way of train B" in each for each in found), found


@pytest.mark.parametrize("kmh", [71, 90])
def test_an_overlap_that_ends_at_the_clearance_point_touches_nothing(kmh):
    # Rounding must not carry it a hair's breadth further. Points 22 are 120 m beyond 2R.
    steps = f"""
        2 train: B, from: west, length: 300, plan: [1R-3R]; 110 set: 1R-2R
        111 train: A, from: west, speed: {kmh}; 150 set: 3R-east"""
    trace = play(steps, 260, logic_only=True)
    assert trace.when("section", "22T", "occupied") < trace.when("train", "A", "stopped")
