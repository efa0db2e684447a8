"""A host's clock may be wrong, and be set at any time."""

import random
import shutil
import sqlite3
import subprocess
import sys

import pytest
from support import ROOT
from unit_support import Site

from lc.monitor.history import History

DAY = 86400


def aspects(history, *changes):
    history.record([(time, ("signal", "1R", state)) for time, state in changes], [])


def shown(states):
    return states.get("signal", {}).get("1R")


def test_a_time_that_came_twice_is_the_later_and_the_earlier_can_still_be_replayed(tmp_path):
    aspects(history := History(tmp_path / "h"), (90, "R"), (100, "Y"), (110, "G"), (120, "G"), (105, "YY"), (108, "R"))
    assert [shown(history.states_at(at)) for at in (80, 95, 101, 106, 115, 999)] == [None, "R", "Y", "YY", "R", "R"]
    assert history.timeline.first_moment() == 75
    found = (history.timeline.at_moment(moment) for moment in (76, 97, 106))
    assert [(shown(history.states_after(number)), at) for number, at in found] == [("R", 91), ("G", 112), ("YY", 106)]


def test_a_time_that_the_clock_has_yet_to_reach_again_came_only_once(tmp_path, monkeypatch):
    aspects(history := History(tmp_path / "h"), (0, "R"), (30, "G"), (40, "R"), (60, "R"), (10, "R"), (11, "Y"))
    monkeypatch.setattr("lc.monitor.timeline.wall_clock", lambda: 33)
    assert [shown(history.states_at(at)) for at in (32, 35)] == ["Y", "G"]


@pytest.mark.parametrize("seed", range(20))
def test_a_replay_passes_through_every_change_in_order_whatever_the_clock_did(tmp_path, seed):
    rng, history, time = random.Random(seed), History(tmp_path / "h"), 1e9
    for number in range(40):
        time += rng.choice((0, 0, 0, 0, -3, -3600, -9e8, 9e8, 2 * DAY))
        # As the monitor does, a row on each side of the step.
        aspects(history, (time, str(number)), (time := time + 2, str(number)))
        history.add_event(rng.uniform(0, 2e9), "command", "kei", "written by a host with another clock")
        history.timeline.catch_up(rng.randrange(3))
    start = history.timeline.first_moment()
    replay = [shown(history.states_after(history.timeline.at_moment(start + 1 + 2 * at)[0])) for at in range(40)]
    assert replay == list(map(str, range(40)))
    elapsed = [t for t, row in history.timeline.elapsed(history.events(-9e99, 9e99)) if row["kind"] == "signal"]
    assert elapsed == sorted(elapsed) and elapsed[-1] == 80


def test_a_boot_into_1970_prunes_nothing_from_the_middle(tmp_path):
    aspects(history := History(tmp_path / "h"), (100 * DAY, "Y"), (5, "R"), (101 * DAY, "G"))
    for now in (9, 102 * DAY):
        history.prune(now, days=30, rows=1000)
    assert [row["state"] for row in history.events(0, 9e9)] == ["Y", "R", "G"]
    assert shown(history.states_at(100.5 * DAY)) == "Y"


def test_a_plot_shows_a_time_that_came_twice_once(tmp_path):
    (history := History(tmp_path / "h")).record([], [(t, "cycle/A", t) for t in (1, 20, 30, 25, 27)])
    assert history.samples("cycle/A", 22, 40, unsaved=[(28, 0)])[-3:] == [(25, 25), (27, 27), (28, 0)]
    assert 30 not in dict(history.samples("cycle/A", 22, 40))


def test_a_released_history_is_replayed_in_order_and_the_release_can_still_write_it(tmp_path):
    shutil.copy(ROOT / "tests/released/site/state/history.sqlite", path := tmp_path / "h")
    with (released := sqlite3.connect(path)):
        before, (last,) = list(released.iterdump()), released.execute("SELECT max(time) FROM events").fetchone()
        released.execute("INSERT INTO events VALUES (NULL, ?, 'signal', '1R', 'dark')", (last - 3600,))
    history = History(path)
    assert shown(history.states_at(last + 1)) == "dark" and history.states_at(last + 1)["points"]
    after = list(released.iterdump())
    assert {each for each in before if each not in after and "sqlite_sequence" not in each} == {
        "CREATE INDEX events_by_object ON events (kind, name, time);"
    }
    assert released.execute("PRAGMA user_version").fetchone() == (1,)


@pytest.mark.long
def test_ctl_needs_no_clock_that_agrees_with_the_monitors(tmp_path):
    code = "import sys, time; real = time.time; time.time = lambda: real() + {}; from lc.entry import main; main()"
    with Site(tmp_path) as site:
        site.start_station()
        site.start_monitor()
        for off_s, verb in ((-9e8, "hold"), (3600, "lift")):
            words = "ctl", verb, "signal", "1R", "--url", site.url, "--token", site.secrets["signaller"]
            done = subprocess.run([sys.executable, "-c", code.format(off_s), *words], capture_output=True, text=True)
            assert done.stdout.startswith("Accepted"), done.stderr
