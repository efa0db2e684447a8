"""Trains that the logic must not forget: in a closure, on a single line, or checked in."""

from dataclasses import replace

import pytest
from line_support import KAWABE, NOHARA, RING, SATOYAMA, YAMATE, breaches_with, line_file
from logic_support import edited, rewritten
from support import ROOT, line, play, table_of

from lc.logic import names as n
from lc.logic.form import And, Equation, Or
from lc.logic.generate import generate_logic

KOTOBUKI = ROOT / "config/stations/kotobuki.yaml"


def only_the_edit_is_a_breach(station, logic, steps, until, words):
    play(steps, until, station, logic_only=True)
    trace = play(steps, until, station, clean=False, logic_only=True, logic=logic)
    assert any(words in each for each in trace.words("breach")), trace.failures


def platform(kind, more):
    signals = f"{{H: {{kind: home, at: a, into: 2T}}, S: {{kind: {kind}, at: b, into: 3T}}}}"
    return line(["w a 300 1T", "a b 100 2T", "b e 300 3T"], signals, more, "{w: entry, e: exit}")


CLOSURE = "closures: {Work: {sections: [2T]}}"
ARRIVES = "1 set: H-S; 2 train: A, from: w, length: 40"
STARTS = "people: train A is signalled to start in closure"


def with_blind_signals(logic):
    """Without the further guards: a train is followed out of its closure, and its signal looks at the closure too."""

    def blind(name, expr):
        if name.endswith(".ZR"):
            return rewritten(expr, lambda each: True if isinstance(each, str) and each.endswith(".LOR") else each)
        return False if name.endswith(".TAILIN") else expr

    return replace(logic, equations=tuple(Equation(name, blind(name, expr)) for name, expr in logic.equations))


def test_a_train_may_not_be_signalled_to_start_in_a_closure():
    station = platform("starter", CLOSURE)
    logic = with_blind_signals(edited(station, n.line_open("Work"), True, "S-e.GR"))
    only_the_edit_is_a_breach(station, logic, f"{ARRIVES}; 140 turn: Work, to: closed; 142 set: S-e", 146, STARTS)


@pytest.mark.long
def test_nor_may_a_closure_be_granted_round_a_train_whose_route_is_setting():
    steps = """
        2 train: A, from: west, length: 40, plan: [1R-3R]; 3 turn: East, to: outbound
        230 set: 3R-east; 232 turn: Loop, to: closed"""
    logic = with_blind_signals(edited(KOTOBUKI, n.idle("3R-east"), True, "Loop.TURNEDCLOSED"))
    only_the_edit_is_a_breach(KOTOBUKI, logic, steps, 260, STARTS)


@pytest.mark.long
def test_nor_may_a_block_signal_start_it():
    station = platform("block", CLOSURE + "\npresets: {overlap: 0}")
    steps = f"0 occupy: 3T; {ARRIVES}; 300 turn: Work, to: closed; 302 clear: 3T"
    only_the_edit_is_a_breach(station, edited(station, n.line_open("Work"), True, "S-e.ZR"), steps, 310, STARTS)


@pytest.mark.long
def test_a_closure_may_not_be_granted_round_the_tail_of_a_departing_train():
    station = platform("starter", CLOSURE).replace("length: 100", "length: 400")
    logic = edited(station, lambda each: isinstance(each, And), lambda _: n.turn("Work", "closed"), "Work.TURNEDCLOSED")
    steps = "1 set: H-S; 2 train: A, from: w, length: 380; 250 set: S-e; 255 turn: Work, to: closed"
    only_the_edit_is_a_breach(station, logic, steps, 280, "people: train A runs in closure Work")


@pytest.mark.parametrize(
    ("section", "within", "steps", "words"),
    [
        ("W1T", "West.MAYOUTBOUND", "1 occupy: W1T; 3 set: 5L-west", "West turned outbound while section W1T"),
        ("ET", "East.TURNEDOUTBOUND", "1 occupy: ET; 3 turn: East, to: outbound", "East turned outbound while"),
        ("ET", "East.TURNEDINBOUND", "1 turn: East, to: outbound; 2 occupy: ET; 3 turn: East, to: inbound", "inbound"),
    ],
    ids=["by a route", "outbound", "inbound"],
)
@pytest.mark.one_in(3)
def test_a_direction_lever_may_not_turn_under_a_train(section, within, steps, words):
    only_the_edit_is_a_breach(KOTOBUKI, edited(KOTOBUKI, n.clear(section), True, within), steps, 4, words)


@pytest.mark.long
def test_nor_under_a_train_that_its_track_circuit_misses():
    steps = "2 train: A, from: east; 3 miss: ET, after: 5, for: 20; 15 turn: East, to: outbound"
    logic = edited(KOTOBUKI, n.none_vanished("ET[east>e2]"), True, "East.TURNEDOUTBOUND")
    only_the_edit_is_a_breach(KOTOBUKI, logic, steps, 16, "single line East is turned outbound with train A on it")


def test_a_line_through_a_controller_may_not_be_given_to_both_neighbours():
    logic = generate_logic(table_of(NOHARA))
    gives = {n.told(link, "GIVES"): n.heard(link, "ASKS") for link in ("KN", "NY")}
    gives |= {n.told(link, "ASKS"): False for link in ("KN", "NY")}
    logic = replace(logic, equations=tuple(Equation(name, gives.get(name, expr)) for name, expr in logic.equations))
    steps = "1 turn: NY, to: inbound; 5 turn: KN, to: inbound"
    only_the_edit_is_a_breach(NOHARA, logic, steps, 7, "give one single line to both neighbours")


CHECK_IN = platform("starter", "presets: {sections: {2T: {detection: check-in}}}")
VANISHES = f"{ARRIVES}; 3 miss: 2T, after: 20"
FORGOTTEN = "shows proceed into section 2T, where train A is checked in"


def test_a_section_with_check_in_may_not_forget_its_train():
    station = CHECK_IN.replace("kind: home", "kind: block")
    logic = edited(station, n.checked_out("2T"), True, n.clear("2T"))
    only_the_edit_is_a_breach(station, logic, "1 train: A, from: w, length: 40; 2 miss: 2T, after: 5", 35, FORGOTTEN)


LOST_ON_THE_RING = """
    2 hold: {signal: B3}; 3 train: A, platform: Chuo, length: 60, ato: {mode: unmanned}; 4 miss: 2T, after: 15"""


@pytest.mark.long
def test_nor_after_any_length_of_time():
    lost = n.never_checked_out("2T")
    logic = edited(RING, n.section_emergency("2T"), Or((n.section_emergency("2T"), lost)), n.checked_out("2T"))
    only_the_edit_is_a_breach(RING, logic, LOST_ON_THE_RING, 200, FORGOTTEN)


@pytest.mark.long
def test_the_operators_word_may_free_it():
    play(f"{LOST_ON_THE_RING}; 70 release_section: 2T", 200, RING, logic_only=True)


@pytest.mark.long
def test_a_total_restart_may_free_it():
    steps = f"{VANISHES}; 60 fault: kill, units: [A, B, C], for: 1; 200 acknowledge: restart; 205 set: H-S"
    assert play(steps, 210, CHECK_IN).at(210, "signal", "H") == "Y"


THROUGH_KAWABE = """
    1 station: Kawabe, set: 2R-east; 1 station: Kawabe, set: 1R-2R; 1 station: Yamate, set: 1R-2R
    10 station: Kawabe, train: A, from: west, speed: 120"""


@pytest.mark.long
def test_a_closure_may_not_be_granted_in_front_of_a_neighbours_train(tmp_path):
    nohara = NOHARA.read_text() + "closures: {Work: {sections: [1T]}}"
    path = line_file(tmp_path, KAWABE.read_text(), nohara, YAMATE.read_text())
    lying = {"Kawabe/": edited(KAWABE, lambda expr: True, lambda expr: True, n.told("KN", "IDLE"))}
    steps = f"{THROUGH_KAWABE}; 80 station: Nohara, turn: Work, to: closed"
    assert not breaches_with(path, {}, steps, 85)
    assert "people: train A is signalled into closure Nohara/Work" in breaches_with(path, lying, steps, 85)


@pytest.mark.long
def test_a_work_zone_must_warn_of_a_neighbours_train():
    deaf = {"Nohara/": edited(NOHARA, n.heard("KN", "VACANT"), True, n.no_train_near("bridge"))}
    assert not breaches_with(SATOYAMA, {}, THROUGH_KAWABE, 160)
    assert any("reached work zone Nohara/bridge" in each for each in breaches_with(SATOYAMA, deaf, THROUGH_KAWABE, 160))
