"""A train is remembered when one track circuit misses it, wherever a road or a signal depends on that."""

import pytest
from support import ROOT, line, play


def before_the_first_signal(first_m, end):
    tracks = [f"w v {first_m} V"] * bool(first_m) + [f"{'v' if first_m else 'w'} a 900 W", "a b 600 A", "b e 600 E"]
    station = line(tracks, "{H: {kind: home, at: b, into: E}}", ends=f"{{w: {end}, e: exit}}")
    return station.replace("section: W}", "section: W, name: t}") + "crossings: {X: {over: [{track: t, at: 850}]}}"


@pytest.mark.parametrize(("first_m", "end"), [(0, "entry"), (0, "line"), (300, "entry")])
@pytest.mark.one_in(3)
def test_the_roads_own_section_remembers_a_train_that_no_route_brought(first_m, end):
    station = before_the_first_signal(first_m, end)
    trace = play("1 train: A, from: w; 1 miss: W, after: 12, for: 30", 130, station, logic_only=True)
    assert trace.states("crossing", "X") == ["open", "warning", "closed", "open"]


def test_a_signal_is_approach_locked_for_a_train_that_vanished_before_it_was_set():
    station = ROOT / "tests/stations/slow-points.yaml"
    steps = "1 set: 0R-1R; 1 train: A, from: west; 1 miss: W2T, after: 7, for: 30; 102 set: 1R-2R; 104 cancel: 1R-2R"
    trace = play(steps, 106, station, logic_only=True)
    assert trace.at(103, "signal", "1R") != "R" and trace.at(106, "route", "1R-2R") != "idle"
