from functools import partial
from itertools import pairwise

import pytest
import support
from case_support import CASES
from support import ASAHI, JUNCTION, SAKURADAI, cautions, table_of

play = partial(support.play, logic_only=True)


@pytest.mark.parametrize("logic_only", [True, False])
@pytest.mark.one_in(2)
def test_a_train_at_line_speed_finds_the_road_closed_twenty_seconds_before(logic_only):
    steps = "2 set: 6L-5L; 2 set: 5L-west; 5 train: T, from: east, speed: 90, length: 100"
    trace = support.play(steps, 80, logic_only=logic_only)
    assert trace.states("crossing", "K1") == ["open", "warning", "closed", "open"]
    assert trace.when("crossing", "K1", "closed") - trace.when("crossing", "K1", "warning") == pytest.approx(15)
    assert trace.when("crossing", "K1", "closed") + 20 <= 5 + 1500 / 25
    assert trace.when("crossing", "K1", "open") > trace.when("section", "XT", "clear")


def test_the_warning_starts_where_line_speed_needs_it_and_no_sooner():
    steps = "2 set: 1R-2R; 2 set: 2R-D3; 5 occupy: D1T; 10 occupy: D2T"
    assert 10 < play(steps, 11, SAKURADAI).when("crossing", "K1", "warning") < 10.3
    slow = SAKURADAI.read_text().replace("line_speed: 90", "line_speed: 60")
    assert play(steps, 11, slow).states("crossing", "K1") == ["open"]


def test_no_warning_for_a_train_held_at_a_signal_or_a_route_without_a_train():
    assert play("2 occupy: 1T; 2 set: 6L-4L", 20).states("crossing", "K1") == ["open"]


def test_a_signal_near_the_crossing_waits_for_it():
    trace = play("2 occupy: 1T; 5 set: 2R-east", 40)
    # 280 m at 90 km/h is 11.2 s, which leaves 8.8 s of the 20 s to wait.
    assert 8.8 <= trace.when("signal", "2R", "G") - trace.when("crossing", "K1", "closed") < 9.3


def test_a_signal_further_back_waits_too_when_the_way_is_open_to_the_road():
    trace = play("2 set: 2R-east; 3 occupy: WT; 5 set: 1R-2R", 30)
    assert trace.when("signal", "1R", "G") > trace.when("crossing", "K1", "closed")
    assert trace.states("signal", "2R") == ["R", "G"]


def test_the_warning_ends_only_when_every_train_has_passed():
    steps = """2 set: 6L-5L; 2 set: 1R-2R; 2 set: 2R-D3
    5 train: Up, from: ue, speed: 90, length: 60; 30 train: Down, from: dw, speed: 90, length: 60"""
    trace = play(steps, 130, SAKURADAI)
    assert trace.states("crossing", "K1") == ["open", "warning", "closed", "open"]
    assert (
        trace.when("section", "UXT", "clear")
        < trace.when("section", "DXT", "clear")
        < trace.when("crossing", "K1", "open")
    )


@pytest.mark.parametrize("moves", ["5 occupy: ET; 8 clear: ET", "5 occupy: ET; 7 occupy: XT; 8 clear: ET; 9 clear: XT"])
def test_a_train_that_vanishes_keeps_the_road_shut_until_an_emergency_release(moves):
    trace = play(f"2 set: 6L-5L; {moves}; 20 release_crossing: K1", 145)
    assert 140 < trace.when("crossing", "K1", "open") < 142
    assert any("vanished on its way over crossing K1" in words for words in trace.words("alarm"))


def test_a_train_leaving_the_crossing_is_not_waited_for():
    trace = play("2 train: T, from: east, plan: [5L-6L, 6L-w1]", 260, JUNCTION)
    assert trace.states("crossing", "K9") == ["open", "warning", "closed", "open"]


def test_a_crossing_on_the_open_line_warns_both_ways_and_opens_again():
    trace = play("2 train: In, from: w1, plan: [1R-3R, {reverse: 5}, 6L-w1]", 400, JUNCTION)
    assert trace.states("crossing", "K9") == ["open", "warning", "closed"] * 2 + ["open"]
    assert trace.words("alarm") == []


def test_a_failed_crossing_puts_back_the_signal_over_it():
    trace = play("2 set: 6L-5L; 5 fail: {crossing: K1}; 8 repair: {crossing: K1}", 10)
    assert trace.states("signal", "6L") == ["R", "Y", "R", "Y"]
    assert trace.words("alarm") == ["crossing K1 has a fault"]


def test_where_the_station_ends_too_near_the_road_a_route_counts_as_a_train():
    short = ASAHI.read_text().replace("length: 1200, section: ET", "length: 400, section: ET")
    assert "28 s from crossing 'K1'" in next(cautions(table_of(short))).cause
    trace = play("2 set: 6L-5L; 30 train: T, from: east", 70, short)
    assert trace.when("crossing", "K1", "closed") < trace.when("signal", "6L", "Y") < 30


@pytest.mark.parametrize("route", ["1R-2R", "1R-3R"])
def test_a_crossing_among_points_opens_behind_a_train_on_either_branch(route):
    station = ASAHI.read_text().replace(
        "21.toe, length: 60, section: 21T", "21.toe, length: 60, section: 21T, name: toe"
    )
    trace = play(f"2 set: {route}; 9 train: T, from: west", 110, station.replace("road, at: 100", "toe, at: 30"))
    assert trace.states("crossing", "K1") == ["open", "warning", "closed", "open"]
    assert trace.words("alarm") == []


def test_a_train_that_the_points_send_another_way_does_not_work_the_crossing():
    tracks = ["w a 900 W", "a P.toe 30 PT", "P.normal b 30 PT", "b e 300 E", "P.reverse c 30 PT", "c y 200 Y"]
    signals = "{S: {kind: home, at: a, into: PT}, B: {kind: block, at: b, into: E}}"
    more = "points: {P: {}}\ncrossings: {K: {over: [{track: far, at: 100}]}}"
    station = support.line(tracks, signals, more, "{w: entry, e: exit, y: buffer}").replace(
        "section: E", "section: E, name: far"
    )
    trace = play("2 set: S-y; 9 train: T, from: w, length: 40", 120, station)
    assert (trace.at(120, "route", "S-y"), trace.states("crossing", "K")) == ("idle", ["open"])


TWO_TRACKS = (CASES / "behaviour/crossing-reopens/station.yaml").read_text()


def openings(station, gap):
    trace = play(f"3 train: A, from: uw; {3 + gap} train: B, from: de", 160, station, logic_only=True)
    history = trace.history("crossing", "K")[1:]
    return [end - start for (start, state), (end, _) in pairwise(history) if state == "open"]


def test_a_road_opens_for_its_least_time_or_not_at_all():
    gaps = (48, 54, 58, 62)
    assert min(each for gap in gaps for each in openings(TWO_TRACKS, gap)) >= 10
    old = TWO_TRACKS + "presets: {crossing_open: 0}"
    assert min(openings(old, gaps[0])) < 5


@pytest.mark.parametrize("orders", ["400 set: 4L-2L; 400.5 set: 2L-west", "400 set: 2L-west; 401 set: 4L-2L"])
@pytest.mark.one_in(2)
def test_a_signal_waits_for_the_road_though_a_route_is_set_over_the_train_that_turned_back(orders):
    steps = f"1 train: A, from: west, length: 40, plan: [1R-3R, {{reverse: 10}}]; {orders}"
    trace = play(steps, 490, support.ROOT / "tests/stations/run-up-road.yaml")
    assert trace.when("signal", "2L", "G") >= trace.when("crossing", "K", "closed", after=400) + 20
    assert trace.when("section", "AT", "occupied", after=400)


@pytest.mark.parametrize("cancel", ["", "305 cancel: L-w;"])
@pytest.mark.one_in(2)
def test_the_road_stays_shut_for_a_train_that_is_missed_as_it_draws_up(cancel):
    tracks = ["w a 1200 W", "a b 200 A", "b c 100 O,name:road", "c d 100 P", "d f 1500 Q", "f g 100 R", "g e 1200 E"]
    signals = "{H: {kind: home, at: a, into: A}, L: {kind: starter, at: b, into: A}, S: {kind: home, at: g, into: E}"
    signals += ", G: {kind: home, at: g, into: R}}"
    station = support.line(tracks, signals, "crossings: {K: {over: [{track: road, at: 50}]}}")
    steps = f"2 train: T, from: w, length: 60, plan: [H-S, {{reverse: 5}}]; 300 set: L-w; {cancel} 480 clear: Q"
    trace = play(steps, 600, station.replace(",name:", ", name: "))
    reached = trace.when("section", "O", "occupied", after=480)
    assert trace.when("crossing", "K", "closed", after=300) < 480 < reached
    assert (trace.when("crossing", "K", "open", after=300) or 600) > reached
