"""A section whose joint lies inside the clearance point: nobody is sent foul of a train, and nobody is stranded."""

from dataclasses import replace

import pytest
from logic_support import edited
from support import ROOT, play, table_of

from lc.logic.form import And, Not
from lc.messages.refusals import Refusal

FAR_IN, BOTH_LEGS, FOLLOWING, ON_THE_POINTS = (
    ROOT / f"tests/stations/{name}.yaml"
    for name in ("fouling-far-in", "fouling-on-both-legs", "follow-to-a-fouling-section", "starts-on-the-points")
)


@pytest.mark.parametrize(
    ("station", "train", "asked_at", "more"),
    [
        pytest.param(FAR_IN, "speed: 22, length: 40", 294, "", id="it has yet to reach the points"),
        pytest.param(FAR_IN, "length: 300", 260, "", id="it stands across them"),
        pytest.param(FAR_IN, "length: 200", 330, "290 miss: 11T, for: 3", id="it has been missed meanwhile"),
        pytest.param(BOTH_LEGS, "length: 385", 250, "", id="its tail is just beyond their section"),
    ],
)
def test_no_move_is_sent_foul_of_a_train_whose_route_has_been_freed(station, train, asked_at, more):
    steps = f"1 set: 1R-2R; 3 train: T, from: west, {train}; 3 train: U, from: sid; {more}; {asked_at} set: 44L-43L"
    steps += f"; {asked_at + 50} set: 2R-east"
    trace = play(steps, asked_at + 150, station, logic_only=True)
    assert trace.at(asked_at - 1, "route", "1R-2R") == "idle"
    assert trace.when("signal", "44L", "proceed") > asked_at + 50


def test_the_list_is_mutual_only_for_a_route_that_ends_facing_the_points():
    table = table_of(BOTH_LEGS)
    assert table.control[table.routes["44L-43L"]].also_clear == ("11T", "1T")
    table = table_of(ON_THE_POINTS)
    assert table.control[table.routes["3R-sid"]].also_clear == ()


LEAVES = "3 train: B, from: yard, length: 40, plan: [41R-42R]; 200 hold: {signal: 42R}; 201 set: 42R-2R"
LEAVES += "; 205 cancel: 42R-2R; 210 lift: {signal: 42R}; 300 set: 42R-sid"


def test_a_train_on_other_points_of_that_route_may_go_into_the_section():
    assert play(LEAVES, 320, FOLLOWING, logic_only=True).when("signal", "42R", "proceed")


def test_the_judge_takes_no_idle_route_for_a_reason_to_strand_it():
    logic = edited(FOLLOWING, "42R-sid.SET", And(("42R-sid.SET", "10T.TPR")), "42R-sid.GR")
    blames = replace(
        logic.requests["set", "42R-sid"],
        obstacles=lambda: [(Not("10T.TPR"), Refusal.KEPT_CLEAR(route="1R-2R", section="ST"))],
    )
    logic = replace(logic, requests={**logic.requests, ("set", "42R-sid"): blames})
    trace = play(LEAVES, 500, FOLLOWING, clean=False, logic_only=True, logic=logic)
    assert trace.words("breach") == [
        "stranding: train B cannot get route 42R-sid, though it is alone and nothing has failed"
    ]


@pytest.mark.long
def test_a_train_on_the_points_may_leave_by_it_after_a_restart():
    steps = "3 train: A, from: west, length: 40, plan: [1R-3R]; 170 fault: kill, for: 2; 300 acknowledge: restart"
    assert play(f"{steps}; 305 set: 3R-sid", 315, ON_THE_POINTS).when("signal", "3R", "G", 305)
