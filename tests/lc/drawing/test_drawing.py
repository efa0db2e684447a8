"""The track diagram: its geometry on real, awkward and random layouts, and the command."""

import re
from collections import Counter
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from picture_checks import SVG, check, check_ways, drawn, rows, spots
from sketches import SHAPES, random_station, sketch, text_of
from support import ASAHI, JUNCTION, ROOT, SAKURADAI, kubun, shared

from lc.drawing.plan import Plan
from lc.drawing.svg import draw
from lc.station.joined import joined
from lc.station.line_file import load_rails
from lc.station.loader import load_station, parse_station

RING = ROOT / "config/stations/ring.yaml"
SATOYAMA = ROOT / "config/lines/satoyama.yaml"


@pytest.mark.parametrize("path", [ASAHI, SAKURADAI, JUNCTION], ids=lambda path: path.stem)
def test_our_stations_are_drawn_without_false_crossings(path):
    assert check(load_station(path)).flyovers == []


@pytest.mark.parametrize(("name", "most"), [("drain", 0), ("gretz", 0)])
@pytest.mark.one_in(2)
def test_outside_layouts_are_drawn(name, most):
    assert len(check(load_station(shared(f"ts2/{name}.yaml"))).flyovers) <= most


@pytest.mark.parametrize("name", SHAPES)
def test_awkward_shapes_are_drawn(name):
    assert len(check(parse_station(SHAPES[name])).flyovers) <= (name in ("flyover", "eight"))


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.one_in(4)
def test_random_layouts_are_drawn(seed):
    check(parse_station(random_station(seed)))


def test_a_track_with_two_roads_at_one_place_is_one_unbroken_path():
    station = parse_station(random_station(62))
    check_ways(station, drawn(station))


def test_the_demo_station_looks_like_its_sketch():
    station = load_station(SAKURADAI)
    plan = Plan(station)
    ends, row = spots(plan.ends), rows(plan)
    assert row["1T"] < row["2T"] < row["ST"] < row["3T"]
    assert ends["dw"][0] == ends["uw"][0] < ends["de"][0] == ends["ue"][0]
    assert ends["dw"][1] == ends["de"][1] and ends["uw"][1] == ends["ue"][1]
    assert len(plan.roads) == 1
    assert int(ElementTree.fromstring(draw(station)).get("width")) <= 1400


@pytest.mark.parametrize(("name", "size"), [("ladder", 24), ("stairs", 5)])
def test_the_tracks_of_a_yard_lie_in_turn(name, size):
    row = rows(Plan(parse_station(SHAPES[name])))
    found = [row[f"c{i}d{i}T"] for i in range(size)]
    assert found in (sorted(found), sorted(found, reverse=True))


def test_a_ring_is_a_racetrack_with_platforms_on_both_sides_and_arrows_the_way_that_trains_go():
    station = load_station(RING)
    plan, root = check(station), ElementTree.fromstring(draw(station))
    assert int(root.get("width")) < min(1500, 4 * int(root.get("height")))
    sides = Counter(plan.tracks[place.track][0][0][1] for place in station.lineside.platforms.values())
    assert sorted(sides.values()) == [3, 4]
    assert {(post.spot[1], post.across) for post in plan.posts} == {(min(sides), 1), (max(sides), -1)}
    assert [down for _, down in sorted(plan.ways)] == [-1, 1]


def test_a_ring_that_is_signalled_against_its_tracks_has_its_arrows_by_the_signals():
    signals = {f"S{at}": {"kind": "block", "at": at, "into": f"{before}{at}T"} for before, at in pairwise("abcda")}
    plan = check(parse_station(text_of(sketch("a b c d a") | {"signals": signals})))
    top = min(post.spot[1] for post in plan.posts)
    (clockwise,) = {post.across * (1 if post.spot[1] == top else -1) for post in plan.posts}
    assert [down for _, down in sorted(plan.ways)] == [-clockwise, clockwise]


@pytest.mark.parametrize("name", ["ring-and-loop", "ring-and-siding"])
def test_a_ring_with_points_is_folded_in_half_and_has_no_arrows_if_worked_both_ways(name):
    plan = Plan(parse_station(SHAPES[name]))
    (_, most), (_, next_most) = Counter(spot[1] for spot, _ in plan.joints).most_common(2)
    assert most - next_most <= 3 and plan.ways == []


def test_the_tracks_of_a_double_ring_lie_one_within_the_other():
    assert len(set(Plan(parse_station(SHAPES["double-ring"])).ring_middles)) == 1


def headings(station):
    found = ElementTree.fromstring(draw(station)).iterfind(".//*[@data-kind='station']")
    return {each.get("data-id"): each.find(f"{SVG}text") for each in found}


def test_a_line_has_a_heading_over_each_station_and_short_names():
    line = load_rails(SATOYAMA)
    plan, texts = check(line), Counter(each.text for each in ElementTree.fromstring(draw(line)).iter(f"{SVG}text"))
    assert [texts[name] for name in ("Satoyama", "Kawabe", "Nohara", "Yamate", "1R")] == [1, 1, 1, 1, 2]
    assert not any("/" in text for text in texts)
    x = {name: float(text.get("x")) for name, text in headings(line).items()}
    first, second = sorted(spot[0] for spot, _ in plan.boundaries)
    assert x["Kawabe"] < first < x["Nohara"] < second < x["Yamate"]


def branching_line():
    def station(name, *ways, **links):
        links = {link: {"end": end, "to": link.replace(name, "")} for link, end in links.items()}
        return parse_station(text_of(sketch(*ways, station=name, links=links)))

    stations = {
        "A": station("A", "w a 1.toe", "1.normal b e1", "1.reverse c e2", AB="e1", AC="e2"),
        "B": station("B", "w a b/c d e", AB="w"),
        "C": station("C", "w a b c e", AC="w"),
    }
    return joined("Branches", stations, "line.yaml")


def test_stations_that_lie_one_over_the_other_each_have_their_heading_nearest():
    line = branching_line()
    plan = check(line)
    level = {name: plan.stretches[f"{name}/waT"][0][0][1] for name in "BC"}
    for name in level:
        assert min(level, key=lambda other: abs(level[other] - float(headings(line)[name].get("y")))) == name
    assert ">ab/cT<" in draw(line)


def test_a_slash_in_the_names_of_one_station_does_not_make_it_a_line():
    station = parse_station(text_of(sketch("w/1 x/2 e/3")))
    assert headings(station) == {} and ">w/1x/2T<" in draw(station)


def test_the_light_style_is_the_same_picture_without_colour():
    dark, light = (kubun("draw", ASAHI, "--style", style).stdout for style in ("dark", "light"))
    assert dark == draw(load_station(ASAHI)) and dark.split("</style>")[1] == light.split("</style>")[1]
    assert set(re.findall(r"#\w+", light)) == {"#000", "#fff", "#eee"}
    assert light in kubun("table", ASAHI, "--html").stdout


def test_a_false_crossing_is_drawn_as_a_bridge():
    station = parse_station(random_station(148))
    assert draw(station).count('class="parapet"') == len(check(station).flyovers) > 0


def test_signals_stand_on_the_left_of_the_direction_of_travel():
    station = load_station(ASAHI)
    root = ElementTree.fromstring(draw(station))
    for post in Plan(station).posts:
        name = post.signals[0].name
        y = float(root.find(f".//*[@data-kind='signal'][@data-id='{name}']/{SVG}text").get("y"))
        assert (post.across > 0) == (y < post.spot[1]) == name.endswith("R")


def test_coupled_ends_carry_the_name_of_their_lever():
    levers = Counter(re.findall(r'data-kind="points" data-id="(\w+)"', draw(load_station(SAKURADAI))))
    assert levers["23"] == 2


def test_the_style_sheet_stays_inside_the_diagram():
    root = ElementTree.fromstring(draw(load_station(ASAHI)))
    (style,) = root.iter(f"{SVG}style")
    selectors = [selector for rule in style.text.strip().splitlines() for selector in rule.split("{")[0].split(",")]
    assert root.get("class") == "diagram" and all(selector.startswith(".diagram ") for selector in selectors)


def test_names_stay_text():
    name = "<script>\"&'</script>"
    station = sketch(f"w {name} 1.toe", f"1.normal e{name}", "1.reverse z", station=name)
    root = ElementTree.fromstring(draw(parse_station(text_of(station))))
    assert not [element for element in root.iter() if "script" in element.tag]
    assert {name, f"S{name}", f"e{name}"} <= {element.text for element in root.iter(f"{SVG}text")}


def test_the_command_writes_the_same_picture_every_time(tmp_path):
    picture = draw(load_station(JUNCTION))
    assert kubun("draw", JUNCTION).stdout == picture
    assert kubun("draw", JUNCTION, "-o", tmp_path / "junction.svg").stdout == ""
    assert (tmp_path / "junction.svg").read_text() == picture


def test_the_command_reports_a_file_that_it_cannot_write(tmp_path):
    result = kubun("draw", ASAHI, "--output", tmp_path / "missing/asahi.svg")
    assert result.returncode == 2 and "cannot write" in result.stderr and "Traceback" not in result.stderr
