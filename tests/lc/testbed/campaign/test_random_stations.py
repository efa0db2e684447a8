"""Random stations: what the generator covers, that ours run clean, and that a failure is shrunk."""

import json

import pytest
from support import kubun, table_of

from lc.logic import release
from lc.station.presets_file import PRESETS
from lc.testbed.campaign import shrink
from lc.testbed.campaign.episodes import run_random_station
from lc.testbed.campaign.random_station import random_station, station_text


def test_a_seed_always_gives_the_same_station():
    assert station_text(random_station(5)) == station_text(random_station(5)) != station_text(random_station(6))


def keys_in(value):
    return {*value, *(key for each in value.values() for key in keys_in(each))} if isinstance(value, dict) else set()


def preset_keys(shape):
    fields = getattr(shape, "keys", {})
    inner = (*fields.values(), *([shape.item] if hasattr(shape, "item") else ()))
    return {*fields, *(key for each in inner for key in preset_keys(each))}


@pytest.mark.long
def test_the_stations_use_every_preset():
    used = set().union(*(keys_in(random_station(seed).get("presets")) for seed in range(200)))
    wanted = preset_keys(PRESETS) - {"calling-on"}
    assert {"overlap_path", "release_delay"} < wanted and wanted - used == set()


@pytest.mark.parametrize("misses", [False, True], ids=["sound", "missing"])
@pytest.mark.parametrize("seed", [23, *range(40, 70)])
@pytest.mark.long
def test_a_random_station_runs_clean(seed, misses):
    # Without misses a station gets two episodes.
    episode = run_random_station(seed, 600 * (1 + misses), logic_only=True, misses=misses)
    assert episode.failures == [] and episode.activity["sections entered"] > 10


@pytest.mark.long
def test_a_failure_is_found_and_shrunk_to_one_that_replays(monkeypatch):
    # A bug planted in the generator: a train never frees the last section of its route.
    arrival = release.Release._arrival
    monkeypatch.setattr(release.Release, "_arrival", lambda *args: arrival(*args) and False)
    monkeypatch.setattr(shrink, "MAX_RUNS", 60)
    episode = run_random_station(13, seconds=200, logic_only=True)
    assert "stranding: " in episode.failures[0].words and episode.scenario.count('"at"') <= 4
    assert len(table_of(episode.station).station.tracks) < len(random_station(13)["tracks"])


@pytest.mark.long
def test_the_command_runs_random_stations_or_one_station():
    done = kubun("campaign", "--random", 1, "--seed", 23, "--logic-only", "--miss", "--json")
    assert (done.returncode, json.loads(done.stdout)["stations"]) == (0, 1)
    assert kubun("campaign").returncode == 2
