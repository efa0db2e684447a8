"""`kubun check` knows each kind of file, and checks it as that."""

import gzip
import json
import shutil

import pytest
from case_support import RELEASED
from support import ASAHI, ROOT, kubun

from lc.checking.files import check_file
from lc.table.line import load_line

# Each with a change that spoils it.
FILES = {
    "station": (ASAHI, "kind: home", "kind: house"),
    "line": (ROOT / "config/lines/satoyama.yaml", "format: 1", "format: 9"),
    "scenario": (ROOT / "config/scenarios/asahi.yaml", "at: 3,", "at: soon,"),
    "network": (RELEASED / "site/network.yaml", "127.0.0.1", "127.0.0.x"),
    "bench": (RELEASED / "bench.yaml", "at:", "when:"),
    "mapping": (ROOT / "config/shadow/asahi-names.yaml", "format: 1", "unit: hours"),
    "renames or mapping": (RELEASED / "renames.yaml", "names:", "colour: red\nnames:"),
    "logic": (RELEASED / "logic/points-move-under-train.json", '"delay"', '"wait"'),
    "recording": (ROOT / "config/shadow/asahi.csv", ":58:", ":x:"),
    "users": (RELEASED / "site/keys/users.json", "signaller", "king"),
    "key": (next((RELEASED / "site/keys").glob("[!u]*.*")), '": "', '": "zz'),
    "retained state": (RELEASED / "site/state/channel-A.json", '"ceiling": ', '"ceiling": 1'),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_good_file_passes_and_a_spoiled_one_does_not(kind, tmp_path):
    path, old, new = FILES[kind]
    report = check_file(path)
    assert (report.kind.replace("renames or ", ""), report.errors) == (kind.replace("renames or ", ""), [])
    shutil.copy(RELEASED / "site/running-station.yaml", tmp_path)
    text = path.read_text()
    assert old in text
    (spoiled := tmp_path / path.name).write_text(text.replace(old, new, 1))
    report = check_file(spoiled)
    assert report.errors and (kind == "station" or "'tracks'" not in str(report.errors))


@pytest.mark.long
def test_a_history_a_drawing_and_a_trace(tmp_path):
    shutil.copy(RELEASED / "site/state/history.sqlite", tmp_path)
    (tmp_path / "c.dxf").write_bytes(gzip.decompress((RELEASED / "circuits.dxf.gz").read_bytes()))
    (tmp_path / "t.json").write_text('{"t": 0, "kind": "signal", "id": "1R", "state": "R"}\n')
    found = [check_file(tmp_path / each) for each in ("history.sqlite", "c.dxf", "t.json")]
    assert [(each.kind, each.errors) for each in found] == [("history", []), ("drawing", []), ("recording", [])]


def test_names_are_checked_once_the_station_is_given():
    scenario, other = ROOT / "config/scenarios/asahi.yaml", ROOT / "config/template.yaml"
    assert check_file(scenario, load_line(ASAHI)).remarks == []
    assert "--station" in kubun("check", scenario).stderr
    done = kubun("check", scenario, "--station", other, "--json")
    assert done.returncode == 2 and "unknown route '1R-3R'" in json.loads(done.stdout)["errors"][0]["message"]


def test_a_recording_is_known_by_its_headings_whatever_its_name(tmp_path):
    shutil.copy(FILES["recording"][0], tmp_path / "log.txt")
    assert check_file(tmp_path / "log.txt").summary[0].startswith(f"{tmp_path}/log.txt is a valid recording")
