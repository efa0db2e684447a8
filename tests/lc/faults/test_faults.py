"""Transmission and channel faults, in virtual time on the real channels and field controllers."""

import json
import re

import pytest
from support import ASAHI, SAKURADAI, kubun, long, play, scenario_text
from typer.testing import CliRunner

from lc.cli.main import app_of
from lc.faults.kinds import TRANSMISSION_KINDS
from lc.logic import form, points
from lc.testbed.campaign.episodes import run_episode

BUSY = "2 set: 1R-2R; 2 set: 2R-east; 6 occupy: WT; 9 cancel: 2R-east; 11 fail: {points: 21}; 12 repair: {points: 21}"
CLEAR = "2 set: 1R-2R"
PON = "network: {medium: pon, networks: 2}"
MASKED = "outputs: masked"

SINGLE = [
    *TRANSMISSION_KINDS,
    *("drop, rate: 0.5", "burst, rate: 0.4", "delay, by: 0.2", "delay, by: 0.45, rate: 0.7"),
    *("partition, direction: to", "partition, direction: from", "kill", "freeze", "flip", "wrong-output"),
    *(
        "two-faced",
        "other-station",
        "drift, by: 0.1",
        "drift, by: -0.5",
        "drift, by: 3",
        "step, by: 60",
        "step, by: -3",
    ),
]


@pytest.fixture(scope="module")
def undisturbed():
    return play(BUSY, 18)


@pytest.mark.parametrize("fault", SINGLE)
@pytest.mark.one_in(11)
def test_one_faulty_channel_changes_no_output_and_an_alarm_names_it(fault, undisturbed):
    channel = "ABC"[SINGLE.index(fault) % 3]
    trace = play(f"{BUSY}; 4 fault: {fault}, channel: {channel}, for: 10", 18, head=MASKED)
    assert trace.outputs() == undisturbed.outputs()
    for key in trace.outputs():
        for (when, _), (usually, _) in zip(trace.history(*key), undisturbed.history(*key), strict=True):
            assert abs(when - usually) < 0.2
    named = {event.id for event in trace.events if event.kind == "alarm" and "channel" in event.state}
    assert channel in named or (fault == "insert" and channel in trace.words("alarm")[0]), trace.words("alarm")
    assert not named & {*"ABC"} - {channel}, trace.words("alarm")


@pytest.mark.parametrize(
    ("kind", "checks"),
    [
        ("corrupt", {"crc", "length", "version", "mac"}),
        ("corrupt-keep-crc", {"inverse"}),
        ("corrupt-keep-inverse", {"crc"}),
        ("truncate", {"length"}),
        ("repeat", {"sequence"}),
        ("reorder", {"sequence"}),
        ("insert", {"source"}),
        ("misroute", {"destination"}),
        ("masquerade", {"mac"}),
        ("replay", {"sequence"}),
        ("drop", {"never arrived"}),
        ("flood", {"crc", "length", "version"}),
    ],
)
@pytest.mark.one_in(4)
def test_the_report_says_which_check_caught_every_faulty_telegram(kind, checks):
    (row,) = play(f"{CLEAR}; 4 fault: {kind}, for: 3", 9).faults
    assert set(row["caught_by"]) == checks
    assert sum(row["caught_by"].values()) == row["injected"] > 200


@pytest.mark.parametrize("fault", ["drop", "corrupt", "misroute", "truncate", "delay, by: 2"])
@pytest.mark.one_in(3)
def test_a_total_fault_is_restrictive_in_time_and_the_station_comes_back(fault):
    trace = play(f"{CLEAR}; 5 fault: {fault}, for: 5", 17)
    for key, state in ((("signal", "1R"), "R"), (("crossing", "K1"), "warning"), (("transponder", "1R-long"), "warn")):
        assert 5 < trace.when(*key, state) <= 5.6
    assert trace.states("signal", "1R") == ["R", "Y", "R", "Y"]
    assert trace.at(17, "crossing", "K1") == "open"
    assert 0.3 < trace.faults[0]["safe_after"] <= 0.6


def test_a_steady_delay_past_the_timeout_is_caught_by_age():
    (row,) = play(f"{CLEAR}; 5 fault: delay, by: 0.6, for: 5, field: FC1", 12).faults
    assert max(row["caught_by"], key=row["caught_by"].get) == "age"


@pytest.mark.parametrize(
    "fault", ["drop, for: 0.25", "delay, by: 0.08, for: 10", "repeat, for: 10", "reorder, for: 10", "flood, for: 5"]
)
@pytest.mark.one_in(3)
def test_what_the_timeout_allows_for_drops_no_signal(fault):
    assert play(f"{CLEAR}; 5 fault: {fault}", 16).states("signal", "1R") == ["R", "Y"]


@pytest.mark.parametrize("seconds", [30, long(3600)])
def test_one_percent_loss_on_every_link_drops_no_signal(seconds):
    trace = play(f"2 set: 1R-2R; 2 set: 2R-east; 3 fault: drop, rate: 0.01, for: {seconds}", seconds + 3, head=MASKED)
    assert trace.faults[0]["injected"] > 1.4 * seconds
    assert (trace.states("signal", "1R"), trace.states("signal", "2R")) == (["R", "Y", "G"], ["R", "G"])
    assert trace.words("alarm") == []


@pytest.mark.parametrize("direction", ["both", "to", "from"])
@pytest.mark.parametrize("at", [5, 5.03, 5.07])
@pytest.mark.one_in(9)
def test_a_field_controller_cut_off_is_restrictive_within_the_timeout_and_a_cycle(direction, at):
    station = ASAHI.read_text() + "field_controllers: {Far: {signals: [1R], crossings: [K1]}}"
    trace = play(f"{CLEAR}; {at} fault: partition, field: Far, direction: {direction}, for: 17", 22, station)
    assert trace.when("signal", "1R", "R") <= at + 0.6 + 0.025  # the lamp's own time
    assert trace.when("crossing", "K1", "warning") <= at + 0.605
    assert trace.when("crossing", "K1", "closed") < at + 15.7
    assert trace.words("alarm") == ["field controller Far is not heard"]


def test_a_silent_track_circuit_reads_occupied_but_is_not_taken_for_a_train():
    station = ASAHI.read_text() + "field_controllers: {Far: {sections: [21T]}}"
    trace = play(f"{CLEAR}; 5 fault: drop, field: Far, for: 3", 12, station)
    assert trace.states("signal", "1R") == ["R", "Y", "R", "Y"]
    assert trace.when("signal", "1R", "R") < 5.7


@pytest.mark.long
def test_a_cancelled_route_is_not_freed_while_its_signal_or_first_section_cannot_be_seen():
    for devices, seconds in (("signals: [1R]", 30), ("sections: [21T]", 100)):
        station = ASAHI.read_text() + f"field_controllers: {{Far: {{{devices}}}}}"
        trace = play(f"{CLEAR}; 5 fault: drop, field: Far, for: {seconds}; 7 cancel: 1R-2R", seconds + 7, station)
        assert seconds + 5 < trace.when("route", "1R-2R", "idle")


def test_a_train_that_passes_unseen_during_an_outage_is_not_lost():
    trace = play(f"{CLEAR}; 5 fault: drop, for: 4; 6 occupy: 21T; 6.1 clear: 21T", 15)
    assert trace.states("signal", "1R") == ["R", "Y", "R"]
    assert trace.at(15, "route", "1R-2R") == "locked"


def test_an_order_acts_once_however_often_it_is_repeated_and_never_late():
    trace = play("2 fault: drop, rate: 0.4, for: 3; 2 set: 1R-2R; 6 fault: drop, for: 4; 7 set: 2R-east", 15, seed=1)
    assert trace.words("accepted") == ["set 1R-2R"]
    assert trace.words("refusal") == ["set 2R-east: no two channels answered, so it may or may not have acted"]
    assert trace.states("route", "2R-east") == ["idle"]


def test_on_a_pon_neighbours_telegrams_raise_no_alarm():
    trace = play("2 set: 1R-2R", 10, SAKURADAI, head=f"{PON}\n{MASKED}")
    assert trace.words("alarm") == []
    assert trace.states("signal", "1R") == ["R", "Y"]


@pytest.mark.parametrize("place", ["", ", fibre: FC1", ", splitter: 1", ", fibre: trunk"])
@pytest.mark.one_in(4)
def test_losing_one_of_two_networks_is_masked_and_alarmed(place, undisturbed):
    trace = play(f"{BUSY}; 4 fault: cut, network: 2, for: 10{place}", 18, head=f"{PON}\n{MASKED}")
    assert trace.outputs() == undisturbed.outputs()
    assert [event.id for event in trace.events if event.kind == "alarm"] == ["network 2"]


def test_a_cut_splitter_with_no_second_network_is_one_alarm():
    trace = play("2 set: 1R-2R; 4 fault: cut, splitter: 1, for: 5", 8, SAKURADAI, head="network: {medium: pon}")
    assert trace.when("signal", "1R", "R") <= 4.6
    assert trace.words("alarm") == ["field controllers FC1, FC2, FC3, FC4 are not heard: look for what they share"]


def test_sim_reports_faults_as_a_table_and_as_json(tmp_path):
    (tmp_path / "s.yaml").write_text(scenario_text("2 fault: masquerade, for: 1; 5 fault: flip, channel: B", 9))
    done = kubun("sim", ASAHI, tmp_path / "s.yaml", "--report", tmp_path / "report.json")
    rows = json.loads((tmp_path / "report.json").read_text())["faults"]
    assert [list(row["caught_by"]) for row in rows] == [["mac"], ["result comparison"]]
    assert f"mac {rows[0]['injected']}" in done.stdout


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_a_slice_of_the_campaign(seed):
    episode = run_episode(ASAHI, seed, seconds=200)
    assert episode.failures == []
    assert sum(row["injected"] for row in episode.faults) > 1000


@pytest.mark.long
def test_a_failed_episode_is_written_as_a_scenario_that_replays_it(tmp_path, monkeypatch):
    # A bug planted in the generator: points no longer heed reservations.
    monkeypatch.setattr(points, "all_of", lambda *terms: form.all_of(*(t for t in terms if ".FREE" not in str(t))))
    station = tmp_path / "planted.yaml"
    station.write_text(ASAHI.read_text())
    options = ["--logic-only", "--seed", "8", "--hours", "0.3", "--out", str(tmp_path)]
    found = CliRunner().invoke(app_of(), ["campaign", str(station), *options])
    assert found.exit_code == 1
    seed, words, replay = re.search(r"Seed (\d+) failed at .* s: (.*)\n.*: kubun (.*)", found.stderr).groups()
    assert f"seed-{seed}.yaml" in replay
    again = CliRunner().invoke(app_of(), replay.split())
    assert again.exit_code == 1 and words in again.stderr
