"""A planner's answers that are warned of, or refused."""

import pytest
from planner_stations import (
    BY_THE_LOOP,
    DERAILER,
    LISTED,
    OVERLAPS,
    OVERRUN,
    RIVAL_OVERLAP,
    RIVALS,
    THREE_SIGNALS,
    THROUGH,
    TO_A_SHUNT,
    case,
)
from support import ASAHI, table_of

from lc.files.problems import InputError
from lc.table.checks.review import review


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
