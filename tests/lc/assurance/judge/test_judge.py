"""The safety rules can fail: logic that is broken on purpose must be caught."""

from dataclasses import replace

import pytest
from support import ASAHI, EXAMPLES, JUNCTION, SAKURADAI, play, shared, table_of

from lc.logic.form import And, Delay, Equation, Not, Or
from lc.logic.generate import generate_logic
from lc.testbed.campaign.episodes import run_episode


def swap(expr, old, new):
    match expr:
        case And(terms) | Or(terms):
            return type(expr)(tuple(swap(term, old, new) for term in terms))
        case Not(term):
            return Not(swap(term, old, new))
        case Delay(term, seconds):
            return Delay(swap(term, old, new), seconds)
    return new if expr == old else expr


def broken(station, contacts=None, relays=None):
    logic = generate_logic(table_of(station))
    equations = []
    for name, expr in logic.equations:
        for old, new in (contacts or {}).items():
            expr = swap(expr, old, new)
        equations.append(Equation(name, (relays or {}).get(name, expr)))
    assert tuple(equations) != logic.equations
    return replace(logic, equations=tuple(equations))


TRAIN = "train: T, from: east, speed: 90"
CASES = [
    ({"1T.TR": True}, {}, "2 set: 1R-2R; 4 occupy: 1T", "while section 1T is occupied"),
    ({"21.NKR": True}, {}, "2 set: 1R-2R; 4 fail: {points: 21}", "points 21, which are unknown"),
    ({}, {"6L-5L.GR": "6L-5L.SET"}, "2 set: 1R-2R; 3 set: 6L-5L", "both show proceed into section 1T"),
    ({"21T.TR": True}, {}, "2 occupy: 21T; 4 throw: 21, to: reverse", "while section 21T was occupied"),
    ({"21T.FREE": True}, {}, "2 set: 1R-2R; 4 throw: 21, to: reverse", "under signal 1R"),
    ({"1R.AR": True}, {}, "2 set: 1R-2R; 3 occupy: WT; 5 cancel: 1R-2R; 7 set: 1R-3R", "unable to stop at 1R"),
    (
        {"XT>22T.GONE": True, "22T>1T.GONE": True, "1T>21T.GONE": True},
        {},
        "2 set: 6L-5L; 5 occupy: XT; 7 throw: 22, to: reverse",
        "has passed 6L",
    ),
    (
        {"22T>XT.SQR": True},
        {},
        "2 set: 2R-east; 5 occupy: 22T; 6 clear: 22T; 10 throw: 22, to: reverse",
        "has passed 2R",
    ),
    (
        {"1R-2R.QR": "1R.AR"},
        {"1R-2R.ASR": And(("1R.AR", Not("1R-2R.R"), "1R-2R.TSSLR"))},
        "2 set: 1R-2R; 3 occupy: WT; 5 cancel: 1R-2R; 6 clear: WT; 10 set: 1R-3R",
        "points 21 started to move while a train",
    ),
    (
        {"2R.AR": "1T.TPR"},
        {},
        "2 set: 1R-2R; 2 set: 2R-east; 3 train: T, from: west; 55 cancel: 2R-east; 56 throw: 22, to: reverse",
        "ran into trailing points 22",
    ),
    ({}, {"1R.DR": "1R.HR"}, "2 set: 1R-2R", "shows G though the end of its route is at R"),
    ({}, {"1R-long.ATSR": True}, "2 set: 2R-east", "transponder 1R-long does not warn"),
    ({}, {"K1.XR": True}, "2 occupy: XT", "while its section XT is occupied"),
    ({}, {"K1.XR": "XT.TPR"}, "2 set: 6L-5L; 4 occupy: ET", "a train in ET is signalled toward it"),
    ({}, {"6L-5L.ZR": And(("6L-5L.R", "XT.TPR"))}, f"2 {TRAIN}; 44 set: 6L-5L", "train T reached crossing K1"),
    ({}, {"22.NDR": True}, "2 throw: 22, to: reverse; 9 set: 2R-east", "points 22, which are reverse"),
]


@pytest.mark.parametrize(("contacts", "relays", "steps", "words"), CASES, ids=[case[3] for case in CASES])
def test_broken_logic_is_a_breach_and_ours_is_not(contacts, relays, steps, words):
    # A short platform puts a train that cannot stop at 2R further back than its berth.
    short = ASAHI.read_text().replace("length: 400, section: 1T", "length: 20, section: 1T") + "presets: {overlap: 0}"
    station = short.replace("22.normal, length: 120", "22.normal, length: 20") if "2R.AR" in contacts else ASAHI
    play(steps, 80, station, logic_only=True)
    trace = play(steps, 80, station, clean=False, logic_only=True, logic=broken(station, contacts, relays))
    assert any(event.kind == "breach" and words in event.state for event in trace.failures), trace.failures


def test_head_on_shunt_signals_are_a_breach():
    logic = broken(JUNCTION, relays={"42L-7L.GR": "42L-7L.SET"})
    trace = play("2 set: 41R-y2; 3 set: 42L-7L", 12, JUNCTION, clean=False, logic_only=True, logic=logic)
    assert any("head-on" in event.state for event in trace.failures)


LARGER = [each for each in EXAMPLES if each not in (ASAHI, SAKURADAI)]


@pytest.mark.parametrize("seeds", [2, 6])
@pytest.mark.parametrize(
    "station", [ASAHI, SAKURADAI, JUNCTION, *LARGER, "drain", "gretz"], ids=lambda each: getattr(each, "stem", each)
)
@pytest.mark.long
def test_seeded_random_operation_breaches_nothing(station, seeds):
    path = shared(f"ts2/{station}.yaml") if isinstance(station, str) else station
    count = 1 if len(table_of(path).routes) > 50 else seeds
    episodes = [run_episode(path, seed, logic_only=True) for seed in range(count)]
    assert [episode.failures for episode in episodes] == [[]] * len(episodes)
    assert sum(episode.activity["signals cleared"] for episode in episodes) > 3.4 * seeds


def test_trains_brake_for_a_signal_at_stop_and_start_when_it_clears():
    trace = play("2 train: T, from: ue, speed: 90, length: 300; 100 set: 6L-5L", 175, SAKURADAI, logic_only=True)
    assert trace.states("train", "T") == ["running", "stopped", "running"]
    entered = trace.when("section", "UXT", "occupied")
    assert trace.when("signal", "6L", "Y") < entered
    # 300 m from rest at 0.8 m/s², and at no more than 55 km/h.
    assert 25 < trace.when("section", "U1T", "clear") - entered < 32


def test_a_signal_put_back_in_a_drivers_face_is_overrun_into_a_route_that_is_still_locked():
    steps = "2 set: 1R-2R; 2 set: 2R-east; 3 train: T, from: west, length: 300; 47 cancel: 1R-2R"
    trace = play(steps, 150, logic_only=True)
    assert (trace.at(150, "train", "T"), trace.at(150, "route", "1R-2R")) == ("overrun", "locked")
