"""What is measured of one run."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from lc.assurance.judge.hazards.roads import TRAIN_STEP_MS
from lc.console.events import Event
from lc.faults.kinds import Fault
from lc.table.line import Line
from lc.testbed.scenario import steps as s
from lc.testbed.simulate import Simulation, engines_of
from lc.testbed.trains.train import Train

# Two runs of one train stop a little apart.
SAME_PLACE_M = 5.0


class Measures(NamedTuple):
    breaches: int
    unmet: int
    availability: float
    safe_after: float | None  # the longest from a fault to the safe state; None if every fault was masked
    train_delay: float | None  # None if the scenario has no train
    rejected: Counter[str]  # telegrams, by cause


class Running:
    """Of each train: how far it had run, and when."""

    def __init__(self) -> None:
        self.metres: dict[str, list[float]] = defaultdict(lambda: [0.0])
        self.seconds: dict[str, list[float]] = defaultdict(list)

    def see(self, train: Train, seconds: float) -> None:
        if train.speed:
            self.seconds[train.name] += [seconds] * (1 if self.seconds[train.name] else 2)
            self.metres[train.name].append(self.metres[train.name][-1] + train.speed * TRAIN_STEP_MS / 1000)

    def when(self, train: str, metres: float) -> float:
        return self.seconds[train][bisect_left(self.metres[train], metres)]

    def delay_s(self, usual: "Running", until: float) -> float:
        """Each train's lateness at the end of its usual way, added up. One that falls short is late by when it ends."""
        total = 0.0
        for name in usual.seconds:
            goal, run = max(usual.metres[name][-1] - SAME_PLACE_M, 0.0), self.metres[name][-1]
            has_arrived = name in self.seconds and run >= goal
            total += (self.when(name, goal) if has_arrived else until) - usual.when(name, min(run, goal))
        return max(total, 0.0)


class _Working:
    """The field controllers' time spent working."""

    def __init__(self) -> None:
        self._since: dict[str, float | None] = {}
        self._seconds = 0.0
        self.ended_at: list[float] = []

    def see(self, event: Event) -> None:
        if event.kind == "field_controller":
            if (since := self._since.get(event.id)) is not None:
                self._seconds += event.t - since
                self.ended_at.append(event.t)
            self._since[event.id] = event.t if event.state == "working" else None

    def share(self, until: float) -> float:
        still = [since for since in self._since.values() if since is not None]
        if not until:
            return len(still) / len(self._since)
        return (self._seconds + sum(until - since for since in still)) / (until * len(self._since))


def _played(line: Line, scenario: s.Scenario, working: _Working) -> tuple[Simulation, Running, Counter[str]]:
    simulation, running = Simulation(line, engines_of(line), scenario, working.see), Running()
    simulation.run.railway.on_motion = lambda train, now: running.see(train, (now - simulation.origin) / 1000)
    at_start = simulation.rejected()
    simulation.run_until(scenario.until)
    return simulation, running, simulation.rejected() - at_start


def undisturbed(scenario: s.Scenario) -> s.Scenario | None:
    """Without its faults and failures, which is what train delay is measured against. None if it has no train."""
    faults = Fault | s.Power | s.Failure | s.LinkFailure | s.Wear | s.TrainFailure | s.Miss | s.Expect
    steps = tuple(each for each in scenario.steps if not isinstance(each.action, faults))
    arrivals = [each.action.arrival for each in steps if isinstance(each.action, s.Enter)]
    # Only trains with ATO differ by the seed.
    seed = scenario.seed * any(each.ato for each in arrivals)
    return replace(scenario, steps=steps, seed=seed) if arrivals else None


def usual_running(line: Line, scenario: s.Scenario) -> Running:
    return _played(line, scenario, _Working())[1]


def measure(line: Line, scenario: s.Scenario, usual: Running | None) -> Measures:
    simulation, running, rejected = _played(line, scenario, working := _Working())
    failures = Counter(each.kind for each in simulation.run.failures)
    times = [after for row in simulation.faults() if (after := row["safe_after"]) is not None]
    lapse_s = max(
        each.station.presets.telegram_timeout_s + each.station.presets.cycle_s for each in line.tables.values()
    )
    switched_off = [each.at for each in scenario.steps if isinstance(each.action, s.Power) and not each.action.on]
    for ended_at in working.ended_at:
        times += [ended_at - at for at in switched_off if 0 <= ended_at - at <= lapse_s][-1:]
    delay_s = running.delay_s(usual, scenario.until) if usual else None
    share = working.share(scenario.until)
    return Measures(failures["breach"], failures["unmet"], share, max(times, default=None), delay_s, rejected)
