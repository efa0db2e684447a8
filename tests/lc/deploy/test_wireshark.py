"""The dissector and `sim --pcap`, through tshark."""

import shutil
import subprocess

import pytest
from support import ASAHI, ROOT, kubun, scenario_text

LUA = ROOT / "deploy/kubun.lua"


def test_the_shipped_dissector_is_the_generated_one():
    assert LUA.read_text() == kubun("dissector").stdout


@pytest.mark.skipif(not shutil.which("tshark"), reason="this needs tshark")
@pytest.mark.long
def test_tshark_reads_every_kind_and_marks_just_the_damaged(tmp_path):
    faults = "1 fault: corrupt-keep-crc, for: 0.3, rate: 0.3; 2 fault: corrupt-keep-inverse, for: 0.3, rate: 0.3"
    (tmp_path / "s.yaml").write_text(scenario_text(f"{faults}; 3 set: 1R-2R", 4))
    assert kubun("sim", ASAHI, tmp_path / "s.yaml", "--pcap", tmp_path / "s.pcap").returncode == 0
    names = ("kind", "crc_good", "inverse_good", "request", "command.devices")
    fields = ("frame.time_relative", "ip.checksum.status", "_ws.lua.error", *(f"kubun.{name}" for name in names))
    command = ["tshark", "-n", "-r", tmp_path / "s.pcap", "-X", f"lua_script:{LUA}", "-o", "ip.check_checksum:TRUE"]
    text = subprocess.run([*command, "-T", "fields", *(f"-e{each}" for each in fields)], capture_output=True, text=True)
    times, checksums, errors, kinds, crcs, inverses, requests, devices = zip(
        *(line.split("\t") for line in text.stdout.splitlines()), strict=True
    )
    assert (set(checksums), set(errors), set(kinds)) == ({"1"}, {""}, set("12345"))
    assert {int(float(t)) for t, good in zip(times, inverses, strict=True) if good in ("0", "False")} == {1}
    assert {int(float(t)) for t, good in zip(times, crcs, strict=True) if good in ("0", "False")} == {2}
    assert any("1R-2R" in each for each in requests) and len(set(devices)) > 2
