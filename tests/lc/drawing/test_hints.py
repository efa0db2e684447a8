"""The diagram's hints: a sensible one is obeyed, and one that spoils the picture is dropped."""

from dataclasses import replace
from random import Random

import pytest
from picture_checks import check, rows, size, spots
from sketches import text_of
from support import ASAHI, kubun, shared
from throats import Throat, hard_terminus, random_throat

from lc.drawing.geometry import ROW
from lc.drawing.plan import Plan
from lc.files.problems import InputError
from lc.station.hints import Hints
from lc.station.loader import load_station, parse_station


def three_lines():
    """Crossovers hold the second line between the other two. The first has a siding that may lie on either side."""
    throat = Throat(3)
    for row in (0, 1, 0, 1):
        throat.diagonal(row, row + 1, "")
    throat.track(throat.facing(0), "siding", "ST", 200)
    throat.ends["siding"] = "buffer"
    return throat.station(1)


def with_hints(station, **hints):
    return parse_station(text_of(station | {"drawing": hints}))


def hinted(hints):
    return parse_station(f"{ASAHI.read_text()}drawing:\n  {hints}\n")


@pytest.mark.parametrize(("hint", "left", "right"), [("east", "east", "west"), ("[west]", "west", "east")])
def test_a_hint_chooses_the_left_end(hint, left, right):
    ends = spots(check(hinted(f"left: {hint}")).ends)
    assert ends[left][0] < ends[right][0]


@pytest.mark.parametrize("loop", [-1, 1, 3])
def test_a_hint_chooses_the_rows(loop):
    station = hinted(f"rows: {{1T: 0, 2T: {loop}}}")
    row = rows(check(station))
    assert row["2T"] - row["1T"] == loop
    assert station.configuration_hash == load_station(ASAHI).configuration_hash


def test_hints_that_cannot_be_met_still_give_a_drawing():
    check(hinted("{left: [east, west], rows: {1T: 0, 2T: 0, WT: 5}}"))


def test_unknown_names_in_hints_are_errors_with_their_lines():
    with pytest.raises(InputError) as error:
        hinted("left: wets\n  rows:\n    9T: 1")
    line = len(ASAHI.read_text().splitlines()) + 2
    found = [(problem.line, problem.cause) for problem in error.value.problems]
    assert found == [(line, "unknown end 'wets'"), (line + 2, "unknown section '9T'")]


def test_rows_that_would_make_a_false_crossing_are_dropped():
    plan = check(with_hints(three_lines(), rows={"A0T": 0, "A2T": 1, "A1T": 2}))
    assert plan.flyovers == []


@pytest.mark.parametrize("siding", [-1, 1])
def test_a_good_row_is_kept_when_a_bad_one_is_dropped(siding):
    ends = spots(Plan(with_hints(three_lines(), rows={"A0T": 0, "ST": siding, "A2T": 2, "A1T": 3})).ends)
    assert ends["w0"][1] < ends["w1"][1] < ends["w2"][1] and ends["siding"][1] - ends["w0"][1] == siding * ROW


@pytest.mark.parametrize("loop", [-40, 40])
def test_rows_that_are_far_apart_give_only_the_order(loop):
    row = rows(check(hinted(f"rows: {{1T: 0, 2T: {loop}}}")))
    assert row["2T"] - row["1T"] == loop / 40


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.one_in(4)
def test_rows_at_random_do_not_spoil_a_throat(seed):
    random, station = Random(seed), random_throat(seed)
    names = [track["section"] for track in station["tracks"] if track["length"] > 100]
    plain, spoilt = with_hints(station), with_hints(station, rows={name: random.randint(-20, 20) for name in names})
    assert Plan(spoilt).flyovers == [] and size(spoilt)[0] <= 1.1 * size(plain)[0]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.long
def test_the_platforms_of_a_terminus_can_be_put_in_order(way):
    row = rows(Plan(with_hints(hard_terminus(), rows={f"P{i}T": way * i for i in range(1, 19)})))
    assert [row[f"P{i}T"] - row["P1T"] for i in range(1, 19)] == [way * i for i in range(18)]


@pytest.mark.long
def test_imported_coordinates_do_not_make_the_picture_worse():
    station = parse_station(kubun("import", shared("osrd/small_infra.json")).stdout)
    (width, height), (plain_width, plain_height) = size(station), size(replace(station, hints=Hints()))
    assert station.hints.rows and check(station).flyovers == []
    assert width <= 1.02 * plain_width and height <= 1.1 * plain_height
