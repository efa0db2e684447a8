"""A campaign: many seeded episodes of random operation and faults, on the whole stack."""

import traceback
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from lc.channel.engine import Engine
from lc.files.document import plain, read_text
from lc.files.problems import InputError, Problem
from lc.logic.generate import generate_logic
from lc.monitor.events import Event
from lc.station.loader import load_station
from lc.table.table import Table
from lc.testbed.random_scenario import Faults, random_scenario, with_faults
from lc.testbed.report import Row, by_kind, ran_alone
from lc.testbed.scenario import Enter, Expect
from lc.testbed.scenario_file import parse_scenario, steps_in
from lc.testbed.simulate import Simulation

EPISODE_S = 600

Part = tuple[list[dict[str, Any]], float]
"""Steps of a timetable, and how long they take."""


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
    faults = Faults.NONE if logic_only else Faults.COMBINED if seed % 3 else Faults.SINGLE
    return _run(station, seed, random_scenario(_built(station)[0], seed, seconds, faults), logic_only)


def timetable_parts(station: Path, file: Path) -> list[Part]:
    """A timetable, cut wherever it expects every train so far to have gone, so that the parts can run side by side."""
    text = read_text(file)
    scenario = parse_scenario(text, _built(station)[0], str(file))
    written = {node.line: plain(node) for node in steps_in(text)}
    if len(written) != len(scenario.steps):
        raise InputError(Problem(str(file), None, "two steps start on one line", "Write one step to a line."))
    parts: list[Part] = []
    steps: list[dict[str, Any]] = []
    start, about = 0.0, set[str]()
    for step in scenario.steps:
        if steps and not about and isinstance(step.action, Enter) and step.at - start >= EPISODE_S:
            parts.append((steps, step.at - start))
            steps, start = [], step.at - 2
        steps.append({**written[step.line], "at": round(step.at - start, 3)})
        if isinstance(step.action, Enter):
            about.add(step.action.arrival.name)
        elif isinstance(step.action, Expect) and (step.action.kind, step.action.state) == ("train", "gone"):
            about.discard(step.action.id)
    return [*parts, (steps, scenario.until - start)]


def run_part(station: Path, numbered: tuple[int, Part]) -> Episode:
    seed, (steps, seconds) = numbered
    return _run(station, seed, with_faults(_built(station)[0], seed, steps, seconds), False)


def _run(station: Path, seed: int, text: str, logic_only: bool) -> Episode:
    table, engine = _built(station)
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
