"""One episode of a campaign: seeded random operation and faults, on a given station or a random one."""

import math
import traceback
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from lc.channel.engine import Engine
from lc.console.events import Event
from lc.faults.report import FaultTotal, by_kind, ran_alone
from lc.files.document import plain, read_text
from lc.files.problems import InputError, Problem
from lc.messages.alarms import Alarm
from lc.station.loader import parse_station
from lc.table.line import Line, load_line
from lc.table.table import Table
from lc.testbed.campaign.random_scenario import Faults, ordinary_working, random_scenario, with_faults
from lc.testbed.campaign.random_station import Keys, random_station, station_text
from lc.testbed.campaign.shrink import Case, Finding, Shrinker
from lc.testbed.scenario.loader import parse_scenario, steps_in
from lc.testbed.scenario.steps import Enter, Expect
from lc.testbed.simulate import Simulation, engines_of

EPISODE_S = 600

Part = tuple[list[dict[str, Any]], float, list[str]]
"""Steps of a timetable, how long they take, and the lines that go above them."""


@dataclass(frozen=True)
class Episode:
    seed: int
    scenario: str
    seconds: float
    failures: list[Finding]
    faults: list[FaultTotal]
    activity: Counter[str]
    station: str = ""  # the text of a random one


@cache
def _built(station: Path) -> tuple[Line, dict[str, Engine]]:
    line = load_line(station)
    return line, engines_of(line)


def _faults(seed: int, logic_only: bool) -> Faults:
    """One seed in three has single faults, which must be masked; the others combine them."""
    return Faults.NONE if logic_only else Faults.COMBINED if seed % 3 else Faults.SINGLE


def run_episode(
    station: Path, seed: int, seconds: float = EPISODE_S, logic_only: bool = False, misses: bool = False
) -> Episode:
    """One seed in four is ordinary working, with no fault at all."""
    line, engines = _built(station)
    if seed % 4 == 3 and not misses:
        return _run(line, engines, seed, ordinary_working(line, seed, seconds), logic_only)
    return _run(
        line, engines, seed, random_scenario(line, seed, seconds, _faults(seed, logic_only), misses), logic_only
    )


def run_random_station(
    seed: int, seconds: float = EPISODE_S, logic_only: bool = False, misses: bool = False
) -> Episode:
    """Ordinary working, and then an episode with faults. The first failure is shrunk."""
    keys = random_station(seed)
    line = Line.of(Table(parse_station(station_text(keys))))
    engines, done = engines_of(line), list[Episode]()
    texts = [random_scenario(line, seed, seconds, _faults(seed, logic_only), misses)]
    for text in texts if misses else (ordinary_working(line, seed, seconds), *texts):
        done.append(_run(line, engines, seed, text, logic_only))
        if done[-1].failures:
            return _shrunk(done[-1], keys, logic_only)
    activity = sum((each.activity for each in done), Counter(stations=1, routes=len(line.tables[""].routes)))
    return replace(done[-1], seconds=sum(each.seconds for each in done), activity=activity)


def _shrunk(episode: Episode, keys: Keys, logic_only: bool) -> Episode:
    def run(table: Table, text: str) -> list[Finding]:
        line = Line.of(table)
        return _run(line, engines_of(line), episode.seed, text, logic_only).failures

    shrinker = Shrinker(Case.of(keys, episode.scenario), episode.failures[0], run)
    case = shrinker.shrunk()
    return replace(episode, scenario=case.scenario, station=station_text(case.station), failures=[shrinker.failure])


def timetable_parts(station: Path, file: Path) -> list[Part]:
    """A timetable, cut wherever it expects every train so far to have gone, so that the parts can run side by side."""
    text = read_text(file)
    scenario = parse_scenario(text, _built(station)[0], str(file))
    written = {node.line: plain(node) for node in steps_in(text)}
    if len(written) != len(scenario.steps):
        raise InputError(Problem(str(file), None, "two steps start on one line", "Write one step to a line."))
    parts: list[Part] = []
    clock = scenario.headway
    head = [f"headway: {{trains: {clock.trains}, lap: {clock.lap_s}, dwell: {clock.dwell_s}}}"] if clock else []
    steps: list[dict[str, Any]] = []
    start, about = 0.0, set[str]()
    for step in scenario.steps:
        if steps and not about and isinstance(step.action, Enter) and step.at - start >= EPISODE_S:
            parts.append((steps, step.at - start, head))
            steps, start = [], step.at - 2
        steps.append({**written[step.line], "at": round(step.at - start, 3)})
        if isinstance(step.action, Enter):
            about.add(step.action.arrival.name)
        elif isinstance(step.action, Expect) and (step.action.kind, step.action.state) == ("train", "gone"):
            about.discard(step.action.id)
    return [*parts, (steps, scenario.until - start, head)]


def run_part(station: Path, numbered: tuple[int, Part]) -> Episode:
    seed, (steps, seconds, head) = numbered
    line, engines = _built(station)
    return _run(line, engines, seed, with_faults(line, seed, steps, seconds, head), False)


def _run(line: Line, engines: dict[str, Engine], seed: int, text: str, logic_only: bool) -> Episode:
    scenario = parse_scenario(text, line)
    activity: Counter[str] = Counter()
    at_stop: set[str] = set()

    def count(event: Event) -> None:
        if event.kind == "signal":
            activity["signals cleared"] += event.id in at_stop and event.state not in ("R", "dark")
            (at_stop.add if event.state in ("R", "dark") else at_stop.discard)(event.id)
        activity["points thrown"] += (event.kind, event.state) == ("points", "moving")
        activity["sections entered"] += (event.kind, event.state) == ("section", "occupied")
        activity["signals passed at stop"] += (event.kind, event.state) == ("train", "overrun")
        activity["accidents excused"] += event.kind == "excused"
        activity["total restarts"] += (event.kind, event.code) == ("alarm", Alarm.RESTARTED.code)
        if line.across:
            activity["single lines taken"] += (event.kind, event.state) == ("direction", "outbound")
            activity["links lost"] += (event.kind, event.state) == ("link", "lost")

    try:
        simulation = Simulation(line, engines, scenario, count, logic_only=logic_only)
        simulation.run_until(scenario.until)
    except Exception:
        # A crash is a finding like any other, and its seed matters most.
        return Episode(seed, text, 0, [Finding(math.inf, traceback.format_exc())], [], activity)
    failures = [Finding(event.t, event.state) for event in simulation.run.failures]
    return Episode(seed, text, scenario.until, failures, by_kind(ran_alone(simulation.faults())), activity)
