"""Two stations in real processes, linked over real sockets."""

import json
import re
import shutil
import subprocess

import pytest
from line_support import line_file, terminus
from live_support import Live, eventually, free_port


@pytest.mark.skipif(not shutil.which("mosquitto_sub"), reason="this needs mosquitto-clients")
@pytest.mark.long
def test_a_live_line_gives_its_single_line_one_way_and_warns_track_workers(tmp_path):
    path = line_file(tmp_path, terminus("A", "B", "work_zones: {gang: {sections: [LT]}}"), terminus("B", "A"))
    a, b = ("-n", ".kubun/s0/network.yaml"), ("-n", ".kubun/s1/network.yaml")
    with Live(tmp_path, "up", path, "--commission", "--testbed", "--broker", "embedded", "--port", free_port()) as live:
        live.wait_for("work_zone", "A/gang", "clear")
        port = re.search(r"mqtt://127.0.0.1:(\d+)", (tmp_path / a[1]).read_text())[1]

        def warns():
            listen = [
                "mosquitto_sub",
                "-h",
                "127.0.0.1",
                "-p",
                port,
                "-t",
                "kubun/A/warning/gang",
                "-C",
                "1",
                "-W",
                "3",
            ]
            return json.loads(subprocess.run(listen, capture_output=True).stdout or "{}").get("warning")

        eventually(lambda: warns() is False)
        assert a[1] in live.run("ctl", "status").stderr
        assert "links.key" not in live.run("doctor", *a).stdout
        assert live.run("ctl", "set", "S-line", *b).returncode == 0
        live.wait_for("signal", "B/S", "Y")
        assert "single line L is set inbound" in live.run("ctl", "set", "S-line", *a).stderr
        live.run("ctl", "occupy", "LT", *b)
        eventually(warns)
        (row,) = json.loads(live.run("inject", "corrupt", "--between", "L", "--for", 1, "--json", *a).stdout)["faults"]
        assert row["caught_by"]["crc"] > 0 and "L" in row["restrictive"]
        assert live.trace.states("signal", "A/S") == ["R"]
    assert live.process.returncode == 0
    (tmp_path / ".kubun/s0/keys/C-links.key").write_text("{}")
    assert "C-links.key cannot be used" in live.run("doctor", *a).stdout
