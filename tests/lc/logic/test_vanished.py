"""A train that leaves one section and shows in no other. Each test also takes the memory out, and sees the harm."""

import pytest
from line_support import breaches_with, line_file, play_line
from logic_support import edited
from support import line, play


def forgetful(station):
    return edited(station, lambda expr: isinstance(expr, str) and expr.endswith(".NVR"), lambda _: True)


def fast(*args):
    return line(*args).replace("line_speed: 60", "line_speed: 90")


JUNCTION = fast(
    ["w0 w 1200 V", "w a 900 W", "a 1.toe 30 1T", "1.normal b 60 1T", "1.reverse d 60 1T", "b e 700 P", "d f 700 Q"],
    "{H: {kind: home, at: a, into: 1T}}",
    "points: {1: {}}",
    "{w0: line, e: buffer, f: buffer}",
)
PLAIN = fast(
    ["w a 1200 W", "a b 700 P", "b c 300 1T", "c d 60 X", "d e 900 E"],
    "{H: {kind: home, at: a, into: P}, S: {kind: starter, at: b, into: 1T}}",
    "",
    "{w: entry, e: exit}",
)
ROAD = PLAIN.replace("section: X", "section: X, name: r") + "crossings: {K: {over: [{track: r, at: 30}]}}"
THROUGH = "2 set: H-S; 2 set: S-e; 3 train: A, from: w"
CASES = {
    "derailment": (
        JUNCTION,
        "2 set: H-e; 2 miss: W, for: 58; 3 train: A, from: w0; 87 cancel: H-e; 88 throw: 1, to: reverse",
    ),
    "open road": (ROAD, f"{THROUGH}; 2 miss: P, for: 50"),
    "people": (PLAIN + "work_zones: {Z: {sections: [1T]}}", f"{THROUGH}; 2 miss: P, after: 1, for: 30"),
}


@pytest.mark.parametrize("hazard", CASES)
def test_a_vanished_train_still_counts(hazard):
    station, steps = CASES[hazard]
    play(steps, 140, station, logic_only=True)
    trace = play(steps, 140, station, clean=False, logic_only=True, logic=forgetful(station))
    assert any(each.startswith(hazard) for each in trace.words("breach")), trace.failures


def test_a_section_that_only_flickers_has_had_no_train():
    steps = "2 set: H-e; 4 occupy: W; 5 clear: W; 70 cancel: H-e"
    assert play(steps, 72, JUNCTION, logic_only=True).at(72, "route", "H-e") == "idle"


def passing_place(name, neighbour, end):
    signals = """{H: {kind: home, at: a, into: P}, S: {kind: starter, at: b, into: E},
      H2: {kind: home, at: b, into: P}, S2: {kind: starter, at: a, into: W}}"""
    more = f"links: {{L: {{end: {end}, to: {neighbour}}}}}\npresets: {{overlap: 0}}"
    return fast(["w a 1000 W", "a b 700 P", "b e 1000 E"], signals, more).replace("station: S", f"station: {name}")


@pytest.mark.parametrize("after", [0, 8])
@pytest.mark.one_in(2)
def test_a_single_line_is_not_turned_against_a_train_that_has_vanished_on_it(tmp_path, after):
    stations = {"A/": passing_place("A", "B", "e"), "B/": passing_place("B", "A", "w")}
    steps = f"""
        3 station: B, train: T2, from: e, plan: [H2-S2, {{wait: 120}}, S2-w]
        100 station: A, train: T1, from: w, plan: [H-S, S-e]; 100 station: B, miss: W, after: {after}, for: 40"""
    path = line_file(tmp_path, *stations.values())
    assert play_line(path, steps, 300, logic_only=True).words("excused") == []
    found = breaches_with(path, {prefix: forgetful(text) for prefix, text in stations.items()}, steps, 300)
    assert "stranding: trains T2 and T1 are let onto one single line" in found
