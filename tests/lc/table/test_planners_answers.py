"""Rivals, named ways, choices of overlap, main routes to shunt signals, flank signals and derailers."""

import planner_stations
import pytest
from logic_support import edited
from operating_support import HEADINGS
from planner_stations import (
    ARRIVES,
    BEHIND_A_SIGNAL,
    BY_THE_LOOP,
    CLOSE,
    DERAILER,
    FAR_TRAP,
    FOUND,
    LISTED,
    OVERLAPS,
    OVERRUN,
    RIVAL_OVERLAP,
    RIVALS,
    THREE_SIGNALS,
    THROUGH,
    TO_A_SHUNT,
    TWO_SIDINGS,
    case,
    logic_of,
)
from support import kubun, play, table_of

from lc.drawing.svg import draw
from lc.operating.timetable import load_timetable
from lc.table.checks.review import review
from lc.table.line import load_line
from lc.table.questions import open_questions
from lc.table.render import table_data


def conflicts(station, route):
    table = table_of(station)
    return {each.id for each in table.conflicts(table.routes[route])}


def test_rivals_shut_each_other_out_even_in_one_cycle_until_one_is_released():
    assert "3R-e" not in conflicts(case("rival-routes"), "2L-w") and "2L-w" in conflicts(RIVALS, "3R-e")
    trace = play("3 set: 2L-w; 3 set: 3R-e; 9 set: 3R-e; 10 cancel: 2L-w; 15 set: 3R-e", 20, RIVALS, logic_only=True)
    assert trace.words("refusal")[-1].endswith("route 2L-w is in use, and the two are locked against each other")
    assert trace.when("signal", "3R", "G") > 15


def test_a_train_stops_at_the_shunt_signal_that_ends_its_main_route_and_goes_on_as_a_shunt_move():
    assert set(table_of(TO_A_SHUNT).routes) == {"A-L", "L-y"}
    trace = play("3 set: A-L; 4 train: T, from: w; 200 set: L-y", 300, TO_A_SHUNT, logic_only=True)
    assert trace.at(199, "train", "T") == "stopped" and trace.when("section", "HT", "occupied") > 200
    assert play("3 set: A-L; 3 set: L-y", 9, TO_A_SHUNT, logic_only=True).states("signal", "A") == ["R", "Y"]


def test_the_search_for_flank_protection_ends_at_a_signal():
    table = table_of(FOUND)
    control = table.control[table.routes["A-y"]]
    assert (control.flank, control.flank_signals) == ({}, ("P",)) and "N-e" not in conflicts(FOUND, "A-y")


def test_a_listed_flank_signal_keeps_all_its_routes_out():
    assert {"F-P", "F-z"} <= conflicts(LISTED, "A-y") and not {"F-P", "F-z"} & conflicts(FOUND, "A-y")


def test_a_route_takes_its_named_way_and_the_other_ways_keep_names():
    assert {name: each.sections[1] for name, each in table_of(BY_THE_LOOP).routes.items()} == {"H-e": "A2"}
    every = table_of(BY_THE_LOOP.replace("presets: {", "presets: {alternative_routes: all, "))
    assert {name: each.sections[1] for name, each in every.routes.items()} == {"H-e": "A2", "H-e/2": "A1"}
    both = table_of(BY_THE_LOOP.replace("H-e:", "H-e/2:"))
    assert {name: each.sections[1] for name, each in both.routes.items()} == {"H-e": "A1", "H-e/2": "A2"}


def test_the_shorter_overlap_leaves_the_points_beyond_free():
    for route, lies in (("1R-2R", "normal"), ("1R-2R/2", "reverse")):
        trace = play(f"3 set: {route}; 5 throw: 22, to: reverse", 15, OVERLAPS, logic_only=True)
        assert (trace.at(15, "signal", "1R"), trace.at(15, "points", "22")) == ("Y", lies)


def test_a_route_past_a_signal_is_set_whole_or_not_at_all_and_its_train_runs_through():
    row = next(each for each in table_data(table_of(THROUGH))["routes"] if each["id"] == "1R-east")
    assert (row["to"], row["past"], row["sections"]) == ("east", ["2R"], ["21T", "1T", "22T", "XT", "ET"])
    for first, refusal in (("hold: {points: 21}", "21"), ("set: 6L-4L", "6L-4L")):
        trace = play(f"3 throw: 21, to: reverse; 10 {first}; 20 set: 1R-east", 25, THROUGH, logic_only=True)
        assert refusal in trace.words("refusal")[0]
        assert trace.states("route", "1R-east") == trace.states("route", "2R-east") == ["idle"]
    trace = play("3 set: 1R-east; 4 train: T, from: west", 260, THROUGH, logic_only=True)
    assert "G" in trace.states("signal", "1R") and trace.at(260, "train", "T") == "gone"
    assert trace.at(260, "route", "1R-east") == trace.at(260, "route", "2R-east") == "idle"


def test_a_derailer_guards_the_flank_and_comes_off_for_its_own_route():
    table = table_of(DERAILER)
    assert not review(table).warnings and "D.ground" not in draw(table.station)
    assert set(table.routes) == {"H-e", "L-e"} and table.control[table.routes["H-e"]].flank == {"D": "normal"}
    trace = play("3 set: L-e; 12 cancel: L-e; 20 set: H-e", 30, DERAILER, logic_only=True)
    assert trace.states("points", "D") == ["normal", "moving", "reverse", "moving", "normal"]
    assert trace.when("signal", "H", "G") >= trace.when("points", "D", "normal", after=20)


@pytest.mark.parametrize("order", ["cancel: 1R-east", "cancel: 2R-east", "release: 2R-east"])
def test_a_route_past_a_signal_is_given_up_whole(order):
    trace = play(f"3 set: 1R-east; 10 {order}", 140, THROUGH, logic_only=True)
    assert trace.at(140, "route", "1R-east") == trace.at(140, "route", "2R-east") == "idle"


def test_the_judge_finds_a_route_that_stays_set_without_its_next_part():
    logic = edited(THROUGH, "2R-east.CNR", False, "1R-east.CNR")
    trace = play("3 set: 1R-east; 10 cancel: 2R-east", 40, THROUGH, clean=False, logic=logic, logic_only=True)
    assert any("route 1R-east stays set, though 2R-east" in each.state for each in trace.failures)


def test_a_route_that_is_held_as_an_overlap_says_so():
    station = THROUGH.replace("1R-east: {past: 2R}", "1R-2R: {overlap_route: 2R-east}")
    trace = play("3 set: 2R-east; 4 set: 1R-2R; 9 cancel: 2R-east; 99 set: 2R-east", 100, station, logic_only=True)
    assert "held as the overlap of route 1R-2R" in trace.words("refusal")[0]


def test_a_plan_stands_at_the_far_end_of_a_route_past_a_signal():
    trace = play("3 train: T, from: w, plan: [H-X, {wait: 20}, X-e]", 400, THREE_SIGNALS, logic_only=True)
    assert trace.when("section", "B", "occupied") < trace.when("train", "T", "stopped")
    assert trace.at(400, "train", "T") == "gone"


@pytest.mark.parametrize(
    ("more", "routes"), [("", ["H-S", "S-X", "X-e"]), ("H-S: {provided: no}, ", ["H-X", "S-X", "X-e"])]
)
def test_a_timetable_runs_past_a_signal_only_where_it_must(more, routes, tmp_path):
    (tmp_path / "day.csv").write_text(HEADINGS + "1M,w,A,6:02,6:03,e\n")
    (tmp_path / "station.yaml").write_text(THREE_SIGNALS.replace("{routes: {", "{routes: {" + more))
    (service,) = load_timetable(tmp_path / "day.csv", load_line(tmp_path / "station.yaml")).services
    assert [each.route.name for each in service.itinerary.stages[1:]] == routes
    done = kubun("sim", tmp_path / "station.yaml", tmp_path / "day.csv", "--logic-only")
    assert done.returncode == 0 and "gone" in done.stdout


def test_automatic_working_takes_one_train_after_another_past_the_signal():
    trace = play("3 auto: 1R-east; 4 train: T, from: west; 70 train: U, from: west", 600, THROUGH, logic_only=True)
    assert trace.at(600, "train", "T") == trace.at(600, "train", "U") == "gone"


@pytest.mark.parametrize("other", sorted(table_of(THROUGH).routes))
def test_a_route_past_a_signal_leaves_nothing_set_when_it_loses_to_another_in_the_same_cycle(other):
    trace = play(f"3 set: {other}; 3 set: 1R-east", 5, THROUGH, logic_only=True)
    is_set = [trace.at(5, "route", each) != "idle" for each in ("1R-east", "2R-east")]
    assert is_set[1] == (is_set[0] or other == "2R-east")


def test_a_rival_waits_for_the_overlap():
    trace = play(f"{ARRIVES}; 30 set: 9R-y; 200 set: 9R-y", 210, RIVAL_OVERLAP, logic_only=True)
    assert trace.at(29, "route", "H-S") == "idle" and trace.when("signal", "9R", "Y") > 200


def test_a_dark_signal_guards_no_flank():
    trace = play("3 set: A-y; 15 fail: {signal: P}", 20, FOUND, logic_only=True)
    assert (trace.at(14, "signal", "A"), trace.at(20, "signal", "A")) == ("Y", "R")


def flank(station, route):
    table = table_of(station)
    control = table.control[table.routes[route]]
    return control.flank, set(control.flank_signals)


def test_points_close_behind_the_signal_and_trap_points_are_still_held():
    assert flank(CLOSE, "A-y") == ({"2": "reverse"}, {"P"})
    assert flank(FAR_TRAP, "H-e") == ({"D": "normal"}, {"L"})


def test_the_search_follows_both_tracks_that_join_toward_the_route():
    assert flank(TWO_SIDINGS, "H-e") == ({"D": "normal"}, {"L"})


def test_a_derailer_is_held_behind_a_signal_and_points_that_join():
    assert flank(BEHIND_A_SIGNAL, "H-e") == ({"D": "normal"}, {"Z"})


def test_a_stored_rival_goes_before_an_automatic_route_is_set_again():
    steps = "3 auto: H-S; 4 store: 9R-y; 10 occupy: W; 12 occupy: A; 14 clear: W"
    assert play(steps, 200, RIVAL_OVERLAP, logic_only=True).at(200, "signal", "9R") == "Y"


@pytest.mark.parametrize("name", ["THROUGH", "OVERLAPS", "THREE_SIGNALS"])
def test_the_open_questions_paste_back_and_change_nothing(name):
    table = table_of(station := vars(planner_stations)[name])
    pasted = table_of(station[: station.index("presets:")] + open_questions(table))
    assert table_data(pasted) == table_data(table)


@pytest.mark.parametrize("name", ["THREE_SIGNALS", "DERAILER", "FOUND", "TO_A_SHUNT"])
def test_the_check_sheet_passes(name, tmp_path):
    (tmp_path / "station.yaml").write_text(vars(planner_stations)[name])
    done = kubun("checksheet", "station.yaml", cwd=tmp_path)
    assert done.returncode == 0, done.stdout


def test_an_overlap_takes_a_derailer_off_the_rail():
    table = table_of(OVERRUN)
    assert table.control[table.routes["H-S"]].overlap.points == {"D": "reverse"}


def test_a_train_that_may_overrun_onto_a_derailer_is_a_derailment():
    logic = logic_of(OVERRUN + "\npresets: {overlap: 0}")
    trace = play("3 set: H-S; 4 train: T, from: w", 120, OVERRUN, clean=False, logic=logic, logic_only=True)
    assert any(each.state.startswith("derailment") and "derailer D" in each.state for each in trace.failures)


def test_a_stop_point_goes_no_further_than_a_shunt_signal_that_ends_main_routes():
    station = TO_A_SHUNT.replace("section: WT}", "section: WT, name: W}")
    station += "transponders: {P1: {signal: A, kind: p, track: W, at: 100}}"
    assert play("3 set: A-L; 3 set: L-y", 9, station, logic_only=True).at(9, "stop_point", "P1") == "1300"
