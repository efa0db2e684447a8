"""The check sheet, and what a change touches."""

import csv
import json

import pytest
from logic_support import edited, retimed
from support import ASAHI, ROOT, kubun, table_of

from lc.channel.engine import Engine
from lc.commissioning.changes import changes
from lc.commissioning.checksheet import items_of, try_alone
from lc.logic.files import logic_json
from lc.logic.generate import generate_logic

KOTOBUKI, MIDORINO = (ROOT / f"config/stations/{name}.yaml" for name in ("kotobuki", "midorino"))


def failing(station, logic, subjects=None):
    table = table_of(station)
    engine = Engine(table.station, logic)
    items = (item for item in items_of(table) if not subjects or item.subject in subjects)
    return [item.id for item in items if not try_alone(item, table, engine).passed]


@pytest.mark.long
def test_every_condition_of_the_table_has_its_line_and_passes():
    table = table_of(KOTOBUKI)
    listed = [item.id for item in items_of(table)]
    for route in table.routes.values():
        wanted = [f"Signal control / points {lever}" for lever in table.control[route].needs]
        wanted += [f"Signal control / section {section}" for section in route.sections if route.signal.is_main]
        wanted += [f"Locking / route {other.id}" for other in table.conflicts(route)]
        assert {f"{route.id} / {each}" for each in wanted} <= set(listed)
    assert len(set(listed)) == len(listed)
    assert failing(KOTOBUKI, generate_logic(table), {"1R-3R", "2R-east", "6L-5L", "45L-5L", "K1", "3R-start"}) == []


@pytest.mark.parametrize(
    ("logic", "line"),
    [
        (lambda: edited(ASAHI, "1T.TPR", True, "1R-2R.ZR"), "1R-2R / Signal control / section 1T"),
        (lambda: edited(ASAHI, "21T.FREE", True, "5L-west.GR"), "1R-2R / Locking / route 5L-west"),
        (lambda: retimed(ASAHI, "1R-2R.MSLR", 85), "1R-2R / Approach locking / section WT"),
        (lambda: retimed(ASAHI, "1R-2R.MSLR", 95), "1R-2R / Approach locking / section WT"),
        (lambda: retimed(ASAHI, "6L-5L.OSR", 20), "6L-5L / Time / overlap release"),
        (lambda: edited(ASAHI, "1R.HKR", False, "ATSR"), "1R-long / ATS / 1R clear, 1R-2R"),
    ],
    ids=range(6),
)
@pytest.mark.one_in(2)
def test_a_fault_in_the_logic_fails_its_own_line(logic, line):
    assert failing(ASAHI, logic(), {line.split(" / ")[0]})[0] == line


def test_the_sheet_is_written_as_a_page_and_a_spreadsheet(tmp_path):
    station = tmp_path / "s.yaml"
    station.write_text((ROOT / "config/template.yaml").read_text().replace(" 1T", " <b>"))
    (tmp_path / "l.json").write_text(logic_json(edited(station, "<b>.TPR", True, "ZR")))
    done = kubun("checksheet", station, "--logic", "l.json", cwd=tmp_path)
    with (tmp_path / "s-checksheet.csv").open(encoding="utf-8-sig") as file:
        failed = [row["Condition"] for row in csv.DictReader(file) if row["Result"] != "pass"]
    page = (tmp_path / "s-checksheet.html").read_text()
    assert (done.returncode, failed) == (1, ["section <b>"]) and "FAIL" in page and "<b>" not in page


def compared(old, new):
    return changes(table_of(old), generate_logic(table_of(old)), table_of(new), generate_logic(table_of(new)))


@pytest.mark.long
def test_a_siding_at_one_end_of_the_yard_leaves_the_far_end_alone():
    siding = """to: 39.toe, length: 20, section: 39T, speed: 25}
  - {from: 39.reverse, to: n1, length: 30, section: 39T, speed: 25}
  - {from: n1, to: shed-13, length: 100, section: S13T, speed: 25}
  - {from: 39.normal, to: n2, length: 30, section: 39T, speed: 25}
  - {from: n2, to: east-neck"""
    text = MIDORINO.read_text().replace("to: east-neck", siding).replace("\npoints:\n", "\npoints:\n  39: {}\n")
    # As for the neck beside it, no main route is given from the far end.
    text = text.replace("\n  routes:\n", "\n  routes:\n    1R-shed-13: {provided: no}\n")
    found = compared(MIDORINO, text.replace("\nends:\n", "\nends:\n  shed-13: buffer\n"))
    table = table_of(MIDORINO)
    west = {"W1T", "W2T", "W3T", "WNT", "11T", "12T", "14T", "15T"}
    far = {route.id for route in table.routes.values() if west & set(route.sections)}
    far_relays = {*far, *west, "11", "12", "13", "14", "15", "1R"}
    touched = {each.name.rpartition(".")[0].split("@")[0].split("[")[0] for each in found.equations}
    assert len(far) > 30 and "39" in touched and touched.isdisjoint(far_relays)
    assert "points 39" in {each.name for each in found.rows if each.how == "added"}
    assert "39 / Points / throw" in {item.id for item in found.repeat} and len(found.repeat) < 0.7 * found.items


def test_a_new_release_time_touches_one_signals_routes_and_no_field_controller():
    found = compared(ASAHI, ASAHI.read_text() + "presets: {signals: {4L: {approach_release: 70}}}")
    touched = [each.name for each in (*found.rows, *found.equations)]
    assert touched == ["route 4L-west", "4L-west.MSLR", "4L-west@21T.RSR"]
    assert found.controllers == [] and "4L-west / Approach locking / section 2T" in {item.id for item in found.repeat}
    # The time also bounds the wait on weak evidence in the route's first section.
    assert all({"4L-west", "21T"} & item.about for item in found.repeat)


def test_the_command_finds_nothing_in_a_new_comment_and_a_moved_device_in_its_controllers(tmp_path):
    (tmp_path / "a.yaml").write_text(ASAHI.read_text() + "# checked\n")
    (tmp_path / "b.yaml").write_text(ASAHI.read_text() + "field_controllers: {Hut: {signals: [6L]}}\n")
    assert kubun("diff", ASAHI, tmp_path / "a.yaml").stdout.count("none touched") == 3
    found = json.loads(kubun("diff", ASAHI, tmp_path / "b.yaml", "--json").stdout)
    assert found["equations"] == [] and found["field_controllers"][0]["name"] == "Hut"
    assert "6L-5L / Signal control / clears" in found["repeat"]
