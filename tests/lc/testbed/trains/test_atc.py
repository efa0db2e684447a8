"""Cab signals and self-driving trains away from the ring: diamonds, shunt signals, loops, links and overruns."""

import pytest
from line_support import line_file, play_line
from logic_support import edited
from support import kubun, line, play, table_of

from lc import InputError, load_line
from lc.logic.generate import generate_logic
from lc.onboard.stopping import Stopping

ONE_WAY = "{w: entry, e: exit}"
TRAIN = "train: T, from: w, length: 60, ato: {mode: unmanned}"

ACROSS = "n c 400 NT", "c X.b1 100 XT", "X.b2 d 100 XT", "d s 400 ST"
PAST_POINTS = "b c 200 1T,name:one", "d f 200 2T,name:two", "c e 400 3T", "f g 400 4T"
DIAMOND = line(
    ["w a 400 WT", "a X.a1 100 XT", "X.a2 b 100 XT", "b e 400 ET", *ACROSS],
    "{H: {kind: home, at: a, into: XT}, S: {kind: starter, at: b, into: ET}, "
    "J: {kind: home, at: c, into: XT}, B: {kind: block, at: d, into: ST}}",
    "diamonds: [X]\natc: {}",
    "{w: entry, e: exit, n: entry, s: exit}",
)
SHUNT = line(
    ["w z 200 ZT", "z a 200 AT", "a b 200 BT", "b c 200 CT", "c e 400 DT"],
    "{H: {kind: home, at: z, into: AT}, X: {kind: shunt, at: b, into: CT}, S: {kind: starter, at: c, into: DT}}",
    "atc: {}",
    ONE_WAY,
)
LOOP = line(
    ["w z 200 ZT", "z a 130 WT", "a 21.toe 10 PT", "21.normal b 10 PT", "21.reverse d 10 PT", *PAST_POINTS],
    "{H: {kind: home, at: a, into: PT}, B: {kind: block, at: c, into: 3T}, C: {kind: block, at: f, into: 4T}}",
    "points: {21: {}}\natc: {}\nplatforms: {P1: {track: one, at: 90}, P2: {track: two, at: 40}}",
    "{w: entry, e: exit, g: exit}",
).replace(",name:", ", name: ")


def drive(station, steps, until, **options):
    return play(steps, until, station, logic_only=True, **options)


def stops(trace):
    return [(event.state, event.error_m) for event in trace.events if event.kind == "stop"]


def test_a_diamond_sends_the_signal_of_the_way_that_is_reserved():
    trace = drive(DIAMOND, "1 set: H-S; 5 set: S-e; 8 cancel: H-S; 8 cancel: S-e; 11 set: J-B", 14)
    assert [trace.at(at, "cab", "XT") for at in (0.5, 4, 7, 10, 14)] == ["0", "0", "50", "0", "50"]


def test_a_main_route_gives_authority_past_a_shunt_signal_and_a_shunt_route_gives_none():
    trace = drive(SHUNT, "1 set: X-S; 4 cancel: X-S; 6 set: H-S", 9)
    assert trace.at(3, "signal", "X") == "proceed" and [trace.at(at, "cab", "BT") for at in (3, 9)] == ["0", "38"]


def test_a_train_that_overruns_a_signal_put_back_stays_where_it_stops():
    entered = drive(LOOP, f"0 set: H-C; 1 {TRAIN}", 40).when("section", "PT", "occupied")
    trace = drive(LOOP, f"0 set: H-C; 1 {TRAIN}; {entered - 1:.1f} cancel: H-C", 80)
    assert trace.states("train", "T")[-1] == "overrun" and trace.at(80, "atc", "T") == "emergency"


@pytest.mark.parametrize("seed", range(3))
def test_a_train_that_read_one_platforms_marker_stops_at_the_other(seed):
    ((platform, error_m),) = stops(drive(LOOP, f"1 {TRAIN}; 60 set: H-C", 110, head=f"seed: {seed}"))
    assert platform == "P2" and abs(error_m) < 0.35


@pytest.mark.parametrize("trusting", [False, True])
def test_the_doors_stay_shut_where_a_marker_promised_a_platform_and_there_is_none(monkeypatch, trusting):
    station, steps = LOOP.replace(", P2: {track: two, at: 40}", ""), f"1 {TRAIN}; 60 set: H-C"
    stopped = drive(station, steps, 110).when("train", "T", "stopped", after=62)
    if trusting:
        monkeypatch.setattr(Stopping, "is_sure", True)
    steps += f"; {stopped + 0.15:.2f} drive: T, mode: manual, doors: open"
    trace = drive(station, steps, round(stopped + 3), clean=False)
    assert any("doors open away from a stopping mark" in each.state for each in trace.failures) == trusting
    assert bool(trace.words("refusal")) != trusting


def test_a_platform_overrun_is_in_the_trace_and_is_warned_of(tmp_path):
    more = "atc: {speeds: [110]}\nplatforms: {P: {track: p, at: 900}}"
    station = line(["w a 1500 1T,name:p", "a e 900 2T"], "{B: {kind: block, at: a, into: 2T}}", more, ONE_WAY)
    station = station.replace(",name:", ", name: ").replace("line_speed: 60", "line_speed: 110")
    trace = drive(station, "1 train: T, from: w, ato: {control: constant-speed}", 70)
    assert stops(trace)[0][1] > 20 and "missed the mark" in trace.states("alarm", "T")[0]
    assert trace.states("doors", "T") == ["closed"]
    (tmp_path / "s.yaml").write_text(station)
    assert "too fast for ATO to stop" in kubun("check", tmp_path / "s.yaml").stderr


def test_the_judge_sees_a_train_let_past_a_signal_at_stop():
    blind = edited(SHUNT, lambda expr: expr in ("S.HR", "S.HKR"), lambda _: True, "CABR")
    trace = drive(SHUNT, f"0 set: H-S; 1 {TRAIN}", 90, logic=blind, clean=False)
    assert any("though it had room to stop" in each.state for each in trace.failures)


def test_the_judge_sees_a_train_let_in_too_fast():
    slow = SHUNT.replace("section: CT", "section: CT, speed: 35")
    trace = drive(slow, f"0 set: H-S; 0 set: S-e; 1 {TRAIN}", 90, logic=generate_logic(table_of(SHUNT)), clean=False)
    assert any("T ran too fast for CT" in each.state for each in trace.failures)


def linked(folder, speed=60, speeds="[15, 50]"):
    atc = "atc: {speeds: [15, 50]}\nlinks: {L: {end: e, to: B}}"
    first = line(["w a 300 1T", "a b 300 2T", "b e 100 3T"], "{B: {kind: block, at: a, into: 2T}}", atc, ONE_WAY)
    atc = f"atc: {{speeds: {speeds}}}\nlinks: {{L: {{end: w, to: S}}}}"
    second = line(["w a 200 1T", "a b 200 2T", "b e 300 3T"], "{H: {kind: home, at: b, into: 3T}}", atc, ONE_WAY)
    return line_file(folder, first, second.replace("station: S", "station: B").replace("1T", f"1T, speed: {speed}"))


@pytest.mark.parametrize(("limit", "sent"), [(60, "50"), (20, "15")])
def test_the_cab_signal_keeps_to_what_lies_past_a_link(tmp_path, limit, sent):
    trace = play_line(linked(tmp_path, limit), f"1 station: S, {TRAIN}", 240, logic_only=True)
    assert trace.at(5, "cab", "S/3T") == sent
    assert trace.at(240, "section", "B/2T") == "occupied" and trace.at(240, "train", "T") == "stopped"


def test_a_lost_link_sends_zero(tmp_path):
    trace = play_line(linked(tmp_path), "3 station: S, fault: cut, between: L, for: 3", 5)
    assert [trace.at(at, "cab", "S/3T") for at in (2.9, 5)] == ["50", "0"]


def test_both_ends_of_a_link_need_the_same_cab_signals(tmp_path):
    with pytest.raises(InputError, match="different cab signals"):
        load_line(linked(tmp_path, speeds="[25, 50]"))
