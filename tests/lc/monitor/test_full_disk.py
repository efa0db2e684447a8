"""On a small file system that is really filled."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
from collections import deque
from pathlib import Path

import pytest
from live_support import eventually
from support import KUBUN, kubun
from unit_support import Site

from lc.monitor.audit import Audit
from lc.monitor.command_json import stamped
from lc.monitor.history import History
from lc.monitor.spare_log import SIZE, Entry, SpareLog


@pytest.fixture
def disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "none", folder], capture_output=True).returncode:
        pytest.skip("no right to mount a file system")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk):
    with contextlib.suppress(OSError), (disk / "filler").open("ab", buffering=0) as file:
        while file.write(bytes(4096)):
            pass


def audit(site):
    return kubun("log", "--network", site.file, "--kind", "command", "--kind", "reply").stdout


@pytest.mark.long
def test_a_command_that_restricts_acts_once_and_is_logged_when_there_is_room(tmp_path, disk):
    with Site(tmp_path, more=f"state: {disk}\n") as site:
        site.start_station()
        monitor = site.start_monitor()
        eventually(lambda: "the monitor's disk has less than 200 MB free" in site.standing())
        doctor = kubun("doctor", "--network", site.file)
        assert re.search(r"warning +disk: .* MB free", doctor.stdout), doctor.stdout
        assert site.command("set", "1R-2R")["result"] == "accepted"
        site.shows("signal", "1R", "Y")

        fill(disk)
        eventually(lambda: site.command("throw", "22", to="normal").get("code") == "no-audit-log")
        cancel = stamped({"command": "cancel", "target": "1R-2R"}, 200)
        assert site.http("/api/commands", cancel, "signaller")[1]["result"] == "accepted"
        site.shows("signal", "1R", "R")
        eventually(lambda: any("the history cannot be written" in each for each in site.standing()))
        doctor = kubun("doctor", "--network", site.file)
        assert doctor.returncode == 1 and re.search(r"FAILED +disk", doctor.stdout)

        # Nothing has the history open now, so it cannot even be read.
        monitor.terminate()
        monitor.wait()
        fill(disk)
        assert site.ctl("hold", "signal", "1R").returncode == 0
        assert "audit log" in site.ctl("lift", "signal", "1R").stderr
        site.start_monitor()
        assert site.http("/api/commands", cancel, "signaller")[1].get("repeated")
        assert site.command("hold", "21", kind="points")["result"] == "accepted"

        (disk / "filler").unlink()
        eventually(lambda: "hold points 21" in audit(site))
        assert re.findall(r"(cancel|hold \w+|lift) .*: accepted", audit(site)) == [
            "cancel",
            "hold signal",
            "hold points",
        ]
        assert site.command("lift", "1R", kind="signal")["result"] == "accepted"
        eventually(lambda: not any("history" in each for each in site.standing()))


def test_a_command_from_the_spare_log_stands_before_what_it_caused(tmp_path):
    unsaved = deque([(1.0, ("signal", "1R", "Y")), (3.0, ("signal", "1R", "R")), (9.0, ("signal", "1R", "dark"))])
    log = Audit(history := History(tmp_path / "h"), unsaved)
    for at, kind in ((2.0, "command"), (4.0, "reply")):
        assert SpareLog(tmp_path / "spare-audit.jsonl").add(Entry(at, "kei", "c1", kind, kind, ""))
    log.catch_up()
    assert [row["state"] for row in history.events(0, 10)] == ["Y", "command", "R", "reply"] and len(unsaved) == 1


@pytest.mark.long
def test_a_mode_outlasts_a_restart_and_the_channels_vote_again(tmp_path, disk):
    def shows(kind, name, state):
        return (
            json.loads(site.ctl("status", "--json").stdout or "{}").get("states", {}).get(kind, {}).get(name) == state
        )

    with Site(tmp_path, more=f"state: {disk}\n") as site:
        site.start_station()
        fill(disk)
        assert site.ctl("mode", "FC1", "maintenance").returncode == 0
    with site:
        for unit in ("A", "B", "C"):
            site.start("channel", unit)
        for unit in ("FC1", "FC2"):
            site.start("field", unit)
        eventually(lambda: shows("field_controller", "FC2", "working"))
        assert shows("mode", "FC1", "maintenance")


def test_the_spare_log_takes_what_fits_and_survives_a_torn_line(tmp_path):
    (spare := SpareLog(tmp_path / "spare")).prepare()
    entry = Entry(1.0, "圭", "c1", "command", "cancel\0\n", "")
    assert spare.add(entry) and spare.add(entry._replace(id="c2"))
    with (tmp_path / "spare").open("r+b") as file:
        file.write(b"\xff" * 9)
    assert not spare.add(entry._replace(words="x" * SIZE))
    with pytest.raises(OSError), spare.emptied():
        raise OSError
    with spare.emptied() as entries:
        assert entries == [entry._replace(id="c2")]
    assert spare.entries() == [] and (tmp_path / "spare").stat().st_size == SIZE


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("strace"), reason="this needs strace")
def test_a_command_is_synced_to_the_disk_before_it_is_sent(tmp_path):
    with Site(tmp_path) as site:
        site.start_station()
        # The monitor keeps the file open, so that closing it syncs nothing.
        site.start_monitor()
        assert site.ctl("hold", "points", "22").returncode == 0
        strace = ["strace", "-y", "-s", "400", "-e", "trace=fsync,fdatasync,pwrite64,sendto", "-o", tmp_path / "calls"]
        subprocess.run([*strace, *KUBUN, "ctl", "hold", "points", "21", "--network", site.file], check=True)
    calls = (tmp_path / "calls").read_text().splitlines()
    sent = next(at for at, each in enumerate(calls) if each.startswith("sendto") and "hold points" in each)
    to_the_log = [each.partition("(")[0] for each in calls[:sent] if "history.sqlite-wal" in each]
    assert "pwrite64" in to_the_log and to_the_log[-1] in ("fsync", "fdatasync")


@pytest.mark.long
def test_an_idle_monitor_writes_nothing_between_its_marks_of_life(tmp_path):
    def written(process):
        return re.search(r"wchar: (\d+)", Path(f"/proc/{process.pid}/io").read_text())[1]

    with Site(tmp_path) as site:
        site.start_station()
        monitor = site.start_monitor()
        site.shows("monitor", "vote", "live")
        stood = [written(monitor)]

        def has_been_quiet():
            stood.append(written(monitor))
            return stood[-120:].count(stood[-1]) == 120

        eventually(has_been_quiet)
        assert site.http("/api/samples?series=cycle/A")[1]["cycle/A"], "what is not yet saved is shown all the same"
        os.kill(monitor.pid, signal.SIGTERM)
        assert monitor.wait() == 0


@pytest.mark.long
def test_a_damaged_history_does_not_keep_a_signal_from_being_held(tmp_path):
    with Site(tmp_path) as site:
        site.start_station()
        site.network.history_file.write_text(damage := "not a database" * 99)
        assert [site.ctl(verb, "signal", "1R").returncode for verb in ("hold", "lift")] == [0, 1]
        assert site.network.history_file.read_text() == damage
