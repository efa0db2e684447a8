"""The judge finds accidents by itself: with no `expect` step, in logic that is known to be harmful."""

import pytest
from case_support import CASES, RELEASED, cases, run_case
from logic_support import edited
from support import ASAHI, play

from lc.logic import names as n

FOUND_IN_THE_FIRST_RELEASE = {
    "points-move-under-train": "derailment: points 21 move under train A",
    "overlap-head-on": "collision: train A may overrun into the way of train B",
    "shunt-against-arriving-train": "collision: signal 32L sends a shunt move against train A",
    "overrun-crossing-open": "open road: crossing K stayed open after train A had passed the signal",
    "closure-points-move": "people: points 21 move inside closure Work",
    "follower-strands-route": "stranding: route 1R-2R is still locked",
    "two-in-platform": "stranding: route S-e is still locked",
    "found-flank-strands-train": "stranding: train A cannot get route 2R-east",
    "block-holds-junction": "stranding: train A cannot get route 1R-east",
    "opposing-onto-single-line": "stranding: trains B and A are let onto one single line",
    # These two scenarios have no train at the harmful moment, so it is a diagnostic that speaks.
    "safety-siding-left-open": "signal 1R shows proceed though points 21, in its overlap, lie against it",
    "short-approach": "points 21 started to move while a train may be unable to stop at 1R",
}


@pytest.mark.parametrize(("case", "words"), FOUND_IN_THE_FIRST_RELEASE.items(), ids=FOUND_IN_THE_FIRST_RELEASE)
@pytest.mark.one_in(2)
def test_the_first_releases_logic_is_found_harmful(case, words):
    trace = run_case(f"behaviour/{case}", RELEASED / f"logic/{case}.json", expectations=False)
    assert any(each.startswith(words) for each in trace.words("breach")), trace.failures


HARM = {
    "G-before-R": "shows G though the end of its route is at R",
    "closure-ignored": "people: train A is signalled into closure Loop",
    "crossing-forgets": "open road: train A reached crossing K1",
    "crossing-release-timer": "open road: train A reached crossing K1",
    "crossing-wait": "open road: train A reached crossing K1 only 5.8 s after it closed",
    "facing-overlap": "derailment: train A may overrun into facing points 22",
    "found-flank": "points 22, which protect it, are",
    "obstacle-ignored": "detector K1 has tripped",
}


@pytest.mark.parametrize("case", cases("unsafe-logic"))
def test_each_unsafe_logic_is_a_breach_for_its_own_reason(case):
    trace = run_case(f"unsafe-logic/{case}", CASES / f"unsafe-logic/{case}/logic.json", expectations=False)
    assert any(HARM[case] in each for each in trace.words("breach")), trace.failures


ZONE = ASAHI.read_text() + "work_zones: {gang: {sections: [21T], warning: 40}}"
AREA = ASAHI.read_text() + "areas: {Yard: {sections: [21T]}}"
HARMFUL_EDITS = [
    (ZONE, "WT.TPR", n.no_train_near("gang"), "2 set: 1R-2R; 3 train: A, from: west", "people: train A reached work"),
    (AREA, n.central("Yard"), ".GR", "2 turn: Yard, to: local; 5 set: 1R-2R", "though area Yard is local"),
    (AREA, n.central("Yard"), ".RGR", "2 turn: Yard, to: local; 5 throw: 21, to: reverse", "though area Yard is local"),
]


@pytest.mark.parametrize(
    ("station", "contact", "within", "steps", "words"), HARMFUL_EDITS, ids=["zone", "set", "throw"]
)
def test_work_zones_and_local_control_are_judged(station, contact, within, steps, words):
    play(steps, 70, station, logic_only=True)
    trace = play(steps, 70, station, clean=False, logic_only=True, logic=edited(station, contact, True, within))
    assert any(words in each for each in trace.words("breach")), trace.failures


def test_a_train_inside_the_clearance_point_is_hit_unless_its_section_is_proved():
    # A's tail stands 8 m from points 21, in 1T.
    tight = (CASES / "design/clearance/station.yaml").read_text()
    steps = "2 set: 1R-2R; 3 train: A, from: west, length: 393; 200 set: 1R-3R; 201 train: B, from: west"
    assert "collision: trains A and B meet at 21" in play(steps, 300, tight, clean=False, logic_only=True).words(
        "breach"
    )
    proved = play(steps, 300, tight + "presets: {routes: {1R-3R: {fouling: [1T]}}}", logic_only=True)
    assert proved.at(300, "train", "B") == "stopped" and proved.states("signal", "1R") == ["R", "Y", "R"]


def test_trailing_points_against_a_train_are_a_run_through():
    steps = "2 set: 1R-2R; 3 train: A, from: west; 150 set: 2R-east"
    lying_reverse = edited(ASAHI, n.settled("22", "normal"), True)
    trace = play(f"2 throw: 22, to: reverse; {steps}", 220, clean=False, logic_only=True, logic=lying_reverse)
    assert "run-through: train A ran into trailing points 22, which do not lie for it" in trace.words("breach")
