"""What an export says is either read as it is meant, or reported."""

import json
import re

import pytest
from export_support import ports_of, railjson, railml3
from support import ROOT

from lc.importers.convert import import_file, import_text
from lc.table.warning_times import approaches

CASES = ROOT / "tests/cases/import"
LOOP = (ROOT / "tests/exports/loop.railml").read_text()
UNKNOWN = "Check whether it bears on safety"


def imported(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return import_text(text, "x")


def said(result):
    return "\n".join(map(str, result.report))


def speeds(result):
    return {track.speed for track in result.table.station.tracks}


def junction():
    """Points J, with a signal before them and a buffer on each leg."""
    ends = dict(zip(ports_of("point_switch"), (1, 0, 0), strict=True))
    marks = [("S", "signal", "A", 150, True), ("D", "detector", "A", 150, True)]
    marks += [(f"D{port}", "detector", port, 50, True) for port in ("B1", "B2")]
    marks += [(f"E{port}", "buffer", port, 0 if end else 300, True) for port, end in ends.items()]
    return dict.fromkeys(ends, 300), [("J", "point_switch", {port: (port, end) for port, end in ends.items()})], marks


def in_railml3(things="", assets="", root=""):
    text = railml3(*junction()).replace("</functionalInfrastructure>", f"{things}</functionalInfrastructure>")
    il = f"<interlocking><assetsForIL>{assets}</assetsForIL></interlocking>"
    return text.replace("</railML>", f"{il}{root}</railML>")


SIGNAL_IL = '<signalsIL><signalIL id="il" function="entry"><refersTo ref="S"/></signalIL></signalsIL>'


@pytest.mark.parametrize("text", [LOOP, in_railml3(assets=SIGNAL_IL)], ids=["railML 2", "railML 3"])
def test_an_unknown_attribute_or_element_is_reported_wherever_it_stands(text):
    text = re.sub("<infrastructureVis.*Visualizations>|<x:signal.*?>|<signal id=.g0.*?>", "", text, flags=re.DOTALL)
    assert UNKNOWN not in said(imported(text))
    marked, count = [], 0
    for count, line in enumerate(re.split(r"(?=<\w)", text.replace("\n", " ").partition("?>")[2] or text)[1:], 1):
        opened = re.sub(r"^<(\w+)([^>]*)/>", r"<\1\2></\1>", line.replace("\n", " "))
        marked.append(opened.replace(">", f' a{count}="1"><e{count} v="1"/>', 1))
    report = said(imported("\n".join(marked)))
    for line in range(1, count + 1):
        assert f"x:{line}: left out: a{line}='1' of " in report and f"x:{line}: left out: e{line}. " in report


def test_an_unknown_key_is_reported_wherever_it_stands():
    text = json.dumps(json.loads((CASES / "speed-by-tag.json").read_text()), indent=1)
    assert UNKNOWN not in said(imported(text))
    lines = text.split("\n")
    # A map of speeds has no unknown key, and one of coordinates cannot matter.
    opening = [n for n, line in enumerate(lines, 1) if line.endswith("{") and not re.search("geo|by_tag", line)]
    report = said(imported("\n".join(f'{x}"k{n}": [7],' if n in opening else x for n, x in enumerate(lines, 1))))
    assert len(opening) == 13 and all(f"x:{n}: left out: k{n}='7' of " in report for n in opening)


def test_findings_are_grouped_and_the_harmless_are_kept_apart():
    text = LOOP.replace('function="exit"', 'function="exit" sight="80" description="tall" virtual="false"')
    result = imported(text, "</trackElements>", '<platformEdges><platformEdge id="p"/></platformEdges></trackElements>')
    unknown = [each.cause for each in result.report if UNKNOWN in each.remedy]
    assert unknown == ["left out: sight='80' of 4 × signal (lines 21, 22, 42, 43)", "left out: x:signal 'foreign'"]
    assert "x:16: left out: platformEdge. No interlocking" in said(result)
    assert "virtual='true' of signal 'g2'" in said(imported(text, 'virtual="false"', 'virtual="true"'))


def test_the_fastest_class_of_train_sets_a_crossings_warning():
    result = import_file(CASES / "speed-by-tag.json")
    assert speeds(result) == {160} and "60 km/h" in said(result)
    assert min(each.shortest_s for each in approaches(result.table)) >= 35


@pytest.mark.parametrize(
    ("old", "new", "kmh"),
    [
        ("44.444", "10", 60),
        ("16.667", "null", 160),
        ('{"V160":44.444}', '{}, "on_routes": []', 100),
        ('{"V160":44.444}', '{}, "on_routes": null', 60),
        ('"id":"V",', '"speed_limit":25,"track_ranges":[{"track":"T","begin":0,"end":6000}]},{"id":"V",', 90),
    ],
    ids=["a slower class", "classes alone", "for no route", "for every route", "under a limit for all"],
)
def test_no_train_that_railjson_allows_is_faster_than_the_track(old, new, kmh):
    assert speeds(imported((CASES / "speed-by-tag.json").read_text(), old, new)) == {kmh}


def test_a_speed_for_one_category_does_not_end_that_of_the_others():
    slow = '<speedChange id="s" pos="9" vMax="25" etcsTrainCategory="3"/></speedChanges>'
    assert speeds(imported(LOOP, "</speedChanges>", slow)) == {90, 45}


def test_a_profile_that_only_lowers_the_speed_does_not_give_it():
    profile = '</tracks><speedProfiles><speedProfile id="p" influence="decreasing"/></speedProfiles>'
    assert speeds(imported(LOOP, 'vMax="45"', 'vMax="45" profileRef="p"', "</tracks>", profile)) == {90}
    place = '<linearLocation><associatedNetElement netElementRef="A"/></linearLocation>'
    section = f'<speeds><speedSection maxSpeed="30">{place}<validForSpeedProfile ref="p"/></speedSection></speeds>'
    text = in_railml3(section, root=f"<common>{profile.removeprefix('</tracks>')}</common>")
    assert speeds(imported(text)) == {100}
    result = imported(text, "decreasing", "increasing")
    assert speeds(result) == {30, 100} and "It is taken for all trains" in said(result)


def test_a_whistle_board_is_no_signal():
    result = import_file(CASES / "board.railml")
    assert set(result.table.station.signals) == {"A", "B"} and "'whistle' is a board" in said(result)


@pytest.mark.parametrize(
    ("inside", "assets", "is_signal"),
    [
        ("", "", False),
        ("<isEtcsSignal/>", "", True),
        ("", SIGNAL_IL, True),
        ("<isSpeedSignal/>", SIGNAL_IL.replace(' function="entry"', ""), False),
    ],
    ids=["bare", "a stop marker", "worked by the interlocking", "a listed speed board"],
)
def test_a_railml3_signal_that_cannot_change_is_a_board_unless_it_stops_trains(inside, assets, is_signal):
    result = imported(in_railml3(assets=assets), '<signalIS id="S">', f'<signalIS id="S" isSwitchable="false">{inside}')
    assert bool(result.table.station.signals) == is_signal != ("'S' is a board" in said(result))


def test_a_norwegian_route_is_held_against_the_table():
    report = said(import_file(CASES / "listed-routes.railml"))
    assert "1 of the 1 that the file lists" in report and "left out" not in report


@pytest.mark.parametrize("prefix", ["nor:", ""])
@pytest.mark.parametrize(
    ("position", "words"),
    [
        ("left", "1 of the 1"),
        ("reverse", "1 of the 1"),
        ("straight", "route 'r' is not in the table"),
        ("right", "names no way through the points 's1'"),
    ],
)
def test_a_listed_railml2_route_is_compared_by_its_points_too(prefix, position, words):
    points = f'<{prefix}switchAndPosition switchRef="s1" switchPosition="{position}"/>'
    route = f'<{prefix}route id="r" entryRef="g1" exitRef="g3">{points}</{prefix}route>'
    assert words in said(imported(LOOP, "</tracks>", f"</tracks><{prefix}routes>{route}</{prefix}routes>"))


@pytest.mark.parametrize(("west", "left"), [(0, "EA"), (900, "EB1")])
def test_a_railml32_visualization_gives_the_diagram_its_left(west, left):
    lines = {"A": [(0, 0), (300, 0)], "B1": [(300, 0), (900, 0)], "B2": [(300, 0), (350, 50), (600, 50)]}
    drawn = "".join(
        f'<linearElementProjection refersToElement="{name}">'
        + "".join(f'<coordinate x="{abs(west - x)}" y="{y}"/>' for x, y in places)
        + "</linearElementProjection>"
        for name, places in lines.items()
    )
    for tag in ("infrastructureVisualization", "infrastructureVisualizations", "visualizations"):
        drawn = f"<{tag}>{drawn}</{tag}>"
    result = imported(in_railml3(root=drawn))
    assert result.table.station.hints.left == (left,) and "isualization" not in said(result)


def test_a_railml3_designation_comes_before_an_id():
    def called(entry):
        return f'<designator register="_r" entry="{entry}"/>'

    bounds = '<hasDemarcatingTraindetector ref="D"/><hasDemarcatingBufferstop ref="EA"/>'
    assets = SIGNAL_IL.replace("<refersTo", called("1R") + "<refersTo")
    assets += f'<tvdSections><tvdSection id="tvd01">{called("WT")}{bounds}</tvdSection></tvdSections>'
    assets += f'<switchesIL><switchIL id="il2">{called("21")}<refersTo ref="sw"/></switchIL></switchesIL>'
    things = '<switchesIS><switchIS id="sw"><leftBranch netRelationRef="JAB1"/></switchIS></switchesIS>'
    place = '<linearLocation><associatedNetElement netElementRef="B2"/></linearLocation>'
    things += f'<tracks><track id="t"><name name="Up siding"/>{place}</track></tracks>'
    station = imported(in_railml3(things, assets)).table.station
    assert (set(station.signals), set(station.points)) == ({"1R"}, {"21"})
    assert set(station.sections) == {"WT", "21T", "B1T", "Up_sidingT"}


def test_a_railml2_designation_comes_before_an_id():
    bounds = '<nor:isLimitedBy ref="b"/><nor:isLimitedBy ref="c"/>'
    area = f'</tracks><nor:areas><nor:area id="ar1" name="1T" type="trackSection">{bounds}</nor:area></nor:areas>'
    points = '<switch id="s1" pos="1500"><designator register="r" entry="51"/>'
    station = imported(
        LOOP, "</tracks>", area, '<switch id="s1" name="21" pos="1500">', points, '"loop"', '"loop" name="Down loop"'
    ).table.station
    assert {"1T", "Down_loopT", "51T"} < set(station.sections)


def test_a_railjson_track_goes_by_its_name_where_that_is_its_own():
    data = json.loads(railjson(*junction()))
    for track, name in zip(data["track_sections"], ("V1", "V1", "V3"), strict=True):
        track["extensions"] = {"sncf": {"track_name": name}}
    assert set(imported(json.dumps(data)).table.station.sections) == {"AT", "JT", "B1T", "V3T"}
