import json

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ASAHI, ROOT, SAKURADAI

from lc import InputError, Table, load_station
from lc.logic.generate import generate_logic
from lc.station.loader import parse_station
from lc.station.wiring import wire

TEXT = ASAHI.read_text()


def problems(text):
    with pytest.raises(InputError) as caught:
        Table(parse_station(text))
    return caught.value.problems


def line_of(fragment, text=TEXT):
    return next(number for number, line in enumerate(text.splitlines(), 1) if fragment in line)


@pytest.mark.parametrize(
    ("old", "new", "where", "words"),
    [
        ("from: 21.reverse,", "from: z,", "  21: {}", "loose leg '21.reverse'"),
        ("from: 21.reverse,", "from: 21.revrse,", "21.revrse", "Did you mean '21.reverse'?"),
        ("to: 22.normal", "to: 23.normal", "23.normal", "unknown points '23'"),
        ("length: 400, section: 1T", "lenght: 400, section: 1T", "lenght", "Did you mean 'length'?"),
        ("line_speed: 90", "line_speed: fast", "fast", "not a number"),
        ("line_speed: 90", "line_speed: nan", "nan", "not a number"),
        ("length: 1200, section: ET", "length: -5, section: ET", "-5", "out of range"),
        ("  3R: {kind: starter, at: f", "  2R: {kind: starter, at: f", "at: f", "duplicate signal '2R'"),
        ("at: f, into: 22T", "at: c, into: 22T", "  3R:", "duplicate of '2R'"),
        ("section: 1T", "section: 22T", "  2R:", "not on a section boundary"),
        ("at: a, into: 21T", "at: a, into: 22T", "  1R:", "does not touch node 'a'"),
        ("at: a, into", "at: aa, into", "  1R:", "Did you mean 'a'?"),
        ("kind: home, at: a", "kind: hom, at: a", "  1R:", "Did you mean 'home'?"),
        ("[{track: road, at: 100}]", "[]", "K1:", "over no track"),
        ("track: road,", "track: raod,", "K1:", "Did you mean 'road'?"),
        ("road, at: 100", "road, at: 401", "K1:", "beyond the end"),
        ("signal: 1R,", "signal: 1r,", "1R-long", "Did you mean '1R'?"),
        ("name: road", "name: west-line", "section: XT", "duplicate track name"),
        ("  east: line\n", "", "to: east", "loose node 'east'"),
        ("from: g, to: east", "from: e, to: east", "to: east", "joins 3 tracks"),
        ("format: 1", "format: 2", "format: 2", "newer than this release"),
        ("  21: {}", "\t21: {}", "21: {}", "tab"),
        ("station: Asahi", "station: Asahi\npresets: {cycle: 0.4}", "presets", "under three cycles"),
        ("station: Asahi", "station: Asahi\npresets: {signals: {9R: {}}}", "presets", "unknown signal '9R'"),
    ],
)
def test_an_error_names_its_line_and_cause(old, new, where, words):
    assert old in TEXT
    text = TEXT.replace(old, new)
    assert any(each.line == line_of(where, text) and words in str(each) for each in problems(text)), problems(text)


def test_errors_of_every_sort_come_in_one_run():
    text = TEXT.replace("line_speed", "line_sped").replace("at: a,", "at: q,").replace("track: road", "track: x")
    text = text.replace("from: 21.reverse", "from: 21.toe")
    causes = " ".join(each.cause for each in problems(text))
    for words in ("line_sped", "unknown node 'q'", "unknown track", "loose leg", "second track"):
        assert words in causes


@pytest.mark.parametrize("name", ["010", "NO", "1.10", "21ｲT", "null", "1e3", "a b"])
def test_names_stay_as_typed(name):
    station = parse_station(TEXT.replace(" 1T", f" {name}").replace("2R:", f"{name}:"))
    assert name in station.sections
    assert f"1R-{name}" in Table(station).routes


def test_each_kind_has_its_own_names():
    station = parse_station(TEXT.replace("21T", "21").replace("1R:", "21:").replace("signal: 1R", "signal: 21"))
    assert generate_logic(Table(station)).equations


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp932"])
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, encoding):
    clean = TEXT.replace("Asahi", "朝日")
    saved = clean.replace("length: 1200", "Length: １.２ km").replace("kind: home", "KIND: Home").replace("\n", "\r\n")
    (tmp_path / "s.yaml").write_bytes(saved.encode(encoding))
    assert load_station(tmp_path / "s.yaml").configuration_hash == parse_station(clean).configuration_hash


def test_json_is_a_station_file():
    data = yaml.load(TEXT, yaml.BaseLoader)
    assert parse_station(json.dumps(data, indent="\t")) == parse_station(TEXT)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("- 1", "must be a mapping"),
        ("[" * 100_000, "nesting"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)), "expands"),
        (TEXT + "---\na: 1", "second document"),
        ("a: \x07", "control character"),
    ],
    ids=range(6),
)
def test_what_is_no_station_file_is_refused(text, words):
    assert words in str(problems(text)[0])


def test_the_configuration_hash_covers_meaning_only():
    hashes = [parse_station(text).configuration_hash for text in (TEXT, TEXT + "# note", TEXT.replace("400", "401"))]
    assert hashes[0] == hashes[1] != hashes[2]


def test_approach_release_is_preset_for_the_station_then_the_kind_then_the_signal():
    presets = (
        "presets: {approach_release: 40, kinds: {home: {approach_release: 50}}, signals: {6L: {approach_release: 70}}}"
    )
    station = parse_station(TEXT + presets)
    assert [station.settings(station.signals[name]).approach_release for name in ("2R", "1R", "6L")] == [40, 50, 70]


def test_every_device_has_one_field_controller_and_the_file_may_choose_it():
    station = parse_station(SAKURADAI.read_text() + "field_controllers: {FC1: {signals: [6L], points: [23]}}")
    wirings = wire(station)
    assert wirings[0].devices == (("signal", "6L"), ("points", "23"))
    assert len({wiring.name for wiring in wirings}) == len(wirings)
    wired = sorted(device for wiring in wirings for device in wiring.devices)
    assert wired == sorted((kind, name) for kind, names in station.devices.items() for name in names)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(330, len(TEXT)), st.integers(0, 12), st.text("{}[]:,-&*! \n21aT.", max_size=4))))
@pytest.mark.long
def test_a_damaged_file_gives_a_station_or_a_clear_error(edits):
    text = TEXT
    for at, cut, put in edits[:3]:
        text = text[:at] + put + text[at + cut :]
    try:
        assert generate_logic(Table(parse_station(text))).equations
    except InputError as error:
        assert error.problems and all(each.line and each.remedy for each in error.problems)


def test_a_device_of_any_kind_can_be_given_to_a_controller():
    text = (ROOT / "config/stations/kotobuki.yaml").read_text()
    devices = parse_station(text).devices
    own = [(kind, devices[kind][0]) for kind in ("detector", "indicator", "stop_point")]
    lists = ", ".join(f"{kind}s: [{name}]" for kind, name in own)
    assert list(wire(parse_station(f"{text}field_controllers: {{X: {{{lists}}}}}"))[0].devices) == own
    with pytest.raises(InputError, match=rf":{text.count(chr(10)) + 1}: unknown stop point 'nothing'"):
        parse_station(text + "field_controllers: {X: {stop_points: [nothing]}}")
