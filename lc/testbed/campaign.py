"""A campaign: many seeded episodes of random operation and faults, on the whole stack."""

import traceback
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lc.channel.engine import Engine
from lc.logic.generate import generate_logic
from lc.monitor.events import Event
from lc.station.loader import load_station
from lc.table.table import Table
from lc.testbed.random_scenario import Faults, random_scenario
from lc.testbed.report import Row, by_kind, ran_alone
from lc.testbed.scenario_file import parse_scenario
from lc.testbed.simulate import Simulation

EPISODE_S = 600


@dataclass(frozen=True)
class Episode:
    seed: int
    scenario: str
    seconds: float
    failures: list[str]
    faults: list[Row]
    activity: Counter[str]


@cache
def _built(station: Path) -> tuple[Table, Engine]:
    table = Table(load_station(station))
    return table, Engine(table.station, generate_logic(table))


def run_episode(station: Path, seed: int, seconds: float = EPISODE_S, logic_only: bool = False) -> Episode:
    """One seed in three has single faults, which must be masked; the others combine them."""
    table, engine = _built(station)
    faults = Faults.NONE if logic_only else Faults.COMBINED if seed % 3 else Faults.SINGLE
    text = random_scenario(table, seed, seconds, faults)
    scenario = parse_scenario(text, table)
    activity: Counter[str] = Counter()
    at_stop: set[str] = set()

    def count(event: Event) -> None:
        if event.kind == "signal":
            activity["signals cleared"] += event.id in at_stop and event.state not in ("R", "dark")
            (at_stop.add if event.state in ("R", "dark") else at_stop.discard)(event.id)
        activity["points thrown"] += (event.kind, event.state) == ("points", "moving")
        activity["sections entered"] += (event.kind, event.state) == ("section", "occupied")
        activity["total restarts"] += event.kind == "alarm" and event.state.startswith("restarted")

    try:
        simulation = Simulation(table, engine, scenario, count, logic_only=logic_only)
        simulation.run_until(scenario.until)
    except Exception:
        # A crash is a finding like any other, and its seed matters most.
        return Episode(seed, text, 0, [traceback.format_exc()], [], activity)
    failures = [f"at {event.t:g} s: {event.state}" for event in simulation.run.failures]
    return Episode(seed, text, scenario.until, failures, by_kind(ran_alone(simulation.faults())), activity)
