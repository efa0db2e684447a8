"""Dense stations: their lines stay straight, and their names stay apart."""

from collections import defaultdict
from xml.etree import ElementTree

import pytest
from picture_checks import check, rows, size, spots
from sketches import sketch, text_of
from throats import Throat, branching_throat, hard_terminus, random_throat, rewritten

from lc.benchmark.terminus import terminus_text
from lc.drawing.geometry import ROW
from lc.drawing.svg import draw
from lc.station.loader import parse_station


def check_throat(written, seed):
    """Each line that enters runs level to a buffer stop, and the lines keep their order."""
    station = parse_station(text_of(rewritten(written, seed)))
    plan = check(station)
    assert plan.flyovers == [] and 'class="leader"' not in draw(station)
    ends, level = spots(plan.ends), defaultdict(float)
    for (x1, y1), (x2, y2) in (
        path[i : i + 2] for paths in plan.tracks.values() for path in paths for i in range(len(path) - 1)
    ):
        level[y1] += abs(x2 - x1) * (y1 == y2)
    lines = sum(name[0] == "w" for name in ends)
    fan = len(ends) // lines - 1
    for line in range(lines):
        (x, y), (last_x, last_y) = ends[f"w{line}"], ends[f"z{(line + 1) * fan}"]
        assert y == last_y and level[y] >= abs(last_x - x) - 1
    return station, plan


def test_a_terminus_of_18_platforms_has_straight_lines_and_no_false_crossing():
    station, plan = check_throat(hard_terminus(), 1)
    stops = [mark.spot for mark in plan.ends if mark.name[0] == "z"]
    assert len({x for x, _ in stops}) == 1 and len({y for _, y in stops}) == 18
    width, height = size(station)
    assert width < 6000 and height < 1500


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.one_in(8)
def test_throats_have_straight_lines_and_no_false_crossing(seed):
    check_throat(random_throat(seed), seed)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(10))
def test_large_throats_have_straight_lines_and_no_false_crossing(seed):
    check_throat(random_throat(seed, most=12, moves=16), seed)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(10))
def test_throats_whose_lines_cross_part_and_join_seldom_have_a_false_crossing(seed):
    missed = {5: 4}  # the search is bounded
    assert len(check(parse_station(text_of(branching_throat(seed, 8, 30)))).flyovers) <= missed.get(seed, 0)


@pytest.mark.long
def test_the_terminus_of_700_routes_is_drawn():
    assert check(parse_station(terminus_text(14, 25))).flyovers == []


@pytest.mark.parametrize(("above", "below"), [("x", "x"), ("x", ""), ("sx", "xs")])
def test_a_scissors_across_several_lines_is_one_x(above, below):
    throat = Throat(lines := 2 + len(above + below))
    throat.scissors(len(above), above, below)
    _, plan = check_throat(throat.station(1), 0)
    level = {path[0][1] for paths in plan.tracks.values() for path in paths if path[0][1] == path[1][1]}
    assert len(level) == lines


def test_three_signals_on_one_post_stand_apart():
    station = sketch("w a 1.toe", "1.normal b e", "1.reverse c z")
    home = station["signals"]["Sa"]
    station["signals"] |= {"shunting": home | {"kind": "shunt"}, "calling": home | {"kind": "calling-on"}}
    assert max(len(post.signals) for post in check(parse_station(text_of(station))).posts) == 3


def test_a_track_runs_straight_past_its_derailer():
    station = sketch("w a 1.toe", "1.reverse b z", points={"1": {"derailer": True}})
    ends = spots(check(parse_station(text_of(station))).ends)
    assert ends["w"][1] == ends["z"][1] != ends["1.ground"][1]


@pytest.mark.parametrize(("derailer", "straight"), [(True, "reverse"), (False, "normal")])
def test_the_blades_show_the_leg_that_is_set_whichever_is_straight(derailer, straight):
    ways = ["w a 1.toe", "1.reverse b z", *["1.normal e"] * (not derailer)]
    root = ElementTree.fromstring(draw(parse_station(text_of(sketch(*ways, points={"1": {"derailer": derailer}})))))
    assert "H" in root.find(f".//*[@class='blades cut-{straight}']").get("d")


def test_a_ladder_between_a_line_and_its_sidings_goes_down_in_steps():
    ways = ["w a 1.toe", "1.normal b c 2.normal", "2.toe d e", "1.reverse L0.toe", "2.reverse R0.toe"]
    ways += [f"{side}{i}.normal {side}{i + 1}.toe" for side in "LR" for i in range(4)]
    ways += [f"L{i}.reverse c{i} d{i} R{i}.reverse" for i in range(5)] + ["L4.normal f g R4.normal"]
    plan = check(parse_station(text_of(sketch(*ways))))
    points = spots(plan.points)
    assert [abs(points[f"L{i}"][1] - points["1"][1]) / ROW for i in range(4)] == [1, 2, 3, 4]


def test_a_line_runs_straight_past_a_loop_that_joins_normal_legs_to_reverse_ones():
    station = parse_station(
        text_of(sketch("w a 1.toe", "1.normal b c 2.reverse", "1.reverse d f 2.normal", "2.toe g e"))
    )
    row = rows(check(station))
    assert row["waT"] == row["geT"] and row["waT"] in (row["bcT"], row["dfT"])
