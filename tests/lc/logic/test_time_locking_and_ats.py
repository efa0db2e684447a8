"""Moves that the presets and special conditions must not mistake for the ones that they are meant for."""

import pytest
from support import ASAHI, ROOT, cautions, line, play, table_of

from lc import InputError
from lc.logic.generate import generate_logic

KOTOBUKI = (ROOT / "config/stations/kotobuki.yaml").read_text()
SPECIAL = ASAHI.read_text().replace("at: 600}", "at: 600, special: yes}")


def quick(steps, until, station, **options):
    return play(steps, until, station, logic_only=True, **options)


@pytest.mark.parametrize("order", ["2 occupy: WT; 8 set: 5L-west", "2 set: 5L-west; 8 occupy: WT"])
def test_an_opposite_route_does_not_silence_a_transponder_for_another_train(order):
    trace = quick(f"{order}; 10 cancel: 5L-west", 20, SPECIAL)
    assert [trace.at(t, "transponder", "1R-long") for t in (9, 19)] == ["warn", "warn"]


def test_the_safety_rules_object_to_a_transponder_that_trusts_any_reservation():
    logic = generate_logic(table_of(SPECIAL))
    trusting = [e._replace(expr=True) if e.name == "1R-long.SPR" else e for e in logic.equations]
    trace = quick("5 occupy: WT", 8, SPECIAL, logic=type(logic)(**{**vars(logic), "equations": trusting}), clean=False)
    assert "1R-long does not warn" in trace.failures[0].state


LEAVES = "2 set: 5L-west; 3 occupy: 1T; 5 occupy: 21T; 8 clear: 1T; 10 occupy: WT; 14 clear: 21T"


def test_a_train_that_has_left_is_governed_again_in_time_or_when_a_route_is_set_for_it():
    assert quick(LEAVES, 140, SPECIAL).history("transponder", "1R-long")[-1] == (pytest.approx(124, abs=1), "warn")
    assert quick(f"{LEAVES}; 30 set: 1R-3R", 32, SPECIAL).at(32, "transponder", "1R-long") == "warn"


def test_a_shunt_signal_on_the_post_does_not_let_a_main_line_train_past():
    steps = "2 set: 1R-2R; 2 turn: East, to: outbound; 3 set: 42R-east; 4 train: T, from: west, driver: ignores-signals"
    assert quick(steps, 130, KOTOBUKI).words("ats") == ["braked by 2R-check"]


def test_an_overlap_by_route_outlasts_the_train_that_takes_that_route():
    steps = "2 occupy: 1T; 3 set: 5L-west; 4 set: 6L-5L; 30 occupy: 11T; 35 clear: 1T; 43 occupy: W2T; 45 clear: 11T"
    trace = quick(f"{steps}; 50 throw: 11, to: reverse", 52, KOTOBUKI)
    assert trace.states("signal", "6L") == ["R"] and "6L-5L, for its overlap" in trace.words("refusal")[0]


def test_an_emergency_release_does_not_take_away_another_routes_overlap():
    trace = quick("3 set: 5L-west; 4 set: 6L-5L; 9 release: 5L-west; 135 throw: 11, to: reverse", 137, KOTOBUKI)
    assert trace.at(10, "signal", "6L") == "R" and trace.states("points", "11") == ["normal"]


def test_time_locking_waits_for_a_slow_train_in_a_long_section():
    tracks = ["w a 300 A", "a b 50 B", "b c 600 C", "c 1.toe 10 P", "1.normal s1 30 P", "1.reverse s2 30 P"]
    signals = "{10R: {kind: shunt, at: a, into: B}, 11L: {kind: shunt, at: b, into: B}}"
    station = line(tracks, signals, "points: {1: {}}\npresets: {turn_back: yes}", "{w: line, s1: buffer, s2: buffer}")
    trace = quick("2 set: 10R-s1; 3 train: T, from: w, length: 40; 117 throw: 1, to: reverse", 150, station)
    assert trace.words("refusal") == ["throw 1 reverse: points 1 are locked by route 10R-s1"]
    hasty = table_of(station.replace("turn_back: yes", "turn_back: yes, routes: {10R-s1: {arrival_release: 60}}"))
    assert any("it needs 112 s, has" in str(each) for each in cautions(hasty))


def test_an_overlap_is_held_for_longer_beyond_a_longer_platform():
    tables = [table_of(ASAHI.read_text().replace("400, section: 1T", f"{m}, section: 1T")) for m in (200, 700)]
    assert [table.control[table.routes["6L-5L"]].overlap_s for table in tables] == [30, 65]


def test_a_line_is_not_closed_in_front_of_a_train_that_has_passed_a_block_signal():
    signals = "{B1: {kind: block, at: a, into: B}, B2: {kind: block, at: c, into: D}}"
    tracks = ["w a 900 A", "a b 600 B", "b c 600 C", "c e 900 D"]
    station = line(tracks, signals, "closures: {Work: {sections: [C]}}", "{w: entry, e: exit}")
    trace = quick("3 occupy: B; 5 turn: Work, to: closed", 6, station)
    assert trace.words("refusal") == ["turn Work closed: a train has passed B1"]


def test_the_centre_cannot_move_local_points_as_a_flank():
    steps = "2 turn: Yard, to: local; 2 turn: East, to: outbound; 4 set: 2R-east"
    trace = quick(steps, 5, KOTOBUKI.replace("[31T, ST]", "[22T]"))
    assert trace.words("refusal") == ["set 2R-east: area Yard is under local control"]


def test_a_diamond_cannot_be_released_early():
    tracks = ["w a 800 A", "a X.a1 30 X", "X.a2 c 30 X", "c e 800 C", "n X.b1 30 X", "X.b2 s 30 X"]
    more = "diamonds: [X]\npresets: {signals: {1R: {early_release: 10}}}"
    with pytest.raises(InputError, match="cannot release X early"):
        table_of(line(tracks, "{1R: {kind: home, at: a, into: X}}", more, "{w: line, e: line, n: line, s: line}"))


def test_a_home_signal_shows_yy_into_a_bay_platform():
    signals = "{1R: {kind: home, at: a, into: B, lamps: 4}}"
    station = line(["w a 800 A", "a e 200 B"], signals, ends="{w: line, e: buffer}")
    assert quick("2 set: 1R-e", 4, station).states("signal", "1R") == ["R", "YY"]


def test_an_outage_does_not_put_off_a_false_start_transponder():
    trace = play("4 occupy: 2T; 6 fault: partition, for: 3; 14 clear: 2T; 18 occupy: 2T", 20, KOTOBUKI)
    assert [trace.at(t, "transponder", "3R-start") for t in (5.9, 13, 20)] == ["clear", "warn", "clear"]


FOUR_SECTIONS = ["w a 900 W", "a b 100 1T", "b c 100 2T", "c d 100 3T", "d f 100 4T", "f e 900 E"]


def test_early_release_waits_for_a_tail_that_is_still_behind_the_signal():
    signals = "{1R: {kind: home, at: a, into: 1T}, 2R: {kind: starter, at: c, into: 3T}}"
    station = line(FOUR_SECTIONS, signals, "presets: {routes: {1R-2R: {early_release: 5}}}")
    trace = play("2 set: 1R-2R; 4 occupy: W; 5 occupy: 1T; 6 occupy: 2T; 30 clear: W", 40, station, logic_only=True)
    assert 37 <= trace.when("route", "1R-2R", "idle", 3) < 38


def test_what_stands_behind_a_train_does_not_free_the_route_ahead_of_it():
    signals = "{1R: {kind: home, at: a, into: 1T}, 2R: {kind: starter, at: f, into: E}}"
    station = line(FOUR_SECTIONS, signals, "presets: {routes: {1R-2R: {stops_in: 1T, arrival_release: 20}}}")
    steps = "2 set: 1R-2R; 4 occupy: 1T; 5 occupy: 2T; 6 clear: 1T; 10 occupy: 3T; 11 clear: 2T; 15 occupy: 1T"
    assert play(steps, 60, station, clean=False, logic_only=True).when("route", "1R-2R", "idle", 3) is None


def test_a_short_time_for_stopping_does_not_free_points_under_a_train_that_is_missed():
    steps = "1 train: A, from: west, length: 250, plan: [1R-2R]; 2 miss: 11T, after: 5, for: 57"
    trace = play(f"{steps}; 135 throw: 11, to: reverse", 140, ROOT / "tests/stations/stops-short.yaml", logic_only=True)
    assert trace.at(135, "section", "11T") == "clear" and trace.states("points", "11") == ["normal"]
