"""Following a link: in virtual time, where it can be shown to change nothing, and on real processes."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from live_support import Monitored, eventually
from support import ASAHI, scenario_text, table_of

from lc.console.telegrams import Following
from lc.table.line import Line
from lc.terminal.telegrams import TelegramLines
from lc.testbed.scenario.loader import parse_scenario
from lc.testbed.simulate import Simulation, engines_of
from protocol.port import FIRST_CONSOLE
from protocol.telegram import MAC_SIZE
from protocol.watches import MAX_KEPT, MAX_WATCHERS, Watches

ENGINES = engines_of(Line.of(table_of(ASAHI)))


def followed(steps, link):
    trace, rows, ballots, sent = [], [], [], []
    simulation = Simulation(
        table_of(ASAHI), ENGINES, parse_scenario(scenario_text(steps, 6), table_of(ASAHI)), trace.append
    )
    console, copies = simulation.rig.console, []
    simulation.rig.tap = lambda source, to, network, data, now: sent.append(data)
    if link:
        following = Following(link, ENGINES[""].wirings)
        console.requests |= {unit: {"watch": sorted(sources)} for unit, sources in following.asks.items()}

        def hear(unit, seen, now):
            copies.extend(each[3] for each in seen)
            rows.extend(following.hear(unit, seen, now))
            ballots.extend(following.ballots(now))

        console.on_telegrams = hear
    # The simulator's console has no link to a field controller, so that is asked here.
    watches = simulation.rig.hosts[16].unit.port.watches
    for half_seconds in range(1, 13):
        if link and 16 in link:
            watches.ask(FIRST_CONSOLE, sorted(following.asks[16]), simulation.rig.now)
        simulation.run_until(half_seconds / 2)
        if link:
            hear(16, watches.take(FIRST_CONSOLE, simulation.rig.now), simulation.rig.now)
    shown = "".join(copies)
    assert not any(each[-MAC_SIZE:].hex() in shown for each in sent[-300:] if len(each) > 70)
    assert not any(key.hex() in shown for key in simulation.rig.hosts[1].unit.port.identity.keys.values())
    return trace, rows, ballots


def test_fields_checks_and_votes_are_shown_and_watching_changes_nothing():
    steps = (
        "2 set: 1R-2R; 1 fault: corrupt-keep-crc, link: [A, FC1], for: 0.3; 3 fault: wrong-output, channel: B, for: 1"
    )
    trace, rows, ballots = followed(steps, (1, 16))
    assert trace == followed(steps, None)[0]
    assert {(row["from"], row["to"], row["kind"]) for row in rows} == {("A", "FC1", "command"), ("FC1", "A", "report")}
    assert {row["check"] for row in rows} == {"", "inverse"}
    accepted = [row for row in rows if row["kind"] == "command" and row["verdict"] == "accepted"]
    assert (accepted[0]["devices"]["signal 1R"], accepted[-1]["devices"]["signal 1R"]) == ("R", "Y")
    assert {("".join(each["words"]), "".join(each["carried"])) for each in ballots} == {
        *(("ABC", "ABC"), ("BC", "BC"), ("ABC", "AC"))
    }
    lines = "\n".join(map(TelegramLines(0).line, (*rows, *ballots)))
    assert "REJECTED by the inverse check" in lines and "carried by A C, B OUTVOTED" in lines


def test_between_channels_the_votes_are_their_results():
    _, rows, ballots = followed("2 set: 1R-2R", (1, 2))
    assert {(row["from"], row["to"]) for row in rows} == {("A", "B"), ("B", "A")}
    assert len(ballots) > 30 and all(each["carried"] == ["A", "B", "C"] for each in ballots[1:])


@given(st.lists(st.binary(max_size=150) | st.binary(min_size=50, max_size=99).map(lambda x: b"\1\2" + x), max_size=60))
@settings(max_examples=40, derandomize=True, deadline=None)
def test_noise_is_bounded_and_can_be_shown(datagrams):
    watches = Watches(frozenset([1]), 1 << 16)
    for console in range(9):
        watches.ask(console, [1, "x"], 0)
    for each in datagrams:
        watches.see(each, 0, 1)
    seen = watches.take(0, 2)
    assert len(watches) == MAX_WATCHERS and len(seen) == min(len(datagrams), MAX_KEPT) and not watches.take(0, 3)
    assert all(map(TelegramLines(0).line, Following((1, 16), ENGINES[""].wirings).hear(16, seen, 2)))
    watches.see(b"", 0, 10_000)
    assert not watches


@pytest.mark.long
def test_the_command_and_the_api_on_real_processes(tmp_path):
    with Monitored(tmp_path, ASAHI) as live:
        live.command("inject", fault={"fault": "masquerade", "link": ["B", "FC2"], "for": 60})
        rows = [
            json.loads(each) for each in live.run("telegrams", "fc2", "b", "--seconds", 4, "--json").stdout.splitlines()
        ]
        assert {row.get("check") for row in rows} >= {None, "", "mac"} and "vote" in {row["kind"] for row in rows}
        assert "REJECTED by the mac check" in live.run("telegrams", "B", "FC2", "--seconds", 2, "--rejected").stdout
        assert "no link between" in live.run("telegrams", "FC1", "FC2").stderr
        eventually(lambda: live.http("/api/telegrams?link=A&link=C")[1]["votes"])
        assert [live.http(f"/api/telegrams?link=A{more}")[0] for more in ("", "&link=Z")] == [400, 404]
