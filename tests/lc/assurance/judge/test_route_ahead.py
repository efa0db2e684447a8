"""A signal whose overlap is the route ahead."""

import pytest
from logic_support import edited
from support import line, play

from lc.logic import names as n

STATION = line(
    ["w a 300 1T", "a m 120 5T", "m b 380 2T", "b c 100 3T", "c e 300 4T"],
    "{H: {kind: home, at: a, into: 5T}, S: {kind: starter, at: b, into: 3T}}",
    "presets: {routes: {H-S: {overlap_route: S-e}}}",
    "{w: entry, e: exit}",
)
SET = "1 set: S-e; 2 set: H-S"


def test_it_may_not_show_proceed_once_that_route_is_idle():
    steps = f"{SET}; 3 cancel: S-e"
    assert play(steps, 5, STATION, logic_only=True).at(5, "signal", "H") == "Y"
    loosened = {n.overlap_free("H-S"): True, n.released("S-e", "3T"): False}
    logic = edited(STATION, loosened.__contains__, loosened.get, ("S-e.ASR", "H-S.ZR"))
    trace = play(steps, 5, STATION, clean=False, logic_only=True, logic=logic)
    assert trace.words("breach") == ["signal H shows proceed though route S-e, its overlap, is not set"]


def test_nor_while_the_train_before_stands_at_the_end_of_it():
    steps = "1 occupy: 4T; 3 set: S-e; 4 set: H-S; 8 clear: 4T"
    trace = play(steps, 14, STATION, logic_only=True)
    assert [trace.at(t, "signal", "H") for t in (8, 14)] == ["R", "G"]
    trace = play(steps, 14, STATION, clean=False, logic_only=True, logic=edited(STATION, "4T.TPR", True, "H-S.ZR"))
    assert trace.words("breach") == ["signal H shows proceed while section 4T is occupied"]


@pytest.mark.long
def test_nor_while_the_train_before_is_in_it_and_an_overrun_is_then_not_excused():
    steps = f"""
        {SET}; 2 train: P, from: w, length: 20, speed: 4; 400 train: A, from: w, overrun: 90; 710 set: H-S"""
    assert play(steps, 820, STATION, logic_only=True).at(820, "signal", "H") == "R"
    logic = edited(STATION, {n.not_entered("S-e"), "3T.TPR", "4T.TPR"}.__contains__, lambda _: True, "H-S.ZR")
    trace = play(steps, 820, STATION, clean=False, logic_only=True, logic=logic)
    assert "collision: signal H shows proceed while train P is in route S-e, its overlap" in trace.words("breach")
    assert "collision: trains P and A meet in 3T" in trace.words("breach")


@pytest.mark.long
@pytest.mark.parametrize("fault", ["drop, rate: 0.5, for: 20", "kill, units: [A], for: 10"])
def test_routes_that_are_set_during_faults_are_no_breach(fault):
    play(f"1 fault: {fault}; 2 set: S-e; 5 set: H-S; 8 cancel: S-e", 35, STATION)
