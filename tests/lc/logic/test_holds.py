"""Holds on signals and points, closures, and the special levers after a total restart."""

from logic_support import edited
from support import ASAHI, ROOT, play

KOTOBUKI = ROOT / "config/stations/kotobuki.yaml"
RESTART = "; ".join(f"5 stop: {each}; 7 start: {each}" for each in "ABC")


def test_a_held_signal_stays_at_stop_and_keeps_its_route():
    trace = play("2 set: 1R-2R; 4 hold: {signal: 1R}; 6 throw: 21, to: reverse; 8 lift: {signal: 1R}", 10)
    assert trace.states("signal", "1R") == ["R", "Y", "R", "Y"] and trace.states("points", "21") == ["normal"]
    assert trace.states("hold", "signal 1R") == ["free", "held", "free"]


def test_held_points_move_for_no_throw_route_or_overlap():
    orders = "3 throw: 21, to: reverse; 4 set: 1R-3R; 5 set: 6L-4L; 6 set: 1R-2R"
    trace = play(f"2 hold: {{points: 21}}; {orders}", 12, logic_only=True)
    assert ["held by the signaller" in each for each in trace.words("refusal")] == [True] * 3
    assert trace.states("points", "21") == ["normal"] and trace.at(12, "signal", "1R") == "Y"


def test_logic_that_ignores_a_hold_is_a_breach():
    for relay, within, steps, words in (
        ("1R.SHR", "ZR", "2 set: 1R-2R; 4 hold: {signal: 1R}", "shows proceed though it is held"),
        ("21.WHR", "WLR", "2 hold: {points: 21}; 4 throw: 21, to: reverse", "though they are held"),
    ):
        trace = play(steps, 8, clean=False, logic_only=True, logic=edited(ASAHI, relay, True, within))
        assert any(words in each for each in trace.words("breach"))


def test_nothing_moves_points_in_a_closure():
    text = ASAHI.read_text() + "closures: {W: {sections: [21T]}}\npresets: {routes: {3R-east: {flank: {21: reverse}}}}"
    trace = play(
        "2 turn: W, to: closed; 3 throw: 21, to: reverse; 4 set: 6L-4L; 5 set: 3R-east", 12, text, logic_only=True
    )
    assert ["lie in closure W" in each for each in trace.words("refusal")] == [True] * 3
    assert trace.states("points", "21") == ["normal"]


def test_after_a_total_restart_each_special_lever_restricts_until_someone_decides():
    quick = KOTOBUKI.read_text().replace("presets:\n", "presets:\n  cycle: 0.5\n  telegram_timeout: 1.5\n")
    turns = "150 turn: Loop, to: open; 150 turn: Yard, to: central; 150 turn: West, to: inbound"
    trace = play(f"{RESTART}; 140 acknowledge: restart; 145 set: 1R-2R; {turns}; 155 set: 1R-2R", 165, quick)
    levers = (("closure", "Loop"), ("area", "Yard"), ("direction", "West"), ("direction", "East"))
    assert [trace.at(149, *each) for each in levers] == ["closed", "neither", "neither", "neither"]
    assert [trace.at(154, *each) for each in levers] == ["open", "central", "inbound", "neither"]
    assert trace.at(154, "route", "1R-2R") == "idle" and trace.at(165, "signal", "1R") != "R"


def test_a_lift_that_is_given_before_its_hold_is_answered_ends_it():
    trace = play("2.07 hold: {signal: 1R}; 2.17 lift: {signal: 1R}; 3 set: 1R-2R", 7)
    assert trace.states("hold", "signal 1R") == ["free", "held", "free"] and trace.at(7, "signal", "1R") == "Y"
