"""Timed crossings, the warning for track workers, and check-in detection."""

import random
from itertools import pairwise

import pytest
from line_support import NOHARA, RING
from support import line, long, play

from lc import InputError
from lc.station.loader import parse_station

# Nohara by itself, with no neighbours to ask.
TIMED = NOHARA.read_text().replace("  KN: {end: west, to: Kawabe}\n  NY: {end: east, to: Yamate}\n", "  {}\n")
TIMED = TIMED.replace("  U1: {kind: block, at: n, into: 14T}\n", "").replace(
    "west: line, east: line", "west: entry, east: exit"
)
JOINTS = (0, 500, 600, 700, 800, 900, 1000, 1900, 2000)
ROAD_M, TOP, GAIN = 1950, 120 / 3.6, 1.5 / 3.6
MINIMUM_S = parse_station(TIMED).presets.crossing_close_s + parse_station(TIMED).presets.crossing_lead_s


def warning_s(kmh, opens_up_at=9999, length=80, station=TIMED, early=None):
    """A train keeps its speed, and from some place on gains as hard as any can. Section `early` drops 3 s early."""
    t, x, v, times = 1.0, 0.0, kmh / 3.6, []
    while x < ROAD_M:
        times.append((t, x))
        v = min(v + GAIN * 0.02 * (x >= opens_up_at), TOP)
        t, x = t + 0.02, x + v * 0.02
    steps = []
    for number, (start, end) in enumerate(pairwise(JOINTS), 1):
        for verb, place in (("occupy", start), ("clear", end + length)):
            if place < ROAD_M - 1:
                when = next(at for at, head in times if head >= place) - 3 * (verb == "occupy" and number == early)
                steps.append(f"{when:.2f} {verb}: {number}T")
    trace = play(";".join(steps), round(t + 1), station, logic_only=True, clean=early is None)
    assert trace.states("crossing", "K1") == ["open", "warning", "closed"]
    return t - trace.when("crossing", "K1", "warning")


def test_a_slow_train_keeps_the_road_shut_for_less_time_and_a_fast_one_no_less():
    plain = TIMED.replace(", timed: true", "")
    assert warning_s(45) < warning_s(45, station=plain) - 10
    assert warning_s(120) == pytest.approx(warning_s(120, station=plain), abs=0.11)


@pytest.mark.parametrize("seed", [10, *map(long, range(11, 40))])
def test_a_train_that_speeds_up_after_it_is_measured_still_gets_the_minimum(seed):
    rng = random.Random(seed)
    for _ in range(12):
        run = rng.uniform(25, 120), rng.uniform(400, 1100), rng.choice((20, 80, 300))
        assert warning_s(*run, early=rng.choice((None, 2, 3, 4, 5, 6))) >= MINIMUM_S, run


def test_a_timed_crossing_needs_to_know_how_fast_trains_gain_speed():
    with pytest.raises(InputError, match="is timed, but trains may speed up"):
        parse_station(TIMED.partition("presets:")[0])


def test_track_workers_are_warned_in_time_and_until_the_train_has_left():
    tracks = ["w a 1000 1T", "a b 1000 2T", "b c 200 3T", "c d 1000 4T", "d e 500 5T"]
    more = "work_zones: {gang: {sections: [3T], warning: 30}}"
    station = line(tracks, "{B: {kind: block, at: a, into: 2T}}", more, "{w: entry, e: exit}")
    trace = play("1 train: T, from: w; 230 fail: {section: 2T}", 232, station, logic_only=True)
    (_, _), (warned, _), (cleared, _), (failed, _) = trace.history("work_zone", "gang")
    assert 30 <= trace.when("section", "3T", "occupied") - warned < 70
    assert trace.when("section", "3T", "clear") < cleared < 230 <= failed


def test_a_train_that_checks_in_and_never_out_keeps_its_section_until_it_is_released():
    steps = "1 release_section: 5T; 2 occupy: 5T; 4 clear: 5T; 20 release_section: 5T"
    trace = play(steps, 210, RING, logic_only=True)
    wait_s = parse_station(RING.read_text()).presets.emergency_release_s
    assert "it has lost no train" in trace.words("refusal")[0]
    assert "never out" in trace.states("alarm", "5T")[0]
    assert trace.at(19 + wait_s, "signal", "B5") == "R" and trace.at(210, "signal", "B5") == "G"


def test_a_train_that_goes_on_checks_out():
    trace = play("2 occupy: 5T; 4 occupy: 6T; 5 clear: 5T", 10, RING, logic_only=True)
    assert trace.states("signal", "B5") == ["G", "R", "Y"] and not trace.words("alarm")


def test_one_trains_check_out_does_not_serve_the_next():
    trace = play("2 occupy: 5T; 4 occupy: 6T; 5 clear: 5T; 10 occupy: 5T; 12 clear: 5T", 20, RING, logic_only=True)
    assert trace.states("signal", "B5") == ["G", "R", "Y", "R"] and "never out" in trace.states("alarm", "5T")[0]


@pytest.mark.parametrize(("steps", "held"), [("", True), ("0 set: S-w; 1 occupy: 2T; 3 clear: 2T;", False)])
def test_at_a_line_end_only_a_train_that_came_from_inside_can_have_left(steps, held):
    more = "presets: {sections: {1T: {detection: check-in}}}"
    station = line(
        ["w a 500 1T", "a e 500 2T"], "{H: {kind: home, at: a, into: 2T}, S: {kind: starter, at: a, into: 1T}}", more
    )
    trace = play(steps + "2 occupy: 1T; 8 clear: 1T; 12 set: S-w", 16, station, logic_only=True)
    assert (trace.at(16, "signal", "S") == "R") == held == bool(trace.states("alarm", "1T"))


def test_a_train_from_the_other_branch_does_not_check_a_waiting_one_out():
    tracks = ["w a 300 1T", "a P.normal 20 PT", "n b 300 2T", "b P.reverse 20 PT", "P.toe c 20 PT", "c e 300 3T"]
    signals = "{H: {kind: home, at: a, into: PT}, J: {kind: home, at: b, into: PT}}"
    station = line(tracks, signals, "points: {P: {}}\npresets: {detection: check-in}", "{w: entry, n: entry, e: exit}")
    steps = "0 set: J-e; 1 occupy: 1T; 1 occupy: 2T; 10 occupy: PT; 11 clear: 2T; 11 clear: 1T"
    trace = play(steps, 16, station, logic_only=True)
    assert trace.states("alarm", "1T") and not trace.states("alarm", "2T")
