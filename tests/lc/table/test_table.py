import json
from itertools import combinations

import pytest
from support import ASAHI, JUNCTION, SAKURADAI, cautions, line, long, play, shared, table_of

from lc import InputError, table_data


def routes(station):
    return {route["id"]: route for route in table_data(table_of(station))["routes"]}


def ladder(crossovers, more=""):
    """Two ways past each of a row of islands."""
    tracks = ["w a 500 W", "a P0.toe 10 P0T"]
    for n in range(crossovers):
        after = f"P{n + 1}.toe" if n + 1 < crossovers else "e"
        tracks += [f"P{n}.normal Q{n}.normal 50 P{n}T", f"P{n}.reverse Q{n}.reverse 40 P{n}T"]
        tracks += [f"Q{n}.toe m{n} 10 P{n}T", f"m{n} {after} 10 P{n + 1}T"]
    points = ", ".join(f"P{n}: {{}}, Q{n}: {{}}" for n in range(crossovers))
    return line(tracks, "{S: {kind: home, at: a, into: P0T}}", f"points: {{{points}}}\n{more}")


def test_asahi():
    found = routes(ASAHI)
    assert sorted(found) == ["1R-2R", "1R-3R", "2R-east", "3R-east", "4L-west", "5L-west", "6L-4L", "6L-5L"]
    assert (found["6L-4L"]["points"], found["6L-4L"]["sections"]) == ({"22": "reverse"}, ["XT", "22T", "2T"])
    assert found["1R-2R"]["conflicts"] == ["1R-3R", "4L-west", "5L-west", "6L-5L", "6L-4L"]
    assert "6L-4L" not in routes(ASAHI.read_text() + "presets: {overlap: 0}")["1R-2R"]["conflicts"]


@pytest.mark.parametrize(("name", "count"), [("drain", 30), ("gretz", 181)])
def test_outside_stations_give_their_known_answers(name, count):
    found = routes(shared(f"ts2/{name}.yaml")).values()
    assert len(found) == count
    for known in json.loads(shared(f"ts2/{name}.routes.json").read_text()):
        alike = [each for each in found if (each["from"], each["to"]) == (known["from"], known["to"])]
        assert any(known["points"].items() <= each["points"].items() for each in alike), known


def test_slips_diamonds_and_coupled_ends():
    found = routes(JUNCTION)
    assert found["2R-3R"]["points"] == {"SA": "reverse", "SB": "normal"}
    assert "4R-41R" not in found, "a main route passes shunt signals"
    assert "3R-east" in found["4R-y1"]["conflicts"], "they cross on the diamond"
    assert "42L-7L" in found["41R-y1"]["conflicts"], "they start head-on, and share no section"
    assert routes(SAKURADAI)["6L-4L"]["points"] == {"23": "reverse", "21": "reverse", "22": "normal"}


def test_only_a_shunt_route_ends_at_an_entry_and_a_shared_post_takes_the_main_name():
    assert [name for name in routes(SAKURADAI) if name.endswith(("-ue", "-dw", "-31R"))] == ["31R-ue"]


def test_the_straightest_path_is_kept_and_alternatives_follow_in_order():
    assert routes(ladder(2))["S-e"]["points"] == dict.fromkeys(("P0", "Q0", "P1", "Q1"), "normal")
    every = routes(ladder(2, "presets: {alternative_routes: all}"))
    reversed_counts = {name: list(each["points"].values()).count("reverse") for name, each in every.items()}
    assert reversed_counts == {"S-e": 0, "S-e/2": 2, "S-e/3": 2, "S-e/4": 4}


def test_too_many_paths_are_refused():
    with pytest.raises(InputError, match="too many alternative paths"):
        table_of(ladder(40))


def test_no_route_needs_a_lever_both_ways():
    text = ladder(1).replace("Q0: {}", "Q0: {lever: P0}").replace("Q0.normal", "Q0.x")
    assert routes(text.replace("Q0.reverse", "Q0.normal").replace("Q0.x", "Q0.reverse")) == {}


def test_a_ring_leads_back_to_its_signal_and_a_balloon_leads_nowhere():
    ring = line(["a b 500 1T", "b c 500 2T", "c a 500 3T"], "{S: {kind: block, at: a, into: 1T}}", ends="{}")
    assert routes(ring)["S-S"]["sections"] == ["1T", "2T", "3T"]
    assert play("1 occupy: 2T", 2, ring).states("signal", "S") == ["G", "R"]
    tracks = ["w a 500 W", "a P.toe 10 PT", "P.normal b 10 PT", "b c 900 L", "c P.reverse 10 PT"]
    balloon = line(tracks, "{S: {kind: home, at: a, into: PT}}", "points: {P: {}}", "{w: line}")
    assert routes(balloon) == {}
    assert "no route starts" in next(cautions(table_of(balloon))).cause


def test_a_boundary_at_the_points_themselves_locks_them_from_both_sides():
    tracks = ["w a 500 W", "a P.toe 10 PT", "P.normal e 500 E", "P.reverse y 100 Y"]
    text = line(tracks, "{S: {kind: home, at: a, into: PT}}", "points: {P: {}}", "{w: line, e: line, y: buffer}")
    assert routes(text)["S-y"]["points"] == {"P": "reverse"}
    assert play("1 occupy: Y; 3 throw: P, to: reverse", 5, text).states("points", "P") == ["normal"]


@pytest.mark.parametrize("station", [ASAHI, long(JUNCTION), long(SAKURADAI)], ids=lambda path: path.stem)
def test_conflicts_are_exactly_the_pairs_that_the_logic_refuses(station):
    found = {name: route for name, route in routes(station).items() if not route["automatic"]}
    for one, other in combinations(found, 2):
        for gap in (0, 8):
            trace = play(f"2 set: {one}; {2 + gap} set: {other}", 3 + gap, station, logic_only=True)
            assert len(trace.words("refusal")) == (other in found[one]["conflicts"]), (one, other, gap)
        assert (other in found[one]["conflicts"]) == (one in found[other]["conflicts"])
