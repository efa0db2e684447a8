"""The monitor run."""

import csv
import json
import re
import subprocess
from datetime import datetime, timedelta

import pytest
from live_support import PATIENCE_S, Live
from support import ASAHI, KUBUN, ROOT, kubun, play, table_of

from lc import InputError
from lc.logic.generate import generate_logic
from lc.monitor.history import History
from lc.shadow.compare import _differences, differences
from lc.shadow.follow import follow_recording

SAMPLE, NAMES = ROOT / "config/shadow/asahi.csv", ROOT / "config/shadow/asahi-names.yaml"
KNOWN = [(103.2, "21.WLR", "ours picks 2.0 s later"), (130.4, "2R.HR", "ours picks 23.7 s later")]
TITLE, HEADINGS, *ROWS = csv.reader(SAMPLE.read_text().splitlines())
SLOWER = ASAHI.read_text() + "presets: {approach_release: 100}"


def found(path, names=None, station=ASAHI):
    table = table_of(station)
    run, until, _ = follow_recording(path, names, table, generate_logic(table), None, 1.5)
    return [(round(each.start, 1), each.relay, each.words) for each in differences(run, until, 1.5)]


def timed(heading, write):
    stamps = (datetime.strptime(f"{row[0]} {row[1]}", "%Y/%m/%d %H:%M:%S.%f") for row in ROWS)
    return [[heading, *HEADINGS[2:]], *([write(at), *row[2:]] for at, row in zip(stamps, ROWS, strict=True))]


def text_of(rows, delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


START = datetime(2026, 4, 1, 23, 58)
ISO = timed("timestamp", lambda at: at.isoformat() + "+09:00")
IN_MS = timed("TIME", lambda at: str((at - START) // timedelta(milliseconds=1)))
FORMS = {
    "headings in another case": text_of([[each.swapcase() for each in ISO[0]], *ISO[1:]]).encode(),
    "a row of units": text_of([IN_MS[0], ["[ms]", *["0/1"] * len(IN_MS[0][1:])], *IN_MS[1:]]).encode(),
    "rows of types and units": text_of(
        [ISO[0], ["", *["BOOL"] * len(ISO[0][1:])], ["hh:mm:ss", "-"], *ISO[1:]]
    ).encode(),
    "ISO with a mark": text_of(ISO).encode("utf-8-sig"),
    "Excel's minutes, over the hour": text_of(timed("Time", lambda at: f"{at:%M:%S.%f}"[:-5]), end="\r\n").encode(),
    "a clock, over midnight": text_of(timed("time", lambda at: f"{at:%I:%M:%S.%f %p}"), "\t").encode("utf-16"),
    "decimal commas": (
        "sep=;\n" + text_of(timed("Time [s]", lambda at: f"{(at - START).total_seconds()}".replace(".", ",")), ";")
    ).encode(),
    "milliseconds": text_of(timed("t_ms", lambda at: str((at - START) // timedelta(milliseconds=1)))).encode(),
    "day first, with a footer": (re.sub("2026/04/0(.)", r"0\1/04/2026", SAMPLE.read_text()) + "End of log\n").encode(),
    "newest first, with empty rows": text_of([ISO[0], *ISO[:0:-1], [",,"], []]).encode(),
    "a row for each change, in Japanese": text_of(
        [["日時", "リレー名", "状態"]]
        + [
            [row[0], name, "落下扛上"[2 * int(up) :][:2]]
            for row in ISO[1:]
            for name, up in zip(ISO[0][1:-1], row[1:-1], strict=True)
        ]
    ).encode("cp932"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_recording_as_loggers_and_excel_write_it(tmp_path, form):
    (tmp_path / "r.csv").write_bytes(FORMS[form])
    assert found(tmp_path / "r.csv", NAMES) == KNOWN


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("23:58:30.0,1", "23:58:30.0,x", r"r\.csv:8: '1RB' is 'x'"),
        ("23:58:30.0", "noon", r"r\.csv:8: the time '2026/04/01 noon' is not understood"),
        ("23:58:30.0", "23:50:30.0", r"r\.csv:8: the time goes back"),
        ("2026/04/0(.)", r"0\1/0\1/26", r"r\.csv:15: .* read two ways"),
        (r":\d\d\.\d,", ",", r"r\.csv:3: .* has no seconds"),
        ("Time", "When", "no row of headings"),
        ("21WLR", "21 WLR", r"names\.yaml:15: unknown column .* Did you mean '21 WLR'"),
    ],
)
def test_a_recording_that_could_be_misread_is_refused(tmp_path, old, new, words):
    (tmp_path / "r.csv").write_text(re.sub(old, new, SAMPLE.read_text()))
    with pytest.raises(InputError, match=words):
        found(tmp_path / "r.csv", NAMES)


@pytest.mark.parametrize(
    ("recorded", "ours", "words"),
    [
        ([5, 9], [5.5, 10], []),
        ([5, 9], [3, 9], ["ours picks 2.0 s earlier"]),
        ([5, 9], [5, 12], ["ours drops 3.0 s later"]),
        ([], [5, 5.1], ["only ours picks, for 0.1 s"]),
        ([5, 9, 9.2, 12], [5, 12], ["only the recording drops, for 0.2 s"]),
        ([5], [], ["ours is down for 15.0 s"]),
    ],
)
def test_the_tolerance_excuses_lateness_but_never_an_extra_pulse(recorded, ours, words):
    levels = ([(t, index % 2 == 1) for index, t in enumerate([0, *times])] for times in (recorded, ours))
    assert [each.words for each in _differences("x", *levels, 20, 1.5)] == words


def test_our_own_history_matches_and_shows_what_a_new_station_file_would_change(tmp_path):
    steps = "2 train: T, from: west; 3 set: 1R-3R; 20 cancel: 1R-3R; 115 throw: 22, to: reverse; 130 set: 1R-2R"
    events = play(f"{steps}; 131 set: 2R-east", 260, logic_only=True).events
    history = History(tmp_path / "h.sqlite")
    history.record([(1.8e9 + event.t, event[1:]) for event in events], [])
    history.db.close()
    (tmp_path / "t.jsonl").write_text("\n".join(event.json() for event in events))
    (tmp_path / "log.csv").write_text(kubun("log", "--file", tmp_path / "h.sqlite", "--csv").stdout)
    for name in ("h.sqlite", "t.jsonl", "log.csv"):
        assert found(tmp_path / name) == []
        ((_, relay, words),) = found(tmp_path / name, station=SLOWER)
        # The release is 10 s longer, and a replayed order may fall into the next cycle.
        assert relay == "1R-3R.IDLE" and words in ("ours picks 10.0 s later", "ours picks 10.1 s later")


@pytest.mark.parametrize("edit", [{}, {"code": ""}, {"state": "other words"}], ids=["whole", "no code", "reworded"])
def test_an_emergency_release_is_known_by_its_code_or_in_an_old_trace_by_its_words(edit, tmp_path):
    events = play("2 set: 1R-2R; 4 occupy: 21T; 6 release: 1R-2R", 135, logic_only=True).events
    lines = [json.loads(each.json()) | (edit if each.code == "route-release" else {}) for each in events]
    assert [each["state"] for each in lines if each["id"] == "1R-2R" and each["kind"] == "route"][-1] == "idle"
    (tmp_path / "t.jsonl").write_text(
        "\n".join(json.dumps({k: v for k, v in each.items() if v != ""}) for each in lines)
    )
    assert found(tmp_path / "t.jsonl") == []


def test_the_command_draws_each_difference(tmp_path):
    done = kubun("shadow", ASAHI, SAMPLE, "--map", NAMES, "--html", tmp_path / "r.html")
    assert done.returncode == 1 and "2 differences" in done.stdout and "Room temp" in done.stderr
    assert (tmp_path / "r.html").read_text().count("<svg") == 2
    assert kubun("shadow", ASAHI, SAMPLE, "--map", NAMES, "--tolerance", 30).returncode == 0


@pytest.mark.long
def test_a_silent_fourth_channel_runs_a_new_station_file_and_drives_nothing(tmp_path):
    (tmp_path / "new.yaml").write_text(ASAHI.read_text() + "presets: {signals: {1R: {aspect_delay: 600}}}")
    with Live(tmp_path, "up", ASAHI, "--commission", "--no-monitor") as live:
        live.wait_for("route", "1R-2R", "idle")
        command = [*KUBUN, "shadow", "new.yaml", "--live", ".kubun/network.yaml", "--json"]
        with subprocess.Popen(
            command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        ) as shadow:
            assert any("Following the station" in line for line in shadow.stderr)
            assert live.run("ctl", "set", "1R-2R").returncode == 0
            live.wait_for("signal", "1R", "Y")
            assert any("1R.HR differs" in line for line in shadow.stderr)
            shadow.send_signal(2)
            report = json.loads(shadow.communicate(timeout=PATIENCE_S)[0])
        assert live.trace.states("signal", "1R") == ["R", "Y"]
    # The signal's transponder differs with it, and either may be seen first.
    assert shadow.returncode == 1 and {each["relay"] for each in report["differences"]} - {"1R-long.ATSR"} == {"1R.HR"}
