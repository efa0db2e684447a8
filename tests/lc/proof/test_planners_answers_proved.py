"""A planner's answers are proved, and logic that ignores one is found out."""

import planner_stations
import pytest
from logic_support import edited
from planner_stations import (
    ARRIVES,
    BEHIND_A_SIGNAL,
    BY_THE_LOOP,
    DERAILER,
    FOUND,
    LISTED,
    OVERLAPS,
    OVERRUN,
    RIVAL_OVERLAP,
    RIVALS,
    THROUGH,
    TO_A_SHUNT,
    TWO_SIDINGS,
    TWO_WAYS,
    case,
    logic_of,
)
from proof_support import first_refuted, verdicts
from support import play

from lc.logic.form import Not


@pytest.mark.parametrize(
    "station",
    [
        *("RIVALS", "TO_A_SHUNT", "FOUND", "LISTED", "OVERLAPS", "BY_THE_LOOP", "DERAILER", "THROUGH"),
        *("CLOSE", "FAR_TRAP", "TWO_SIDINGS", "OVERRUN", "RIVAL_OVERLAP", "BEHIND_A_SIGNAL"),
    ],
)
def test_each_is_proved(station):
    assert {each.result for each in verdicts(vars(planner_stations)[station])} == {"proved"}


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
