"""Rivals, named ways, choices of overlap, main routes to shunt signals, flank signals and derailers."""

import pytest
from case_support import CASES
from logic_support import edited
from operating_support import HEADINGS
from proof_support import first_refuted, verdicts
from support import ASAHI, kubun, line, play, table_of

from lc.drawing.svg import draw
from lc.files.problems import InputError
from lc.logic.form import Not
from lc.logic.generate import generate_logic
from lc.operating.timetable import load_timetable
from lc.table.checks.review import review
from lc.table.line import load_line
from lc.table.questions import open_questions
from lc.table.render import table_data


def case(name, presets=""):
    return (CASES / f"table/{name}/station.yaml").read_text() + (presets and f"presets: {presets}\n")


RIVALS = case("rival-routes", "{routes: {2L-w: {rivals: [3R-e]}, 1R-3R: {rivals: [4R-e]}}}")
TO_A_SHUNT = case("main-route-to-shunt", "{signals: {L: {ends_main_routes: yes}}}")
FOUND = case("flank-past-signal")
LISTED = FOUND.replace("flank_protection: found", "routes: {A-y: {flank_signals: [F]}}")
OVERLAPS = ASAHI.read_text() + "presets: {routes: {1R-2R: {overlap: 150}, 1R-2R/2: {via: {}, overlap: 50}}}"
THROUGH = ASAHI.read_text() + "presets: {routes: {1R-east: {past: 2R}}}"
TWO_WAYS = line(
    [
        *("w a 900 W", "a 1.toe 50 P", "1.normal b 50 P", "1.reverse c 50 P", "b d 300 A1", "c f 300 A2"),
        *("d 2.normal 50 Q", "f 2.reverse 50 Q", "2.toe g 50 Q", "g e 900 E"),
    ],
    "{H: {kind: home, at: a, into: P}}",
    "points: {1: {}, 2: {}}\n",
    "{w: entry, e: exit}",
)
BY_THE_LOOP = TWO_WAYS + "presets: {routes: {H-e: {via: {1: reverse}}}}"
DERAILER = line(
    [
        "w a 900 W",
        "a 1.normal 50 P",
        "1.toe b 50 P",
        "b e 900 E",
        "y c 200 S",
        "c D.toe 30 P",
        "D.reverse 1.reverse 60 P",
    ],
    "{H: {kind: home, at: a, into: P}, L: {kind: shunt, at: c, into: P}}",
    "points: {1: {}, D: {derailer: yes}}\npresets: {flank_protection: found}",
    "{w: entry, e: exit, y: buffer}",
)


CLOSE = FOUND.replace("length: 3000", "length: 60")
FAR_TRAP = line(
    [
        "w a 900 W",
        "a 1.normal 50 P",
        "1.toe b 50 P",
        "b e 900 E",
        "y d 200 S",
        "d D.toe 30 Q",
        "D.reverse f 30 Q",
        "f c 400 U",
        "c 1.reverse 60 P",
    ],
    "{H: {kind: home, at: a, into: P}, L: {kind: shunt, at: c, into: P}, M: {kind: shunt, at: d, into: Q}}",
    "points: {1: {}, D: {derailer: yes}}\npresets: {flank_protection: found}",
    "{w: entry, e: exit, y: buffer}",
)
TWO_SIDINGS = line(
    [
        "w a 900 W",
        "a 1.normal 50 P",
        "1.toe b 50 P",
        "b e 900 E",
        "2.toe 1.reverse 60 P",
        "y c 200 S",
        "c 2.normal 50 P",
        "z d 200 U",
        "d D.toe 30 P",
        "D.reverse 2.reverse 50 P",
    ],
    "{H: {kind: home, at: a, into: P}, L: {kind: shunt, at: c, into: P}, M: {kind: shunt, at: d, into: P}}",
    "points: {1: {}, 2: {}, D: {derailer: yes}}\npresets: {flank_protection: found}",
    "{w: entry, e: exit, y: buffer, z: buffer}",
)
BEHIND_A_SIGNAL = line(
    [
        *("w a 900 W", "a 1.normal 50 P", "1.toe b 50 P", "b e 900 E"),
        "j 1.reverse 60 P",
        "2.toe j 300 J",
        "y 2.normal 200 J",
        "z d 200 U",
        "d D.toe 30 J",
        "D.reverse 2.reverse 50 J",
    ],
    "{H: {kind: home, at: a, into: P}, Z: {kind: shunt, at: j, into: P}, M: {kind: shunt, at: d, into: J}}",
    "points: {1: {}, 2: {}, D: {derailer: yes}}\npresets: {flank_protection: found}",
    "{w: entry, e: exit, y: buffer, z: buffer}",
)
OVERRUN = line(
    ["w a 900 W", "a b 400 A", "b D.toe 30 P", "D.reverse c 100 P", "c e 900 E"],
    "{H: {kind: home, at: a, into: A}, S: {kind: starter, at: b, into: P}}",
    "points: {D: {derailer: yes}}",
    "{w: entry, e: exit}",
)
RIVAL_OVERLAP = line(
    ["w a 900 W", "a b 400 A", "b D.toe 30 P", "D.reverse c 100 P", "c e 900 E", "x d 900 X", "d y 300 Y"],
    "{H: {kind: home, at: a, into: A}, S: {kind: starter, at: b, into: P}, 9R: {kind: home, at: d, into: Y}}",
    "points: {D: {derailer: yes}}\npresets: {routes: {H-S: {rivals: [9R-y]}}}",
    "{w: entry, e: exit, x: entry, y: buffer}",
)
THREE_SIGNALS = line(
    ["w a 900 W", "a p 50 P", "p b 400 A", "b c 400 B", "c e 900 E"],
    "{H: {kind: home, at: a, into: P}, S: {kind: starter, at: b, into: B}, X: {kind: starter, at: c, into: E}}",
    "presets: {routes: {H-X: {past: S}}}",
    "{w: entry, e: exit}",
)
ARRIVES = "3 set: H-S; 10 occupy: W; 12 occupy: A; 14 clear: W"


def conflicts(station, route):
    table = table_of(station)
    return {each.id for each in table.conflicts(table.routes[route])}


@pytest.mark.parametrize(
    "station",
    [
        *("RIVALS", "TO_A_SHUNT", "FOUND", "LISTED", "OVERLAPS", "BY_THE_LOOP", "DERAILER", "THROUGH"),
        *("CLOSE", "FAR_TRAP", "TWO_SIDINGS", "OVERRUN", "RIVAL_OVERLAP", "BEHIND_A_SIGNAL"),
    ],
)
def test_each_is_proved(station):
    assert {each.result for each in verdicts(globals()[station])} == {"proved"}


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
    table = table_of(station := globals()[name])
    pasted = table_of(station[: station.index("presets:")] + open_questions(table))
    assert table_data(pasted) == table_data(table)


@pytest.mark.parametrize("name", ["THREE_SIGNALS", "DERAILER", "FOUND", "TO_A_SHUNT"])
def test_the_check_sheet_passes(name, tmp_path):
    (tmp_path / "station.yaml").write_text(globals()[name])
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


@pytest.mark.parametrize(
    ("station", "rule"),
    [
        (ASAHI.read_text() + "presets: {routes: {1R-2R: {rivals: [2R-east]}}}", "rivals"),
        (DERAILER.replace("S}", "P}").replace("L: {kind: shunt, at: c, into: P}", ""), "derailer"),
        (DERAILER.replace("D.toe", "D.x").replace("D.reverse", "D.toe").replace("D.x", "D.reverse"), "derailer"),
        (DERAILER.replace("flank_protection: found", "routes: {H-e: {flank: {D: reverse}}}"), "derailer"),
        (THREE_SIGNALS.replace("H-X: {past: S}", "H-S: {rivals: [X-e]}"), "rivals"),
        (case("rival-routes", "{signals: {4R: {ends_main_routes: yes}}}"), "ends-main-routes"),
        (TO_A_SHUNT.replace("buffer", "exit") + "atc: {sections: [GT]}", "ends-main-routes"),
        (RIVAL_OVERLAP.replace("H-S: {", "H-e: {past: S, "), "past"),
        (THREE_SIGNALS.replace("past: S", "past: S, fouling: [E]"), "past"),
    ],
    ids=lambda each: each * ("\n" not in each),
)
def test_an_answer_that_can_strand_or_derail_a_train_is_warned_of(station, rule):
    assert rule in {each.rule for each in review(table_of(station)).warnings}


def logic_of(station):
    return generate_logic(table_of(station))


# The station, wrong logic for it, a scenario, the judge's words and the prover's rule.
WRONG = {
    "rivals": (RIVALS, lambda: logic_of(case("rival-routes")), "3 set: 2L-w; 5 set: 3R-e", "rival routes", "conflict"),
    "a rival's train": (
        RIVALS.replace(
            "b, to: e, length: 800, section: ET}",
            "b, to: c, length: 90, section: ET}\n  - {from: c, to: e, length: 800, section: FT}",
        ),
        lambda station: edited(station, "3R-e.IDLE", Not("3R-e.R"), "2L-w.GR"),
        "3 set: 3R-e; 5 occupy: PT; 8 occupy: ET; 10 set: 2L-w",
        "a rival route is held ahead of a train",
        "conflict",
    ),
    "a rival's overlap": (
        RIVAL_OVERLAP,
        lambda station: edited(station, "H-S.OSR", True, "9R-y.GR"),
        f"{ARRIVES}; 18 set: 9R-y",
        "a rival route is held",
        "conflict",
    ),
    "a dark flank signal": (
        FOUND,
        lambda station: edited(station, "P.ECR", True, "A-y.ZR"),
        "3 set: A-y; 15 fail: {signal: P}",
        "signal P, which guards its flank",
        "protection",
    ),
    "the second siding": (
        TWO_SIDINGS,
        lambda: logic_of(TWO_SIDINGS.replace("found", "listed")),
        "3 throw: D, to: reverse; 10 set: H-e",
        "points D, which protect it",
        "protection",
    ),
    "a derailer behind a signal": (
        BEHIND_A_SIGNAL,
        lambda: logic_of(BEHIND_A_SIGNAL.replace("flank_protection: found", "routes: {H-e: {flank_signals: [Z]}}")),
        "3 throw: D, to: reverse; 10 set: H-e",
        "points D, which protect it",
        "protection",
    ),
    "a derailer in the overlap": (
        OVERRUN,
        lambda: logic_of(OVERRUN + "\npresets: {overlap: 0}"),
        "3 set: H-S",
        "points D, which protect it",
        "protection",
    ),
    "a flank signal": (
        LISTED,
        lambda: logic_of(FOUND.replace("flank_protection: found,", "")),
        "3 set: A-y; 4 set: F-z",
        "signal F, which guards its flank",
        "protection",
    ),
    "green to a shunt signal": (
        TO_A_SHUNT,
        lambda station: edited(station, False, "L.HKR", "A.DR"),
        "3 set: A-L; 3 set: L-y",
        "signal A shows G",
        "aspect",
    ),
    "another way": (
        BY_THE_LOOP,
        lambda: logic_of(TWO_WAYS),
        "3 set: H-e",
        "that the station file does not name",
        "path",
    ),
    "a derailer left off": (
        DERAILER.replace("flank_protection: found", "routes: {H-e: {flank: {D: normal}}}"),
        lambda: logic_of(DERAILER.replace("found", "listed")),
        "3 throw: D, to: reverse; 10 set: H-e",
        "points D, which protect it",
        "protection",
    ),
    "a train beyond the signal that is passed": (
        THROUGH,
        lambda station: edited(station, "XT.TPR", True, "1R-east.ZR"),
        "3 set: 1R-east; 9 occupy: XT",
        "signal 1R shows proceed while section XT is occupied",
        "protection",
    ),
    "another's area beyond it": (
        THROUGH + "\nareas: {East: {sections: [XT]}}",
        lambda station: edited(station, lambda each: each == "East.CCR", lambda each: True),
        "3 turn: East, to: local; 9 set: 1R-east",
        "set 1R-east",
        "lever",
    ),
    "the other overlap": (
        OVERLAPS,
        lambda: logic_of(OVERLAPS.replace("150", "50")),
        "3 throw: 22, to: reverse; 10 set: 1R-2R",
        "points 22, which protect it",
        "protection",
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_the_judge_and_the_prover_each_find_logic_that_ignores_it(name):
    station, make, steps, words, rule = WRONG[name]
    logic = make(station) if make.__code__.co_argcount else make()
    play(steps, 20, station, logic_only=True)
    failures = play(steps, 20, station, clean=False, logic=logic, logic_only=True).failures
    assert any(words in each.state for each in failures), failures
    assert first_refuted(station, logic, rule)


def test_a_flank_signal_that_is_not_proved_at_stop_is_needed_by_the_proof():
    assert "P.NPR" in first_refuted(FOUND, edited(FOUND, "P.NPR", True, "A-y.ZR"), "protection").story.scenario


@pytest.mark.parametrize(
    ("station", "words"),
    [
        (RIVALS.replace("[3R-e]", "[3R-x]"), "unknown route '3R-x'"),
        (RIVALS.replace("[3R-e]", "[2L-w]"), "route 2L-w would shut itself out"),
        (LISTED.replace("[F]", "[A]"), "route A-y would shut itself out"),
        (LISTED.replace("[F]", "[G]"), "unknown signal 'G'"),
        (RIVALS.replace("3R: {kind: starter", "3R: {kind: block"), "block route 3R-e sets itself"),
        (BY_THE_LOOP.replace("{1: reverse}", "{1: reverse, 2: normal}"), "no path of H-e runs by that 'via'"),
        (BY_THE_LOOP.replace("H-e:", "H-x/2:"), "unknown route 'H-x/2'"),
        (THROUGH.replace("past: 2R", "past: 5L"), "route 1R-east cannot run past 5L"),
        (THROUGH.replace("{routes: {", "{routes: {1R-2R: {fouling: [2T]}, "), "path of 1R-2R, but not its 'fouling'"),
        (OVERLAPS.replace("150", "150, approach_release: 120"), "but not its 'approach_release'"),
        (RIVAL_OVERLAP.replace("]}}}", "]}, H-S/2: {via: {}}}}"), "H-S/2 has the path of H-S, but not its 'rivals'"),
        (OVERRUN.replace("H: {kind: home", "H: {kind: block") + "\npresets: {routes: {H-S/2: {via: {}}}}", "choose"),
        (THROUGH.replace("1R-east", "1R-west"), "there is no route 2R-west to go on by"),
        (THROUGH.replace("past: 2R", "past: 2R, overlap: 200"), "Give it to its last part, 2R-east"),
        (THREE_SIGNALS.replace("H: {kind: home", "H: {kind: block"), "block signal H cannot lead a train past S"),
        (THREE_SIGNALS.replace("S: {kind: starter", "S: {kind: block"), "a block signal clears by itself"),
        (OVERRUN + "\npresets: {routes: {H-S: {flank: {D: normal}}}}", "runs onto derailer D"),
        (OVERLAPS.replace("via: {}, ", ""), "1R-2R has no such alternative"),
        (TO_A_SHUNT.replace("{L: {ends", "{A: {ends"), "only for a shunt signal"),
        (DERAILER.replace("D.reverse", "D.normal"), "derailer 'D' has no other way"),
    ],
    ids=lambda each: each[:30] * ("\n" not in each),
)
def test_an_answer_that_cannot_be_kept_is_an_error_with_its_line(station, words):
    with pytest.raises(InputError, match=rf":\d+: .*{words}"):
        table_of(station)
