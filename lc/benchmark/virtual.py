"""Figures from whole stations in virtual time."""

import contextlib
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from lc.benchmark.processes import resident_mb
from lc.channel.engine import Engine
from lc.console.verbs import Command
from lc.logic.evaluators.kinds import EVENTS
from lc.logic.form import Logic
from lc.logic.generate import generate_logic
from lc.station.loader import load_station, parse_station
from lc.table.table import Table
from lc.testbed.rigs.virtual import VirtualStation
from lc.testbed.scenario import steps as s
from lc.testbed.scenario.loader import load_scenario
from lc.testbed.simulate import Simulation, simulate
from protocol.port import CHANNELS, Datagram
from protocol.udp import bound_socket

DAY_S, TURN_S = 86_400, 300
# At the usual cycle the week would take two hours. This still makes it over a million cycles.
WEEK_PRESETS = "\npresets: {cycle: 500 ms, telegram_timeout: 2 s}\n"


def cycle_ms(table: Table, logic: Logic, cycles: int, evaluator: str = EVENTS) -> float:
    """Channel A's median time in a cycle in which something changes, with every datagram through a real socket."""
    station = table.station
    simulation = Simulation(table, Engine(station, logic), s.Scenario(0, ()), lambda event: None)
    rig, spent = simulation.rig, [0.0]
    channel = rig.hosts[CHANNELS["A"]].unit if isinstance(rig, VirtualStation) else None
    if channel is None:
        raise RuntimeError("channel A is not running")
    # The simulator's channels share one engine, which remembers its last commands; a live channel has its own.
    own = Engine(station, logic).with_evaluator(evaluator)
    channel.engine = channel.agreement.engine = own  # type: ignore[attr-defined]
    receive, poll = channel.receive, channel.poll
    with bound_socket(("127.0.0.1", 0)) as wire:
        address = wire.getsockname()

        def timed_receive(data: bytes, now: int, network: int = 0) -> int | None:
            wire.sendto(data, address)
            start = time.perf_counter()
            source = receive(wire.recvfrom(65535)[0], now, network)
            spent[-1] += time.perf_counter() - start
            return source

        def timed_poll(now: int) -> list[Datagram]:
            start = time.perf_counter()
            out = poll(now)
            for _, data in out:
                wire.sendto(data, address)
            spent[-1] += time.perf_counter() - start
            for _ in out:
                with contextlib.suppress(BlockingIOError):
                    wire.recv(65535)
            return out

        channel.receive, channel.poll = timed_receive, timed_poll  # type: ignore[method-assign]
        for cycle in range(cycles):
            section = station.sections[cycle * 5 % len(station.sections)]
            rig.shunt(section, simulation.run.states["section", section] == "clear", rig.now)
            simulation.run_until((cycle + 1) * station.presets.cycle_s)
            spent.append(0.0)
    return 1000 * statistics.median(spent[:-1])


def times_real_time(station: Path, scenario: Path, logic_only: bool) -> float:
    start = time.perf_counter()
    table = Table(load_station(station))
    played = load_scenario(scenario, table)
    simulate(table, played, logic_only=logic_only, on_event=lambda event: None)
    return played.until / (time.perf_counter() - start)


def daily_mb(station: Path, days: int) -> Iterator[float]:
    """Our memory after each day of a terminus, with a train in and out every turn and a restart each hour."""
    table = Table(parse_station(station.read_text(encoding="utf-8") + WEEK_PRESETS))
    simulation = Simulation(table, Engine(table.station, generate_logic(table)), s.Scenario(0, ()), lambda event: None)
    moves: list[s.Action] = []
    for route, sections in (("1R-two", ("WT", "11T", "2T")), ("3L-west", ("2T", "11T", "WT"))):
        moves += [Command("set", route), s.Force(sections[0], True), s.Expect("route", route, "locked")]
        moves += [
            s.Force(section, up)
            for pair in (sections[:2], sections[1:])
            for section, up in zip(pair[::-1], (True, False), strict=True)
        ]
    moves += [s.Force("WT", False), s.Expect("route", "3L-west", "idle")]
    for turn in range(days * DAY_S // TURN_S):
        restart = [s.Power("ABC"[turn // 12 % 3], on) for on in (False, True)] * (turn % 12 == 0)
        steps = (s.Step(turn * TURN_S + 2 + 10 * index, move) for index, move in enumerate((*moves, *restart)))
        simulation.run.schedule(steps, simulation.origin)
        simulation.run_until((turn + 1) * TURN_S)
        if simulation.run.failures:
            raise RuntimeError(simulation.run.failures[0].state)
        if (turn + 1) * TURN_S % DAY_S == 0:
            yield resident_mb("self")
