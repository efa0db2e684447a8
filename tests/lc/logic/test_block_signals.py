"""Block signals at junctions and on single lines, and trains that come in from outside."""

import pytest
from case_support import CASES
from logic_support import edited
from support import line, play, table_of

from lc.logic import names as n
from lc.table.line import Line
from lc.testbed.trains.approach_lines import WaysOut

SINGLE = CASES / "behaviour/opposing-onto-single-line/station.yaml"
FORK = line(
    ["w a 900 A", "a 1.toe 50 P", "1.normal b 50 P", "1.reverse c 50 P", "b e 900 B", "c f 900 C"],
    "{S: {kind: block, at: a, into: P}}",
    "points: {1: {}}\n",
    "{w: entry, e: exit, f: exit}",
)


def test_at_facing_points_the_signaller_chooses_the_way():
    trace = play("2 train: T, from: w; 100 set: S-f", 220, FORK, logic_only=True)
    assert trace.at(99, "train", "T") == "stopped" and trace.at(220, "train", "T") == "gone"
    assert "occupied" in trace.states("section", "C") and trace.states("section", "B") == ["clear"]


def test_a_default_way_sets_itself_only_for_a_train():
    trace = play("20 train: T, from: w", 160, FORK + "presets: {routes: {S-e: {default_way: yes}}}", logic_only=True)
    assert trace.at(19, "route", "S-e") == "idle" and trace.states("train", "T") == ["running", "gone"]


@pytest.mark.parametrize("later", [0, 0.1, 0.2, 1, 30, 70, 110])
@pytest.mark.parametrize(("first", "second"), [("1R-B1", "3L-B2"), ("3L-B2", "1R-B1")])
@pytest.mark.one_in(3)
def test_a_single_line_is_given_to_one_end_whatever_the_timing(first, second, later):
    end = "west" if first == "1R-B1" else "east"
    trace = play(f"2 set: {first}; {2 + later} set: {second}; 4 train: A, from: {end}", 115, SINGLE, logic_only=True)
    assert len(trace.words("accepted")) == len(trace.words("refusal")) == 1


def test_no_route_is_set_toward_a_train_from_outside():
    signals = "{S: {kind: starter, at: a, into: B}, T: {kind: home, at: b, into: C}, H: {kind: home, at: a, into: A}}"
    station = line(["w a 500 A", "a b 500 B", "b c 500 C", "c e 900 D"], signals)
    assert play("2 set: S-T", 5, station, logic_only=True).at(5, "signal", "S") == "Y"
    trace = play("2 train: X, from: e; 4 set: S-T", 8, station, logic_only=True)
    assert "a train is coming in from outside" in trace.words("refusal")[0]


def test_a_block_signal_leaves_the_points_of_an_area_to_whoever_has_it():
    station = FORK + "areas: {Yard: {sections: [P]}}\npresets: {routes: {S-e: {default_way: yes}}}"
    steps = "2 turn: Yard, to: local; 3 throw: 1, to: reverse, as: local; 10 train: T, from: w"
    trace = play(f"{steps}; 90 turn: Yard, to: central", 100, station, logic_only=True)
    assert trace.when("points", "1", "moving", 9) > 90 and trace.when("signal", "S", "G") > 90
    heedless = edited(station, n.central("Yard"), True, "S-e.GR")
    trace = play(steps, 90, station, clean=False, logic_only=True, logic=heedless)
    assert "though area Yard is local" in trace.words("breach")[0]


def test_a_train_waits_outside_while_another_is_committed_to_the_line_past_block_signals():
    signals = """{S: {kind: starter, at: a, into: B}, B1: {kind: block, at: b, into: C},
      B2: {kind: block, at: c, into: D}, H: {kind: home, at: c, into: C}}"""
    station = line(["w a 900 A", "a b 500 B", "b c 500 C", "c e 900 D"], signals)
    states = {}
    ways_out = WaysOut(Line.of(table_of(station)), states)
    assert not ways_out.are_in_use("e")
    states["route", "S-B1"] = "locked"
    assert ways_out.are_in_use("e")
