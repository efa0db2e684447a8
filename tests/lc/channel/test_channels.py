"""The voting rules: losing channels, restarting them, and time."""

import errno
import json
import random
from collections import defaultdict

import pytest
from support import ASAHI, SAKURADAI, play, scenario_text, table_of

from lc.channel.cycle_timing import CycleTiming
from lc.channel.engine import Engine
from lc.channel.joining import Joining
from lc.channel.retained import LEASE_CYCLES, FileStore, Lease
from lc.faults.faulty_channel import FaultyChannel
from lc.logic.generate import generate_logic
from lc.testbed.campaign.explore import Explorer
from lc.testbed.rigs.virtual import MemoryStore
from lc.testbed.scenario.loader import parse_scenario
from lc.testbed.simulate import Simulation
from protocol import telegram
from protocol.payloads import NO_SEAL, Result, Standing
from protocol.port import Port
from protocol.telegram import Cause, Kind, Mode

QUICK = ASAHI.read_text() + "presets: {approach_release: 20, emergency_release: 20, arrival_release: 20, overlap: 0}"
HELD = "restarted with empty memory"
BLACKOUT = "5 stop: A; 5 stop: B; 5 stop: C; 6 start: A; 6 start: B; 6 start: C"


def simulation(steps, station=ASAHI, seed=0):
    table = table_of(station)
    scenario = parse_scenario(scenario_text(steps, 1000), table)
    return Simulation(table, Engine(table.station, generate_logic(table)), scenario, lambda event: None, seed)


def was_held(trace):
    return any(HELD in words for words in trace.words("alarm"))


@pytest.mark.long
def test_all_three_can_be_restarted_in_turn_under_a_running_train():
    train = "2 set: 1R-2R; 2 set: 2R-east; 3 train: T, from: west"
    restarts = "; ".join(f"{40 + 3 * n} stop: {name}; {40.1 + 3 * n} start: {name}" for n, name in enumerate("ABC" * 5))
    trace = play(f"{train}; {restarts}", 100, head="outputs: masked")
    assert trace.outputs() == play(train, 100).outputs()
    for name in "ABC":
        assert trace.states("channel", name) == ["voting", *["down", "joining", "voting"] * 5]


def test_a_restarted_channel_runs_silent_until_its_own_results_match():
    run = simulation("2 stop: A; 3 start: A")
    run.run_until(3.001)
    agreement = run.rig.hosts[1].unit.agreement
    shadowed = set()
    for step in range(300):
        run.run_until(3 + step / 100)
        if agreement.standing is Standing.JOINING and agreement.endorsed:
            shadowed.add(agreement.endorsed.result.cycle)
            assert agreement.word_for(2).endorsed.cycle == 0
    assert agreement.standing is Standing.VOTING and len(shadowed) >= 3


def test_a_channel_that_computes_wrongly_never_comes_to_vote(monkeypatch):
    run = simulation("2 stop: A; 3 start: A")
    run.run_until(3.001)
    agreement = run.rig.hosts[1].unit.agreement
    table = table_of(ASAHI)
    faulty = Engine(table.station, generate_logic(table))
    monkeypatch.setattr(faulty, "step", lambda memory, inputs: faulty.empty)
    agreement.engine = faulty
    for step in range(80):
        run.run_until(3 + step / 10)
        assert agreement.standing is not Standing.VOTING


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.one_in(4)
def test_with_two_channels_gone_the_field_is_restrictive_within_the_timeout_and_a_cycle(seed):
    trace = play("2 set: 1R-2R; 4 stop: C; 5 stop: A", 21, seed=seed)
    assert 5 < trace.when("signal", "1R", "R") <= 5.6
    assert trace.when("crossing", "K1", "warning") <= 5.6 and trace.at(21, "crossing", "K1") == "closed"


def test_the_last_channels_state_is_resumed_when_the_field_has_seen_nothing_newer():
    trace = play("2 set: 1R-3R; 9 stop: A; 10 stop: B; 15 start: A", 21)
    assert not was_held(trace)
    assert trace.when("channel", "A", "voting") < 18
    assert trace.states("signal", "1R") == ["R", "Y", "R", "Y"]


def test_a_state_that_the_field_has_moved_on_from_is_never_resumed():
    # C misses the setting of a route, and then is the only one with any memory.
    steps = "3 fault: partition, channel: C, for: 5; 4 set: 1R-2R; 7 stop: A; 7 stop: B; 9 start: A"
    trace = play(f"{steps}; 18 throw: 21, to: reverse", 20)
    assert was_held(trace)
    assert trace.states("points", "21") == ["normal"]


def test_after_a_total_power_cut_all_is_held_until_the_time_has_run_and_it_is_acknowledged():
    tries = "10 set: 2R-east; 11 throw: 22, to: reverse; 12 acknowledge: restart; 35 set: 2R-east"
    trace = play(f"2 set: 1R-2R; {BLACKOUT}; {tries}; 40 acknowledge: restart; 42 set: 1R-3R", 50, QUICK)
    assert len(trace.words("refusal")) == 4
    assert trace.when("points", "21", "moving") > 42 and trace.states("points", "22") == ["normal"]
    assert trace.states("signal", "1R") == ["R", "Y", "R", "Y"] and trace.when("signal", "1R", "Y", after=5) > 42
    assert trace.at(39, "crossing", "K1") == "closed"


def test_a_recording_from_before_a_total_restart_clears_nothing():
    field = "5 stop: FC1; 6 start: FC1"
    trace = play(f"2 set: 1R-2R; {BLACKOUT}; {field}; 5.9 fault: replay, for: 10", 17)
    assert trace.states("signal", "1R") == ["R", "Y", "dark", "R"]
    assert trace.faults[0]["caught_by"]["boot"] > 1000 and "in time" not in trace.faults[0]["caught_by"]
    assert was_held(trace), "the channels still found each other"


@pytest.mark.parametrize("spoil", [lambda data: data[:40], lambda data: data.replace(b'"channel": 1', b'"channel": 2')])
def test_a_torn_or_foreign_retained_file_means_the_restrictive_start(spoil):
    run = simulation("2 set: 1R-2R; 4 stop: A; 5 stop: B; 7 start: A")
    run.run_until(6)
    store = run.rig.hosts[1].store
    store.data = spoil(store.data)
    run.run_until(16)
    alarms = " ".join(message.words for _, message in run.rig.view.alarms.values())
    assert HELD in alarms and "torn or foreign" in alarms
    assert run.run.states["signal", "1R"] == "R"


def test_no_cycle_is_endorsed_twice_even_across_restarts(monkeypatch):
    endorsed = defaultdict(set)
    word_for = FaultyChannel.word_for

    def recorded(channel, peer):
        word = word_for(channel, peer)
        if word.endorsed.cycle:
            endorsed[channel.port.identity.id, word.endorsed.cycle].add(word.endorsed.digest)
        return word

    monkeypatch.setattr(FaultyChannel, "word_for", recorded)
    everything = "; ".join(f"9 stop: {unit}; 10 start: {unit}" for unit in ("A", "B", "C", "FC1", "FC2"))
    simulation(f"1 fault: drop, rate: 0.3, for: 8; 2 set: 1R-3R; 3 stop: A; 3.1 start: A; {everything}").run_until(25)
    assert len(endorsed) > 500 and all(len(digests) == 1 for digests in endorsed.values())


def test_retained_state_is_written_about_once_an_hour_and_never_by_two_at_once():
    written = {}
    for channel in (1, 2, 3):
        store = MemoryStore()
        lease, written[channel] = Lease(store, channel, b"x"), []
        for cycle in range(1, 24 * 36_000, 10):
            assert lease.covers(cycle)
            written[channel] += [cycle] * (store.writes - len(written[channel]))
        assert len(written[channel]) <= 24
        assert Lease(store, channel, b"x").inherited > cycle
    assert not set(written[1][1:4]) & set(written[2][1:4])


@pytest.mark.parametrize(("number", "kept"), [(errno.EIO, LEASE_CYCLES + 1), (errno.ENOSPC, 2 * LEASE_CYCLES + 2)])
def test_a_write_that_is_cut_short_leaves_a_whole_file(tmp_path, monkeypatch, number, kept):
    """On a full disk the file is overwritten in place. A number that is too high does no harm."""
    store = FileStore(tmp_path / "state/channel-A.json")
    lease = Lease(store, 1, b"x")
    assert lease.covers(1) and json.loads(store.read())["format"] == 1

    def full(descriptor):
        raise OSError(number, "It broke")

    monkeypatch.setattr("os.fsync", full)
    assert lease.covers(LEASE_CYCLES) and "It broke" in lease.trouble
    assert not lease.covers(LEASE_CYCLES + 2), "a cycle that is not on disk is not endorsed"
    assert Lease(store, 1, b"x").inherited == kept


@pytest.mark.parametrize(
    "fault",
    [
        "freeze, for: 8",
        "drop, for: 8",
        "drift, by: 1, channel: A, for: 30",
        "step, by: 60",
        "drift, by: 1, channel: B, for: 30; 5 stop: C",
    ],
)
@pytest.mark.one_in(5)
def test_no_stall_or_clock_fault_shortens_a_release_time(fault):
    trace = play(f"2 set: 1R-2R; 3 occupy: WT; 4 cancel: 1R-2R; 6 fault: {fault}", 36, QUICK)
    assert 24 <= trace.when("route", "1R-2R", "idle") < 34


def test_cycles_lost_in_a_stall_are_not_made_up():
    trace = play("2 set: 1R-2R; 3 occupy: WT; 4 cancel: 1R-2R; 6 fault: freeze, for: 8", 36, QUICK)
    assert trace.when("route", "1R-2R", "idle") > 31.5


def test_a_flipped_bit_takes_that_channel_out_but_missed_cycles_only_make_it_catch_up():
    trace = play("2 set: 1R-2R; 4 fault: freeze, channel: A, for: 2; 5 set: 2R-east; 9 fault: flip, channel: B", 12)
    assert trace.states("channel", "A") == trace.states("channel", "C") == ["voting"]
    assert trace.states("channel", "B") == ["voting", "down"]
    assert trace.at(12, "signal", "1R") == "G"


def test_a_flipped_bit_in_one_of_the_last_two_channels_stops_the_station():
    trace = play("2 set: 1R-2R; 3 stop: C; 5 fault: flip, channel: B; 7 throw: 21, to: reverse", 15)
    assert trace.when("signal", "1R", "R") < 5.7 and trace.at(15, "signal", "1R") == "R"
    assert trace.states("points", "21") == ["normal"]


@pytest.mark.parametrize("empty", [False, True])
def test_one_channel_cannot_force_its_state_on_the_others(monkeypatch, empty):
    run = simulation("2 set: 1R-2R")
    run.run_until(1)
    rogue = run.rig.hosts[3].unit
    memory = rogue.engine.empty if empty else rogue.agreement.base.memory
    run.run_until(4)

    def word_for(peer):
        word = rogue.agreement.word_for(peer)
        base = Result(word.cycle + 5, NO_SEAL, rogue.engine.digest(memory.serial))
        seal = rogue.agreement.seals.seal(base, peer)
        return word._replace(base=base, base_proof=seal, base_seal=seal, state=memory.snapshot)

    monkeypatch.setattr(rogue, "word_for", word_for)
    run.run_until(10)
    assert (run.run.states["route", "1R-2R"], run.run.states["signal", "1R"]) == ("locked", "Y")


def test_a_match_that_comes_late_does_not_command_the_field():
    run = simulation("2 set: 1R-2R")
    run.run_until(4)
    a, b = (run.rig.hosts[number].unit.agreement for number in (1, 2))
    while a.endorsed.result.cycle == a.base.result.cycle == b.base.result.cycle or not (
        waiting := next((each for each in (a, b) if each.endorsed.result.cycle > each.base.result.cycle), None)
    ):
        run.rig.run_until(run.rig.now + 1)
    peer = waiting.seals.peers[0]
    late = run.rig.now + 400
    word = waiting.heard[peer].word._replace(endorsed=waiting.endorsed.result)
    waiting.heard = {peer: waiting.heard[peer]._replace(word=word, fresh_until=late + 1)}
    waiting.advance(late)
    assert waiting.base.result == word.endorsed and waiting.committed_at < late


def test_a_field_controller_out_of_service_is_neither_believed_nor_commanded():
    run = simulation("2 set: 1R-2R", ASAHI.read_text() + "field_controllers: {Far: {sections: [1T]}}")
    run.run_until(4)
    far = run.rig.hosts[16].unit
    far.port.mode = Mode.TEST
    run.run_until(5)
    assert (run.run.states["signal", "1R"], run.run.states["field_controller", "Far"]) == ("R", "restrictive")
    assert far.port.rejected[Cause.MODE] > 10


def test_any_payload_under_a_good_key_crashes_no_unit(monkeypatch):
    run, rng = simulation("2 set: 1R-2R"), random.Random(3)
    hosts = run.rig.hosts
    links = [(3, 1), (3, 16), (16, 1), (0x8000, 1), (3, 0x8000)]
    samples = defaultdict(list)
    send = Port.send

    def sampled(port, to, kind, payload, now):
        samples[port.identity.id, to].append((kind, payload))
        return send(port, to, kind, payload, now)

    monkeypatch.setattr(Port, "send", sampled)
    run.run_until(3)
    for step in range(3000):
        source, to = rng.choice(links)
        kind, payload = rng.choice(samples[source, to][:40])
        spoilt = bytearray(payload[: rng.choice((len(payload), rng.randrange(len(payload))))])
        for _ in range(rng.randrange(3) if spoilt else 0):
            spoilt[rng.randrange(len(spoilt))] = rng.choice(b'\x00\xff[]{}"1,' + rng.randbytes(3))
        port = hosts[source].unit.port
        _, data = send(port, to, rng.choice((kind, kind, *Kind)), bytes(spoilt), run.rig.now)
        assert isinstance(telegram.read_header(data), telegram.Header)
        hosts[to].unit.receive(data, run.rig.now)
        run.run_until(3 + step / 200)
    assert all(hosts[to].unit.port.rejected[Cause.PAYLOAD] > 100 for _, to in links)


@pytest.mark.long
def test_every_pattern_of_loss_and_crash_for_a_cycle_keeps_rules_2_and_3():
    findings = Explorer(1).run()
    assert (findings.violations, findings.first_violation) == (0, "")
    assert findings.patterns >= 64 * 64 * 32


def test_the_last_two_channels_agree_on_their_inputs_though_one_is_cut_off_from_a_controller():
    trace = play("2 set: 1R-2R; 3 stop: C; 4 fault: drop, link: [A, FC2], for: 5", 9)
    assert trace.states("field_controller", "FC2") == ["working", "restrictive"]
    assert trace.states("field_controller", "FC1") == ["working"]


def test_a_cycle_that_starts_late_is_followed_by_a_whole_period_but_jitter_does_not_add_up():
    pace = CycleTiming(100, 0)
    pace.start(5)
    assert pace.due_at == 100
    pace.start(950)
    assert pace.due_at == 1050


@pytest.mark.long
def test_the_exploration_finds_a_planted_roll_back(monkeypatch):
    way = Joining.way
    monkeypatch.setattr(Joining, "way", lambda self, base, peers, field, *rest: way(self, base, peers, 1, *rest))
    assert "rolled back" in Explorer(1).run().first_violation


@pytest.mark.parametrize("fault", ["drift, by: 0.02, channel: B, for: 2", "drop, for: 1"])
@pytest.mark.long
def test_a_restarted_channel_votes_again_whatever_its_phase(fault):
    for seed in range(10):
        trace = play(f"2 stop: B; 3 start: B; 3.3 fault: {fault}", 7, seed=seed)
        assert trace.when("channel", "B", "voting") < 6


@pytest.mark.parametrize(
    ("route", "steps", "lever"),
    [
        ("32L-4L", "1 occupy: 2T; 1 occupy: ST; 10 stop: X; 11 start: X; 16 throw: 22, to: normal", "22"),
        ("1R-3R", "1 occupy: D2T; 10 stop: X; 10 stop: Y; 11 start: X; 11.5 start: Y; 16 throw: 11, to: normal", "11"),
    ],
)
@pytest.mark.one_in(2)
def test_a_field_controllers_restart_is_never_taken_for_a_trains_passage(route, steps, lever):
    station = SAKURADAI.read_text() + "field_controllers: {X: {sections: [22T, 11T]}, Y: {sections: [12T]}}"
    trace = play(f"2 set: {route}; {steps}", 18, station)
    assert trace.states("points", lever) == ["normal", "moving", "reverse"]
    assert trace.at(18, "route", route) == "locked"
    assert trace.at(18, "signal", route.split("-")[0]) == "R", "a train may have entered unseen"


@pytest.mark.long
def test_a_drive_does_not_outlive_an_outage():
    for ms in range(60, 200, 7):
        cuts = "; ".join(f"{2 + ms / 1000} fault: drop, link: [{link}], for: 3" for link in ("A, B", "A, C", "B, C"))
        moved_at = play(f"2 throw: 21, to: reverse; {cuts}", 6.5).when("points", "21", "moving")
        assert moved_at is None or moved_at < 2.5


def test_a_network_that_is_too_slow_holds_the_signal_at_stop_without_flicker():
    assert play("2 set: 1R-2R; 4 fault: delay, by: 0.2, for: 5", 14).states("signal", "1R") == ["R", "Y", "R", "Y"]


@pytest.mark.parametrize("gap_ms", [0, 1, 60, 450, 520])
@pytest.mark.parametrize("pair", [(1, 2), (3, 1)])
@pytest.mark.one_in(4)
def test_of_two_channels_asked_to_reset_at_once_only_one_goes(pair, gap_ms):
    run = simulation("2 set: 1R-2R")
    channels = [run.rig.hosts[number].unit for number in pair]
    for step in range(0, 1500, 10):
        run.run_until(3 + step / 1000)
        for channel, asked_at in zip(channels, (0, gap_ms), strict=True):
            if step >= asked_at and not channel.resetting:
                channel.obey({"reset": channel.port.identity.boot}, run.rig.now)
            if channel.resetting:
                run.rig.power("ABC"[channel.port.identity.id - 1], False, run.rig.now)
    assert sorted(channel.resetting for channel in channels) == [False, True]


@pytest.mark.parametrize("at", [10.01, 10.04, 10.07])
@pytest.mark.one_in(3)
def test_the_shortest_loss_of_detection_reaches_the_lamp(at):
    trace = play(f'2 set: 1R-2R; {at} fail: {{points: "21"}}; {at + 0.01:.2f} repair: {{points: "21"}}', 11)
    assert trace.states("signal", "1R")[:3] == ["R", "Y", "R"]


@pytest.mark.long
def test_a_flipped_bit_is_found_wherever_in_a_cycle_it_falls():
    slow = "1 fault: delay, by: 0.03, for: 9"
    for ms in range(0, 100, 20):
        trace = play(f"{slow}; {3 + ms / 1000} fault: flip, channel: B", 6)
        assert any("channel B is out" in words for words in trace.words("alarm")), ms


def test_the_state_of_an_edited_station_is_not_called_damaged():
    store = MemoryStore()
    assert Lease(store, 1, b"before").covers(5) and Lease(store, 1, b"before").trouble == ""
    after = Lease(store, 1, b"after")
    assert not after.trusted and "the station file has changed" in after.trouble and "torn" not in after.trouble
    assert "torn or foreign" in Lease(store, 2, b"before").trouble
