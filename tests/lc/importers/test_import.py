import json
import random
import re

import pytest
import yaml
from export_support import FORMATS, WAYS, ports_of, railjson, railml2, railml3, random_layout
from support import ROOT, kubun, play, shared

from lc import InputError
from lc.importers.convert import import_file, import_text

LOOP = (ROOT / "tests/exports/loop.railml").read_text()
LOOP_ROUTES = {"1R-2R", "1R-3R", "2R-east", "3R-east", "4L-west", "5L-west", "6L-4L", "6L-5L"}


def imported(text):
    return import_text(text, "x")


def changed(*pairs, text=LOOP):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        text, count = re.subn(old, new, text)
        assert count, old
    return text


def said(result):
    return "\n".join(map(str, result.report))


def test_a_passing_loop_comes_out_whole_and_runs():
    result = imported(LOOP)
    station, routes = result.table.station, result.table.routes
    assert set(routes) == LOOP_ROUTES and routes["1R-3R"].points == {"21": "reverse"}
    assert (station.name, station.line_speed, len(station.sections)) == ("Kirigaoka", 90, 6)
    assert (station.signals["1R"].at, routes["1R-3R"].length) == ("a", 655)
    assert {track.speed for track in station.tracks if track.section == "loopT"} == {45}
    assert station.hints.left == ("east",) and station.hints.rows["loopT"] == 1
    assert [(station.tracks[place.track].start, place.at) for place in station.crossings["Mill Road"]] == [
        ("22.toe", 150)
    ]
    trace = play("2 train: T, from: west, plan: [1R-3R, 3R-east]", 330, result.text, logic_only=True)
    assert trace.at(330, "train", "T") == "gone"
    for words in ("x:19: left out: signal 'g0' is a distant", "x:20: repaired: signal 'g1' stands 10 m", "x:signal"):
        assert words in said(result)


def test_the_command_prints_a_file_that_passes_the_check(tmp_path):
    done = kubun("import", ROOT / "tests/exports/loop.railml")
    (tmp_path / "s.yaml").write_text(done.stdout)
    assert kubun("check", tmp_path / "s.yaml").returncode == done.returncode == 0
    assert "left out" in done.stderr and list(yaml.safe_load(done.stdout)["points"]) == ["21", "22"]


@pytest.mark.parametrize(
    ("encoding", "declared", "name"),
    [("utf-8-sig", "UTF-8", "Bodø"), ("utf-16", "UTF-16", "霧"), ("utf-8", "utf-16", "Bodø"),
     ("latin-1", "ISO-8859-1", "Bodø"), ("cp932", "Shift_JIS", "霧ヶ丘①")],
)  # fmt: skip
def test_an_export_as_tools_save_it(tmp_path, encoding, declared, name):
    clean = LOOP.replace("Kirigaoka", name)
    prefixed = re.sub(r"<(/?)(?=\w+[ />])", r"<\1r:", clean).replace("xmlns=", "xmlns:r=")
    (tmp_path / "x").write_bytes((" \n" + prefixed.replace("UTF-8", declared)).replace("\n", "\r\n").encode(encoding))
    assert import_file(tmp_path / "x").text == imported(clean).text


@pytest.mark.parametrize(
    ("pairs", "words", "routes"),
    [
        (['name="3R"', 'name="2R"'], "It is called '2R_2'", 8),
        (['name="3R"', 'name=" "'], "has an empty name. It is called 'g3'", 8),
        (['name="3R"', 'name="a: [b] #&#10;{c}"'], "unfit", 8),
        (['<trainDetector id="f".*', ""], "'g3' has no detector of its own near", 8),
        (["<(trainDetector|trackCircuitBorder) .*", ""], "nor has any other track", 8),
        (['<(trainDetector id="[bc]"|signal id="g[25]").*', ""], "points 21 and 22 are not parted", 6),
        (['<(trainDetector id="a"|signal id="g1").*', ""], "has no detector beyond 21.toe", 6),
        (['pos="1390"', 'pos="0"'], "stands at an open end", 8),
        (['id="c2" ref="c1"', 'id="c2" ref="gone"'], "is not referred back to", 8),
        (['ref="c[34]"', 'ref="gone"'], "which is missing", 8),
        ([' orientation="\\w+"', ""], "has no orientation", 8),
        (['pos="550" dir="up"', 'pos="550"'], "'g3' faces neither up nor down", 7),
        (['pos="4000"', 'pos="2450"', '<signal id="g6".*', ""], "too near a level crossing", 6),
        (['<openEnd id="east"/>', ""], "has an end with no connection", 8),
        (['pos="2250"', 'pos="2250" protection="none"'], "has no protection", 8),
        (['<speedChange id="v1"', '<speedChange id="v" pos="90" dir="down" vMax="20"/>\\g<0>'], "the other way", 8),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_one_sensible_reading_is_repaired_and_reported(pairs, words, routes):
    result = imported(changed(*pairs))
    assert words in said(result) and len(result.table.routes) == routes


@pytest.mark.parametrize(
    ("change", "kmh"),
    [('dir="up" vMax="45"', 90), ('vMax="45"/><speedChange pos="9" vMax="25" profileRef="goods"', 45)],
    ids=["one way only", "a slower class of train"],
)
def test_a_speed_that_binds_only_some_trains_does_not_shorten_a_warning(change, kmh):
    result = imported(changed('vMax="45"', change))
    assert {track.speed for track in result.table.station.tracks if track.section == "loopT"} == {kmh}
    assert "may be faster" in said(result)


def test_two_roads_of_one_name_on_one_track_stay_two():
    result = imported(changed("<levelCrossing .*/>", '\\g<0><levelCrossing id="j" name="Mill Road" pos="1800"/>'))
    assert len(result.table.station.crossings) == 2


@pytest.mark.parametrize("own", ["", '<connection id="JAz" ref="JA" orientation="outgoing" course="straight"/>'])
def test_a_switch_at_a_tracks_end_may_list_its_other_legs_too(own):
    text = railml2(*star("point_switch")).replace('<connection id="JB2x"', own + '<connection id="JB2x"')
    assert imported(text).table.routes["SA-EB1"].points == {"J": "normal"}


def test_a_diamond_that_lists_three_legs_keeps_them_straight():
    straight = '<connection id="JA1" ref="JB1" orientation="incoming" course="straight"/></crossing>'
    text = changed('<connection id="JA1" ref="JB1"/>', "", "</crossing>", straight, text=railml2(*star("crossing")))
    assert set(imported(text).table.routes) == {"SA1-EB1", "SB1-EA1", "SA2-EB2", "SB2-EA2"}


def test_a_signal_on_a_post_takes_the_posts_place():
    main = '<signalIS id="m" belongsToParent="SA"><isTrainMovementSignal type="main"/></signalIS></signalsIS>'
    distant = main.replace('"m"', '"d"').replace("main", "distant").replace("SA", "SB")
    text = railml3(*star("link")).replace("</signalsIS>", main.replace("</signalsIS>", distant))
    assert set(imported(text).table.routes) == {"m-EB"}


def test_a_signal_is_not_moved_over_a_road():
    result = imported(changed('name="6L" pos="2400"', 'name="6L" pos="2470"', 'pos="2250"', 'pos="2440"'))
    assert result.table.routes["6L-5L"].length == 920


def test_the_normal_leg_is_the_straight_one():
    text = changed(
        'name="21"', 'name="21" trackContinueCourse="right"', 'outgoing" course="left', 'outgoing" course="straight'
    )
    assert imported(text).table.routes["1R-3R"].points == {"21": "normal"}


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (changed('pos="1500"', 'pos="1,500"'), 9, "switch 's1' has pos='1,500', which is not a plain number"),
        (changed('pos="1500"', 'pos="9000"'), 9, "switch 's1' has no position on its track"),
        (changed('id="le" pos="610"', 'id="le"'), 34, "track 'loop' has no length"),
        (changed("</signals>", "</signal>"), 25, "not well-formed"),
        (changed("<railml ", '<!DOCTYPE r [<!ENTITY e SYSTEM "secret.txt">]><railml ', "Kiri", "&e;"), 2, "entity 'e'"),
        (changed("<railml ", '<!DOCTYPE r SYSTEM "r.dtd"><railml ', "<tracks>", "<tracks>&e;"), 3, "entity 'e'"),
        ("<railml>" + "<a>" * 200, 1, "nesting"),
        ("<railml>" + "<a/>" * 400_000, None, "over the limit"),
        ('{"a":' + "[" * 5000, 1, "nesting"),
        ('{"track_sections": [\n{"id": "t", "length": 5},\n{"id": "t", "length": 5}]}', 3, "same id as line 2"),
        ("format: 1", 1, "not railML"),
        ('{"a":\n' * 200 + "1" + "}" * 200, 101, "nesting"),
        ('{"a": "' + '\\"' * 200_000, 1, "not valid JSON"),
        ('{"a": 1}\n}]', 2, "not valid JSON"),
    ],
    ids=range(14),
)
def test_the_rest_is_refused_with_the_element_and_its_line(text, line, words):
    with pytest.raises(InputError, match=words) as caught:
        imported(text)
    assert caught.value.problems[0].line == line


def star(kind):
    """One junction, with a signal and a buffer on each leg. The legs point different ways."""
    ends = {port: index % 2 for index, port in enumerate(ports_of(kind))}
    marks = [
        mark
        for port, end in ends.items()
        for mark in (
            (f"S{port}", "signal", port, 250 if end else 50, bool(end)),
            (f"D{port}", "detector", port, 260 if end else 40, True),
            (f"E{port}", "buffer", port, 0 if end else 300, True),
        )
    ]
    return dict.fromkeys(ends, 300), [("J", kind, {port: (port, end) for port, end in ends.items()})], marks


@pytest.mark.parametrize("written", FORMATS)
@pytest.mark.parametrize("kind", WAYS)
def test_each_kind_of_junction_allows_its_own_moves_and_no_others(kind, written):
    table = imported(written(*star(kind))).table
    assert set(table.routes) == {f"S{a}-E{b}" for way in WAYS[kind] for a, b in (way, way[::-1])}
    assert all(len(table.conflicts(route)) == len(table.routes) - 1 for route in table.routes.values())


def test_three_way_points_are_two_in_a_row():
    tracks, junctions, marks = star("double_slip_switch")
    data = json.loads(railjson(tracks, junctions, marks))
    groups = {port: [{"src": "A1", "dst": port}] for port in ("B1", "B2", "A2")}
    data["extended_switch_types"], data["switches"][0]["switch_type"] = [{"id": "three", "groups": groups}], "three"
    routes = imported(json.dumps(data)).table.routes
    found = [sorted(routes[f"SA1-E{port}"].points.values()) for port in groups]
    assert found == [["normal", "normal"], ["normal", "reverse"], ["reverse"]]


def test_a_diamond_part_way_along_two_net_elements():
    spots = "".join(f'<spotLocation netElementRef="{name}" intrinsicCoord="0.5"/>' for name in "ab")
    marks = [(f"{what}{name}", what, name, 100, True) for name in "ab" for what in ("signal", "detector")]
    text = railml3({"a": 400, "b": 400}, [], marks)
    table = imported(
        text.replace("<signalsIS>", f'<crossings><crossing id="X">{spots}</crossing></crossings><signalsIS>')
    ).table
    assert table.station.diamonds == ("X",)
    assert [other.id for other in table.conflicts(table.routes["signala-a-end"])] == ["signalb-b-end"]


@pytest.mark.parametrize("written", FORMATS)
@pytest.mark.one_in(3)
def test_any_layout_gives_a_valid_station_and_no_signal_goes_in_silence(written):
    for seed in range(120):
        tracks, junctions, marks = random_layout(random.Random(seed))
        result = imported(written(tracks, junctions, marks))
        left_out = " ".join(each.cause for each in result.report if each.cause.startswith("left out"))
        for name in (name for name, kind, *_ in marks if kind == "signal"):
            assert name in result.table.station.signals or f"'{name}'" in left_out, seed
        counts = {"point_switch": 1, "single_slip_switch": 2, "double_slip_switch": 2}
        assert len(result.table.station.points) == sum(counts.get(kind, 0) for _, kind, _ in junctions), seed


def damaged(text, rng):
    values = ["", "0", "-1", "1e9", "nan", "x", "1", "0.5", "<<", *re.findall(r'"([^"<>\n]*)"', text)]
    for _ in range(rng.randint(1, 4)):
        pattern = rng.choice([r'(?<=")[^"<>\n]*(?=")', r"<[^<>]*/>", r"[\d.]+", r' \w+="[^"]*"', r'"\w+": [^{\[\n]*,'])
        if found := list(re.finditer(pattern, text)):
            place = rng.choice(found)
            put = rng.choice(values) if place[0][:1] not in '< "' or not place[0] else rng.choice(["", place[0] * 2])
            text = text[: place.start()] + put + text[place.end() :]
    return text


def fuzz(samples, seeds):
    outcomes = set()
    for seed in seeds:
        rng = random.Random(seed)
        try:
            outcomes.add(bool(imported(damaged(rng.choice(samples), rng)).text))
        except InputError as error:
            assert all(each.cause and each.remedy for each in error.problems), seed
            outcomes.add(False)
    return outcomes


@pytest.mark.long
def test_a_damaged_export_gives_a_station_or_a_clear_error():
    samples = [LOOP, *(written(*star(kind)) for written in FORMATS for kind in list(WAYS)[1::2])]
    assert fuzz(samples, range(500)) == {True, False}


@pytest.mark.parametrize("version", ["2.3", "2.4", "3.1"])
def test_railmls_own_example_is_one_line_in_every_version(version):
    result = import_file(shared(f"railml/simple-example-{version}.xml"))
    station = result.table.station
    assert (len(station.points), len(station.sections), len(station.crossings), len(result.table.routes)) == (
        3,
        13,
        1,
        10,
    )
    assert station.signals["69W04Y"].kind == "shunt" and {"68N1-69A", "68N2-69A"} < set(result.table.routes)
    assert version != "3.1" or ("3 of the 3" in said(result) and "LX2.5T" in station.sections)


@pytest.mark.parametrize(("name", "same", "chained", "from_buffers"), [("tiny", 3, 2, 3), ("small", 41, 21, 8)])
def test_every_route_that_osrd_lists_is_in_the_table_or_explained(name, same, chained, from_buffers):
    report = said(import_file(shared(f"osrd/{name}_infra.json")))
    assert f"routes: {same} of the {same + chained + from_buffers} " in report
    assert (report.count("runs past"), report.count("does not start at a signal")) == (chained, from_buffers)


def test_a_listed_route_that_the_track_does_not_allow_is_reported():
    data = json.loads(railjson(*star("point_switch")))
    route = {"entry_point": {"id": "DA"}, "entry_point_direction": "STOP_TO_START", "exit_point": {"id": "EB2"}}
    data["routes"] = [{"id": way, **route, "switches_directions": {"J": way}} for way in ("A_B1", "A_B2")]
    report = said(imported(json.dumps(data)))
    assert "route 'A_B1' is not in the table" in report and "1 of the 2" in report
