"""Roads, work zones and closures that lie just past a link, and the layouts that a link cannot serve."""

import pytest
from line_support import breaches_with, line_file, play_line, terminus
from logic_support import edited
from support import cautions, kubun, line, long, table_of

from lc import InputError, load_line
from lc.logic import names as n

# A's starter is 60 m from the link.
NEAR = terminus("A", "B").replace("length: 100", "length: 30").replace("length: 400", "length: 30")
SIGNAL = "{H: {kind: home, at: b, into: 2T}}"
ROAD = "crossings: {K: {over: [{track: in, at: 100}], obstacle_detector: true}}"


def beyond(more, signals=SIGNAL, ends="{w: line, e: buffer}", links="{L: {end: w, to: A}}"):
    text = line(["w b 400 1T", "b c 400 2T", "c e 400 3T"], signals, f"links: {links}\n{more}", ends)
    named = text.replace("section: 1T", "section: 1T, name: in").replace("section: 2T", "section: 2T, name: past")
    return named.replace("station: S", "station: B")


def run(folder, more, steps, until, **options):
    return play_line(line_file(folder, NEAR, beyond(more, **options)), steps, until, logic_only=True)


def test_a_starter_waits_for_the_neighbours_road_if_a_train_is_at_it(tmp_path):
    trace = run(tmp_path, ROAD, "1 station: A, occupy: PT; 20 station: A, set: S-line", 60)
    assert 20 < trace.when("crossing", "B/K", "warning") < 24
    road_s = 100 / (60 / 3.6)
    assert 20 <= trace.when("signal", "A/S", "Y") + road_s - trace.when("crossing", "B/K", "closed") < 22
    assert kubun("check", tmp_path / "line.yaml").returncode == 0


def test_with_no_train_the_starter_clears_and_the_road_stays_open(tmp_path):
    signals = "{D: {kind: block, at: b, into: 2T}}"
    trace = run(tmp_path, ROAD.replace("in, at: 100", "past, at: 10"), "1 station: A, set: S-line", 10, signals=signals)
    assert trace.at(10, "signal", "A/S") != "R" and trace.at(10, "crossing", "B/K") == "open"


@pytest.mark.parametrize("device", ["crossing", "detector"])
def test_a_fault_at_the_neighbours_road_puts_the_starter_back(tmp_path, device):
    steps = f"0 station: A, occupy: PT; 1 station: A, set: S-line; 45 station: B, fail: {{{device}: K}}"
    assert run(tmp_path, ROAD, steps, 48).states("signal", "A/S") == ["R", "Y", "R"]


@pytest.mark.parametrize("more", [ROAD, "safety_sidings: {K: {end: e, protects: [1T]}}"], ids=["obstacle", "siding"])
def test_the_judge_sees_a_starter_that_ignores_the_neighbours_detector(tmp_path, more):
    path = line_file(tmp_path, NEAR, beyond(more))
    steps = "0 station: A, occupy: PT; 1 station: A, set: S-line; 45 station: B, fail: {detector: K}"
    deaf = {"B/": edited(beyond(more), n.detector_normal("K"), True)}
    assert breaches_with(path, {}, steps, 48) == []
    assert breaches_with(path, deaf, steps, 48) == ["signal A/S shows proceed though detector B/K has tripped"]


def test_track_workers_are_warned_of_a_train_that_waits_at_the_neighbours_signal(tmp_path):
    trace = run(tmp_path, "work_zones: {gang: {sections: [1T]}}", "3 station: A, occupy: PT", 5)
    assert [trace.at(at, "work_zone", "B/gang") for at in (2, 4)] == ["clear", "warning"]


def test_a_train_that_has_left_over_the_link_may_turn_back_so_it_still_locks_the_approach(tmp_path):
    path = line_file(tmp_path, NEAR.replace("station: A", "station: B").replace("to: B", "to: A"), terminus("A", "B"))
    steps = """
        1 station: B, set: S-line; 5 station: B, occupy: AT; 6 station: B, occupy: LT; 7 station: B, clear: AT
        8 station: A, occupy: LT; 9 station: B, clear: LT; 15 station: B, set: H-stop; 18 station: B, cancel: H-stop"""
    trace = play_line(path, steps, 25, logic_only=True)
    assert trace.at(25, "direction", "A/L") == "inbound" and trace.at(25, "route", "B/H-stop") == "releasing"


def test_the_way_in_is_not_closed_in_front_of_a_train_from_the_neighbour(tmp_path):
    steps = """
        1 station: A, set: S-line; 5 station: B, turn: C, to: closed; 6 station: A, cancel: S-line
        10 station: B, turn: C, to: closed; 12 station: A, set: S-line"""
    trace = run(tmp_path, "closures: {C: {sections: [1T]}}", steps, 18)
    assert trace.words("refusal") == ["B: turn C closed: a train may be coming from link L"]
    assert trace.states("signal", "A/S") == ["R", "Y", "R"]


def test_a_shunt_move_is_not_sent_into_the_neighbours_closure(tmp_path):
    path = line_file(tmp_path, NEAR.replace("starter", "shunt"), beyond("closures: {C: {sections: [1T]}}"))
    steps = "3 station: B, turn: C, to: closed; 5 station: A, set: S-line; 12 station: B, turn: C, to: open"
    assert 12 < play_line(path, steps, 14, logic_only=True).when("signal", "A/S", "proceed") < 14


def one_way(folder, more):
    return line_file(folder, NEAR.replace("line: line", "line: exit"), beyond(more, ends="{w: entry, e: buffer}"))


LATE = "2 station: A, fault: delay, by: 0.15, between: L, for: 20; 3 station: A, occupy: PT; 6 station: A, set: S-line"


@pytest.mark.parametrize("at", [6, long(5.8), long(6.2), long(8), long(8.2)])
def test_routes_set_at_once_on_both_sides_of_a_slow_link_still_wait_for_the_road(tmp_path, at):
    path = one_way(tmp_path, ROAD.replace("in, at: 100", "past, at: 1"))
    path.with_name("s1.yaml").write_text(path.with_name("s1.yaml").read_text().replace("400", "50", 1))
    trace = play_line(path, f"{LATE}; {at} station: B, set: H-e", 11)
    assert trace.at(11, "crossing", "B/K") == "warning"
    assert "R" in (trace.at(11, "signal", "A/S"), trace.at(11, "signal", "B/H"))


def test_a_closure_that_races_a_route_never_lets_the_signal_clear(tmp_path):
    path = one_way(tmp_path, "closures: {C: {sections: [1T]}}")
    trace = play_line(path, f"{LATE}; 6 station: B, turn: C, to: closed", 10)
    assert trace.at(10, "closure", "B/C") == "closed" and trace.states("signal", "A/S") == ["R"]


def test_a_ring_of_short_controllers_starts_and_tells_of_no_distant_train(tmp_path):
    def part(number):
        rear, ahead = (number - 1) % 3, (number + 1) % 3
        links = f"{{L{number}: {{end: w, to: P{rear}}}, L{ahead}: {{end: e, to: P{ahead}}}}}"
        more = f"links: {links}\nwork_zones: {{gang: {{sections: [1T], warning: 10}}}}"
        text = line(["w a 100 1T", "a e 300 2T"], "{D: {kind: block, at: a, into: 2T}}", more, "{w: entry, e: exit}")
        return text.replace("station: S", f"station: P{number}")

    trace = play_line(line_file(tmp_path, *map(part, range(3))), "6 station: P0, occupy: 2T", 8, logic_only=True)
    assert [trace.at(5, "signal", f"P{number}/D") for number in range(3)] == ["G"] * 3
    assert [trace.at(8, "work_zone", f"P{number}/gang") for number in (1, 2)] == ["warning", "clear"]


def test_a_request_that_is_not_answered_raises_an_alarm(tmp_path):
    trace = run(tmp_path, "", "0 station: B, occupy: 1T; 1 station: A, set: S-line", 33)
    assert "asked for and not given" in trace.states("alarm", "A/L")[0]


BOTH = "{L: {end: w, to: A}, M: {end: e, to: C}}"
BLOCKS = "{D: {kind: block, at: b, into: 2T}, U: {kind: block, at: c, into: 2T}}"


@pytest.mark.parametrize(
    "text",
    [
        beyond("", "{D: {kind: home, at: c, into: 3T}, U: {kind: home, at: b, into: 1T}}", "{w: line, e: line}", BOTH),
        beyond("", BLOCKS.replace("block", "home", 1), "{w: line, e: line}", BOTH),
        beyond("", BLOCKS, "{w: line, e: line}"),
        beyond("direction_levers: {E: {end: e}}", BLOCKS, "{w: line, e: line}"),
    ],
    ids=["homes back to back", "a home one way", "an open end", "a lever"],
)
def test_two_single_lines_over_one_track_are_refused(text):
    with pytest.raises(InputError, match="could be let onto the same track"):
        table_of(text)


def test_a_shunt_move_out_against_a_one_way_link_is_refused_until_it_is_left_out():
    signals = "{H: {kind: home, at: b, into: 2T}, X: {kind: shunt, at: b, into: 1T}}"
    with pytest.raises(InputError, match="route X-w runs against the trains from link 'L'"):
        table_of(beyond("", signals, "{w: entry, e: buffer}"))
    assert table_of(beyond("presets: {routes: {X-w: {provided: false}}}", signals, "{w: entry, e: buffer}")).links


def test_a_neighbour_too_short_to_see_a_train_in_time_is_told_of(tmp_path):
    short = NEAR.replace("stop: buffer", "stop: entry")
    done = kubun("check", line_file(tmp_path, short, beyond("work_zones: {gang: {sections: [1T]}}")))
    assert "a train from 'w' is seen only 16 s before work zone 'gang'" in done.stderr


def test_a_timed_crossing_holds_every_station_to_its_acceleration(tmp_path):
    timed = beyond(ROAD.replace("obstacle_detector", "timed") + "\npresets: {acceleration: 1.5}")
    with pytest.raises(InputError, match=r"timed crossings rely on 1\.5"):
        load_line(line_file(tmp_path, NEAR, timed))


def test_direction_levers_whose_single_lines_overlap_are_warned_of():
    homes = "{D: {kind: home, at: c, into: 3T}, U: {kind: home, at: b, into: 1T}}"
    text = line(["w b 400 1T", "b c 400 2T", "c e 400 3T"], homes, "direction_levers: {W: {end: w}, E: {end: e}}")
    assert [each.line for each in cautions(table_of(text)) if "'W' and 'E' overlap" in each.cause] == [7]


@pytest.mark.parametrize(
    ("more", "step", "words"),
    [
        (ROAD, "fail: {crossing: K}", "though crossing B/K has a fault"),
        ("closures: {Work: {sections: [1T]}}", "turn: Work, to: closed", "into closure B/Work"),
    ],
    ids=["crossing", "closure"],
)
def test_the_judge_sees_a_signal_cleared_toward_trouble_past_a_link(tmp_path, more, step, words):
    path, steps = line_file(tmp_path, NEAR, beyond(more)), f"2 station: B, {step}; 4 station: A, set: S-line"
    play_line(path, steps, 60, logic_only=True)
    found = breaches_with(path, {"A/": edited(NEAR, n.heard("L", "CLEAR"), True)}, steps, 60)
    assert any(words in each for each in found), found
