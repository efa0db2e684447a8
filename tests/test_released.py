"""What users stored with the first release still opens whole."""

import gzip
import shutil
from dataclasses import MISSING
from functools import reduce
from importlib import import_module

import pytest
from case_support import CASES, RELEASED
from support import kubun, play, table_of

from lc import load_line, load_scenario
from lc.channel.retained import FileStore, Lease
from lc.cli.common import logic_of
from lc.console.verbs import Role
from lc.monitor.users import Users
from lc.site.keys import read_keys
from lc.site.network import load_network, unit_ids
from protocol import telegram

CONFIG = RELEASED / "config"
ASAHI = CONFIG / "stations/asahi.yaml"


@pytest.mark.parametrize("name", ["asahi", "sakuradai", "kotobuki", "midorino", "ring"])
def test_a_station_and_its_scenarios_open(name):
    table = table_of(CONFIG / f"stations/{name}.yaml")
    scenarios = [*CONFIG.glob(f"scenarios/{name}.yaml"), *CONFIG.glob(f"scenarios/{name}/*.yaml")]
    assert scenarios and all(load_scenario(each, table).steps for each in scenarios)


def test_a_line_opens_with_warnings_where_it_is_too_tight():
    assert load_scenario(CONFIG / "lines/satoyama/timetable.yaml", load_line(CONFIG / "lines/satoyama.yaml")).steps
    done = kubun("check", CONFIG / "lines/satoyama.yaml")
    assert done.returncode == 0 and "[braking-distance," in done.stderr


@pytest.mark.parametrize("name", ["one-pi", "three-pis"])
def test_a_network_file_opens(name):
    assert load_network(CONFIG / f"networks/{name}.yaml").controllers


def test_a_site_keeps_its_keys_users_retained_state_and_history(tmp_path):
    shutil.copytree(RELEASED / "site", tmp_path / ".kubun")
    network = load_network(tmp_path / ".kubun/network.yaml")
    units = unit_ids(network.station)
    assert read_keys(network, units["A"])[units["FC1"]] == read_keys(network, units["FC1"])[units["A"]]
    assert Users(network.users_file).all()["kei"].role is Role.SIGNALLER
    store = FileStore(tmp_path / ".kubun/state/channel-A.json")
    assert Lease(store, units["A"], network.station.configuration_hash).trusted
    assert "set 1R-2R" in kubun("log", cwd=tmp_path).stdout


def test_a_telegram_passes_every_check():
    data = bytes.fromhex((RELEASED / "telegram.hex").read_text())
    assert telegram.crc_holds(data, 7) and telegram.mac_holds(data, b"k" * 32)
    assert telegram.checked_payload(data, telegram.read_header(data)) == b"abc"


def test_a_logic_file_runs_and_refuses_the_commands_that_it_lacks():
    station = CASES / "behaviour/points-move-under-train/station.yaml"
    logic = logic_of(table_of(station), RELEASED / "logic/points-move-under-train.json")
    trace = play("2 set: 1R-2R; 3 hold: {signal: 1R}", 5, station, logic=logic)
    assert trace.at(5, "signal", "1R") == "Y" and len(trace.words("refusal")) == 1


def test_a_bench_file_and_a_mapping_open():
    assert kubun("sim", ASAHI, RELEASED / "bench.yaml").returncode == 0
    done = kubun("shadow", ASAHI, CONFIG / "shadow/asahi.csv", "--map", CONFIG / "shadow/asahi-names.yaml")
    assert done.returncode == 1 and "2 differences in 6 changes of 4 relays" in done.stdout


@pytest.mark.long
def test_a_drawing_and_a_renames_file_serve_for_works(tmp_path):
    (tmp_path / "old.dxf").write_bytes(gzip.decompress((RELEASED / "circuits.dxf.gz").read_bytes()))
    station = CASES / "behaviour/hold-a-block-signal/station.yaml"
    assert kubun("circuit", "works", "old.dxf", station, "-o", "w.svg", cwd=tmp_path).returncode == 0
    (tmp_path / "new.yaml").write_text(ASAHI.read_text().replace("6L", "16L"))
    done = kubun("circuit", "works", ASAHI, "new.yaml", "--map", RELEASED / "renames.yaml", "-o", "r.svg", cwd=tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("line", (RELEASED / "names.txt").read_text().splitlines(), ids=lambda line: line.split()[0])
def test_the_protocol_and_fc_modules_keep_their_names(line):
    name, *offered = line.split()
    module = import_module(name)
    assert [
        each
        for each in offered
        if reduce(lambda at, part: getattr(at, part, MISSING), each.split("."), module) is MISSING
    ] == []
