"""Each signalling rule as a scenario, on the logic alone and on the whole voted stack."""

from functools import partial

import pytest
import support
from support import ASAHI, JUNCTION, SAKURADAI


@pytest.fixture(params=["logic", support.long("voted")])
def play(request):
    return partial(support.play, logic_only=request.param == "logic")


# The long timers are shortened, so that the voted runs stay quick.
QUICK = ASAHI.read_text() + "presets: {approach_release: 20, emergency_release: 25}"


def test_a_route_calls_and_locks_its_points_before_the_signal_clears(play):
    trace = play("2 set: 1R-3R; 10 throw: 21, to: normal", 12)
    assert trace.states("route", "1R-3R") == ["idle", "setting", "locked"]
    assert trace.states("points", "21") == ["normal", "moving", "reverse"]
    assert trace.when("points", "21", "reverse") - trace.when("points", "21", "moving") == pytest.approx(5)
    assert trace.when("points", "21", "reverse") < trace.when("signal", "1R", "Y") < 8
    assert trace.words("refusal") == ["throw 21 normal: points 21 are locked by route 1R-3R"]


def test_a_refused_route_reserves_nothing_and_is_not_queued(play):
    trace = play("2 set: 1R-3R; 3 set: 6L-4L; 4 set: 2R-east; 5 cancel: 1R-3R", 10)
    assert trace.words("refusal") == ["set 6L-4L: section 2T is reserved by route 1R-3R"]
    assert trace.states("route", "6L-4L") == ["idle"]
    assert trace.states("points", "22") == ["normal"]
    assert trace.at(10, "signal", "2R") == "G"


def test_of_two_rivals_in_one_cycle_exactly_one_wins(play):
    trace = play("2 set: 6L-5L; 2 set: 1R-2R", 4)
    assert sorted(trace.at(4, "route", route) for route in ("1R-2R", "6L-5L")) == ["idle", "locked"]
    assert trace.words("refusal") == ["set 6L-5L: section 1T is reserved by route 1R-2R"]


def test_a_route_beats_a_throw_in_the_same_cycle_and_so_does_an_occupancy(play):
    trace = play("2 throw: 21, to: reverse; 2 set: 1R-2R; 2 throw: 22, to: reverse; 2 occupy: 22T", 4)
    assert trace.states("points", "21") == trace.states("points", "22") == ["normal"]
    assert len(trace.words("refusal")) == 2


def test_two_routes_that_want_a_crossover_the_same_way_both_win(play):
    trace = play("2 throw: 23, to: reverse; 10 set: 2R-D3; 10 set: 6L-5L", 17, SAKURADAI)
    assert (trace.at(17, "signal", "2R"), trace.at(17, "signal", "6L")) == ("G", "Y")


@pytest.mark.parametrize(
    ("loss", "recovery"),
    [
        ("fail: {points: 21}", "repair: {points: 21}"),
        ("occupy: 1T", "clear: 1T"),
        ("fail: {section: 1T}", "repair: {section: 1T}"),
    ],
)
def test_a_signal_goes_to_stop_within_three_cycles_of_any_loss(play, loss, recovery):
    trace = play(f"2 set: 1R-2R; 5.03 {loss}; 8 {recovery}", 12)
    assert 5.03 < trace.when("signal", "1R", "R") < 5.33
    assert trace.states("signal", "1R") == ["R", "Y", "R", "Y"]


def test_a_signal_does_not_clear_over_undetected_points_or_an_occupied_section(play):
    trace = play("1 fail: {points: 21}; 1 occupy: ET; 3 set: 1R-3R; 3 set: 2R-east", 20)
    assert trace.states("signal", "1R") == trace.states("signal", "2R") == ["R"]
    assert "points 21 are not detected" in trace.words("alarm")


def test_a_section_counts_as_clear_only_after_two_seconds(play):
    trace = play("1 occupy: 1T; 2 set: 1R-2R; 5 clear: 1T", 8)
    assert 7 <= trace.when("signal", "1R", "Y") < 7.5


def test_a_shunt_signal_clears_into_an_occupied_section(play):
    trace = play("1 occupy: ST; 2 set: 31R-siding; 10 occupy: 22T; 12 clear: 22T", 16, SAKURADAI)
    assert trace.states("signal", "31R") == ["R", "proceed", "R"]
    assert trace.states("signal", "3R") == ["R"]
    assert trace.at(16, "route", "31R-siding") == "idle"


def test_a_signal_stays_at_stop_behind_a_train(play):
    trace = play("2 set: 1R-2R; 5 occupy: 21T; 6 occupy: 1T; 7 clear: 21T; 10 clear: 1T", 16)
    assert trace.states("signal", "1R") == ["R", "Y", "R"]
    assert trace.at(10, "route", "1R-2R") == "idle"
    assert trace.words("alarm") == []


def test_aspects_follow_the_next_signal_and_dark_counts_as_stop(play):
    trace = play("2 set: 1R-2R; 4 set: 2R-east; 6 fail: {signal: 2R}; 8 repair: {signal: 2R}; 10 cancel: 2R-east", 12)
    assert trace.states("signal", "1R") == ["R", "Y", "G", "Y", "G", "Y"]
    assert trace.states("signal", "2R") == ["R", "G", "dark", "G", "R"]


def test_a_buffer_counts_as_stop_and_a_block_signal_works_by_itself(play):
    trace = play("2 set: 3R-siding; 2 set: 1R-2R; 4 occupy: D2T; 5 clear: D2T; 6 set: D1-1R", 9, SAKURADAI)
    assert trace.at(9, "signal", "3R") == "Y"
    assert trace.states("signal", "D1") == ["Y", "G", "R", "G"]
    assert trace.words("refusal") == ["set D1-1R: a block signal works by itself"]


def test_a_block_signal_that_shares_its_track_clears_on_demand(play):
    station = ASAHI.read_text().replace("2R: {kind: starter", "2R: {kind: block")
    trace = play("2 set: 1R-2R; 5 cancel: 1R-2R; 8 set: 6L-5L", 10, station)
    assert trace.states("signal", "2R") == ["R", "G", "R"]
    assert trace.at(10, "signal", "6L") == "Y"


def test_points_never_start_in_an_occupied_section_but_finish_a_stroke(play):
    trace = play("1 occupy: 21T; 2 set: 1R-3R; 2 throw: 22, to: reverse; 4 occupy: 22T", 9)
    assert trace.words("refusal") == ["set 1R-3R: points 21 must move, but section 21T is occupied"]
    assert trace.states("points", "21") == ["normal"]
    assert trace.states("points", "22") == ["normal", "moving", "reverse"]


def test_coupled_points_are_locked_by_either_end(play):
    trace = play("1 occupy: 23bT; 2 throw: 23, to: reverse", 4, SAKURADAI)
    assert trace.words("refusal") == ["throw 23 reverse: points 23 lie in 23bT, which is occupied"]


def test_points_beside_the_path_stay_still_in_a_reserved_section_and_hold_the_signal_while_moving(play):
    trace = play(
        "1 throw: 31, to: reverse; 8 throw: 32, to: reverse; 9 set: 41R-y1; 16 throw: 32, to: normal", 18, JUNCTION
    )
    assert trace.when("signal", "41R", "proceed") > trace.when("points", "32", "reverse")
    assert trace.words("refusal") == ["throw 32 normal: points 32 are locked by route 41R-y1"]


def test_cancelling_with_a_clear_approach_frees_at_once(play):
    trace = play("2 set: 1R-2R; 5 cancel: 1R-2R", 7)
    assert trace.when("signal", "1R", "R") < trace.when("route", "1R-2R", "idle") < 5.6


@pytest.mark.parametrize(
    ("route", "berth", "seconds"), [("1R-2R", "D2T", 90), ("5L-uw", "3T", 60), ("31R-D3", "2T", 30)]
)
def test_with_a_train_approaching_the_release_time_runs(route, berth, seconds):
    trace = support.play(f"2 set: {route}; 9 occupy: {berth}; 10 cancel: {route}", 102, SAKURADAI, logic_only=True)
    assert trace.at(11, "route", route) == "releasing"
    assert 10 + seconds <= trace.when("route", route, "idle") < 10.5 + seconds


def test_the_release_time_never_shortens(play):
    steps = (
        "2 set: 1R-2R; 4 occupy: WT; 5 cancel: 1R-2R; 6 clear: WT; 10 cancel: 1R-2R; 11 set: 1R-2R; 12 release: 1R-2R"
    )
    assert 25 <= play(steps, 27, QUICK).when("route", "1R-2R", "idle") < 25.5


def test_the_approach_reaches_back_over_a_route_that_is_set_toward_the_signal(play):
    through = play("2 set: 1R-2R; 2 set: 2R-east; 4 occupy: WT; 5 cancel: 2R-east", 7)
    elsewhere = play("2 set: 1R-3R; 2 set: 2R-east; 4 occupy: WT; 5 cancel: 2R-east", 7)
    assert (through.at(7, "route", "2R-east"), elsewhere.at(7, "route", "2R-east")) == ("releasing", "idle")


def test_a_train_that_overruns_while_timing_keeps_the_route(play):
    trace = play("2 set: 1R-2R; 4 occupy: WT; 5 cancel: 1R-2R; 10 occupy: 21T; 30 set: 6L-5L", 32, QUICK)
    assert trace.at(32, "route", "1R-2R") == "locked"
    assert trace.words("refusal") == ["set 6L-5L: section 1T is reserved by route 1R-2R"]


def test_sections_are_released_one_by_one_behind_the_train(play):
    steps = (
        "2 set: 2R-east; 4 occupy: 22T; 5 occupy: XT; 6 clear: 22T; 7 throw: 22, to: reverse; 9 throw: 22, to: reverse"
    )
    trace = play(steps, 10)
    assert len(trace.words("refusal")) == 1
    assert trace.when("points", "22", "moving") > 9
    assert trace.at(10, "route", "2R-east") == "locked"


@pytest.mark.parametrize(
    ("moves", "section"),
    [
        ("4 occupy: 22T; 6 clear: 22T", "22T"),
        ("4 occupy: 22T; 5 occupy: XT; 5.2 clear: XT; 9 clear: 22T", "XT"),
        ("4 occupy: 22T; 5 occupy: XT; 6 clear: 22T; 6 clear: XT", "XT"),
        ("3 occupy: XT; 4 occupy: 22T; 6 clear: 22T", "22T"),
    ],
    ids=["vanishes", "flicker ahead", "vanishes from two", "next was already down"],
)
def test_a_broken_sequence_frees_nothing_and_raises_an_alarm(play, moves, section):
    trace = play(f"2 set: 2R-east; {moves}; 13 cancel: 2R-east; 14 throw: 22, to: reverse", 16)
    assert trace.states("route", "2R-east") == ["idle", "locked"]
    assert trace.states("points", "22") == ["normal"]
    assert trace.at(16, "signal", "2R") == "R"
    assert any(f"section {section} cleared out of sequence" in words for words in trace.words("alarm"))


def test_a_train_that_vanishes_on_points_in_its_last_section_frees_nothing(play):
    trace = play("2 set: 41R-y2; 2 set: 44L-42L; 4 occupy: 31T; 6 clear: 31T; 10 throw: 31, to: reverse", 12, JUNCTION)
    assert trace.states("points", "31") == ["normal"]


def test_a_short_fast_vehicle_releases_properly(play):
    trace = play("2 set: 1R-3R; 2 set: 3R-east; 2 train: T, from: w1, speed: 60, length: 5", 135, JUNCTION)
    assert trace.at(135, "route", "1R-3R") == trace.at(135, "route", "3R-east") == "idle"
    assert trace.words("alarm") == []


def test_an_emergency_release_is_timed_logged_and_restarted_by_a_move(play):
    stuck = "2 set: 2R-east; 4 occupy: 22T; 5 clear: 22T; 10 release: 2R-east"
    trace = play(stuck, 37, QUICK)
    assert 35 <= trace.when("route", "2R-east", "idle") < 35.5
    assert "emergency release of route 2R-east is timing (25 s)" in trace.words("alarm")
    assert play(f"{stuck}; 20 occupy: ET", 47, QUICK).when("route", "2R-east", "idle") >= 45


def test_a_transponder_warns_whenever_its_signal_is_at_stop_or_dark(play):
    trace = play("2 set: 1R-2R; 4 fail: {signal: 1R}; 6 repair: {signal: 1R}; 8 occupy: 21T", 9)
    assert [trace.at(t, "transponder", "1R-long") for t in (1, 3, 5, 7, 8.3)] == ["warn", "clear"] * 2 + ["warn"]


def short_station(tracks, kind="home", more="", ends="{w: line, e: line, y: buffer}"):
    signals = f"{{S: {{kind: {kind}, at: a, into: PT}}}}"
    return support.line(["w a 900 W", "a P.toe 30 PT", *tracks], signals, f"points: {{P: {{}}}}\n{more}", ends)


ONE_SECTION = short_station(["P.normal e 300 PT", "P.reverse y 100 PT"])
SIDING = ["P.normal b 30 PT", "b e 300 E", "P.reverse c 30 PT", "c y 100 Y"]


@pytest.mark.parametrize(
    ("station", "steps", "lever"),
    [
        (ONE_SECTION, "2 set: S-e; 3 occupy: W; 5 occupy: PT; 5.3 clear: PT", "P"),
        (ASAHI, "2 set: 1R-2R; 3 occupy: WT; 5 occupy: 21T; 5 occupy: 1T; 5.3 clear: 21T; 5.5 clear: 1T", "21"),
    ],
    ids=["a route of one section", "two sections dip together"],
)
def test_a_flicker_in_front_of_an_approaching_train_frees_nothing(play, station, steps, lever):
    trace = play(f"{steps}; 10 throw: {lever}, to: reverse", 12, station)
    assert trace.states("points", lever) == ["normal"]
    assert any("out of sequence" in words for words in trace.words("alarm"))


@pytest.mark.parametrize(
    ("station", "steps", "route", "lever", "held_s"),
    [
        (ASAHI, "2 set: 1R-2R; 3 occupy: WT; 5 occupy: 21T; 6 occupy: 1T; 8 clear: 21T", "1R-2R", "21", 90),
        (
            short_station(SIDING, "shunt"),
            "1 occupy: E; 2 set: S-e; 3 occupy: W; 5 occupy: PT; 8 clear: PT",
            "S-e",
            "P",
            60,
        ),
    ],
    ids=["a main route", "a shunt into an occupied section"],
)
def test_wagons_left_behind_look_like_a_missed_train_so_they_release_only_by_time(station, steps, route, lever, held_s):
    trace = support.play(f"{steps}; 12 throw: {lever}, to: reverse", held_s + 12, station, logic_only=True)
    assert trace.states("points", lever) == ["normal"] and trace.words("alarm") == []
    assert f"cleared with a train still showing behind it, and is held for {held_s} s" in trace.words("refusal")[0]
    assert 10 + held_s <= trace.when("route", route, "idle") < 11 + held_s


def test_a_signal_that_only_a_turning_train_can_reach_has_approach_locking(play):
    tracks = ["P.normal P.reverse 500 L", "P.toe a 50 L", "a e 500 E"]
    balloon = support.line(tracks, "{S: {kind: starter, at: a, into: E}}", "points: {P: {}}", "{e: line}")
    assert play("2 set: S-e; 3 occupy: L; 4 cancel: S-e", 8, balloon).at(8, "route", "S-e") == "releasing"
