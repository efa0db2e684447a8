"""Trains that come in at a line end, and have yet to reach a signal."""

from logic_support import edited
from support import ROOT, play

FROM_THE_SIDE = ROOT / "tests/stations/joins-from-the-side.yaml"
BOTH_COME = "1 train: A, from: side; 3 set: H-e; 3 train: B, from: w"


def test_no_route_is_set_against_a_train_that_would_join_it_from_the_side():
    trace = play(BOTH_COME, 100, FROM_THE_SIDE, logic_only=True)
    assert trace.words("refusal") == ["set H-e: a train is coming in from outside, toward S"]
    heedless = edited(FROM_THE_SIDE, "S[side>d].NIPR", True)
    trace = play(BOTH_COME, 100, FROM_THE_SIDE, clean=False, logic_only=True, logic=heedless)
    assert "collision: trains A and B meet at 1" in trace.words("breach")


def test_nor_against_one_whose_first_signal_is_a_shunt_signal():
    steps = "1 train: T, from: w, speed: 40; 5 set: S-T; 6 train: U, from: e"
    trace = play(steps, 300, ROOT / "tests/stations/shunt-signal-first.yaml", logic_only=True)
    assert trace.words("refusal")[0] == "set S-T: a train is coming in from outside, toward W"
