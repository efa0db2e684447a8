"""One railway has one picture, however its file is written."""

import json

import pytest
from case_support import CASES
from picture_checks import check_ways, drawn, size, spots
from sketches import SHAPES, random_station, sketch, text_of
from throats import hard_terminus, random_throat, rewritten

from lc.drawing.plan import Plan
from lc.station.loader import load_station, parse_station

STATIONS = {
    **{name: json.loads(text) for name, text in SHAPES.items() if name != "ladder"},
    **{f"throat-{seed}": random_throat(seed) for seed in range(6)},
    **{f"tangle-{seed}": json.loads(random_station(seed)) for seed in range(12)},
    "terminus": hard_terminus(),
}


def picture(root):
    """Every name with its place, and the corners of every section."""
    names = sorted((each.text, each.get("x"), each.get("y")) for each in root.iterfind(".//{*}text"))
    tracks = root.iterfind(".//*[@data-track]")
    return names, {
        (each.get("data-id"), spot) for each in tracks for spot in each[1].get("d")[1:].replace("M", "L").split("L")
    }


def test_a_scissors_is_the_same_whichever_way_its_diamond_is_numbered():
    one, other = (load_station(CASES / f"drawing/scissors-{name}.yaml") for name in ("straight", "swapped"))
    assert picture(drawn(one)) == picture(drawn(other)) and size(other)[0] < 400


@pytest.mark.parametrize("name", STATIONS)
@pytest.mark.one_in(3)
def test_the_order_and_direction_of_tracks_and_the_names_of_nodes_and_legs_do_not_count(name):
    expected = picture(drawn(parse_station(text_of(STATIONS[name]))))
    station = parse_station(text_of(rewritten(STATIONS[name], seed=name)))
    root = drawn(station)
    assert picture(root) == expected
    check_ways(station, root)


@pytest.mark.parametrize(("one", "other"), [("west", "east"), ("w", "z")])
def test_west_is_on_the_left_and_so_is_the_open_line_of_a_terminus(one, other):
    for way in (f"{one} a {other}", f"{other} a {one}"):
        ends = spots(Plan(parse_station(text_of(sketch(way)))).ends)
        assert ends[one][0] < ends[other][0]


def heights(plan):
    return [round(paths[0][0][1]) for _, paths in sorted(plan.tracks.items())]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.one_in(3)
def test_the_names_of_devices_do_not_move_a_track_to_another_row(seed):
    text = text_of(random_throat(seed))
    renamed = text.replace('"10', '"a-long-name-9').replace('"P1', '"Z').replace('"X1', '"Y').replace('"z', '"b')
    assert heights(Plan(parse_station(renamed))) == heights(Plan(parse_station(text)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.one_in(3)
def test_the_choice_of_the_left_end_only_turns_the_picture_round(seed):
    station = random_throat(seed, most=8, moves=6)
    one, other = (Plan(parse_station(text_of(station | {"drawing": {"left": end}}))) for end in ("w0", "z1"))
    levels = [{mark.name: mark.spot[1] for mark in plan.ends} for plan in (one, other)]
    sums, differences = ({y + sign * levels[1][name] for name, y in levels[0].items()} for sign in (1, -1))
    assert 1 in (len(sums), len(differences))
