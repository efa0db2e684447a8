import csv
import io
import shutil
import sqlite3
import subprocess
import sys

import pytest
from support import ROOT, kubun

from lc import InputError
from lc.messages.alarms import Alarm, Raised
from lc.monitor.alarm_log import AlarmLog
from lc.monitor.history import History
from lc.monitor.metrics import metrics
from lc.monitor.thresholds import ThresholdWatch
from lc.monitor.topics import names_in, topic
from lc.site.monitor_settings import Thresholds


@pytest.fixture
def history(tmp_path):
    return History(tmp_path / "history.sqlite")


def test_the_past_can_be_replayed_and_pruning_keeps_what_was_left_standing(history):
    changes = [(1, ("points", "21", "reverse")), *((t, ("signal", "1R", "RY"[t % 2])) for t in range(2, 3000))]
    history.record(changes, [(t, "cycle/A", t) for t in range(3000)])
    assert history.states_at(3.5) == {"points": {"21": "reverse"}, "signal": {"1R": "Y"}}
    history.prune(3000, days=1, rows=1000)
    assert len(list(history.events(0, 9999))) == len(history.samples("cycle/A", 0, 9999)) == 1000
    assert history.states_at(2500) == {"points": {"21": "reverse"}, "signal": {"1R": "R"}}
    history.prune(2900 + 86400, days=1, rows=1000)
    assert history.earliest() == 2900


def test_the_history_is_whole_after_kill_9(tmp_path):
    code = """import itertools, pathlib, sys
from lc.monitor.history import History
history = History(pathlib.Path(sys.argv[1]))
for n in itertools.count():
    history.record([(n, ("signal", "1R", "R")), (n, ("signal", "2R", "R"))], [])
    print(n, flush=True)"""
    with subprocess.Popen([sys.executable, "-c", code, tmp_path / "h.sqlite"], stdout=subprocess.PIPE) as writer:
        for _ in range(500):
            writer.stdout.readline()
        writer.kill()
        written = 500 + len(writer.stdout.readlines())
    history = History(tmp_path / "h.sqlite")
    assert history.db.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
    assert len(list(history.events(0, 1e9))) in (2 * written, 2 * written + 2)


def test_a_file_that_is_not_our_history_is_refused_and_left_alone(tmp_path):
    (tmp_path / "text").write_text("not a database, but long enough to be read as one" * 9)
    sqlite3.connect(tmp_path / "newer").execute("PRAGMA user_version = 2")
    sqlite3.connect(tmp_path / "other").execute("CREATE TABLE recipes (name)")
    for name, words in (("text", "cannot open"), ("newer", "newer than"), ("other", "not a Kubun history")):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=words):
            History(tmp_path / name)
        assert (tmp_path / name).read_bytes() == before


def test_a_released_history_gains_codes_when_it_is_written_to_and_is_left_alone_when_read(tmp_path):
    path = tmp_path / "history.sqlite"
    shutil.copy(ROOT / "tests/released/site/state/history.sqlite", path)
    before, reader = path.read_bytes(), History(path, create=False)
    old = [tuple(row) for row in reader.events(0, 1e12)]
    reader.db.close()
    assert old and path.read_bytes() == before
    dark = {"1R.DARK": Raised("1R", Alarm.SIGNAL_DARK(signal="1R"))}
    AlarmLog(History(path)).keep_up(dark, 2e9)
    log = AlarmLog(history := History(path))
    assert log.standing() == dark and (log.listed()[0]["code"], log.listed()[0]["fields"]) == (
        "signal-dark",
        {"signal": "1R"},
    )
    assert [tuple(row) for row in history.events(0, 1.99e9)] == old
    assert '"code": "signal-dark"' in kubun("log", "--file", path, "--json", "--last", 1).stdout
    log.keep_up({}, 2e9)
    history.prune(3e9, days=1, rows=1000)
    assert history.db.execute("SELECT * FROM codes").fetchall() == []


def test_an_alarm_stays_listed_until_it_is_both_cleared_and_acknowledged(history):
    book = AlarmLog(history)
    both = {"one": Raised("A", Alarm.UNCODED(words="first")), "two": Raised("B", Alarm.UNCODED(words="second"))}
    for now in (1, 2):
        book.keep_up(both, now)
    assert book.acknowledge(1, "kei", 3) == 1
    assert len(book.listed()) == 2
    book.keep_up({}, 4)
    assert [(each["state"], each["cleared"]) for each in book.listed()] == [("second", 4)]
    assert (book.acknowledge(None, "kei", 5), book.acknowledge(None, "kei", 6), book.listed()) == (1, 0, [])
    assert [row["kind"] for row in history.events(0, 9, name="A")] == ["alarm", "alarm_acknowledged", "alarm_cleared"]
    assert [row["state"] for row in history.alarm_events_after(0, 2)] == ["second", "second (by kei)"]


def test_the_error_rate_is_an_alarm_only_over_its_threshold_and_when_nothing_else_explains_it():
    def alarmed(bad_a_second, explained=False, cause="crc"):
        watch = ThresholdWatch(Thresholds(), 5, {})
        counters = ({"A": {"accepted": 100 * t, "rejected": {cause: bad_a_second * t}}} for t in range(12))
        return [bool(watch.alarms({}, each, explained, t)) for t, each in enumerate(counters)][-1]

    assert [alarmed(1), alarmed(3), alarmed(3, explained=True), alarmed(3, cause="boot")] == [False, True, False, False]


@pytest.mark.long
def test_log_queries_and_exports_names_as_text(history, tmp_path):
    history.record([(1e9, ("signal", "=1+1", "R")), (1e9 + 9, ("section", "21ｲT", 'a,"b"'))], [])
    log = ("log", "--file", tmp_path / "history.sqlite")
    exported = kubun(*log, "--csv").stdout
    assert exported.startswith("\ufefftime,kind,id,state")
    assert [row[1:] for row in csv.reader(io.StringIO(exported))][1:] == [
        ["signal", "'=1+1", "R"],
        ["section", "21ｲT", 'a,"b"'],
    ]
    for query in (("--kind", "section"), ("--id", "21ｲT"), ("--last", 1), ("--since", "2001-09-09T01:46:45Z")):
        assert (
            kubun(*log, *query).stdout.endswith('section 21ｲT: a,"b"\n') and kubun(*log, *query).stdout.count("\n") == 1
        )
    assert kubun(*log, "--since", "yesterday").returncode == kubun("log", "--file", tmp_path / "none").returncode == 2


@pytest.mark.parametrize("name", ["a/#", "+", "$SYS", "100%2F", "桜台 駅"])
def test_a_name_is_one_level_of_a_topic(name):
    path = topic(name, "state", name)
    assert path.count("/") == 3 and not set(path) & set("#+$")
    assert names_in(path) == [name, "state", name]


def test_a_name_is_one_label_of_a_metric():
    state = {
        "station": 'a"}\\',
        "proof": {"state": "proved"},
        "stale": False,
        "states": {},
        "units": {},
        "alarms": [],
        "milliamps": {},
    }
    assert 'kubun_up{station="a\\"}\\\\"} 1\n' in metrics(state)
