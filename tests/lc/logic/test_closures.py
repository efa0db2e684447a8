"""No closure is granted while a train may be moving in it or toward it, and the judge sees one that is."""

from dataclasses import replace

import pytest
from logic_support import edited
from support import ASAHI, ROOT, line, play, table_of

from lc.logic import names as n
from lc.logic.form import Equation
from lc.logic.generate import generate_logic

ONE_WAY = "{w: entry, e: exit}"
LOOP = ASAHI.read_text() + "closures: {Work: {sections: [1T]}}"
BLOCKS = line(
    ["w a 900 W", "a b 900 A", "b e 900 B"],
    "{B1: {kind: block, at: a, into: A}, B2: {kind: block, at: b, into: B}}",
    "closures: {Work: {sections: [B]}}",
    ONE_WAY,
)
UNSIGNALLED = line(
    ["w a 900 U", "a b 900 W", "b e 900 E"],
    "{H: {kind: home, at: b, into: E}}",
    "closures: {Work: {sections: [W]}}",
    ONE_WAY,
)
PLATFORM = line(
    ["w a 600 W", "a b 150 1T", "b m 300 P", "m c 300 Q", "c e 900 E"],
    """{H: {kind: home, at: a, into: 1T}, C: {kind: calling-on, at: a, into: 1T},
      S: {kind: starter, at: c, into: E}, T: {kind: starter, at: b, into: 1T}}""",
    "closures: {Work: {sections: [P]}}",
    "{w: line, e: exit}",
)
ONE_SECTION = PLATFORM.replace("section: Q", "section: P")
STARTERS = line(
    ["w a 900 W", "a b 300 1T", "b c 100 2T", "c d 200 3T", "d e 300 E"],
    "{H: {kind: home, at: a, into: 1T}, I: {kind: home, at: b, into: 2T}, S: {kind: starter, at: d, into: E}}",
    "closures: {Work: {sections: [W]}}",
    ONE_WAY,
)
STANDS = "1 train: A, from: w, length: 700, plan: [H-I, I-S]"
TURNED_BACK = "3 train: A, from: w, length: 40, plan: [H-S, {reverse: 10}]"
REFUSED = {
    "running in": (LOOP, "2 set: 1R-2R; 3 train: A, from: west", 76, "may still be moving in 1T"),
    "called on": (
        ONE_SECTION,
        "3 train: A, from: w, plan: [H-S]; 150 train: B, from: w; 230 set: C-S",
        285,
        "may still be moving in P",
    ),
    "vanished before a block signal": (BLOCKS, "3 train: A, from: w; 3 miss: A, after: 15, for: 45", 106, "vanished"),
    "vanished on its way in": (UNSIGNALLED, "3 train: A, from: w; 3 miss: U, after: 15, for: 45", 50, "vanished"),
    "a long train going out": (
        STARTERS.replace("[W]", "[E]"),
        "1 train: A, from: w, length: 1000, speed: 25, plan: [H-I, I-S, S-e]",
        360,
        "may still be moving in E",
    ),
    "started further on": (STARTERS, f"{STANDS}; 500 set: S-e", 512, "may still be moving in W"),
    "drawing up": (PLATFORM, f"{TURNED_BACK}; 200 set: T-w", 202, "may be drawing up to T"),
}


@pytest.mark.parametrize("case", REFUSED)
@pytest.mark.one_in(2)
def test_a_closure_is_refused_for_a_moving_train(case):
    station, steps, at, words = REFUSED[case]
    steps += f"; {at} turn: Work, to: closed"
    assert words in play(steps, at + 1, station, logic_only=True).words("refusal")[-1]

    logic, granted = generate_logic(table_of(station)), n.turned("Work", "closed")
    rows = (Equation(name, n.turn("Work", "closed") if name == granted else expr) for name, expr in logic.equations)
    trace = play(steps, at + 40, station, clean=False, logic_only=True, logic=replace(logic, equations=tuple(rows)))
    assert any(each.endswith("runs in closure Work") for each in trace.words("breach")), trace.failures


def test_a_closure_is_refused_while_a_signal_is_clear_for_a_train_in_it():
    steps = "1 occupy: W; 1 occupy: 1T; 1 occupy: 2T; 1 occupy: 3T; 2 set: S-e; 4 turn: Work, to: closed"
    assert "signal S is clear for a train" in play(steps, 5, STARTERS, logic_only=True).words("refusal")[-1]


def test_a_closure_is_granted_over_a_train_that_must_have_stopped():
    trace = play("2 set: 1R-2R; 3 train: A, from: west; 150 turn: Work, to: closed", 152, LOOP, logic_only=True)
    assert trace.at(152, "closure", "Work") == "closed"


def test_a_train_is_not_signalled_through_a_closure_that_lies_before_its_signal():
    steps = f"{TURNED_BACK}; 190 turn: Work, to: closed; 200 set: T-w; 210 turn: Work, to: open; 212 set: T-w"
    trace = play(steps, 380, PLATFORM, logic_only=True)
    assert trace.words("refusal") == ["set T-w: its train would move in closure Work, which is in force"]
    assert trace.at(380, "train", "A") == "gone"


@pytest.mark.parametrize(("kind", "asks"), [("block", ""), ("home", "; 403 set: S-e")])
@pytest.mark.one_in(2)
def test_a_train_whose_tail_stands_in_a_closure_waits_until_it_is_opened(kind, asks):
    signals = f"{{H: {{kind: block, at: a, into: 2T}}, S: {{kind: {kind}, at: c, into: 4T}}}}"
    tracks, more = ["w a 300 1T", "a b 400 2T", "b c 100 3T", "c e 600 4T"], "closures: {Work: {sections: [2T]}}"
    steps = f"0 occupy: 4T; 2 train: A, from: w, length: 300; 400 turn: Work, to: closed; 402 clear: 4T{asks}"
    station = line(tracks, signals, more, "{w: entry, e: exit}")
    trace = play(f"{steps}; 430 turn: Work, to: open", 435, station, logic_only=True)
    assert trace.at(429, "closure", "Work") == "closed" and 430 <= trace.when("signal", "S", "G", 1) < 431


@pytest.mark.long
@pytest.mark.parametrize("missed", ["1T", "2T"])
def test_a_miss_does_not_start_a_train_that_stands_in_a_closure(missed):
    steps = f"{STANDS}; 500 turn: Work, to: closed; 510 set: S-e; 530 miss: {missed}, for: 50"
    trace = play(steps, 600, STARTERS, logic_only=True)
    assert trace.at(600, "closure", "Work") == "closed" and trace.states("signal", "S") == ["R"]


@pytest.mark.long
@pytest.mark.parametrize(("points", "aspect"), [("normal", "R"), ("reverse", "G")])
def test_a_train_is_followed_over_points_as_they_lie(points, aspect):
    tracks = [
        "w a 300 W",
        "a 1.normal 30 1T",
        "s b 300 ST",
        "b 1.reverse 30 1T",
        "1.toe c 30 1T",
        "c d 200 P",
        "d e 600 E",
    ]
    signals = "{H: {kind: home, at: a, into: 1T}, S: {kind: starter, at: d, into: E}}"
    station = line(
        tracks, signals, "points: {1: {}}\nclosures: {Work: {sections: [W]}}", "{w: entry, s: buffer, e: exit}"
    )
    steps = (
        f"1 throw: 1, to: {points}; 2 turn: Work, to: closed; 10 occupy: W; 10 occupy: 1T; 10 occupy: P; 12 set: S-e"
    )
    assert play(steps, 15, station, logic_only=True).at(15, "signal", "S") == aspect


@pytest.mark.long
def test_a_train_is_not_started_if_one_that_is_called_on_behind_it_would_follow_through_a_closure():
    steps = """1 train: A, from: west, length: 850, plan: [1R-2R, 2R-3R]
        300 train: B, from: west, length: 900, plan: [1C-2R]
        600 hold: {signal: B2}; 1000 turn: Line, to: closed; 1100 set: 3R-east"""
    trace = play(steps, 1130, ROOT / "tests/stations/called-on-closure.yaml", logic_only=True)
    assert trace.at(1130, "closure", "Line") == "closed" and trace.states("signal", "3R") == ["R"]


def test_the_judge_goes_by_a_closure_that_is_shown_in_force_too():
    logic = edited(LOOP, n.turned("Work", "closed"), n.turn("Work", "closed"), "Work.LOR")
    steps = "2 set: 1R-2R; 3 train: A, from: west; 76 turn: Work, to: closed"
    trace = play(steps, 90, LOOP, clean=False, logic_only=True, logic=logic)
    assert "people: train A runs in closure Work" in trace.words("breach")


@pytest.mark.parametrize("section", ["0T", "1T", "3T"])
@pytest.mark.one_in(3)
def test_a_closure_waits_for_a_train_that_draws_up_to_a_signal_that_was_put_back(section):
    station = (ROOT / "tests/stations/run-up-closure.yaml").read_text().replace("[1T]", f"[{section}]")
    steps = """1 train: A, from: west, length: 40, plan: [1R-3R, {reverse: 10}]; 400 set: 2L-west; 405 cancel: 2L-west
        407 turn: C, to: closed; 700 turn: C, to: closed"""
    trace = play(steps, 701, station, logic_only=True)
    assert trace.words("refusal") == ["turn C closed: a train may be drawing up to 2L, for route 2L-west"]
    assert trace.at(701, "closure", "C") == "closed"
